"""A study under the papers' assumptions: the groups are the only unknowns, and have no prior."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ....contract.language import tr
from ...jobs.job import Job
from ...layouts.front import Space
from ...parameters.pipe_groups import PipeGroups
from ...support.arrays import IndexArray
from .experiment import Experiment, Jacobians, Load
from .instruments import Instruments
from .parameters import jacobians_of, parameters_of
from .plan import Details, Plan
from .problem import PART_OF_A_MISS, Assessment, DesignProblem
from .relaxation import relax


@dataclass(frozen=True, eq=False, repr=False)
class PaperPlan(Plan):
    @property
    def criterion(self) -> str:
        return self.job.study.design.criterion

    @cached_property
    def problem(self) -> DesignProblem:
        freedom = self.experiment.parameters.freedom
        return self.instruments.problem(self.jacobians, self.criterion, freedom)

    def assess(self, junctions: IndexArray, links: IndexArray | None = None) -> Assessment:
        readings = self.instruments.readings(self.jacobians, *self.with_existing(junctions, links))
        return self.problem.assess_readings(readings)

    def figures(self, junctions: IndexArray, links: IndexArray | None = None) -> dict[str, Any]:
        return self._figures(self.assess(junctions, links))

    def details(self, junctions: IndexArray, links: IndexArray) -> Details:
        assessment, jacobians = self.assess(junctions, links), self.jacobians
        sd = assessment.prediction_sd(jacobians.pressure)
        mean = sd.sum(axis=1) / np.maximum(jacobians.usable.sum(axis=1), 1)
        return Details(self._figures(assessment), assessment.parameter_sd, mean)

    def relaxed_bounds(self) -> dict[int, float | None]:
        problem, space = self.problem, self.space
        if problem.unseen.size:
            return {}
        return {count: relax(problem, space, count).bound for count in space.counts}

    def _figures(self, assessment: Assessment) -> dict[str, Any]:
        """Kapelan's table 5. A figure that the layout leaves unbounded is None."""
        sd = assessment.prediction_sd(self.problem.predictions)
        figures = {
            "uncertainty_m": sd.mean(),
            "largest_uncertainty_m": sd.max(),
            "mean_variance_m2": np.mean(sd**2),
            "largest_variance_m2": sd.max() ** 2,
            "total_variance_m2": np.sum(sd**2),
        }
        return {"accuracy": assessment.accuracy} | {k: bounded(v) for k, v in figures.items()}


def bounded(value: float) -> float | None:
    return float(value) if np.isfinite(value) else None


def identifiable_experiment(
    job: Job, groups: PipeGroups, loads: list[Load], instruments: Instruments, space: Space
) -> tuple[Experiment, Jacobians]:
    """Groups that are ours to make get fewer, until the readings tell them apart."""
    settings = job.study.parameters
    meters = len(instruments.kept_links) + max(space.meter_counts.values())
    most = len(instruments.kept_junctions) + space.counts[-1] + meters
    measured = bool(meters) or any(load.hydrant is not None for load in loads)
    readable = np.union1d(instruments.junctions, instruments.kept_junctions)
    for demands in range(settings.auto_demand_groups, -1, -1):
        parameters = parameters_of(job, groups, loads, readable, most, measured, demands)
        experiment = Experiment(job.network, parameters, loads)
        jacobians = jacobians_of(job, experiment, flows=True)
        if settings.demand_groups or not demands:
            break
        unseen = instruments.problem(jacobians, "d", parameters.freedom).unseen
        if np.linalg.norm(unseen[len(parameters.pipe_names) :]) < PART_OF_A_MISS:
            break
    made, asked = len(parameters.demand_names), settings.auto_demand_groups
    if made < asked and not settings.demand_groups:
        message = tr("The readings can tell only {made} of the {asked} demand groups apart.")
        job.warn(message.format(made=made, asked=asked))
    return experiment, jacobians
