"""Where instruments are and may go, and how their errors weigh the Jacobians."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ....contract.errors import InputError, some_of
from ....contract.language import tr
from ....contract.units import PRESSURE_UNITS
from ...jobs.job import Job
from ...parameters.errors import errors_of
from ...support.arrays import FloatArray, IndexArray
from ...tables import read_ids, read_numbers
from ...tables.table import search_table
from .experiment import Jacobians
from .problem import DesignProblem


@dataclass(frozen=True, eq=False, repr=False)
class Instruments:
    """A *site* counts through `junctions`, and then through `links`."""

    junctions: IndexArray  # where a new logger may go
    links: IndexArray  # where a new flow meter may go
    kept_junctions: IndexArray  # existing and pinned loggers
    kept_links: IndexArray
    predicted: IndexArray  # the junctions whose pressures the model must predict
    logger_sd_m: FloatArray  # [junction]
    elevation_sd_m: float = 0.0
    meter_sd_lps: float = 0.1
    meter_sd_share: float = 0.0

    def readings(
        self, jacobians: Jacobians, junctions: IndexArray, links: IndexArray
    ) -> FloatArray:
        """[instrument, load, parameter] the papers' W^½ J, with independent unit errors."""
        rows, usable = jacobians.pressure[junctions], jacobians.usable[junctions, :, None]
        sd = self.logger_sd_m[junctions, None, None]
        if self.elevation_sd_m:
            # An error common to a site's readings blurs only their mean.
            count = np.maximum(usable.sum(axis=1, keepdims=True), 1)
            blurred = 1 - sd / np.sqrt(sd**2 + count * self.elevation_sd_m**2)
            rows = rows - usable * blurred * rows.sum(axis=1, keepdims=True) / count
        flow_sd = np.hypot(self.meter_sd_lps, self.meter_sd_share * jacobians.flow_lps[links])
        return np.concatenate([rows / sd, jacobians.flow[links] / flow_sd[:, :, None]])

    def problem(
        self, jacobians: Jacobians, criterion: str, freedom: FloatArray | None = None
    ) -> DesignProblem:
        return DesignProblem(
            self.readings(jacobians, self.junctions, self.links),
            jacobians.pressure[self.predicted][jacobians.usable[self.predicted]],
            criterion,
            self.readings(jacobians, self.kept_junctions, self.kept_links),
            freedom,
        )

    def placed(self, sites: IndexArray) -> tuple[IndexArray, IndexArray]:
        """The junctions and the links of a layout's sites."""
        first_link = len(self.junctions)
        meters = sites >= first_link
        return self.junctions[sites[~meters]], self.links[sites[meters] - first_link]


def instruments_of(job: Job, opened: IndexArray) -> Instruments:
    """No logger goes on a hydrant that a flow test opens."""
    study, setup = job.study, job.setup
    kept = np.concatenate([setup.existing, setup.pinned])
    kept_links = links_of(job, study.design.existing_meters, tr("Existing flow meters"))
    links: IndexArray = np.flatnonzero(job.network.is_pipe & setup.link_scope)
    if study.design.meter_candidates is not None:
        links = links_of(job, study.design.meter_candidates, tr("Sites for flow meters"))
    noise_m, offset_m = noise_and_offset_m(job)
    return Instruments(
        junctions=np.setdiff1d(job.candidates, opened),
        links=np.setdiff1d(links, kept_links) if study.design.flow_meters else links[:0],
        kept_junctions=kept,
        kept_links=kept_links,
        predicted=np.union1d(job.candidates, kept),
        logger_sd_m=_logger_accuracies(job, noise_m),
        elevation_sd_m=offset_m,
        meter_sd_lps=study.accuracy.meter_accuracy,
        meter_sd_share=study.accuracy.meter_accuracy_share,
    )


def links_of(job: Job, source: str | list[str] | None, role: str) -> IndexArray:
    return job.network.links_named(read_ids(source or [], "link"), role)


def noise_and_offset_m(job: Job) -> tuple[float, float]:
    given = job.study.accuracy
    if given.errors == "field":
        errors = errors_of(job)
        return errors.noise_m, errors.offset_m
    return given.logger_accuracy, given.elevation_error


def _logger_accuracies(job: Job, usual_m: float) -> FloatArray:
    source, role = job.study.accuracy.logger_accuracies, tr("Accuracy by site")
    accuracies = np.full(job.network.junction_count, usual_m)
    own, unit_m = read_numbers(source or {}, "node", "accuracy"), _accuracy_unit_m(source)
    for node, accuracy in own.items():
        if accuracy <= 0:
            message = tr("Accuracy by site: that of {node} must be more than 0.")
            raise InputError(message.format(node=node))
        accuracies[job.setup.junctions([node], role)] = accuracy * unit_m
    return accuracies


def _accuracy_unit_m(source: str | dict[str, float] | None) -> float:
    table = search_table(source, ["node", "accuracy"])[0] if isinstance(source, str) else None
    if (unit := (table and table.unit("accuracy")) or "m") not in PRESSURE_UNITS:
        message = tr("Accuracy by site: give it in {units}, not {unit}.")
        raise InputError(message.format(units=some_of([*PRESSURE_UNITS]), unit=unit))
    return PRESSURE_UNITS[unit]
