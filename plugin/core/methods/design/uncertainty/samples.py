"""Solves the network for each sample, once: some to search with, and fresh ones to score on."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np

from .....contract.errors import LimitError, SolveError
from .....contract.language import tr
from ....support.arrays import FloatArray, IndexArray
from ....support.limits import MAX_SAMPLES, require_memory
from ....support.parallel import Runner
from .distributions import Guess, latin_hypercube
from .ensemble import Ensemble
from .field_ensemble import FieldEnsemble

AnyEnsemble = Ensemble | FieldEnsemble
# The junctions and links of a layout that is not made of the sites, to score as it is solved.
Outsider = tuple[IndexArray, IndexArray]
_MANY_SAMPLES = 10


class Case(Protocol):
    """What a sample's multipliers act on. Can be pickled."""

    @property
    def key(self) -> tuple[object, ...]:
        """All that its samples depend on."""

    @property
    def per_task(self) -> int: ...

    def blank(self, count: int, fresh: bool) -> SampleSet:
        """Room for so many samples to search with, or to score on."""

    def prepared(self, multipliers: FloatArray) -> Case:
        """Ready to solve many [sample, guess] multipliers such as these."""

    def solve(self, multipliers: FloatArray, fresh: bool) -> SampleSet: ...


@dataclass(frozen=True)
class Solved:
    """What is kept of a sample beside its place in the ensembles."""

    directions: int  # of the parameters, that all sites together see; 0 with a prior
    predictions: int  # usable pressures, over all loads
    least_uncertainty_m: float  # F1 of all sites
    outsider: tuple[float, float] | None  # its accuracy and F1


@dataclass(eq=False, repr=False)
class SampleSet:
    ensembles: dict[str, Any]  # AnyEnsemble by criterion; filled as far as `solved` goes
    solved: list[Solved] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)  # why, for each that did not solve

    def ensemble(self, criterion: str) -> AnyEnsemble:
        return self.ensembles[criterion].part(slice(len(self.solved)))

    def extend(self, other: SampleSet) -> None:
        for criterion, ensemble in self.ensembles.items():
            ensemble.paste(len(self.solved), other.ensemble(criterion))
        self.solved += other.solved
        self.failures += other.failures


@dataclass(frozen=True, eq=False, repr=False)
class Samples:
    search: SampleSet
    fresh: SampleSet

    @property
    def solved(self) -> list[Solved]:
        return self.search.solved + self.fresh.solved

    @property
    def failures(self) -> list[str]:
        return self.search.failures + self.fresh.failures

    @property
    def tried(self) -> int:
        return len(self.solved) + len(self.failures)


def check_room(case: Case, count: int) -> None:
    """Refuses a count of samples that would not fit in memory."""
    ones = [each for fresh in (False, True) for each in case.blank(1, fresh).ensembles.values()]
    require_memory(
        count * sum(ensemble.size_bytes for ensemble in ones),
        tr("Keeping {count:,} samples (--samples), and as many fresh ones,").format(count=count),
        tr("Use fewer samples, candidates, loads or groups."),
    )
    if count > MAX_SAMPLES:
        message = tr("Samples (--samples) must be at most {most:,}. The paper found 500 enough.")
        raise LimitError(message.format(most=MAX_SAMPLES))


def draw(guesses: list[Guess], count: int, seed: int) -> FloatArray:
    """[search or fresh, sample, guess]: two independent Latin hypercubes."""
    streams = np.random.default_rng(seed).spawn(2)
    return np.array([latin_hypercube(guesses, count, stream) for stream in streams])


def solve_samples(case: Case, multipliers: FloatArray, runner: Runner) -> Samples:
    """The two sets take turns, so that Stop leaves some of each."""
    count = multipliers.shape[1]
    if count >= _MANY_SAMPLES and not runner.monitor.stopping:
        case = case.prepared(multipliers[0])
    tasks = [
        (case, rows[start : start + case.per_task], fresh)
        for start in range(0, count, case.per_task)
        for fresh, rows in zip((False, True), multipliers)
    ]
    sets = [case.blank(count, fresh) for fresh in (False, True)]
    for task, part in enumerate(runner.map(_solve_task, tasks, tr("Solving the samples"))):
        sets[task % 2].extend(part)
        if runner.monitor.stopping and all(len(each.solved) > 1 for each in sets):
            break
    samples = Samples(*sets)
    failures = samples.failures
    if any(len(each.solved) < 2 for each in sets) or len(failures) > len(samples.solved):
        message = tr(
            "{failed:,} of {tried:,} samples do not solve, so the rest would say little. Narrow "
            "the spreads of roughness and demand, or lighten the loads. The first: {cause}"
        )
        raise SolveError(
            message.format(failed=len(failures), tried=samples.tried, cause=failures[0])
        )
    return samples


def _solve_task(case: Case, multipliers: FloatArray, fresh: bool) -> SampleSet:
    return case.solve(multipliers, fresh)
