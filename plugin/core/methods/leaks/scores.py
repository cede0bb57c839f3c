"""Scores any layout on the study's leaks. A layout is its new loggers; existing ones count too."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np

from ....contract.display import Statement, statement
from ....contract.language import tr
from ...indicator.delta_d import find_delta_d
from ...indicator.indicator import change_figures
from ...jobs.job import Job
from ...support.arrays import FloatArray, IndexArray
from ...support.parallel import Runner
from .alarms.alarm import Alarm, PaperAlarm
from .alarms.field import FieldAlarm
from .alarms.history import HistoryAlarm
from .alarms.model import ModelAlarm
from .alarms.overlap import rate_in_layout
from .case import Leaks, draw, is_sampled
from .locator import Locator, Misses
from .search.objectives import after_each_failure
from .sizes import sizes_to_notice
from .smallest import SmallestLeaks
from .watch import Watch
from .weights import leak_weights, site_costs

_ALARMS: dict[str, type[Alarm]] = {"history": HistoryAlarm, "model": ModelAlarm}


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
        in_the_field = study.accuracy.errors == "field"
        self.alarm = (_ALARMS[study.leaks.watch_against] if in_the_field else PaperAlarm)(
            job, self.watch
        )
        self.sizes_lps = sizes_to_notice(study) or [
            find_delta_d(job, self.sites, runner.stretch(0.0, 0.3))
        ]
        self.delta_d_lps = self.sizes_lps[len(self.sizes_lps) // 2]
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
        return Locator(self.alarm, self.weighted.tried, suspects, self.weights, self.sites, runner)

    @cached_property
    def reachable_share(self) -> float:
        """The weighted share of leaks that loggers at all of `sites` would notice."""
        return self.value("coverage", self.sites)

    def with_existing(self, loggers: IndexArray) -> IndexArray:
        existing = self.job.setup.existing
        return np.concatenate([loggers, existing[~np.isin(existing, loggers)]]).astype(np.intp)

    def detectable_share(self, loggers: IndexArray) -> float:
        """Weighted."""
        return self.value("coverage", self.with_existing(loggers))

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
            return self.value(method, sites), None
        if method == "locate":
            values = np.array([self.misses(sites[sites != lost]).mean_m for lost in sites])
        else:
            worth = self.weighted.values(method, sites).astype(float)
            values = after_each_failure(worth, self.weighted.weights)
        worst = values.argmax() if method == "locate" else values.argmin()
        return round(float(values[worst]), 12), int(sites[worst])

    def objective(self, loggers: IndexArray, method: str = "") -> float:
        """What the method is after: a share, a Δp in metres, or a distance in metres."""
        if self.job.study.leaks.survive_failure:
            return self.after_failure(loggers, method or self.method)[0]
        return self.value(method or self.method, self.with_existing(loggers))

    def cost(self, loggers: IndexArray) -> float | None:
        total = np.nan if self.costs is None else self.costs[loggers].sum()
        return None if np.isnan(total) else float(total)

    def figures(self, loggers: IndexArray) -> dict[str, Any]:
        """A layout's JSON keys."""
        leaks, sites = self.leaks, self.with_existing(loggers)
        seen = leaks.change_m(sites).max(axis=1, initial=0).astype(float)
        noticed = leaks.best("coverage", sites)
        covered = self._lengths_m @ noticed / max(self._lengths_m.sum(), 1e-9)
        figures: dict[str, Any] = {
            **change_figures(seen),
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

    def alarm_levels(self, sites: IndexArray) -> tuple[FloatArray, float | None]:
        """With loggers at `sites`: each one's highest threshold, and its rate of false alarms."""
        alarm, leaks = self.alarm, self.weighted
        if not isinstance(alarm, FieldAlarm):
            return alarm.thresholds_m[:, sites].max(axis=0), None
        rate = rate_in_layout(alarm, sites, np.array(list(leaks.signals(sites))), leaks.weights)
        return alarm.thresholds_at(rate, sites), rate

    def assumed(self) -> list[Statement]:
        """In brief: the leaks of the method's own figure, and how they are watched."""
        sizes = self.locator.sizes_lps if self.method == "locate" else self.sizes_lps
        return [self._sizes_said(sizes[0], sizes[-1]), self.alarm.assumed()]

    def assumptions(self) -> str:
        """In full, of the leaks to notice."""
        return f"{self.leaks_said()} {self.alarm.note(self.sites)}"

    def leaks_said(self) -> str:
        return self._sizes_said(self.sizes_lps[0], self.sizes_lps[-1]).say(self.job.units)

    def value(self, method: str, sites: IndexArray) -> float:
        """With loggers at `sites` and nowhere else, and none failing."""
        if method == "locate":
            return self.misses(sites).mean_m
        best = self.weighted.best(method, sites)
        return float(np.average(best, weights=self.weighted.weights if self.is_weighted else None))

    def _sizes_said(self, least: float, most: float) -> Statement:
        one, some = tr("Leaks of {least}."), tr("Leaks of {least} to {most}.")
        if self.job.study.leaks.leak_kind == "emitter":
            one = tr("Holes that leak {least} at the median pressure.")
            some = tr("Holes that leak {least} to {most} at the median pressure.")
        if least == most:
            return statement(one, least=(least, "flow"))
        return statement(some, least=(least, "flow"), most=(most, "flow"))

    def _leaks(self, weights: FloatArray, seed: int, done: float) -> Leaks:
        tried, runner = draw(self.job, weights, seed), self._runner.stretch(done, done + 0.1)
        return Leaks(self.alarm, tried, self.sizes_lps, self.sites, runner)
