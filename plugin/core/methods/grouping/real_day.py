"""The measurement model for real readings, of a day that did not go as the model says."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

import numpy as np

from ....contract.errors import SolveError
from ...hydraulics.conditions import Conditions
from ...hydraulics.frozen import FrozenModel
from ...hydraulics.point import WorkingPoint
from ...network.epanet import Node, State
from ...network.model import LinkKind, NodeKind
from ...support.arrays import FloatArray, IndexArray
from .kalman import Prediction, group_sums
from .metering import Metering, MeterModel
from .readings import MeterReadings

_LEVEL_DOUBT = 0.25  # of a tank's range, where nobody read its level
_LEVEL_NOISE_M = 0.02
_SURPRISE = 16.0  # in squared standard deviations: more is not taken for chance


class RealDay(MeterModel):
    """Adds to R what one multiplier per group cannot explain, and finds which pumps ran."""

    def __init__(
        self,
        metering: Metering,
        solver: FrozenModel,
        labels: IndexArray,
        readings: MeterReadings,
        noise: tuple[FloatArray, float, float | FloatArray],
    ) -> None:
        """`noise` is that of each reading, a junction's demand and each part of the state."""
        deviation_lps, self._scatter, self._drift = noise
        super().__init__(metering, solver, labels, deviation_lps)
        network, self._flow_lps = metering.network, readings.flow_lps
        self._tanks = np.flatnonzero(network.node_kind == NodeKind.TANK).tolist()
        self._read_tanks = set(readings.level_m)
        self._switches = _switches(metering)
        self._by_levels = np.zeros((0, len(metering.meters)))
        self._last_step = -1
        self._misfit_variance: FloatArray = np.zeros(len(metering.meters))
        self.switched = np.zeros((len(readings.times_s), len(network.link_ids)), dtype=bool)

    def predict_under(self, step: int, conditions: Conditions) -> Prediction:
        """The first call for a step settles its links, and which of its readings to doubt."""
        conditions = _switched(conditions, np.flatnonzero(self.switched[step]).tolist())
        if step == self._last_step:
            return super().predict_under(step, conditions)
        self._last_step, self._misfit_variance = step, np.zeros(len(self.metering.meters))
        prediction = super().predict_under(step, conditions)
        while links := self._likely_switch(step, conditions, prediction):
            conditions = _switched(conditions, links)
            prediction = super().predict_under(step, conditions)
            self.switched[step, links] = True
        self._misfit_variance = misfit_variance(self._flow_lps[step], prediction)
        return self.prediction_at(step, self._point)

    def linearise(self, point: WorkingPoint) -> None:
        """Also finds how far the meters would move if a tank's level were off by its doubt."""
        super().linearise(point)
        network, (low, high) = self.metering.network, head_limits(self.solver)
        self._by_levels = np.zeros((len(self._tanks), len(self.metering.meters)))
        for row, tank in enumerate(self._tanks):
            heads, source = point.conditions.source_head_m.copy(), tank - network.junction_count
            inwards = 1 if heads[source] < (low[tank] + high[tank]) / 2 else -1
            if tank not in self._read_tanks:
                heads[source] += inwards * _LEVEL_DOUBT * (high[tank] - low[tank])
            elif low[tank] < heads[source] < high[tank]:
                heads[source] += inwards * _LEVEL_NOISE_M
            with suppress(SolveError):
                moved = self.solver.solve(replace(point.conditions, source_head_m=heads))
                self._by_levels[row] = (moved.flow_lps - point.flow_lps)[self.metering.meters]

    def prediction_at(self, step: int, point: WorkingPoint) -> Prediction:
        prediction, mean = super().prediction_at(step, point), self.metering.mean_lps[step]
        typical = prediction.jacobian / np.maximum(group_sums(mean, self.labels), 1e-30)
        within_groups = (self.sensitivities - typical[:, self.labels]) * (self._scatter * mean)
        unexplained = within_groups @ within_groups.T + self._by_levels.T @ self._by_levels
        unexplained += np.diag(self._misfit_variance)
        return replace(prediction, covariance=prediction.covariance + unexplained)

    def _likely_switch(
        self, step: int, conditions: Conditions, prediction: Prediction
    ) -> list[int]:
        """The links, if any, whose other state explains the readings far better."""
        seen = np.isfinite(self._flow_lps[step])
        by_demand = self._drift * prediction.jacobian[seen]
        precision = np.linalg.inv(
            prediction.covariance[np.ix_(seen, seen)] + by_demand @ by_demand.T
        )

        def distance(flows: FloatArray, others: FloatArray) -> float:
            return float((flows - others)[seen] @ precision @ (flows - others)[seen])

        misfit, best = distance(self._flow_lps[step], prediction.flow_lps), []
        if (to_beat := min(misfit - _SURPRISE, 0.75 * misfit)) < seen.sum():
            return []
        for links in [links for links in self._switches if not self.switched[step, links].any()]:
            with suppress(SolveError):
                point = self.solver.solve(_switched(conditions, links))
                flows = point.flow_lps[self.metering.meters]
                if (tried := distance(self._flow_lps[step], flows)) < to_beat:
                    best, to_beat = links, tried
                elif seen.all() and distance(flows, prediction.flow_lps) < 0.01:
                    self._switches.remove(links)  # out of the meters' sight
        return best


