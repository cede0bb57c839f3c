"""What takes a cut PRV's place: a demand above it, and a reservoir below (Van Eeckhout, §3).

A pattern holds one value for a whole period, but a pump may start in the middle of one. Where
that would throw a part's tanks off, a *trim* valve on timers makes up the difference.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..network.edit import word
from ..support.arrays import FloatArray, IndexArray
from .controls import add_timers
from .editing import Editor, Periods

_STUB_LENGTH_M = 0.1
_STUB_SPEED_M_S = 0.5  # at which a stub loses well under a millimetre
_SMOOTH = {"H-W": "150", "D-W": "0.001", "C-M": "0.009"}
_DRAIN_DEPTH_M = 100.0
_STEADY_M = 1e-5
_HAIR = 1e-6


@dataclass(frozen=True)
class ValveSeries:
    """A valve through a run. Each value holds from its time to the next."""

    valve: int
    times_s: IndexArray
    flow_lps: FloatArray
    outlet_head_m: FloatArray
    # The outlet head, but while the valve is shut, the lower head at which it would open.
    supply_head_m: FloatArray
    flow_measured: bool = False
    head_measured: bool = False


class StandIns:
    """Adds the stand-ins of one valve. `beside` gives each new node the user's node by it."""

    def __init__(self, editor: Editor, series: ValveSeries, periods: Periods) -> None:
        self._editor, self._series, self._periods = editor, series, periods
        self._network = network = editor.network
        self._name = network.link_ids[series.valve][:20]
        self._inlet, self._outlet = network.link_nodes[series.valve].tolist()
        peak = float(np.abs(series.flow_lps).max()) / 1000
        bore_m = max(0.1, np.sqrt(4 * peak / (np.pi * _STUB_SPEED_M_S)))
        self._bore = f"{bore_m / editor.size('diameter'):.0f}"
        self.beside: dict[str, str] = {}

    def add_demand(self, trimmed: bool) -> str:
        """Returns the link that carries the valve's flow out of the part above."""
        editor, flow = self._editor, self._series.flow_lps
        held = self._by_period(flow, np.minimum if trimmed else None)
        base = max(float(np.abs(held).mean()), _HAIR)
        pattern = editor.add_demand_pattern(f"{self._name}-flow", held, base, self._periods)
        level = float(self._network.elevation_m[self._inlet])
        if editor.document.option("DEMAND", "MODEL") == "PDA":  # the valve took its flow in full
            required = float(editor.document.option("REQUIRED", "PRESSURE") or 0.1)
            level -= required * editor.size("pressure") + _DRAIN_DEPTH_M
        demand = word(base / editor.size("flow")), pattern
        consumer = self._node("JUNCTIONS", "flow", self._inlet, level, *demand)
        if trimmed:
            level -= _DRAIN_DEPTH_M
            spill = self._node("JUNCTIONS", "trim", self._inlet, level)
            self._stub("drain", spill, self._node("RESERVOIRS", "drain", self._inlet, level))
            excess = flow - held[self._periods.of(self._series.times_s)]
            self._trim("FCV", consumer, spill, excess / editor.size("flow"))
        return self._stub("in", self._network.node_ids[self._inlet], consumer)

    def add_reservoir(self, trimmed: bool) -> str:
        """Returns the link that carries the valve's flow into the part below."""
        editor, head = self._editor, self._series.supply_head_m
        held = self._by_period(head, np.maximum if trimmed else None)
        base, pattern = float(held[0]), []
        if np.ptp(held) > _STEADY_M:
            base = float(np.abs(held).max())
            pattern = [editor.add_pattern(f"{self._name}-head", held / base, self._periods)]
        source = self._node("RESERVOIRS", "head", self._outlet, base, *pattern)
        if trimmed:
            level = float(self._network.elevation_m[self._outlet])
            reservoir, source = source, self._node("JUNCTIONS", "drop", self._outlet, level)
            excess = held[self._periods.of(self._series.times_s)] - head
            self._trim("PBV", reservoir, source, excess / editor.size("pressure"))
        # Like the valve, it lets no water back; unless the valve was fixed open, and did.
        status = "CV" if self._series.flow_lps.min() >= 0 else "OPEN"
        return self._stub("out", source, self._network.node_ids[self._outlet], status)

    def _by_period(self, values: FloatArray, envelope: np.ufunc | None) -> FloatArray:
        held = self._periods.sample(self._series.times_s, values)
        if envelope:
            envelope.at(held, self._periods.of(self._series.times_s), values)
        return held

    def _node(self, section: str, role: str, at: int, level_m: float, *more: str) -> str:
        xy = self._network.xy[at]
        name = self._editor.add_node(section, f"{self._name}-{role}", xy, level_m, *more)
        self.beside[name] = self._network.node_ids[at]
        return name

    def _stub(self, role: str, start: str, end: str, status: str = "OPEN") -> str:
        length = word(_STUB_LENGTH_M / self._editor.size("length"))
        words = start, end, length, self._bore, _SMOOTH[self._network.headloss], "0", status
        return self._editor.add_link("PIPES", f"{self._name}-{role}", *words)

    def _trim(self, kind: str, start: str, end: str, settings: FloatArray) -> None:
        times = self._series.times_s
        within_period = ~np.isin(times, self._periods.starts_s)
        # EPANET stops for a timer only if it changes something, and the part's tanks keep step
        # with the whole model's only if it stops at the same times.
        settings = settings.round(5) + _HAIR * within_period * (1 + np.arange(len(times)) % 2)
        words = start, end, self._bore, kind, word(settings[0]), "0"
        valve = self._editor.add_link("VALVES", f"{self._name}-{kind}", *words)
        changes = np.flatnonzero(np.diff(settings)) + 1
        timers = [(int(times[step]), word(settings[step])) for step in changes]
        add_timers(self._editor.document, valve, timers)
