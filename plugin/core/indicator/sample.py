"""A stratified sample of junctions, for networks too large to try every one."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..jobs.job import Job
from ..network.graph import depth_first
from ..support.arrays import BoolArray, FloatArray, IndexArray

SAMPLE_ABOVE = 5_000
SAMPLE_SIZE = 2_000
_NORMAL_95 = 1.96


@dataclass(frozen=True)
class Sample:
    """One junction from each of many equal strata, so that a plain mean is unbiased."""

    junctions: IndexArray  # ascending
    by_stratum: IndexArray  # positions in `junctions`, similar strata side by side
    population: int

    def margin(self, values: FloatArray | BoolArray) -> float:
        """Half the 95% confidence interval of the mean, from neighbouring strata's differences."""
        size = len(values)
        variance = (np.diff(values[self.by_stratum].astype(float)) ** 2).mean() / 2
        return float(_NORMAL_95 * np.sqrt(variance / size * (1 - size / self.population)))


def tried_junctions(
    job: Job, seed: int | None = None, exact: bool = False
) -> tuple[IndexArray, Sample | None]:
    """The junctions at which to try a flow: every usable one, or in a large network a sample."""
    usable = np.flatnonzero(job.usable)
    if len(usable) <= SAMPLE_ABOVE or exact or job.study.placement.exact:
        return usable, None
    order = depth_first(job.network)
    seed = job.study.general.seed if seed is None else seed
    sample = stratified_sample(order[np.isin(order, usable)], SAMPLE_SIZE, seed)
    return sample.junctions, sample


def stratified_sample(ordered: IndexArray, size: int, seed: int) -> Sample:
    """`ordered` lists the junctions so that neighbours in it respond alike."""
    edges = np.linspace(0, len(ordered), size + 1).astype(int)
    drawn = ordered[np.random.default_rng(seed).integers(edges[:-1], edges[1:])]
    junctions = np.sort(drawn)
    return Sample(junctions, np.searchsorted(junctions, drawn), len(ordered))
