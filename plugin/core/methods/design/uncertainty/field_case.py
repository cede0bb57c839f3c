"""Samples under the error model: each is a version of the model, which may itself be wrong."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .....contract.errors import SolveError
from .....contract.language import tr
from ....hydraulics.frozen import FrozenModel
from ....layouts.front import Front
from ....support.arrays import FloatArray, IndexArray
from ..experiment import Experiment
from ..field.aims import learnt_from
from ..field.model import FieldModel, Setting, effects_of
from ..field.plan import FieldPlan
from ..instruments import Instruments
from .field_ensemble import FieldEnsemble
from .samples import Outsider, SampleSet, Solved
from .solver import SampleSolver

SHORTLISTED = 48
_STEADY_DIRECTIONS, _PROBES = 64, 12


@dataclass(frozen=True, eq=False, repr=False)
class FieldCase:
    setting: Setting
    experiment: Experiment
    instruments: Instruments
    criterion: str
    outsider: Outsider | None
    each: int
    joint: int
    per_task = 5

    @classmethod
    def of(cls, plan: FieldPlan, outsider: Outsider | None) -> FieldCase:
        setting, problem = plan.model.setting, plan.problem
        passing = max(setting.directions[1].count // 2, 1)
        setting = setting.with_fewer_directions(_STEADY_DIRECTIONS, passing, _PROBES)
        given = setting, plan.experiment, plan.instruments, plan.criterion, outsider
        return cls(*given, problem.each, problem.joint)

    @property
    def key(self) -> tuple[object, ...]:
        setting, unknowns = self.setting, self.setting.unknowns
        known = repr(unknowns.errors), unknowns.learnt, setting.suspects, setting.directions
        sites = setting.predicted, setting.readable, setting.meterable, self.instruments
        return (
            self.experiment.parameters,
            setting.loads,
            known,
            sites,
            self.criterion,
            self.outsider,
        )

    def blank(self, count: int, fresh: bool) -> SampleSet:
        sites = len(self.instruments.junctions) + len(self.instruments.links)
        joints = {"prediction": 0} if fresh else {}
        joints[self.criterion] = self.joint
        return SampleSet(
            {key: FieldEnsemble.blank(count, sites, self.each, x) for key, x in joints.items()}
        )

    def prepared(self, multipliers: FloatArray) -> FieldCase:
        return self

    def solve(self, multipliers: FloatArray, fresh: bool) -> SampleSet:
        part, setting = self.blank(len(multipliers), fresh), self.setting
        solver = SampleSolver(self.experiment, flows=False)
        with FrozenModel(self.experiment.network) as frozen:
            for sample in multipliers:
                try:
                    points = solver.points(frozen, sample)
                    self._add(part, setting.at(effects_of(setting.unknowns, setting.loads, points)))
                except SolveError as error:
                    part.failures.append(error.message)
        return part

    def _add(self, part: SampleSet, model: FieldModel) -> None:
        instruments, usable = self.instruments, model.responses.usable[self.instruments.predicted]
        if not (usable.any() and model.weights.any()):
            raise SolveError(tr("Every candidate is cut off or has negative pressure."))
        sites = model.readings(instruments.junctions, instruments.links)
        kept = model.readings(instruments.kept_junctions, instruments.kept_links)
        for criterion, ensemble in part.ensembles.items():
            ensemble.put(len(part.solved), model.problem(criterion, sites, kept))
        outsider = None
        if self.outsider:
            aim, learnt = model.aim(self.criterion), learnt_from(model.readings(*self.outsider))
            outsider = aim.left(model.everywhere) / aim.left(learnt), model.pressures.left(learnt)
        least_m = model.pressures.left(model.everywhere)
        part.solved.append(Solved(0, int(usable.sum()), least_m, outsider))


def shortlisted(plan: FieldPlan, ladder: Front) -> tuple[FieldPlan, dict[int, IndexArray]]:
    """The plan among the ladder's sites and their best rivals, and the ladder's layouts in it."""
    problem, space = plan.problem, plan.space
    listed = np.full(problem.site_count, problem.site_count <= SHORTLISTED)
    for layout in ladder.best.values():
        listed[layout] = True
    for _, layout in sorted(ladder.best.items()):
        for slot, site in enumerate(layout):
            free = space.free(layout, space.is_meter[site], ~listed)
            if len(free) and listed.sum() < SHORTLISTED:
                listed[free[problem.gains(np.delete(layout, slot), free).argmax()]] = True
    sites = np.flatnonzero(listed)
    return plan.among(sites), {n: np.searchsorted(sites, x) for n, x in ladder.best.items()}
