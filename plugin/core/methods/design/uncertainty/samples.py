"""Solves the network for each sample, once: some to search with, and fresh ones to score on."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from .....contract.errors import LimitError, SolveError
from ....support.arrays import FloatArray, IndexArray
from ....support.limits import MAX_SAMPLES, require_memory
from ....support.parallel import Runner
from ..experiment import Experiment, Jacobians
from ..instruments import Instruments
from ..problem import DesignProblem, lengths
from .distributions import Guess, latin_hypercube
from .ensemble import Ensemble
from .solver import SampleSolver

_BATCHES_FROM_SAMPLES = 10
_SEARCH_TARGETS, _SKETCH_TARGETS = 2_000, 96
_DOUBLE_PRECISION_UP_TO = 4_000_000


@dataclass(frozen=True, eq=False)
class Case:
    """What a sample's multipliers act on. Can be pickled."""

    experiment: Experiment
    instruments: Instruments
    criterion: str
    # The junctions and links of a layout that is not made of the sites, to score as it is solved.
    outsider: tuple[IndexArray, IndexArray] | None = None

    @property
    def needs_flows(self) -> bool:
        own_links = self.outsider[1] if self.outsider else ()
        return any(map(len, (self.instruments.links, self.instruments.kept_links, own_links)))


@dataclass(frozen=True)
class Solved:
    """What is kept of a sample beside its place in the ensembles."""

    directions: int  # of the parameters, that all sites together see
    predictions: int  # usable pressures, over all loads
    least_uncertainty_m: float  # F1 of all sites
    outsider: tuple[float, float] | None  # its accuracy and F1


@dataclass(eq=False, repr=False)
class SampleSet:
    ensembles: dict[str, Ensemble]  # by criterion; filled as far as `solved` goes
    solved: list[Solved] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)  # why, for each that did not solve

    def ensemble(self, criterion: str) -> Ensemble:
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


def check_room(case: Case, nominal: DesignProblem, count: int) -> None:
    """Refuses a count of samples that would not fit in memory."""
    ones = [blank(1).ensembles.values() for blank in _blanks(case, nominal, count)]
    require_memory(
        count * sum(ensemble.size_bytes for each in ones for ensemble in each),
        f"Keeping the sensitivities of {count:,} samples (--samples), and as many fresh ones,",
        "Use fewer samples, candidates, loads or groups.",
    )
    if count > MAX_SAMPLES:
        raise LimitError(
            f"Samples (--samples) must be at most {MAX_SAMPLES:,}, not {count:,}: more would take "
            "too much time and memory. The paper found 500 enough."
        )


def draw(guesses: list[Guess], count: int, seed: int) -> FloatArray:
    """[search or fresh, sample, guess]: two independent Latin hypercubes."""
    streams = np.random.default_rng(seed).spawn(2)
    return np.array([latin_hypercube(guesses, count, stream) for stream in streams])


def solve_samples(
    case: Case, nominal: DesignProblem, multipliers: FloatArray, runner: Runner
) -> Samples:
    """The two sets take turns, so that Stop leaves some of each."""
    count = multipliers.shape[1]
    solver, blanks = SampleSolver(case.experiment, case.needs_flows), _blanks(case, nominal, count)
    if count >= _BATCHES_FROM_SAMPLES and not runner.monitor.stopping:
        solver.try_batches(multipliers[0])
    tasks = [
        (case, solver, blank, rows[start : start + solver.per_task])
        for start in range(0, count, solver.per_task)
        for blank, rows in zip(blanks, multipliers)
    ]
    sets = [blank(count) for blank in blanks]
    for task, part in enumerate(runner.map(_solve_task, tasks, "Solving the samples")):
        sets[task % 2].extend(part)
        if runner.monitor.stopping and all(len(each.solved) > 1 for each in sets):
            break
    samples = Samples(*sets)
    if any(len(each.solved) < 2 for each in sets) or len(samples.failures) > len(samples.solved):
        raise SolveError(
            f"{len(samples.failures):,} of {samples.tried:,} samples do not solve, so the rest "
            "would say little. Narrow the spreads of roughness and demand, or lighten the loads. "
            f"The first: {samples.failures[0]}"
        )
    return samples


def _blanks(case: Case, nominal: DesignProblem, count: int) -> list[Callable[[int], SampleSet]]:
    """What makes room for so many samples to search with, and for so many fresh ones."""
    loads = len(case.experiment.loads)
    small = count * max(nominal.rows.size, nominal.predictions.size) <= _DOUBLE_PRECISION_UP_TO
    predictions = len(case.instruments.predicted) * loads
    targets = {"prediction": predictions, "a": len(nominal.scaling), "d": 0}[case.criterion]
    size = nominal.size + nominal.unseen.shape[1]
    shape = len(nominal.rows), min(loads, size), size
    blank = partial(_blank, shape, np.float64 if small else np.float32)
    search = {case.criterion: (min(targets, _SEARCH_TARGETS), min(targets, _SKETCH_TARGETS))}
    fresh = {case.criterion: (targets, 0), "prediction": (predictions, 0)}
    return [partial(blank, search), partial(blank, fresh)]


def _blank(
    shape: tuple[int, ...], dtype: type, targets: dict[str, tuple[int, int]], count: int
) -> SampleSet:
    return SampleSet(
        {key: Ensemble.blank(key, (count, *shape), dtype, *each) for key, each in targets.items()}
    )


def _solve_task(
    case: Case, solver: SampleSolver, blank: Callable[[int], SampleSet], multipliers: FloatArray
) -> SampleSet:
    part = blank(len(multipliers))
    for found, sample in zip(solver.jacobians(multipliers), multipliers):
        failure = (
            found.message if isinstance(found, SolveError) else _add(part, case, found, sample)
        )
        if failure:
            part.failures.append(failure)
    return part


def _add(part: SampleSet, case: Case, jacobians: Jacobians, sample: FloatArray) -> str | None:
    """A text says why the sample is of no use."""
    instruments, parameters = case.instruments, case.experiment.parameters
    if not jacobians.usable[instruments.predicted].any():
        return "Every candidate is cut off or has negative pressure."
    if parameters.fixed_total_lps is not None:
        totals = parameters.fixed_total_lps * sample[len(parameters.pipe_names) :]
        parameters = replace(parameters, fixed_total_lps=totals)
    problems = {
        criterion: instruments.problem(jacobians, criterion, parameters.freedom)
        for criterion in part.ensembles
    }
    problem, outsider = problems[case.criterion], None
    if not problem.size:
        return "No pressure at the candidates depends on any group."
    for criterion, ensemble in part.ensembles.items():
        ensemble.put(len(part.solved), problems[criterion])
    if case.outsider:
        found = problem.assess_readings(instruments.readings(jacobians, *case.outsider))
        outsider = found.accuracy, float(found.prediction_sd(problem.predictions).mean())
    least_m = float(lengths(problem.predictions @ problem.scaling).mean())
    part.solved.append(Solved(problem.size, len(problem.predictions), least_m, outsider))
    return None
