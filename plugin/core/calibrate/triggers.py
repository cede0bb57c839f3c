"""Level controls that fired between two readings of their tank.

A level that is imposed may turn just short of its trigger. The model's pump would then run on for
a whole cycle, while the real one had stopped.
"""

from __future__ import annotations

from collections import defaultdict
from ctypes import byref, c_double, c_int

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..network.epanet import Link, Project
from ..network.model import Network, NodeKind
from ..readings.campaign import Measure, Record
from ..support.arrays import FloatArray, IndexArray

_CONTROL_COUNT, _ABOVE = 5, 1
_STATUS_ONLY = 1e9  # EPANET gives a setting beyond this for OPEN, and below its negative for CLOSED
_GAUGE_ERROR_M = 0.05
_QUICKER = 1.25  # than over the step before
_STEPS_BACK = 3  # a shorter fall may be a peak of demand


class Triggers:
    def __init__(
        self, project: Project, network: Network, records: list[Record], times_s: IndexArray
    ) -> None:
        self._project = project
        self._due: dict[int, list[tuple[int, float]]] = defaultdict(list)
        levels = {
            each.sensor.element: each.kept
            for each in records
            if each.sensor.kind is not Measure.FLOW
            and network.node_kind[each.sensor.element] == NodeKind.TANK
        }
        kind, link, setting, node, level = parts = c_int(), c_int(), c_double(), c_int(), c_double()
        for index in range(1, 1 + bool(levels) * project.integer("getcount", _CONTROL_COUNT)):
            project.call("getcontrol", index, *map(byref, parts))
            if (tank := node.value - 1) in levels and project.integer("getcontrolenabled", index):
                times, heads = levels[tank]
                trigger = network.elevation_m[tank] + level.value * project.units.size("length")
                past = (heads - trigger) * (1 if kind.value == _ABOVE else -1)
                for moment in np.searchsorted(times_s, times[_turns(past)]).tolist():
                    self._due[moment].append((link.value, setting.value))

    def fire(self, moment: int) -> None:
        """`moment` is an index into the times."""
        for link, setting in self._due.get(moment, ()):
            if abs(setting) > _STATUS_ONLY:
                self._project.call("setlinkvalue", link, Link.STATUS, float(setting > 0))
            else:
                self._project.call("setlinkvalue", link, Link.SETTING, setting)


def _turns(past_m: FloatArray) -> IndexArray:
    """The first reading after each time that the level came within reach of 0, and went back."""
    if len(past_m) < 3 + _STEPS_BACK:
        return np.zeros(0, dtype=np.intp)
    rate, slower, *back = sliding_window_view(np.diff(past_m), 2 + _STEPS_BACK).T
    reached = past_m[1 : len(rate) + 1] + _QUICKER * rate + _GAUGE_ERROR_M >= 0
    return np.flatnonzero((rate > 0) & reached & (slower < rate) & (np.max(back, axis=0) < 0)) + 2
