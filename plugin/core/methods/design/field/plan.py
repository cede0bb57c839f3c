"""A study under the error model."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from .....contract.language import tr
from ....jobs.job import Job
from ....layouts.count import counts_to_try
from ....layouts.front import Space
from ....network.graph import evenly_along
from ....parameters.unknowns import unknowns_of
from ....support.arrays import FloatArray, IndexArray
from ..budget import meter_counts
from ..experiment import Experiment
from ..instruments import Instruments, links_of
from ..parameters import check_room, load_points
from ..plan import Details, Plan
from .aims import Aim, learnt_from, serving
from .bound import relaxed_bounds
from .directions import PROBES, STEADY_DIRECTIONS, leading_directions, passing_count
from .model import FieldModel, Setting, effects_of, group_rows
from .problem import ReadingProblem
from .suspects import doubts_of

_ANCHORS = 100  # of each kind of sensor, whose rows give the directions
# A search has a matrix of this many readings each way. Past that, it tries one site in every few.
_MOST_READINGS = 3_000
_FEWEST_SITES = 500
_SAME_SHORTLIST_UP_TO = 12


@dataclass(frozen=True, eq=False, repr=False)
class FieldPlan(Plan):
    model: FieldModel

    @cached_property
    def criterion(self) -> str:
        asked = self.job.study.design.criterion
        return "suspects" if asked == "prediction" and len(self.model.setting.suspicion) else asked

    @cached_property
    def problem(self) -> ReadingProblem:
        instruments = self.instruments
        sites = self.model.readings(instruments.junctions, instruments.links)
        return self.model.problem(self.criterion, sites, self._kept)

    @cached_property
    def ladder(self) -> Space:
        """The counts that the count rule needs, whatever the range asked."""
        space, pinned = self.space, len(self.pinned)
        top = space.counts[-1]
        if self.job.study.uncertainty.uncertain:  # its layouts make the samples' shortlist
            top = min(max(top, _SAME_SHORTLIST_UP_TO), space.loggers)
        counts = counts_to_try(range(top + 1), 0 if pinned else 1, space.loggers)
        meters = {count: meter_counts(self.job.study, count + pinned) for count in counts}
        return replace(space, counts=counts, meter_counts=meters)

    @property
    def before_m(self) -> float:
        """The uncertainty with no logger at all."""
        return self.model.pressures.left(self.model.everywhere[:0])

    @property
    def least_m(self) -> float:
        return self.model.pressures.left(self.model.everywhere)

    @property
    def accuracy_before(self) -> float:
        return self._least / self._aim.left(self.model.everywhere[:0])

    def figures(self, junctions: IndexArray, links: IndexArray | None = None) -> dict[str, Any]:
        return self._figures(self._learnt(junctions, links))

    def details(self, junctions: IndexArray, links: IndexArray) -> Details:
        model, learnt = self.model, self._learnt(junctions, links)
        variance = model.variance_m2(learnt, np.arange(self.job.network.junction_count))
        predicted = variance[model.setting.predicted]
        figures = self._figures(learnt)
        figures |= {
            "largest_uncertainty_m": float(np.sqrt(predicted.max())),
            "mean_variance_m2": figures["uncertainty_m"] ** 2,
            "largest_variance_m2": float(predicted.max()),
            "total_variance_m2": float(predicted.sum()),
        }
        if len(suspicion := model.setting.suspicion):
            doubt = model.suspects.variances(learnt).sum() / suspicion.sum()
            figures["suspects_settled"] = float(1 - doubt)
        loads = model.responses.usable[: len(variance), model.responses.normal].sum(axis=1)
        junction_sd = np.sqrt(variance.sum(axis=1) / np.where(loads, loads, np.nan))
        return Details(figures, self._as_multipliers(learnt), junction_sd)

    def relaxed_bounds(self) -> dict[int, float | None]:
        """Over every site, also those that the search left out."""
        setting, instruments = self.model.setting, self.instruments
        junctions = np.setdiff1d(setting.readable, instruments.kept_junctions)
        links = np.setdiff1d(setting.meterable, instruments.kept_links)
        space = replace(self.space, loggers=len(junctions), meters=len(links))
        readings = self.model.readings(junctions, links)
        return relaxed_bounds(readings, self._kept, self.model.everywhere, self._aim, space)

    def among(self, sites: IndexArray) -> FieldPlan:
        """With these ascending sites alone."""
        junctions, links = self.instruments.placed(sites)
        instruments = replace(self.instruments, junctions=junctions, links=links)
        space = replace(self.space, loggers=len(junctions), meters=len(links))
        return replace(self, instruments=instruments, space=space)

    def thinned(self) -> FieldPlan:
        """Among the sites that are worth a search's while."""
        network, instruments, space = self.job.network, self.instruments, self.space
        junctions, links = instruments.junctions, instruments.links
        useful = np.flatnonzero(serving(network)[junctions])
        if self.criterion != "prediction" or len(useful) < space.counts[-1]:
            useful = np.arange(len(junctions))
        room = _MOST_READINGS // self.model.responses.readings_each // (2 if len(links) else 1)
        meters = evenly_along(network, network.link_nodes[links, 0], room)
        room = max(room, _FEWEST_SITES, space.counts[-1])
        loggers = useful[evenly_along(network, junctions[useful], room)]
        return self.among(np.append(loggers, len(junctions) + meters))

    @cached_property
    def _aim(self) -> Aim:
        return self.model.aim(self.criterion)

    @cached_property
    def _least(self) -> float:
        return self._aim.left(self.model.everywhere)

    @cached_property
    def _kept(self) -> FloatArray:
        return self.model.readings(self.instruments.kept_junctions, self.instruments.kept_links)

    def _learnt(self, junctions: IndexArray, links: IndexArray | None) -> FloatArray:
        return learnt_from(self.model.readings(*self.with_existing(junctions, links)))

    def _figures(self, learnt: FloatArray) -> dict[str, Any]:
        accuracy = min(self._least / self._aim.left(learnt), 1.0)
        return {"accuracy": accuracy, "uncertainty_m": self.model.pressures.left(learnt)}

    def _as_multipliers(self, learnt: FloatArray) -> FloatArray:
        """[parameter] standard deviations, as shares of each group's roughness or demand."""
        network, parameters = self.job.network, self.experiment.parameters
        sd = np.sqrt(np.maximum(self.model.groups.variances(learnt), 0))
        # Darcy-Weisbach's roughness is far from proportional to resistance.
        change, scale = np.append(sd, 0)[parameters.pipe_group], self.model.setting.unknowns.scale
        half_range = np.abs(scale.roughness(change) - scale.roughness(-change)) / 2
        for number in range(len(parameters.pipe_names)):
            pipes = parameters.pipe_group == number
            sd[number] = half_range[pipes].sum() / max(network.roughness[pipes].sum(), 1e-9)
        return sd


