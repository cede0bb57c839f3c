"""What was measured at a model's boundaries, imposed on a run of EPANET."""

from __future__ import annotations

import numpy as np

from ..network.epanet import Node, Option, Project
from ..network.model import Network, NodeKind
from ..readings.campaign import Measure, Record
from ..support.arrays import FloatArray, IndexArray

_LONGEST_GAP_S = 2 * 3600
_FLAT_PATTERN = b"loggerplan-measured"
_HAIR, _GAUGE_ERROR_M = 1e-7, 0.03


def drives(network: Network, record: Record) -> bool:
    """A head at a reservoir or a tank, or a flow drawn at a junction."""
    sensor = record.sensor
    if sensor.kind is Measure.FLOW:
        return sensor.boundary
    return sensor.element >= network.junction_count


def measured_at(record: Record, times_s: IndexArray) -> FloatArray:
    """NaN where the record does not reach. A head is interpolated; a flow lasts for its step."""
    times, values = record.kept
    if not len(times):
        return np.full(len(times_s), np.nan)
    step = float(np.median(np.diff(times))) if len(times) > 1 else _LONGEST_GAP_S / 2
    after = np.searchsorted(times, times_s, side="right")
    since = times_s - np.append(-np.inf, times)[after]
    if record.sensor.kind is Measure.FLOW:
        return np.where(since < step, values[after - 1], np.nan)
    until = np.append(times, np.inf)[after] - times_s
    reach = max(_LONGEST_GAP_S, 1.5 * step)
    known = (since + until <= reach) | (np.minimum(since, until) < min(step, reach / 2))
    return np.where(known, np.interp(times_s, times, values), np.nan)


class Boundaries:
    """Where a tank or a junction was not measured, the model's own behaviour takes over."""

    def __init__(
        self, project: Project, network: Network, records: list[Record], times_s: IndexArray
    ) -> None:
        self._project = project
        by_node: dict[int, list[FloatArray]] = {}
        for record in records:
            if drives(network, record) and record.used.any():
                by_node.setdefault(record.sensor.element, []).append(measured_at(record, times_s))
        series = {node: _mean_of_known(np.array(each)) for node, each in by_node.items()}
        length, flow = project.units.size("length"), project.units.size("flow")
        self.unmeasured = {}  # by reservoir: [time] its head is not known
        self._settings: list[tuple[int, Node, FloatArray]] = []
        self._draws: list[tuple[int, list[float], FloatArray]] = []
        for node, values in series.items():
            if (kind := network.node_kind[node]) == NodeKind.JUNCTION:
                multiplier = project.number("getoption", Option.DEMAND_MULTIPLIER)
                self._draws.append(
                    (node + 1, self._open_draw(node + 1), values / flow / multiplier)
                )
            elif kind == NodeKind.TANK:
                low, high = (
                    project.node_values(end)[node] for end in (Node.MIN_LEVEL, Node.MAX_LEVEL)
                )
                level = (values - network.elevation_m[node]) / length
                if high - low > 4 * _HAIR:
                    limits = _limits_moved_in(project, node, low, high)
                    level = _resting_at(limits, level.clip(*limits), _GAUGE_ERROR_M / length)
                    self._settings.append((node, Node.TANK_LEVEL, level))
            else:
                project.call("setnodevalue", node + 1, Node.PATTERN, 0.0)
                self.unmeasured[node] = np.isnan(values)
                depth = project.node_values(Node.TANK_LEVEL)[node]  # of a tank with no diameter
                self._settings.append((node, Node.ELEVATION, values / length - depth))

    def impose(self, moment: int) -> None:
        """`moment` is an index into the times."""
        for node, what, values in self._settings:
            if not np.isnan(value := float(values[moment])):
                self._project.call("setnodevalue", node + 1, what, value)
        for node, own, values in self._draws:
            value = float(values[moment])
            demands = [*own, 0.0] if np.isnan(value) else [*(0.0 for _ in own), value]
            for category, demand in enumerate(demands, 1):
                self._project.call("setbasedemand", node, category, demand)

    def _open_draw(self, node: int) -> list[float]:
        """Gives a junction a last demand that no pattern scales, and returns its others."""
        project = self._project
        if not self._draws:
            project.call("addpattern", _FLAT_PATTERN)
        categories = range(1, project.integer("getnumdemands", node) + 1)
        own = [project.number("getbasedemand", node, category) for category in categories]
        project.call("adddemand", node, 0.0, _FLAT_PATTERN, b"")
        return own


def _limits_moved_in(project: Project, tank: int, low: float, high: float) -> tuple[float, float]:
    """EPANET takes a tank for full only at exactly its limit, which round-off may not allow."""
    limits = low + _HAIR, high - _HAIR
    start = project.node_values(Node.TANK_LEVEL)[tank]
    steps = zip((Node.TANK_LEVEL, Node.MIN_LEVEL, Node.MAX_LEVEL), ((low + high) / 2, *limits))
    for what, value in (*steps, (Node.TANK_LEVEL, np.clip(start, *limits))):
        project.call("setnodevalue", tank + 1, what, float(value))
    return limits


def _resting_at(limits: tuple[float, float], level: FloatArray, reach: float) -> FloatArray:
    """A level that stays this near a limit is that of a full or an empty tank."""
    for limit in limits:
        near = np.pad(np.abs(level - limit) < reach, 1)
        level = np.where(near[1:-1] & (near[:-2] | near[2:]), limit, level)
    return level


def _mean_of_known(series: FloatArray) -> FloatArray:
    count = np.isfinite(series).sum(axis=0)
    return np.where(count, np.nansum(series, axis=0) / np.maximum(count, 1), np.nan)
