"""Δp_meas: what a layout sees of an extra flow at each junction (Van Eeckhout 2022, table 2)."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...contract.display import MapView, Statement, statement
from ...contract.errors import SolveError, some_of
from ...contract.language import tr
from ...contract.result import Layout
from ...contract.times import format_time
from ..jobs.job import Job
from ..support.arrays import BoolArray, FloatArray, IndexArray
from ..support.parallel import Runner
from .delta_d import LARGEST_LPS, find_delta_d
from .maps import best_map, change_maps
from .sample import Sample, tried_junctions

# A few service lines can own the mean, so wherever a mean drives a choice responses are capped.
RESPONSE_CAP_M = 1.0


def largest_response(responses: FloatArray) -> FloatArray:
    """Δp_meas in metres for each perturbed junction. `responses` is [junction, logger]."""
    return np.abs(responses).max(axis=1, initial=0).astype(float)


def change_figures(seen_m: FloatArray) -> dict[str, float]:
    """The JSON keys of Δp_meas at each junction."""
    return {
        "mean_dp_m": float(seen_m.mean()),
        "median_dp_m": float(np.median(seen_m)),
        "capped_mean_dp_m": float(np.minimum(seen_m, RESPONSE_CAP_M).mean()),
    }


class Indicator:
    """Scores any layout drawn from `sites`, with the existing loggers, at the reference time."""

    def __init__(self, job: Job, sites: IndexArray, runner: Runner, exact: bool = False) -> None:
        self._job, self._accuracy_m = job, job.study.accuracy.logger_accuracy
        self._tried, self.sample = tried_junctions(job, exact=exact)
        sites = np.union1d(sites, job.setup.existing)
        self.delta_d_lps = find_delta_d(job, sites, runner, self._tried)
        self.responses = job.responses(
            self.delta_d_lps, sites, self._tried, runner=runner.stretch(0.3, 1.0)
        )
        self._stable = ~self.responses.unstable
        self.sources = self._tried[self._stable]  # the junctions that the figures are over
        self.best_m = self.responses.largest_m[self._stable]  # Δp_meas*
        if not len(self.sources):
            raise SolveError(
                tr(
                    "{model} does not solve with an extra {flow} at any junction. "
                    "Choose a smaller Δd."
                ).format(model=job.network.name, flow=job.units.show(self.delta_d_lps, "flow"))
            )
        self.best_share = float((self.best_m > self._accuracy_m).mean())
        self._warn()

    def seen(self, loggers: IndexArray) -> FloatArray:
        """[source, logger] absolute changes; the existing loggers are the last columns."""
        sites = np.concatenate([loggers, self._job.setup.existing])
        return np.abs(self.responses.at(sites)[self._stable])

    def scores(self, loggers: IndexArray) -> dict[str, float]:
        seen = largest_response(self.seen(loggers))
        return change_figures(seen) | {"detectable_share": float((seen > self._accuracy_m).mean())}

    def layout(self, loggers: IndexArray, **figures: Any) -> Layout:
        """`figures` are further JSON keys."""
        job, scores = self._job, self.scores(loggers)
        seen = largest_response(self.seen(loggers))
        if self.sample:
            spread = np.full(len(self._tried), seen.mean())
            spread[self._stable] = seen
            scores["mean_dp_margin_m"] = self.sample.margin(spread)
            scores["detectable_share_margin"] = self.sample.margin(spread > self._accuracy_m)
        maps = change_maps(job, self.sources, seen, self.best_m, self._accuracy_m)
        layout = Layout(len(loggers), job.network.names(loggers), None, scores | figures, maps)
        layout.headline = statement(
            tr("The loggers have {share} of the junctions in view."),
            share=(layout.detectable_share, "share"),
        )
        return layout

    def figures(self) -> dict[str, Any]:
        """The JSON keys that do not depend on the layout."""
        job = self._job
        left_out = job.setup.scope & ~job.usable
        left_out[self._tried[~self._stable]] = True
        return {
            "delta_d_lps": self.delta_d_lps,
            "at": format_time(job.reference.time_s),
            "best_mean_dp_m": float(self.best_m.mean()),
            "best_detectable_share": self.best_share,
            "excluded": job.network.names(np.flatnonzero(left_out)),
            "sampled_junctions": len(self._tried) if self.sample else None,
        }

    def best_map(self) -> MapView:
        return best_map(self._job, self.sources, self.best_m, self._accuracy_m)

    def assumed(self) -> list[Statement]:
        return [
            statement(
                tr("In view: {flow} more demand there moves a logger by {accuracy}, in the model."),
                flow=(self.delta_d_lps, "flow"),
                accuracy=(self._accuracy_m, "pressure"),
            )
        ]

    def note(self) -> str:
        show = self._job.units.show
        return tr(
            "A junction is in view if an extra {flow} (Δd) there at {time} changes a logger's "
            "pressure by more than {accuracy}, with the model taken as true. Loggers everywhere "
            "would have {share} in view."
        ).format(
            flow=show(self.delta_d_lps, "flow"),
            time=format_time(self._job.reference.time_s),
            accuracy=show(self._accuracy_m, "pressure"),
            share=show(self.best_share, "share"),
        )

    def _warn(self) -> None:
        job, settings = self._job, self._job.study.placement
        flow, share = (
            job.units.show(self.delta_d_lps, "flow"),
            job.units.show(self.best_share, "share"),
        )
        warn_of_gaps(job, self._tried, self._stable, self.sample, job.reference.usable)
        short_of_it = self.best_share < settings.delta_d_share - 1e-9
        if not settings.delta_d and short_of_it and self.delta_d_lps == LARGEST_LPS:
            job.warn(
                tr(
                    "Even {flow} shows at only {share} of junctions, so the search for Δd stopped "
                    "there. Pressure hardly changes near tanks and large mains."
                ).format(flow=flow, share=share)
            )


def warn_of_gaps(
    job: Job, tried: IndexArray, solved: BoolArray, sample: Sample | None, seeing: BoolArray
) -> None:
    """Of what scores leave out. `solved` is [tried], and `seeing` [junction]."""
    if unstable := job.network.names(tried[~solved]):
        job.warn(
            tr(
                "Left out of the scores, as an extra flow there switches a pump or valve for good, "
                "or does not solve: {names}."
            ).format(names=some_of(unstable))
        )
    if sample:
        job.warn(
            tr(
                'Scores are estimated from {tried:,} of {all:,} junctions. Choose "Score every '
                'junction" (--exact) to try them all.'
            ).format(tried=len(tried), all=sample.population)
        )
    placed = np.concatenate([job.setup.existing, job.setup.pinned])
    warn_of_blind(job, placed[~seeing[placed]])


def warn_of_blind(job: Job, loggers: IndexArray) -> None:
    if names := job.network.names(loggers):
        text = tr("These loggers see nothing, as their junctions are left out: {names}.")
        job.warn(text.format(names=some_of(names)))