def field_model(job: Job, experiment: Experiment, instruments: Instruments) -> FieldModel:
    network, parameters, loads = job.network, experiment.parameters, experiment.loads
    meterable = np.union1d(instruments.links, instruments.kept_links)
    own_meters = links_of(job, job.study.design.own_meters, tr("Your own flow meters"))
    links = np.union1d(meterable, own_meters)
    columns = STEADY_DIRECTIONS + 2 * PROBES + passing_count(len(loads)) * len(loads)
    columns += len(parameters.names) + 3 * len(loads)
    check_room(experiment, 2 * (network.junction_count + len(links)) * columns)
    unknowns = unknowns_of(job, parameters.pipe_group, parameters.demand_group)
    readable = np.union1d(instruments.junctions, instruments.kept_junctions)
    predicted = np.flatnonzero(job.usable & serving(network))
    predicted = predicted if len(predicted) else np.flatnonzero(job.usable)
    doubts, days = doubts_of(job), job.study.pack.logging_days

    def build() -> FieldModel:
        effects = effects_of(unknowns, loads, load_points(job, loads))
        groups = group_rows(unknowns, parameters, job.reference.demand_lps)
        anchors = [each[evenly_along(network, each, _ANCHORS)] for each in (readable, predicted)]
        meters = links[evenly_along(network, network.link_nodes[links, 0], _ANCHORS)]
        meters = np.union1d(meters, instruments.kept_links)
        directions = leading_directions(effects, np.union1d(*anchors), meters, groups)
        normal = slice(sum(load.hydrant is None for load in loads))
        suspects = doubts.signatures(effects, normal) if doubts else np.empty((0, 0, 0))
        suspicion = doubts.probability if doubts else np.empty(0)
        served = network.base_demand_lps[predicted] > 0
        sites = predicted, served, readable, links, meterable, instruments.logger_sd_m, days
        return Setting(unknowns, loads, directions, groups, *sites, suspects, suspicion).at(effects)

    known = repr(unknowns.errors), unknowns.learnt, doubts and doubts.cases
    sites = predicted, readable, links, meterable, instruments.logger_sd_m, days
    return job.remember(("field model", parameters, loads, known, sites), build)
