"""The smallest leak that a layout would notice at each junction."""

from __future__ import annotations

import numpy as np

from ...support.arrays import FloatArray, IndexArray
from ...support.parallel import Runner
from .case import Leaks

# EPANET solves leaks of these multiples of Δd. Larger leaks are not looked for.
MULTIPLES = (1.0, 8.0)


class SmallestLeaks:
    def __init__(self, leaks: Leaks, sites: IndexArray, runner: Runner) -> None:
        self._leaks, self._watch = leaks, leaks.watch
        self.flows_lps = leaks.flow_lps * np.array(MULTIPLES)
        self._sweeps = [
            leaks.sweep  # on a large network the cache has dropped it by now
            if flow == leaks.flow_lps and leaks.watch.emitter_per_lps is None
            else leaks.watch.sweep(flow, leaks.tried.junctions, sites, runner, as_flow=True)
            for flow in self.flows_lps.tolist()
        ]

    def noticed_by(self, sites: IndexArray) -> FloatArray:
        """[source] L/s; infinite where even the largest flow tried is not noticed."""
        junctions, smallest = self._leaks.tried.junctions, []
        unit = np.zeros((self._watch.thresholds_m.shape[1], len(sites)), order="F")
        unit[sites, np.arange(len(sites))] = 1.0
        for time, linear in enumerate(self._watch.linear):
            limits = self._watch.thresholds_m[time, sites]
            slopes = linear.transposed(unit * linear.point.usable[:, None]) if len(sites) else unit
            changes = [slopes[junctions], *(sweep.at(sites, time) for sweep in self._sweeps)]
            slope, *signals = ((np.abs(each) / limits).max(axis=1, initial=0) for each in changes)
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
