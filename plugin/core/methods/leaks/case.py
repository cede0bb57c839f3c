"""The leaks that a layout is judged on, and what each site sees of them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import reduce

import numpy as np

from ....contract.errors import SolveError
from ...indicator.indicator import RESPONSE_CAP_M
from ...indicator.sample import SAMPLE_ABOVE, SAMPLE_SIZE, Sample, stratified_sample
from ...jobs.job import Job
from ...network.graph import depth_first
from ...support.arrays import BoolArray, FloatArray, IndexArray
from ...support.parallel import Runner
from .watch import Watch

_SITES_AT_ONCE = 1_000


@dataclass(frozen=True)
class Tried:
    """The junctions at which a leak is tried: all of them, or a sample."""

    junctions: IndexArray  # ascending
    weights: FloatArray
    sample: Sample | None = None


def is_sampled(job: Job) -> bool:
    return bool(job.usable.sum() > SAMPLE_ABOVE) and not job.study.placement.exact


def draw(job: Job, weights: FloatArray, seed: int) -> Tried:
    """`weights` is [junction]. In a large network, heavier junctions are drawn more often."""
    everyone = np.flatnonzero(weights if is_sampled(job) else job.usable)
    if len(everyone) <= SAMPLE_ABOVE or job.study.placement.exact:
        return Tried(everyone, weights[everyone])
    order = job.remember(("depth first",), lambda: depth_first(job.network))
    order = order[np.isin(order, everyone)]
    if np.ptp(weights[order]) == 0:
        sample = stratified_sample(order, SAMPLE_SIZE, seed)
        return Tried(sample.junctions, np.ones(SAMPLE_SIZE), sample)
    ladder = np.cumsum(weights[order])
    rungs = (np.arange(SAMPLE_SIZE) + np.random.default_rng(seed).random(SAMPLE_SIZE)) / SAMPLE_SIZE
    drawn = order[np.searchsorted(ladder, rungs * ladder[-1])]
    junctions, by_stratum, times = np.unique(drawn, return_inverse=True, return_counts=True)
    return Tried(junctions, times.astype(float), Sample(junctions, by_stratum, len(order)))


class Leaks:
    """A leak of one size at each tried junction. Rows are `sources`: those that solve."""

    def __init__(
        self, watch: Watch, tried: Tried, flow_lps: float, sites: IndexArray, runner: Runner
    ) -> None:
        self.watch, self.tried, self.flow_lps = watch, tried, flow_lps
        self.sweep = watch.sweep(flow_lps, tried.junctions, sites, runner)
        self.kept: BoolArray = self.sweep.valid.max(axis=0) > 0
        self.sources = tried.junctions[self.kept]
        weights = tried.weights[self.kept]
        if not weights.any():
            raise SolveError(
                "The model does not solve with this leak at any junction that counts. "
                "Choose a smaller flow (Δd), or another time."
            )
        self.weights: FloatArray = weights / weights.sum()

    def change_m(self, sites: IndexArray) -> FloatArray:
        """[source, site] the largest absolute change at any watched time."""
        return reduce(np.maximum, (self._change(sites, time) for time in self._times))

    def capped_m(self, sites: IndexArray) -> FloatArray:
        return np.minimum(self.change_m(sites), RESPONSE_CAP_M)

    def noticed(self, sites: IndexArray) -> BoolArray:
        """[source, site] whether the change passes the site's threshold at any watched time."""
        limits = self.watch.thresholds_m[:, sites]
        passed = (self._change(sites, time) > limits[time] for time in self._times)
        return reduce(np.logical_or, passed)

    def noticed_anywhere(self, sites: IndexArray) -> BoolArray:
        """[source], however many sites there are."""
        batches = np.array_split(sites, len(sites) // _SITES_AT_ONCE + 1)
        return np.any([self.noticed(some).any(axis=1) for some in batches], axis=0)

    def signal(self, sites: IndexArray) -> FloatArray:
        """[source, site] the change as a multiple of the threshold, at its clearest time."""
        limits = self.watch.thresholds_m[:, sites]
        return reduce(np.maximum, (self._change(sites, t) / limits[t] for t in self._times))

    def largest_m(self) -> FloatArray:
        """[source] Δp_meas*: the largest change at any junction."""
        largest = np.array([each.largest_m for each in self.sweep.responses])
        return (largest * self.sweep.valid).max(axis=0)[self.kept]

    def margin(self, values: FloatArray | BoolArray) -> float | None:
        """Half the 95% interval of the weighted mean of [source] values, if they are a sample."""
        if self.tried.sample is None:
            return None
        spread = np.full(len(self.kept), self.weights @ values)
        spread[self.kept] = values
        return self.tried.sample.margin(spread)

    @property
    def _times(self) -> range:
        return range(len(self.watch.points))

    def _change(self, sites: IndexArray, time: int) -> FloatArray:
        return np.abs(self.sweep.at(sites, time)[self.kept])
