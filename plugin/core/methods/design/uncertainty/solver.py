"""The Jacobians of samples: in batches where that agrees with EPANET, and otherwise by EPANET."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import ExitStack, suppress
from dataclasses import replace

import numpy as np

from .....contract.errors import SolveError
from ....hydraulics.elimination import TooMeshed
from ....hydraulics.frozen import FrozenModel
from ....hydraulics.point import WorkingPoint
from ....support.arrays import BoolArray, FloatArray, IndexArray
from ..experiment import Experiment, Jacobians
from .batch import LoadBatch, Solutions

ALL_DEMANDS = "all"
_ALONE_PER_TASK = 10
_FEWEST_IN_A_BATCH, _MOST_IN_A_BATCH = 8, 125
_NUMBERS_PER_TASK = 4_000_000
_COLUMNS_AT_ONCE = 2  # of the Jacobians, for each sample of a task
_SPOT_CHECKS = 3
_SAME_PRESSURE_M = 0.002
_SAME_SENSITIVITY = 1e-3  # of the largest


class SampleSolver:
    """A sample is a row of multipliers on the parameters of `varied`. Can be pickled."""

    def __init__(self, experiment: Experiment, flows: bool) -> None:
        self.experiment, self.varied, self._flows = experiment, with_demand(experiment), flows
        self._batches: list[LoadBatch] = []

    def try_batches(self, samples: FloatArray) -> None:
        """Solves in batches from now on, if the first few that they can take agree with EPANET."""
        experiment, batches = self.experiment, []
        with FrozenModel(experiment.network) as model, suppress(TooMeshed):
            if model.outflows.depend_on_pressure:
                return
            for load in experiment.loads:
                batches.append(LoadBatch(model, load, experiment.parameters))
                if _room(batches) < _FEWEST_IN_A_BATCH or not batches[-1].predictable:
                    return
            self._batches = batches
            if not self._agrees(model, samples[:_FEWEST_IN_A_BATCH]):
                self._batches = []

    @property
    def batched(self) -> bool:
        return bool(self._batches)

    @property
    def per_task(self) -> int:
        return min(_room(self._batches), _MOST_IN_A_BATCH) if self.batched else _ALONE_PER_TASK

    def jacobians(self, samples: FloatArray) -> Iterator[Jacobians | SolveError]:
        """Of each sample, or why it has none."""
        solutions, model = self._solutions(samples), None
        trusted = _trusted(solutions, len(samples))
        batched = self._batched_jacobians(solutions, np.flatnonzero(trusted))
        with ExitStack() as stack:
            for sample, is_trusted in zip(samples, trusted):
                if is_trusted:
                    yield next(batched)
                    continue
                model = model or stack.enter_context(FrozenModel(self.experiment.network))
                try:
                    yield self.experiment.jacobians(self.points(model, sample), self._flows)
                except SolveError as error:
                    yield error

    def _batched_jacobians(
        self, solutions: list[Solutions], samples: IndexArray
    ) -> Iterator[Jacobians]:
        step = max(1, self.per_task * _COLUMNS_AT_ONCE // len(self.experiment.parameters.names))
        for start in range(0, len(samples), step):
            some = samples[start : start + step]
            by_load = [
                (
                    *batch.sensitivities(each, some, self._flows),
                    each.usable[:, some],
                    each.flow_lps[:, some],
                )
                for batch, each in zip(self._batches, solutions)
            ]
            pressure, flow, usable, flow_lps = (
                np.stack([np.moveaxis(load, -1, 0) for load in part], axis=2)
                for part in zip(*by_load)
            )
            pressure[~usable] = 0
            yield from map(Jacobians, pressure, flow, usable, flow_lps)

    def _solutions(self, samples: FloatArray) -> list[Solutions]:
        parameters = self.varied.parameters
        roughness, demand = np.split(samples.T, [len(parameters.pipe_names)])
        demand = np.vstack([demand, np.ones(len(samples))])[parameters.demand_group]
        return [batch.solve(roughness, demand) for batch in self._batches]

    def points(self, model: FrozenModel, sample: FloatArray) -> list[WorkingPoint]:
        """Each from cold, as a warm start could leave a pump or valve as the last one had it."""
        by_link, by_junction = self.varied.parameters.spread(sample)
        points = []
        for load in self.experiment.loads:
            model.forget()
            points.append(load.solve(model, model.network.roughness * by_link, by_junction))
        return points

    def _agrees(self, model: FrozenModel, samples: FloatArray) -> bool:
        solutions = self._solutions(samples)
        trusted = np.flatnonzero(_trusted(solutions, len(samples)))[:_SPOT_CHECKS]
        for index, found in zip(trusted, self._batched_jacobians(solutions, trusted)):
            try:
                points = self.points(model, samples[index])
                theirs = self.experiment.jacobians(points, flows=False).pressure
            except SolveError:
                return False
            gaps = [
                np.abs(ours.pressure_m[:, index] - point.pressure_m)[point.usable].max(initial=0)
                for ours, point in zip(solutions, points)
            ]
            off = np.abs(found.pressure - theirs).max()
            if not (max(gaps) <= _SAME_PRESSURE_M and off <= _SAME_SENSITIVITY * abs(theirs).max()):
                return False
        return bool(len(trusted))


def with_demand(experiment: Experiment) -> Experiment:
    """Demand is a guess even where it is not calibrated. It then varies as one group."""
    parameters = experiment.parameters
    if parameters.demand_names:
        return experiment
    together = np.zeros_like(parameters.demand_group)
    parameters = replace(parameters, demand_names=[ALL_DEMANDS], demand_group=together)
    return replace(experiment, parameters=parameters)


def _room(batches: list[LoadBatch]) -> int:
    return _NUMBERS_PER_TASK // sum(batch.numbers_per_sample for batch in batches)


def _trusted(solutions: list[Solutions], count: int) -> BoolArray:
    """[sample] under every load."""
    return np.all([each.trusted for each in solutions] or [np.zeros(count, bool)], axis=0)
