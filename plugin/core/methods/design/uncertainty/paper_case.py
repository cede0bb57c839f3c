"""Samples under the papers' assumptions: each has its own Jacobian by the groups."""

from __future__ import annotations

from copy import copy
from dataclasses import dataclass, replace

import numpy as np

from .....contract.errors import SolveError
from .....contract.language import tr
from ....support.arrays import FloatArray
from ..experiment import Jacobians
from ..instruments import Instruments
from ..paper import PaperPlan
from ..problem import lengths
from .ensemble import Ensemble
from .samples import Outsider, SampleSet, Solved
from .solver import SampleSolver

_SEARCH_TARGETS, _SKETCH_TARGETS = 2_000, 96
_DOUBLE_PRECISION_UP_TO = 4_000_000


@dataclass(frozen=True, eq=False, repr=False)
class PaperCase:
    solver: SampleSolver
    instruments: Instruments
    criterion: str
    outsider: Outsider | None
    shape: tuple[int, int, int]  # sites, readings and directions
    dtype: type

    @classmethod
    def of(cls, plan: PaperPlan, outsider: Outsider | None, samples: int) -> PaperCase:
        instruments, nominal = plan.instruments, plan.problem
        links = instruments.links, instruments.kept_links, outsider[1] if outsider else ()
        solver = SampleSolver(plan.experiment, flows=any(map(len, links)))
        small = (
            samples * max(nominal.rows.size, nominal.predictions.size) <= _DOUBLE_PRECISION_UP_TO
        )
        size = nominal.size + nominal.unseen.shape[1]
        shape = len(nominal.rows), min(len(plan.experiment.loads), size), size
        dtype = np.float64 if small else np.float32
        return cls(solver, instruments, plan.criterion, outsider, shape, dtype)

    @property
    def key(self) -> tuple[object, ...]:
        experiment = self.solver.experiment
        return (
            experiment.parameters,
            experiment.loads,
            self.instruments,
            self.criterion,
            self.outsider,
        )

    @property
    def per_task(self) -> int:
        return self.solver.per_task

    def blank(self, count: int, fresh: bool) -> SampleSet:
        experiment = self.solver.experiment
        predictions = len(self.instruments.predicted) * len(experiment.loads)
        own = {"prediction": predictions, "a": len(experiment.parameters.names), "d": 0}[
            self.criterion
        ]
        targets = {self.criterion: (min(own, _SEARCH_TARGETS), min(own, _SKETCH_TARGETS))}
        if fresh:
            targets = {self.criterion: (own, 0), "prediction": (predictions, 0)}
        shape = count, *self.shape
        return SampleSet(
            {key: Ensemble.blank(key, shape, self.dtype, *each) for key, each in targets.items()}
        )

    def prepared(self, multipliers: FloatArray) -> PaperCase:
        solver = copy(self.solver)
        solver.try_batches(multipliers)
        return replace(self, solver=solver)

    def solve(self, multipliers: FloatArray, fresh: bool) -> SampleSet:
        part = self.blank(len(multipliers), fresh)
        for found, sample in zip(self.solver.jacobians(multipliers), multipliers):
            if (
                failure := found.message
                if isinstance(found, SolveError)
                else _add(part, self, found, sample)
            ):
                part.failures.append(failure)
        return part


def _add(part: SampleSet, case: PaperCase, jacobians: Jacobians, sample: FloatArray) -> str | None:
    """A text says why the sample is of no use."""
    instruments, parameters = case.instruments, case.solver.experiment.parameters
    if not jacobians.usable[instruments.predicted].any():
        return tr("Every candidate is cut off or has negative pressure.")
    if parameters.fixed_total_lps is not None:
        totals = parameters.fixed_total_lps * sample[len(parameters.pipe_names) :]
        parameters = replace(parameters, fixed_total_lps=totals)
    problems = {
        criterion: instruments.problem(jacobians, criterion, parameters.freedom)
        for criterion in part.ensembles
    }
    problem, outsider = problems[case.criterion], None
    if not problem.size:
        return tr("No pressure at the candidates depends on any group.")
    for criterion, ensemble in part.ensembles.items():
        ensemble.put(len(part.solved), problems[criterion])
    if case.outsider:
        found = problem.assess_readings(instruments.readings(jacobians, *case.outsider))
        outsider = found.accuracy, float(found.prediction_sd(problem.predictions).mean())
    least_m = float(lengths(problem.predictions @ problem.scaling).mean())
    part.solved.append(Solved(problem.size, len(problem.predictions), least_m, outsider))
    return None
