"""The network as its meters see it: the filter's measurement model h (equation 2)."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ....contract.errors import SolveError
from ...hydraulics.conditions import Conditions
from ...hydraulics.frozen import ACCURACIES, FrozenModel
from ...hydraulics.point import WorkingPoint
from ...hydraulics.sensitivity import Linearisation
from ...network.model import Network
from ...support.arrays import FloatArray, IndexArray
from .kalman import Prediction

_ACCURACY = 1e-5  # of EPANET's flows: finer than any meter, and quicker than its best
_JACOBIAN_LIFE_S = 1800
# A meter's error stops falling with the flow below this share of its usual flow. Otherwise the
# filter would take a reading near a flow reversal for exact.
_TURNDOWN = 0.25
_LEAST_NOISE = 1e-4  # as a share of the flow: about what EPANET resolves
_LEAST_FLOW_LPS = 0.1


@dataclass(frozen=True, eq=False)
class Metering:
    """A network, its meters and the junctions to be grouped, at a series of steps."""

    network: Network
    meters: IndexArray  # links
    junctions: IndexArray
    conditions: list[Conditions]  # u, the operational information, and the mean demands

    @property
    def times_s(self) -> IndexArray:
        return np.array([each.time_s for each in self.conditions])

    @cached_property
    def mean_lps(self) -> FloatArray:
        """[step, junction]: base demand times its pattern."""
        return np.maximum([each.demand_lps[self.junctions] for each in self.conditions], 0)

    def loaded(self, step: int, demand_lps: FloatArray) -> Conditions:
        """A step's conditions, with the grouped junctions drawing `demand_lps`."""
        demands = self.conditions[step].demand_lps.copy()
        demands[self.junctions] += demand_lps - self.mean_lps[step]
        return replace(self.conditions[step], demand_lps=demands)

    def sensitivities(self, point: WorkingPoint) -> FloatArray:
        """[meter, junction] ∂flow/∂demand."""
        return Linearisation(self.network, point).flow_rows(self.meters)[:, self.junctions]


def meter_deviation(
    flow_lps: FloatArray, meter_noise: float, usual_lps: FloatArray | None = None
) -> FloatArray:
    """σ_Q for [step, meter] flows, of which some may be missing. The usual flow is their mean."""
    size = np.abs(np.nan_to_num(flow_lps))
    if usual_lps is None:
        usual_lps = size.sum(axis=0) / np.maximum(np.isfinite(flow_lps).sum(axis=0), 1)
    floor = np.maximum(_TURNDOWN * usual_lps, _LEAST_FLOW_LPS)
    return max(meter_noise, _LEAST_NOISE) * np.maximum(size, floor)


class MeterModel:
    """Predicts the meters from group multipliers: flows by EPANET, their slopes analytically."""

    def __init__(
        self, metering: Metering, solver: FrozenModel, labels: IndexArray, deviation: FloatArray
    ) -> None:
        self.metering, self.solver, self.labels = metering, solver, labels
        self.deviation_lps, self._members = deviation, np.eye(labels.max() + 1)[labels]
        solver.accuracy = ACCURACIES.index(_ACCURACY)
        self._linearised_at: WorkingPoint | None = None
        self.sensitivities: FloatArray = np.empty(0)

    def predict(self, step: int, multipliers: FloatArray) -> Prediction | None:
        demands = self.metering.mean_lps[step] * multipliers[self.labels]  # disaggregation
        try:
            return self.predict_under(step, self.metering.loaded(step, demands))
        except SolveError:
            return None

    def relinearised(self, step: int) -> Prediction | None:
        try:
            if self._linearised_at is not self._point:
                self.linearise(self._point)
        except SolveError:
            return None
        return self.prediction_at(step, self._point)

    def predict_under(self, step: int, conditions: Conditions) -> Prediction:
        self._point = self.solver.solve(conditions)
        if self._has_moved_on(self._point):
            self.linearise(self._point)
        return self.prediction_at(step, self._point)

    def prediction_at(self, step: int, point: WorkingPoint) -> Prediction:
        jacobian = self.sensitivities * self.metering.mean_lps[step] @ self._members
        noise = np.diag(self.deviation_lps[step] ** 2)
        return Prediction(point.flow_lps[self.metering.meters], jacobian, noise)

    def linearise(self, point: WorkingPoint) -> None:
        self.sensitivities, self._linearised_at = self.metering.sensitivities(point), point

    def _has_moved_on(self, point: WorkingPoint) -> bool:
        """A link has switched, a meter's flow has turned, or the slopes have grown old."""
        last, meters = self._linearised_at, self.metering.meters
        return (
            last is None
            or point.time_s - last.time_s >= _JACOBIAN_LIFE_S
            or not np.array_equal(point.state, last.state)
            or bool((point.flow_lps[meters] * last.flow_lps[meters] < -(_LEAST_FLOW_LPS**2)).any())
        )
