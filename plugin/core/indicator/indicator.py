"""Δp_meas: what a layout sees of an extra flow at each junction (Van Eeckhout 2022, table 2)."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...contract.display import MapView
from ...contract.errors import SolveError, some_of
from ...contract.result import Layout
from ...contract.times import format_time
from ..jobs.job import Job
from ..support.arrays import FloatArray, IndexArray
from ..support.parallel import Runner
from .delta_d import LARGEST_LPS, find_delta_d
from .sample import tried_junctions

# A few service lines can own the mean, so wherever a mean drives a choice responses are capped.
RESPONSE_CAP_M = 1.0


def largest_response(responses: FloatArray) -> FloatArray:
    """Δp_meas in metres for each perturbed junction. `responses` is [junction, logger]."""
    return np.abs(responses).max(axis=1, initial=0).astype(float)


class Indicator:
    """Scores any layout drawn from `sites`, with the existing loggers, at the reference time."""

    def __init__(self, job: Job, sites: IndexArray, runner: Runner, exact: bool = False) -> None:
        self._job = job
        self._tried, self.sample = tried_junctions(job, exact=exact)
        sites = np.union1d(sites, job.setup.existing)
        self.delta_d_lps = find_delta_d(job, sites, runner, self._tried)
        self.responses = job.responses(
            self.delta_d_lps, sites, self._tried, runner=runner.stretch(0.3, 1.0)
        )
        self._stable = ~self.responses.unstable
        self.sources = self._tried[self._stable]  # the junctions that the figures are over
        self.best_m = self.responses.largest_m[self._stable]  # Δp_meas*
        self._warn()

    def seen(self, loggers: IndexArray) -> FloatArray:
        """[source, logger] absolute changes; the existing loggers are the last columns."""
        sites = np.concatenate([loggers, self._job.setup.existing])
        return np.abs(self.responses.at(sites)[self._stable])

    def layout(self, loggers: IndexArray, bound: float | None = None, **figures: Any) -> Layout:
        """`figures` are further JSON keys."""
        job, accuracy = self._job, self._job.study.accuracy.logger_accuracy
        seen = largest_response(self.seen(loggers))
        scores = {
            "mean_dp_m": float(seen.mean()),
            "median_dp_m": float(np.median(seen)),
            "capped_mean_dp_m": float(np.minimum(seen, RESPONSE_CAP_M).mean()),
            "detectable_share": float((seen > accuracy).mean()),
        }
        if self.sample:
            spread = np.full(len(self._tried), seen.mean())
            spread[self._stable] = seen
            scores["mean_dp_margin_m"] = self.sample.margin(spread)
            scores["detectable_share_margin"] = self.sample.margin(spread > accuracy)
        maps = [
            self._map("dp", "Pressure change seen (Δp_meas)", seen, accuracy),
            self._map("gap", "Room to improve (Δp_meas* − Δp_meas)", self.best_m - seen, None),
        ]
        return Layout(len(loggers), job.network.names(loggers), bound, scores | figures, maps)

    def figures(self) -> dict[str, Any]:
        """The JSON keys that do not depend on the layout."""
        job = self._job
        left_out = job.setup.scope & ~job.usable
        left_out[self._tried[~self._stable]] = True
        return {
            "delta_d_lps": self.delta_d_lps,
            "at": format_time(job.reference.time_s),
            "best_mean_dp_m": float(self.best_m.mean()),
            "best_detectable_share": self._best_share(),
            "excluded": job.network.names(np.flatnonzero(left_out)),
            "sampled_junctions": len(self._tried) if self.sample else None,
        }

    def best_map(self) -> MapView:
        title = "Seen by loggers everywhere (Δp_meas*)"
        return self._map("dp_star", title, self.best_m, self._job.study.accuracy.logger_accuracy)

    def note(self) -> str:
        show, study = self._job.units.show, self._job.study
        return (
            f"Scores are for an extra {show(self.delta_d_lps, 'flow')} (Δd) at one junction at "
            f"{format_time(self._job.reference.time_s)}. Loggers everywhere would notice it at "
            f"{show(self._best_share(), 'share')} of junctions, "
            f"as a change above {show(study.accuracy.logger_accuracy, 'pressure')}."
        )

    def _map(self, key: str, title: str, values: FloatArray, threshold: float | None) -> MapView:
        values = np.maximum(values, 0).round(6)
        how = {"quantity": "pressure", "threshold": threshold}
        return self._job.node_map(key, title, self.sources, values, **how)

    def _best_share(self) -> float:
        return float((self.best_m > self._job.study.accuracy.logger_accuracy).mean())

    def _warn(self) -> None:
        job, show = self._job, self._job.units.show
        unstable = job.network.names(self._tried[~self._stable])
        if not len(self.sources):
            raise SolveError(
                f"{job.network.name} does not solve with an extra "
                f"{show(self.delta_d_lps, 'flow')} at any junction. Choose a smaller Δd."
            )
        if unstable:
            job.warn(
                "Left out of the scores, as an extra flow there switches a pump or valve for good, "
                f"or does not solve: {some_of(unstable)}."
            )
        if (
            not job.study.placement.delta_d
            and self._best_share() < job.study.placement.delta_d_share - 1e-9
            and (self.delta_d_lps == LARGEST_LPS)
        ):
            job.warn(
                f"Even {show(LARGEST_LPS, 'flow')} shows at only "
                f"{show(self._best_share(), 'share')} of junctions, so the search for Δd stopped "
                "there. Pressure hardly changes near tanks and large mains."
            )
        if self.sample:
            job.warn(
                f"Scores are estimated from {len(self._tried):,} of {self.sample.population:,} "
                'junctions. Choose "Score every junction" (--exact) to try them all.'
            )
        if blind := [node for node in job.setup.existing if not job.reference.usable[node]]:
            names = some_of(job.network.names(blind))
            job.warn(
                f"These existing loggers see nothing, as their junctions are left out: {names}."
            )
