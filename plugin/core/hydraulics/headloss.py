"""How each link's head loss follows its flow around a working point, in metres and L/s."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from ..network.epanet import Link, Option, Project, State
from ..network.model import LinkKind, Network
from ..support.arrays import FloatArray, IndexArray
from .friction import CFS_LPS, FOOT_M, ROUGHNESS_POWER, DarcyWeisbach, minor_resistance, power_law
from .point import WorkingPoint

_LEAST_SLOPE = 1e-7 * FOOT_M / CFS_LPS  # EPANET's
_SHUT_RESISTANCE = 1e8 * FOOT_M / CFS_LPS**2  # EPANET's, of a PCV at 0%
_LEAST_FLOW_LPS = 1e-12
_COMPLEX_STEP = 1e-30
_CONSTANT_POWER, _POWER_LAW, _CUSTOM_CURVE = range(3)


@dataclass(frozen=True)
class Laws:
    """loss = (resistance |flow|^(exponent - 1) + minor |flow|) flow, plus a constant.

    Each array is [link, 1]. A law holds between its two flows, such as the ends of one segment of
    a pump's curve. Darcy-Weisbach friction is added for `pipes`.
    """

    resistance: FloatArray
    exponent: FloatArray
    minor: FloatArray
    least_flow_lps: FloatArray
    most_flow_lps: FloatArray
    pipes: IndexArray
    darcy: DarcyWeisbach | None
    formula: str

    def loss_and_slope(self, flow_lps: FloatArray) -> tuple[FloatArray, FloatArray]:
        """At [link, case] flows. Works in place, as it is the inner loop of the responses."""
        size = np.abs(flow_lps)
        size += _LEAST_FLOW_LPS
        loss = np.log(size)
        loss *= self.exponent - 1
        np.exp(loss, out=loss)
        loss *= self.resistance
        slope = loss * self.exponent
        fitted = np.flatnonzero(self.minor)
        by_minor = self.minor[fitted] * size[fitted]
        loss[fitted] += by_minor
        slope[fitted] += 2 * by_minor
        if self.darcy:
            friction, friction_slope = self.darcy.loss_and_slope(size[self.pipes])
            loss[self.pipes] += friction / size[self.pipes]
            slope[self.pipes] += friction_slope
        loss *= flow_lps
        return loss, slope

    def of(self, links: IndexArray) -> Laws:
        """The laws of these links alone, in their order."""
        pipes = np.flatnonzero(np.isin(links, self.pipes))
        rows = np.searchsorted(self.pipes, links[pipes])
        darcy = self.darcy and _with_floats(self.darcy, lambda values: values[rows])
        return replace(_with_floats(self, lambda values: values[links]), pipes=pipes, darcy=darcy)

    def in_precision(self, dtype: type[np.floating]) -> Laws:
        return self._with(lambda values: values.astype(dtype))

    def in_cases(self, cases: IndexArray) -> Laws:
        return self._with(lambda values: values[:, cases] if values.shape[1] > 1 else values)

    def roughened(self, factors: FloatArray) -> Laws:
        """With a column for each case of [link, case] multipliers on the pipes' roughness."""
        if darcy := self.darcy:
            relative = darcy.relative_roughness * factors[self.pipes]
            return replace(self, darcy=replace(darcy, relative_roughness=relative))
        power = np.zeros_like(self.exponent)
        power[self.pipes] = ROUGHNESS_POWER[self.formula]
        return replace(self, resistance=self.resistance * factors**power)

    def _with(self, change: Callable[[FloatArray], FloatArray]) -> Laws:
        darcy = self.darcy and _with_floats(self.darcy, change)
        return replace(_with_floats(self, change), darcy=darcy)


class _DeviceLaw(NamedTuple):
    resistance: float
    exponent: float
    least_flow_lps: float = -np.inf
    most_flow_lps: float = np.inf


