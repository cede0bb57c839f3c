"""The leaks that a layout is judged on, and what each site sees of them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce

import numpy as np

from ....contract.errors import SolveError
from ....contract.language import tr
from ...indicator.indicator import RESPONSE_CAP_M
from ...indicator.sample import SAMPLE_ABOVE, SAMPLE_SIZE, Sample, stratified_sample
from ...jobs.job import Job
from ...network.graph import depth_first
from ...support.arrays import BoolArray, FloatArray, IndexArray
from ...support.parallel import Runner
from .alarms.alarm import Alarm
from .search.objectives import Values
from .sizes import sizes_to_notice

SITES_AT_ONCE = 250
# Of the usual sample. A junction's mean over several sizes scatters less, and costs more.
_SHARE_FOR_SIZES = 0.3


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
    size = round(SAMPLE_SIZE * (_SHARE_FOR_SIZES if sizes_to_notice(job.study) else 1))
    if np.ptp(weights[order]) == 0:
        sample = stratified_sample(order, size, seed)
        return Tried(sample.junctions, np.ones(size), sample)
    ladder = np.cumsum(weights[order])
    rungs = (np.arange(size) + np.random.default_rng(seed).random(size)) / size
    drawn = order[np.searchsorted(ladder, rungs * ladder[-1])]
    junctions, by_stratum, times = np.unique(drawn, return_inverse=True, return_counts=True)
    return Tried(junctions, times.astype(float), Sample(junctions, by_stratum, len(order)))


class Leaks:
    """Leaks of some equally likely sizes at each tried junction. Rows are `sources`: those that
    solve. The middle size is Δd. Every other size is solved, and those between are interpolated.
    """

    def __init__(
        self, alarm: Alarm, tried: Tried, sizes_lps: list[float], sites: IndexArray, runner: Runner
    ) -> None:
        self.alarm, self.tried, self.sizes_lps = alarm, tried, sizes_lps
        self._solved, count = sizes_lps[::2], len(sizes_lps[::2])
        self.sweeps = {
            size: alarm.watch.sweep(
                size, tried.junctions, sites, runner.stretch(n / count, (n + 1) / count)
            )
            for n, size in enumerate(self._solved)
        }
        self._sweep = self.sweeps[sizes_lps[len(sizes_lps) // 2]]
        self.kept: BoolArray = np.logical_or.reduce(self._sweep.solved)
        self.sources = tried.junctions[self.kept]
        weights = tried.weights[self.kept]
        if not weights.any():
            raise SolveError(
                tr(
                    "The model does not solve with this leak at any junction that counts. "
                    "Choose a smaller flow (Δd), or another time."
                )
            )
        self.weights: FloatArray = weights / weights.sum()

    def change_m(self, sites: IndexArray) -> FloatArray:
        """[source, site] the largest absolute change that Δd causes in any channel."""
        return reduce(np.maximum, map(np.abs, self._sweep.by_channel(sites)))[self.kept]

    def capped_m(self, sites: IndexArray) -> FloatArray:
        return np.minimum(self.change_m(sites), RESPONSE_CAP_M)

    def glimpse(self, sites: IndexArray) -> FloatArray:
        """[source, site] what decides between sites that are worth the same."""
        if not self.alarm.errors.field:
            return self.capped_m(sites)
        return np.minimum(self.change_m(sites) / self.alarm.thresholds_m[0, sites].astype("f4"), 1)

    def signals(self, sites: IndexArray) -> Iterator[FloatArray]:
        """By size, [source, site] the change as a multiple of the threshold, where clearest."""
        last = None
        for size in self._solved:
            by_channel = self.alarm.signals(self.sweeps[size].by_channel(sites), sites)
            signal = reduce(np.maximum, by_channel)[self.kept]
            if last is not None:
                # A leak that grows until it switches a pump has been seen by then.
                signal = np.maximum(signal, last)
                yield np.sqrt(last * signal)
            yield (last := signal)

    def chances(self, sites: IndexArray) -> Iterator[Values]:
        """By size, [source, site] the chance of an alarm. It is true or false if nothing errs."""
        return (self.alarm.chance(signal, sites) for signal in self.signals(sites))

    def chance(self, sites: IndexArray) -> Values:
        """[source, site] over all sizes."""
        return self._over_sizes(self.chances(sites))

    def noticed(self, sites: IndexArray) -> BoolArray:
        """[source, site] whether an alarm is likelier than not."""
        return self.chance(sites) >= 0.5

    def clearness_m(self, sites: IndexArray) -> FloatArray:
        """[source, site] what `mean` seeks: Δp, but in the field its part past the threshold."""
        if not self.alarm.errors.field:
            return self.capped_m(sites)
        limits = self.alarm.thresholds_m[0, sites].astype(np.float32)
        past = ((signal.astype(np.float32) - 1) * limits for signal in self.signals(sites))
        return self._over_sizes(each.clip(0, RESPONSE_CAP_M) for each in past)

    def values(self, method: str, sites: IndexArray) -> Values:
        """[source, site] what a logger is worth to `coverage` or to `mean`."""
        return self.chance(sites) if method == "coverage" else self.clearness_m(sites)

    def best(self, method: str, sites: IndexArray) -> FloatArray:
        """[source] the value of its best site, however many there are."""
        batches = np.array_split(sites, len(sites) // SITES_AT_ONCE + 1)
        found = [self.values(method, some).max(axis=1, initial=0) for some in batches]
        return np.max(found, axis=0).astype(float)

    def largest_m(self) -> FloatArray:
        """[source] Δp_meas*: the largest change at any junction."""
        return self._sweep.largest_m[self.kept]

    def margin(self, values: FloatArray | BoolArray) -> float | None:
        """Half the 95% interval of the weighted mean of [source] values, if they are a sample."""
        if self.tried.sample is None:
            return None
        spread = np.full(len(self.kept), self.weights @ values)
        spread[self.kept] = values
        return self.tried.sample.margin(spread)

    def _over_sizes(self, by_size: Iterator[Values]) -> Values:
        count = len(self.sizes_lps)
        return next(by_size) if count == 1 else reduce(np.add, by_size) / count
