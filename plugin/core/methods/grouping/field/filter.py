"""The Kalman filter under the error model.

A wrong pipe, or demand shared out wrongly within a group, misleads the meters for hours on end.
Taken for noise, it would seem to average out. So it joins the state: after the groups'
multipliers comes one *bias* for each meter, of unit variance.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import block_diag

from ....hydraulics.frozen import FrozenModel
from ....hydraulics.point import WorkingPoint
from ....support.arrays import FloatArray, IndexArray
from ..kalman import LEAST_VARIANCE, Prediction, Process, group_sums, members
from ..metering import Metering
from ..readings import MeterReadings
from ..real_day import RealDay
from .errors import FieldErrors


@dataclass(frozen=True, eq=False)
class GroupErrors:
    """The error model as one grouping meets it, through the steps of `metering`."""

    errors: FieldErrors
    metering: Metering
    labels: IndexArray

    @property
    def rest(self) -> FloatArray:
        """The state in which the model is right."""
        return np.r_[np.ones(self.labels.max() + 1), np.zeros(len(self.metering.meters))]

    def process(self) -> Process:
        return self.errors.process(self.rest, self.covariance, self.metering.times_s)

    def covariance(self, step: int) -> FloatArray:
        """Of the state, before any reading."""
        return block_diag(self._of_multipliers(step), np.eye(len(self.metering.meters)))

    def jacobian(self, step: int, sensitivities: FloatArray, lasting: FloatArray) -> FloatArray:
        """[meter, state]. `lasting` is the covariance that all else than demand gives readings."""
        by_departure = sensitivities * self.metering.mean_lps[step]
        crossed = self.errors.with_departures(by_departure)
        with_groups = group_sums(crossed * self._shares(step), self.labels)
        by_group = np.linalg.solve(self._of_multipliers(step), with_groups.T).T
        variances, modes = np.linalg.eigh(
            crossed @ by_departure.T - by_group @ with_groups.T + lasting
        )
        # The symmetric root, so that a bias keeps its meaning from one step to the next.
        return np.c_[by_group, modes * np.sqrt(np.maximum(variances, 0)) @ modes.T]

    def _shares(self, step: int) -> FloatArray:
        """[junction] of its group's demand."""
        mean = self.metering.mean_lps[step]
        return mean / np.maximum(np.bincount(self.labels, mean), 1e-30)[self.labels]

    def _of_multipliers(self, step: int) -> FloatArray:
        shares = self._shares(step)
        shared = ((members(self.labels).T * shares) @ self.errors.shared).toarray()
        own = self.errors.own_variance * np.bincount(self.labels, shares**2)
        return shared @ shared.T + np.diag(own + LEAST_VARIANCE**2)


class WrongDay(RealDay):
    """Real readings, of a network that is not quite as modelled either."""

    def __init__(self, errors: GroupErrors, solver: FrozenModel, readings: MeterReadings) -> None:
        self._lasting_lps, passing = errors.errors.deviations_lps(readings.flow_lps)
        self._errors, self._state = errors, errors.rest
        doubt = np.sqrt(errors.covariance(0).diagonal())
        super().__init__(errors.metering, solver, errors.labels, readings, (passing, 0.0, doubt))

    def predict(self, step: int, multipliers: FloatArray) -> Prediction | None:
        self._state = multipliers
        return self._completed(step, super().predict(step, multipliers))

    def relinearised(self, step: int) -> Prediction | None:
        return self._completed(step, super().relinearised(step))

    def linearise(self, point: WorkingPoint) -> None:
        super().linearise(point)
        self._of_network = self._errors.errors.of_network(point)

    def prediction_at(self, step: int, point: WorkingPoint) -> Prediction:
        lasting = self._of_network + np.diag(self._lasting_lps[step] ** 2)
        jacobian = self._errors.jacobian(step, self.sensitivities, lasting)
        return replace(super().prediction_at(step, point), jacobian=jacobian)

    def _completed(self, step: int, solved: Prediction | None) -> Prediction | None:
        """EPANET has scaled each group evenly. The rest of the state's effect is linear."""
        if solved is None:
            return None
        even = group_sums(self.sensitivities * self.metering.mean_lps[step], self.labels)
        moved = self._state - self._errors.rest
        rest = solved.jacobian @ moved - even @ moved[: even.shape[1]]
        return replace(solved, flow_lps=solved.flow_lps + rest)
