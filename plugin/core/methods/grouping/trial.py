"""Synthetic demands and readings (Jung 2016, section 2.2), and a grouping's score on them."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ....contract.errors import SolveError
from ...hydraulics.frozen import FrozenModel
from ...support.arrays import FloatArray, IndexArray
from ...support.parallel import Runner
from .kalman import Process, group_sums, run_filter, step_variance
from .metering import Metering, MeterModel, meter_deviation

_STEPS_PER_TASK = 96


@dataclass(frozen=True, eq=False)
class Trial:
    metering: Metering
    true_lps: FloatArray  # [step, junction]
    training_lps: FloatArray  # [step, junction]: other days, from which Q is learnt
    readings_lps: FloatArray  # [step, meter]; NaN at a step that does not solve
    deviation_lps: FloatArray  # [step, meter], as the filter judges it from the readings

    @property
    def unsolved_steps(self) -> int:
        return int(np.isnan(self.readings_lps[:, 0]).sum())


@dataclass(frozen=True, eq=False)
class Score:
    """A grouping's errors. Series are [step, group]."""

    labels: IndexArray
    mean_lps: FloatArray
    true_lps: FloatArray
    estimate_lps: FloatArray
    node_rmse_lps: float
    node_rmse_no_meters_lps: float

    @property
    def group_rmse_lps(self) -> FloatArray:
        """Equation 7."""
        return _rms(self.estimate_lps - self.true_lps, axis=0)

    @property
    def rmse_lps(self) -> float:
        """F, equation 8."""
        return float(self.group_rmse_lps.sum())

    @property
    def group_rmse_no_meters_lps(self) -> FloatArray:
        """The error of taking the model's own demands for the truth."""
        return _rms(self.mean_lps - self.true_lps, axis=0)


def make_trial(
    metering: Metering, demand_noise: float, meter_noise: float, seed: int, runner: Runner
) -> Trial:
    rng, mean = np.random.default_rng(seed), metering.mean_lps
    true, training = (mean * rng.normal(1, demand_noise, mean.shape) for _ in range(2))
    starts = range(0, len(mean), _STEPS_PER_TASK)
    tasks = [(metering, start, true[start : start + _STEPS_PER_TASK]) for start in starts]
    flows = np.concatenate(list(runner.map(_metered_flows, tasks, "Simulating meter readings")))
    if np.isnan(flows).all():
        raise SolveError(f"{metering.network.name} converges at no step of the trial.")
    readings = rng.normal(flows, meter_deviation(flows, meter_noise) * (meter_noise > 0))
    return Trial(metering, true, training, readings, meter_deviation(readings, meter_noise))


def _metered_flows(metering: Metering, first_step: int, demand_lps: FloatArray) -> FloatArray:
    flows = np.full((len(demand_lps), len(metering.meters)), np.nan)
    with FrozenModel(metering.network) as solver:
        for row, demands in enumerate(demand_lps):
            with suppress(SolveError):
                point = solver.solve(metering.loaded(first_step + row, demands))
                flows[row] = point.flow_lps[metering.meters]
    return flows


def score(trial: Trial, labels: IndexArray) -> Score:
    """Runs the nonlinear filter through the trial."""
    metering, steps = trial.metering, len(trial.true_lps)
    mean = group_sums(metering.mean_lps, labels)
    variance = step_variance(group_sums(trial.training_lps, labels), mean)
    process = Process(variance, np.tile(variance, (steps, 1)), np.ones(steps))
    with FrozenModel(metering.network) as solver:
        model = MeterModel(metering, solver, labels, trial.deviation_lps)
        multiplier = run_filter(trial.readings_lps, process, model).multiplier
    return Score(
        labels,
        mean,
        group_sums(trial.true_lps, labels),
        mean * multiplier,
        float(_rms(metering.mean_lps * multiplier[:, labels] - trial.true_lps)),
        float(_rms(metering.mean_lps - trial.true_lps)),
    )


def _rms(errors: FloatArray, axis: int | None = None) -> FloatArray:
    return np.sqrt(np.mean(errors**2, axis=axis))
