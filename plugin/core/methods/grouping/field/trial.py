"""Scores groupings on networks that are wrong as the error model says.

EPANET solves each wrong network. The filter is that of real readings, but linear about the
model's own flows, so that one solve for each step serves every network and grouping.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from .....contract.errors import SolveError
from .....contract.language import tr
from ....hydraulics.frozen import FrozenModel
from ....support.arrays import FloatArray, IndexArray
from ....support.parallel import Runner
from ..kalman import Prediction, run_filter
from ..real_day import misfit_variance
from ..trial import Score, metered_flows, require_readings
from .errors import FieldErrors
from .filter import GroupErrors

_STEPS_PER_TASK = 6


@dataclass(frozen=True, eq=False)
class _LinearFilter:
    """One grouping's. Its predictions are at rest, and None where the model does not solve."""

    labels: IndexArray
    rest: FloatArray
    covariances: list[FloatArray]
    predictions: list[Prediction | None]


@dataclass(frozen=True, eq=False)
class _Meters:
    linear: _LinearFilter
    readings_lps: FloatArray

    def predict(self, step: int, multipliers: FloatArray) -> Prediction | None:
        if (rest := self.linear.predictions[step]) is None:
            return None
        flows = rest.flow_lps + rest.jacobian @ (multipliers - self.linear.rest)
        doubt = np.diag(misfit_variance(self.readings_lps[step], rest))
        return Prediction(flows, rest.jacobian, rest.covariance + doubt)

    def relinearised(self, step: int) -> None:
        return None


def field_scores(
    errors: FieldErrors, groupings: list[IndexArray], networks: int, seed: int, runner: Runner
) -> tuple[list[Score], int]:
    """A score for each grouping, with the networks' days end to end, and the unsolved steps."""
    metering = errors.metering
    grouped = [GroupErrors(errors, metering, labels) for labels in groupings]
    steps = range(len(metering.conditions))
    tasks = [(grouped, steps[at : at + _STEPS_PER_TASK]) for at in steps[::_STEPS_PER_TASK]]
    runs = runner.stretch(0, 0.15).map(_at_rest, tasks, tr("Finding what each meter sees"))
    filters = [
        _LinearFilter(each.labels, each.rest, [each.covariance(at) for at in steps], list(at_rest))
        for each, at_rest in zip(grouped, zip(*(step for run in runs for step in run)))
    ]
    trials = [(errors, filters, number, seed) for number in range(networks)]
    doing = tr("Trying the groups on networks that differ from the model")
    tried = []
    for outcome in runner.stretch(0.15, 1).map(_tried, trials, doing):
        tried.append(outcome)
        if runner.monitor.stopping:
            break
    scores, unsolved = zip(*tried)
    require_readings(metering, sum(unsolved) < len(tried) * len(steps))
    return [Score.joined(each) for each in zip(*scores)], sum(unsolved)


def _at_rest(grouped: list[GroupErrors], steps: range) -> list[list[Prediction | None]]:
    """[step, grouping]."""
    errors, metering = grouped[0].errors, grouped[0].metering
    found: list[list[Prediction | None]] = [[None] * len(grouped) for _ in steps]
    with FrozenModel(metering.network) as solver:
        for row, step in enumerate(steps):
            with suppress(SolveError):
                point = solver.solve(metering.conditions[step])
                flows, slopes = point.flow_lps[metering.meters], metering.sensitivities(point)
                lasting, noise = (np.diag(each**2) for each in errors.deviations_lps(flows))
                lasting = lasting + errors.of_network(point)
                found[row] = [
                    Prediction(flows, each.jacobian(step, slopes, lasting), noise)
                    for each in grouped
                ]
    return found


def _tried(
    errors: FieldErrors, filters: list[_LinearFilter], number: int, seed: int
) -> tuple[list[Score], int]:
    metering, rng = errors.metering, np.random.default_rng([seed, 1, number])
    network = errors.draw(number, rng)
    actual = replace(metering, conditions=network.conditions(metering.conditions))
    flows = metered_flows(metering, actual.conditions, network.roughness)
    lasting, passing = errors.deviations_lps(flows)
    readings = rng.normal(flows + lasting * np.sign(flows) * rng.normal(size=len(flows.T)), passing)
    scores = []
    for linear in filters:
        process = errors.process(linear.rest, linear.covariances.__getitem__, metering.times_s)
        track = run_filter(readings, process, _Meters(linear, readings))
        scores.append(Score.of(metering, linear.labels, actual.mean_lps, track.multiplier))
    return scores, int(np.isnan(flows[:, 0]).sum())
