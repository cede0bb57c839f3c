"""The smallest leak that a layout would notice at each junction."""

from __future__ import annotations

import numpy as np

from ...support.arrays import FloatArray, IndexArray
from ...support.parallel import Runner
from .case import Leaks

_LARGEST_OF_ONE_SIZE = 8.0  # times Δd. Larger leaks are not looked for.


class SmallestLeaks:
    def __init__(self, leaks: Leaks, sites: IndexArray, runner: Runner) -> None:
        self._leaks, watch = leaks, leaks.alarm.watch
        flows = list(leaks.sweeps)
        self.flows_lps = np.array(flows if flows[1:] else [*flows, _LARGEST_OF_ONE_SIZE * flows[0]])
        # On a large network the cache has dropped the leaks' own sweeps by now.
        known = leaks.sweeps if watch.emitter_per_lps is None else {}
        self._sweeps = [
            known.get(flow) or watch.sweep(flow, leaks.tried.junctions, sites, runner, as_flow=True)
            for flow in self.flows_lps.tolist()
        ]

    def noticed_by(self, sites: IndexArray) -> FloatArray:
        """[source] L/s at a threshold; infinite where even the largest flow tried stays below."""
        junctions, alarm = self._leaks.tried.junctions, self._leaks.alarm
        unit = np.zeros((alarm.thresholds_m.shape[1], len(sites)), order="F")
        unit[sites, np.arange(len(sites))] = 1.0
        slopes = (
            (linear.transposed(unit * linear.point.usable[:, None]) if len(sites) else unit)[
                junctions
            ]
            for linear in alarm.watch.linear
        )
        by_flow = [
            alarm.watch.channels(slopes),
            *(sweep.by_channel(sites) for sweep in self._sweeps),
        ]
        smallest = []
        for channel in zip(*(alarm.signals(changes, sites) for changes in by_flow)):
            slope, *signals = (each.max(axis=1, initial=0) for each in channel)
            smallest.append(first_crossing(self.flows_lps, slope, signals))
        return np.min(smallest, axis=0)[self._leaks.kept]


def first_crossing(flows: FloatArray, slope: FloatArray, signals: list[FloatArray]) -> FloatArray:
    """The flow at which each signal reaches 1, given its slope at 0 and its values at `flows`.

    Head loss lies between linear and quadratic in the flow, so the signal per unit of flow is
    close to a straight line between two solves.
    """
    crossing = np.full(len(slope), np.inf)
    low, low_rate = 0.0, slope
    for high, signal in zip(flows.tolist(), signals):
        rate, here = signal / high, np.isinf(crossing) & (signal > 1)
        bend = (rate - low_rate)[here] / (high - low)
        start = low_rate[here] - bend * low
        crossing[here] = 2 / (start + np.sqrt(np.maximum(start**2 + 4 * bend, 0)))
        low, low_rate = high, rate
    return crossing