class HeadLoss:
    """Reads once what the laws need from the model."""

    def __init__(self, network: Network, project: Project) -> None:
        self._formula, self._kind, self._ends = (
            network.headloss,
            network.link_kind,
            network.link_nodes,
        )
        self._pipes = pipes = np.flatnonzero(network.is_pipe)
        self._devices = np.flatnonzero(~network.is_pipe)
        self._sizes = network.length_m[pipes], network.diameter_m[pipes]
        self._diameter_m = np.where(network.diameter_m > 0, network.diameter_m, 1.0)
        self._minor = minor_resistance(network.minor_loss, self._diameter_m)
        self._viscosity = project.number("getoption", Option.VISCOSITY)
        # Darcy-Weisbach roughness is in millimetres or millifeet.
        self._roughness_m = project.units.size("length") / 1000
        size = np.array([project.units.size("flow"), project.units.size("length")])
        self._pump_type, self._curves = {}, {}
        for link in np.flatnonzero(np.isin(self._kind, (LinkKind.PUMP, LinkKind.GPV))).tolist():
            is_pump = self._kind[link] == LinkKind.PUMP
            if is_pump:
                self._pump_type[link] = project.integer("getpumptype", link + 1)
            what = Link.HEAD_CURVE if is_pump else Link.GPV_CURVE
            if curve := int(project.number("getlinkvalue", link + 1, what)):
                self._curves[link] = project.curve(curve) * size

    def laws(self, point: WorkingPoint) -> Laws:
        """Of each link, were it open and not regulating."""
        table = np.tile(_DeviceLaw(0.0, 1.0), (len(self._kind), 1))
        minor, pipes, darcy = self._minor.copy(), self._pipes, None
        if self._formula == "D-W":
            darcy = self._darcy(point.roughness[pipes])
        else:
            table[pipes, 0], table[pipes, 1] = power_law(
                self._formula, *self._sizes, point.roughness[pipes]
            )
        devices, setting = (
            self._devices[point.state[self._devices] > State.CLOSED],
            point.conditions.setting,
        )
        is_throttle = self._kind[devices] == LinkKind.TCV  # a district may have hundreds
        throttles = devices[is_throttle & (setting[devices] > 0)]
        table[throttles, 0] = minor_resistance(setting[throttles], self._diameter_m[throttles])
        table[throttles, 1], minor[throttles] = 2.0, 0.0
        for link in devices[~is_throttle].tolist():
            if law := self._device_law(link, point):
                table[link], minor[link] = law, 0.0
        resistance, exponent, least, most = table.T.copy()[:, :, None]
        return Laws(resistance, exponent, minor[:, None], least, most, pipes, darcy, self._formula)

    def by_flow(self, point: WorkingPoint) -> FloatArray:
        """[link] ∂(head loss)/∂flow."""
        slope = self.laws(point).loss_and_slope(point.flow_lps[:, None])[1]
        return np.maximum(slope[:, 0], _LEAST_SLOPE)

    def by_roughness(self, point: WorkingPoint) -> FloatArray:
        """[link] ∂(head loss)/∂(a multiplier on the link's roughness), at a multiplier of 1."""
        pipes, change = self._pipes, np.zeros(len(point.flow_lps))
        size, roughness = np.abs(point.flow_lps[pipes]), point.roughness[pipes]
        if self._formula == "D-W":
            # A complex step gives the derivative to machine precision.
            nudged = self._darcy(roughness * complex(1, _COMPLEX_STEP))
            change[pipes] = nudged.loss_and_slope(size[:, None])[0][:, 0].imag / _COMPLEX_STEP
        else:
            resistance, exponent = power_law(self._formula, *self._sizes, roughness)
            change[pipes] = ROUGHNESS_POWER[self._formula] * resistance * size**exponent
        return change * np.sign(point.flow_lps)

    def shut_off_gain(self, pump: int, speed: float) -> float:
        """The most head that a pump can add."""
        if self._pump_type[pump] == _POWER_LAW:
            return _three_points(self._curves[pump])[0, 1] * speed**2
        if self._pump_type[pump] == _CUSTOM_CURVE:
            return self._curves[pump][0, 1] * speed**2
        return np.inf

    def _darcy(self, roughness: Any) -> DarcyWeisbach:
        return DarcyWeisbach.of(*self._sizes, roughness * self._roughness_m, self._viscosity)

    def _device_law(self, link: int, point: WorkingPoint) -> _DeviceLaw | None:
        """None for a valve that is just a minor loss."""
        kind, setting = int(self._kind[link]), point.conditions.setting[link]
        flow, (start, end) = point.flow_lps[link], point.head_m[self._ends[link]]
        if kind == LinkKind.PUMP:
            return self._pump_law(link, max(flow, 1e-9), end - start, setting)
        if kind == LinkKind.GPV:
            slope, least, most = _segment(self._curves[link], abs(flow))
            return _DeviceLaw(slope, 1.0, *sorted(np.copysign([least, most], flow)))
        if setting <= 0 and point.conditions.state[link] != State.ACTIVE:  # fixed open
            return None
        if kind == LinkKind.PCV and setting <= 0:
            return _DeviceLaw(_SHUT_RESISTANCE, 2.0)
        if kind == LinkKind.PCV:
            # Its coefficient is read from the solution, which a trickle does not reveal.
            limit = np.inf if abs(start - end) > 1e-4 else 0.0
            return _DeviceLaw(abs(start - end) / max(flow**2, 1e-6), 2.0, -limit, limit)
        if kind == LinkKind.PBV:
            # It holds its drop until its minor loss is the greater.
            limit = np.sqrt(abs(start - end) / max(self._minor[link], 1e-30))
            if abs(flow) < limit * (1 - 1e-4):
                return _DeviceLaw(0.0, 1.0, -limit, limit)
            return _DeviceLaw(self._minor[link], 2.0, flow, flow)
        return None

    def _pump_law(self, link: int, flow: float, gain: float, speed: float) -> _DeviceLaw:
        kind = self._pump_type[link]
        if kind == _CONSTANT_POWER:
            return _DeviceLaw(-abs(gain) * flow, -1.0, flow / 10)
        if kind == _CUSTOM_CURVE:
            slope, least, most = _segment(self._curves[link], flow / speed)
            least = max(least, self._curves[link][0, 0])
            return _DeviceLaw(-slope * speed, 1.0, least * speed, most * speed)
        if kind == _POWER_LAW:
            (_, shut_off), (rated, head), (last_flow, last) = _three_points(self._curves[link])
            exponent = np.log((shut_off - last) / (shut_off - head)) / np.log(last_flow / rated)
            resistance = (shut_off - head) / rated**exponent * speed ** (2 - exponent)
            return _DeviceLaw(resistance, exponent, 0.0)
        return _DeviceLaw(0.0, 1.0, 0.0)


