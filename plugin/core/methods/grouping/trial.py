"""Synthetic demands and readings (Jung 2016, section 2.2), and a grouping's score on them."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ....contract.errors import SolveError
from ....contract.language import tr
from ...hydraulics.conditions import Conditions
from ...hydraulics.frozen import GOOD_FOR_CHOOSING, FrozenModel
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

    @classmethod
    def of(
        cls, metering: Metering, labels: IndexArray, true_lps: FloatArray, multiplier: FloatArray
    ) -> Score:
        """From the [step, junction] truth, and the [step, group] estimates."""
        mean = group_sums(metering.mean_lps, labels)
        return cls(
            labels,
            mean,
            group_sums(true_lps, labels),
            mean * multiplier,
            float(_rms(metering.mean_lps * multiplier[:, labels] - true_lps)),
            float(_rms(metering.mean_lps - true_lps)),
        )

    @classmethod
    def joined(cls, scores: Sequence[Score]) -> Score:
        """Trials of one length, end to end."""
        return cls(
            scores[0].labels,
            np.concatenate([each.mean_lps for each in scores]),
            np.concatenate([each.true_lps for each in scores]),
            np.concatenate([each.estimate_lps for each in scores]),
            float(_rms([each.node_rmse_lps for each in scores])),
            float(_rms([each.node_rmse_no_meters_lps for each in scores])),
        )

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

    @property
    def rmse_no_meters_lps(self) -> float:
        return float(self.group_rmse_no_meters_lps.sum())


def make_trial(
    metering: Metering, demand_noise: float, meter_noise: float, seed: int, runner: Runner
) -> Trial:
    rng, mean = np.random.default_rng(seed), metering.mean_lps
    true, training = (mean * rng.normal(1, demand_noise, mean.shape) for _ in range(2))
    starts = range(0, len(mean), _STEPS_PER_TASK)
    tasks = [(metering, start, true[start : start + _STEPS_PER_TASK]) for start in starts]
    doing = tr("Simulating meter readings")
    flows = np.concatenate(list(runner.map(_flows_from, tasks, doing)))
    require_readings(metering, np.isfinite(flows).any())
    readings = rng.normal(flows, meter_deviation(flows, meter_noise) * (meter_noise > 0))
    return Trial(metering, true, training, readings, meter_deviation(readings, meter_noise))


def require_readings(metering: Metering, has_any: bool | np.bool_) -> None:
    if not has_any:
        problem = tr("{model} converges at no step of the trial.")
        raise SolveError(problem.format(model=metering.network.name))


def _flows_from(metering: Metering, first_step: int, demand_lps: FloatArray) -> FloatArray:
    loads = [metering.loaded(step, each) for step, each in enumerate(demand_lps, first_step)]
    return metered_flows(metering, loads)


def metered_flows(
    metering: Metering, loads: list[Conditions], roughness: FloatArray | None = None
) -> FloatArray:
    """[load, meter] by EPANET; NaN where it does not converge."""
    flows = np.full((len(loads), len(metering.meters)), np.nan)
    with FrozenModel(metering.network) as solver:
        if roughness is not None:  # beside a wrong pipe, the last digits do not matter
            solver.accuracy = GOOD_FOR_CHOOSING
        for row, load in enumerate(loads):
            with suppress(SolveError):
                flows[row] = solver.solve(load, roughness).flow_lps[metering.meters]
    return flows


def score(trial: Trial, labels: IndexArray) -> Score:
    """Runs the nonlinear filter through the trial."""
    metering, steps = trial.metering, len(trial.true_lps)
    mean = group_sums(metering.mean_lps, labels)
    variance = step_variance(group_sums(trial.training_lps, labels), mean)
    process = Process.independent(variance, np.tile(variance, (steps, 1)), np.ones(steps))
    with FrozenModel(metering.network) as solver:
        model = MeterModel(metering, solver, labels, trial.deviation_lps)
        multiplier = run_filter(trial.readings_lps, process, model).multiplier
    return Score.of(metering, labels, trial.true_lps, multiplier)


def _rms(errors: ArrayLike, axis: int | None = None) -> FloatArray:
    return np.sqrt(np.mean(np.square(errors), axis=axis))