def head_limits(solver: FrozenModel) -> tuple[FloatArray, FloatArray]:
    """[node]: the heads at which a tank is empty and full."""
    network = solver.network
    low, high = (
        solver.project.node_values(limit) * network.units.size("length") + network.elevation_m
        for limit in (Node.MIN_LEVEL, Node.MAX_LEVEL)
    )
    return low, high


def _switches(metering: Metering) -> list[list[int]]:
    """Each pump, and each set of links that the model switches together: a pump and its bypass."""
    kind = metering.network.link_kind
    shut = np.array([each.state == State.CLOSED for each in metering.conditions])
    together: dict[bytes, list[int]] = {}
    for link in np.flatnonzero((shut != shut[0]).any(axis=0)).tolist():
        if kind[link] in (LinkKind.PIPE, LinkKind.PUMP):
            together.setdefault((shut[:, link] != shut[0, link]).tobytes(), []).append(link)
    pumps = [[pump] for pump in np.flatnonzero(kind == LinkKind.PUMP).tolist()]
    return pumps + [links for links in together.values() if links not in pumps]


def _switched(conditions: Conditions, links: list[int]) -> Conditions:
    if not links:
        return conditions
    state, setting = conditions.state.copy(), conditions.setting.copy()
    opens = state[links] <= State.CLOSED
    state[links] = np.where(opens, State.OPEN, State.CLOSED)
    setting[links] = opens * np.where(setting[links] > 0, setting[links], 1.0)
    held_shut = conditions.held_shut & (not opens.any())
    return replace(conditions, state=state, setting=setting, held_shut=held_shut)


def misfit_variance(reading: FloatArray, prediction: Prediction) -> FloatArray:
    """[meter]: what to add to R so that a reading which no demands explain hardly counts.

    Each is judged against the others, the worst first, with every demand free to double.
    """
    seen, added = np.flatnonzero(np.isfinite(reading)), np.zeros(len(reading))
    spread = prediction.covariance + prediction.jacobian @ prediction.jacobian.T
    for _ in seen:
        precision = np.linalg.inv((spread + np.diag(added))[np.ix_(seen, seen)])
        left_over = precision @ (reading - prediction.flow_lps)[seen] / precision.diagonal()
        surprise = left_over**2 * precision.diagonal()
        if surprise[worst := surprise.argmax()] < _SURPRISE:
            break
        added[seen[worst]] += left_over[worst] ** 2
    return added