_KNOWN: WeakKeyDictionary[Network, HeadLoss] = WeakKeyDictionary()


def head_loss_of(network: Network, project: Project | None = None) -> HeadLoss:
    """`project` spares opening the model again. Its solver must be open: that types the pumps."""
    if network not in _KNOWN:
        if project is None:
            with Project(network.text) as opened:
                opened.open_solver()
                return head_loss_of(network, opened)
        _KNOWN[network] = HeadLoss(network, project)
    return _KNOWN[network]


def _segment(curve: FloatArray, flow: float) -> tuple[float, float, float]:
    """A curve's slope at a flow, and the flows between which it has that slope."""
    last = len(curve) - 1
    end = min(max(int(np.searchsorted(curve[:, 0], flow)), 1), last)
    run, rise = curve[end] - curve[end - 1]
    return (
        rise / run,
        curve[end - 1, 0] if end > 1 else 0.0,
        curve[end, 0] if end < last else np.inf,
    )


def _three_points(curve: FloatArray) -> FloatArray:
    """EPANET's completion of a pump curve that is given as one point."""
    if len(curve) > 1:
        return curve
    flow, head = curve[0]
    return np.array([[0, 1.33334 * head], [flow, head], [2 * flow, 0]])


def _with_floats(laws: Any, change: Callable[[FloatArray], Any]) -> Any:
    arrays = {name: value for name, value in vars(laws).items() if isinstance(value, np.ndarray)}
    floats = {name: value for name, value in arrays.items() if value.dtype.kind == "f"}
    return replace(laws, **{name: change(value) for name, value in floats.items()})
