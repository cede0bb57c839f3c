"""Scores any layout on the study's leaks. A layout is its new loggers; existing ones count too."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np

from ....contract.errors import some_of
from ....contract.times import format_time
from ...indicator.delta_d import find_delta_d
from ...indicator.indicator import RESPONSE_CAP_M
from ...jobs.job import Job
from ...support.arrays import FloatArray, IndexArray
from ...support.parallel import Runner
from .case import Leaks, draw, is_sampled
from .locator import Locator, Misses
from .search.objectives import after_each_failure
from .smallest import SmallestLeaks
from .watch import ALARM_DEVIATIONS, Watch
from .weights import leak_weights, site_costs


class Scorer:
    """For layouts drawn from `sites`: by default the candidates and the pinned loggers."""

    def __init__(self, job: Job, sites: IndexArray | None = None, runner: Runner | None = None):
        job.require_usable()
        self.job, study, setup = job, job.study, job.setup
        self.method = "coverage" if study.placement.method == "svd" else study.placement.method
        self._runner = runner = runner or job.runner
        sites = np.union1d(job.candidates, setup.pinned) if sites is None else sites
        self.sites = np.union1d(sites, setup.existing).astype(np.intp)
        self.weights, self.costs = leak_weights(job), site_costs(job)
        self.is_weighted = bool(np.ptp(self.weights[job.usable]) > 0)
        self.watch = Watch(job)
        self.delta_d_lps = find_delta_d(job, self.sites, runner.stretch(0.0, 0.3))
        # In a sampled network the plain figures and the weighted ones each have their own sample.
        apart = is_sampled(job) and self.is_weighted
        self.leaks = self._leaks(
            job.usable * 1.0 if apart else self.weights, study.general.seed, 0.3
        )
        self.weighted = self._leaks(self.weights, study.general.seed, 0.4) if apart else self.leaks
        lengths = job.network.shared_by_ends(job.network.length_m)
        self._lengths_m, self.total_length_m = lengths[self.leaks.sources], lengths @ job.usable
        self._misses: dict[bytes, Misses] = {}

    def prepare(self) -> None:
        """Does the rest of the hydraulics now, so that Stop need not wait for it later."""
        needs_locator = self.method == "locate" or self.watches_dmas
        _ = self.searched, self.smallest, needs_locator and self.locator

    @property
    def watches_dmas(self) -> bool:
        """Whether to compare the loggers with the DMAs' own meters."""
        return self.job.study.general.preset == "leak-monitoring" and self.job.setup.dma is not None

    @cached_property
    def searched(self) -> Leaks:
        """What a search may see. Of samples, another: one that chose a layout flatters it."""
        if self.weighted.tried.sample is None:
            return self.weighted
        return self._leaks(self.weights, self.job.study.general.seed + 1, 0.5)

    @cached_property
    def smallest(self) -> SmallestLeaks:
        return SmallestLeaks(self.leaks, self.sites, self._runner.stretch(0.6, 0.7))

    @cached_property
    def locator(self) -> Locator:
        job = self.job
        suspects = draw(job, job.usable * 1.0, job.study.general.seed + 1).junctions
        runner = self._runner.stretch(0.7, 1.0)
        return Locator(
            job, self.watch, self.weighted.tried, suspects, self.weights, self.sites, runner
        )

    @cached_property
    def reachable_share(self) -> float:
        """The weighted share of leaks that loggers at all of `sites` would notice."""
        leaks = self.weighted
        return float(np.average(leaks.noticed_anywhere(self.sites), weights=leaks.weights))

    def with_existing(self, loggers: IndexArray) -> IndexArray:
        existing = self.job.setup.existing
        return np.concatenate([loggers, existing[~np.isin(existing, loggers)]]).astype(np.intp)

    def detectable_share(self, loggers: IndexArray) -> float:
        """Weighted."""
        return self._value("coverage", self.with_existing(loggers))

    def search_distance_m(self, loggers: IndexArray) -> float:
        return self.misses(self.with_existing(loggers)).mean_m

    def misses(self, sites: IndexArray) -> Misses:
        """With loggers at `sites` and nowhere else."""
        key = np.sort(sites).tobytes()
        if key not in self._misses:
            self._misses[key] = self.locator.misses(sites)
        return self._misses[key]

    def after_failure(self, loggers: IndexArray, method: str) -> tuple[float, int | None]:
        """The method's objective without the logger that can least be spared, and its junction."""
        sites = self.with_existing(loggers)
        if not len(sites):
            return self._value(method, sites), None
        if method == "locate":
            values = np.array([self.misses(sites[sites != lost]).mean_m for lost in sites])
        else:
            values = after_each_failure(self._values(method, sites), self.weighted.weights)
        worst = values.argmax() if method == "locate" else values.argmin()
        return round(float(values[worst]), 12), int(sites[worst])

    def objective(self, loggers: IndexArray, method: str = "") -> float:
        """What the method is after: a share, a Δp in metres, or a distance in metres."""
        if self.job.study.leaks.survive_failure:
            return self.after_failure(loggers, method or self.method)[0]
        return self._value(method or self.method, self.with_existing(loggers))

    def cost(self, loggers: IndexArray) -> float | None:
        total = np.nan if self.costs is None else self.costs[loggers].sum()
        return None if np.isnan(total) else float(total)

    def figures(self, loggers: IndexArray) -> dict[str, Any]:
        """A layout's JSON keys."""
        leaks, sites = self.leaks, self.with_existing(loggers)
        seen = leaks.change_m(sites).max(axis=1, initial=0).astype(float)
        noticed = leaks.noticed(sites).sum(axis=1) > 0
        covered = self._lengths_m @ noticed / max(self._lengths_m.sum(), 1e-9)
        figures: dict[str, Any] = {
            "mean_dp_m": float(seen.mean()),
            "median_dp_m": float(np.median(seen)),
            "capped_mean_dp_m": float(np.minimum(seen, RESPONSE_CAP_M).mean()),
            "detectable_share": float(noticed.mean()),
            "weighted_detectable_share": self.detectable_share(loggers),
            "covered_length_m": float(covered * self.total_length_m),
            "smallest_leak_lps": float(np.median(self.smallest.noticed_by(sites))),
            "cost": self.cost(loggers),
            "objective": self.objective(loggers),
        }
        if leaks.tried.sample:
            figures["mean_dp_margin_m"] = leaks.margin(seen)
            figures["detectable_share_margin"] = leaks.margin(noticed)
        if self.method == "locate":
            figures["search_distance_m"] = self.search_distance_m(loggers)
        if self.job.study.leaks.survive_failure:
            worst = self.after_failure(loggers, self.method)[1]
            figures["worst_failure"] = None if worst is None else self.job.network.node_ids[worst]
        return figures

    def assumptions(self) -> str:
        study, show = self.job.study, self.job.units.show
        times = [format_time(point.time_s) for point in self.watch.points]
        when = f"at {times[0]}" if len(times) == 1 else f"at any of {some_of(times, 6)}"
        leak = f"a leak of {show(self.delta_d_lps, 'flow')} (Δd)"
        if study.leaks.leak_kind == "emitter":
            leak = f"an emitter that leaks {show(self.delta_d_lps, 'flow')} at the median pressure"
        limit = show(study.accuracy.logger_accuracy, "pressure")
        if study.leaks.site_thresholds:
            highest = self.watch.thresholds_m[:, self.sites].max(
                initial=study.accuracy.logger_accuracy
            )
            limit = (
                f"its site's threshold: from {limit} to {show(highest, 'pressure')}, for its "
                f"accuracy and {ALARM_DEVIATIONS:g} times the wander that an error of "
                f"{show(study.accuracy.demand_error, 'share')} in each demand causes there"
            )
        return (
            f"Scores are for {leak} at one junction. It is noticed if, {when}, "
            f"a logger's pressure changes by more than {limit}."
        )

    def _value(self, method: str, sites: IndexArray) -> float:
        if method == "locate":
            return self.misses(sites).mean_m
        best = self._values(method, sites).max(axis=1, initial=0).astype(float)
        return float(np.average(best, weights=self.weighted.weights if self.is_weighted else None))

    def _values(self, method: str, sites: IndexArray) -> FloatArray:
        leaks = self.weighted
        return leaks.noticed(sites).astype(float) if method == "coverage" else leaks.capped_m(sites)

    def _leaks(self, weights: FloatArray, seed: int, done: float) -> Leaks:
        tried, runner = draw(self.job, weights, seed), self._runner.stretch(done, done + 0.1)
        return Leaks(self.watch, tried, self.delta_d_lps, self.sites, runner)
