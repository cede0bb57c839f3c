"""Loggers watched as a utility would, in networks drawn from the error model and solved by EPANET.

Nothing here uses the leak methods' responses or chances, so it can check what they promise.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import cycle
from math import ceil

import numpy as np
from scipy.stats import t as student

from loggerplan.plugin.contract.errors import SolveError
from loggerplan.plugin.contract.result import Layout, Result
from loggerplan.plugin.core.hydraulics.frozen import FrozenModel
from loggerplan.plugin.core.methods.leaks.watch import Watch
from loggerplan.plugin.core.methods.leaks.weights import leak_weights
from loggerplan.plugin.core.parameters.unknowns import WrongNetwork, unknowns_of
from loggerplan.plugin.core.run.session import Session
from loggerplan.plugin.core.support.arrays import BoolArray, FloatArray

_HISTORY_DAYS = 28


@dataclass(frozen=True)
class Watched:
    """[day, logger] how far each reading fell: in metres below the model, or by Student's t."""

    nodes: list[str]
    with_leak: FloatArray
    without: FloatArray
    against_model: bool

    def noticed(self, layout: Layout) -> float:
        return float(self._alarms(self.with_leak, layout).any(axis=1).mean())

    def false_alarms(self, layout: Layout) -> float:
        """For each logger and day."""
        return float(self._alarms(self.without, layout).mean())

    def _alarms(self, drops: FloatArray, layout: Layout) -> BoolArray:
        limits = [layout.thresholds_m[node] for node in layout.nodes]
        if not self.against_model:
            limits = student.isf(layout.false_alarm_rate, _HISTORY_DAYS - 1)
        return drops[:, [self.nodes.index(node) for node in layout.nodes]] > limits


class _Days:
    """Each day has its own passing errors. A reading is a logger's mean over the watched times."""

    def __init__(self, result: Result, nodes: list[str]) -> None:
        self.job = job = Session().job(result.study)
        self.unknowns, self._points = unknowns_of(job), Watch(job).points
        self._sites = job.network.junctions_named(nodes, "Layout")
        self.modelled_m = np.mean([each.pressure_m[self._sites] for each in self._points], axis=0)
        self._lost_m = np.array([self.unknowns.at(each).lost_m for each in self._points]).T

    def networks(self, count: int, rng: np.random.Generator) -> Iterator[WrongNetwork]:
        """In opposite pairs, so that fewer are needed."""
        for _ in range(count // 2):
            real = self.unknowns.draw(rng)
            yield from (real, replace(real, departures=-real.departures))

    def read(
        self, model: FrozenModel, real: WrongNetwork, steady: bool, at: int = 0, lps: float = 0.0
    ) -> FloatArray:
        leak, pressures = lps * (np.arange(len(self._lost_m)) == at), []
        for each in real.conditions([point.conditions for point in self._points]):
            solved = model.solve(replace(each, demand_lps=each.demand_lps + leak), real.roughness)
            pressures.append(solved.pressure_m[self._sites])
        times = [point.time_s for point in self._points]
        own = self.unknowns.errors.draw_site_errors(
            real.rng, self._lost_m[self._sites], times, steady
        )
        return np.mean(pressures, axis=0) + own.mean(axis=1)


def watch(result: Result, networks: int, leaks_in_each: int, seed: int = 0) -> Watched:
    """The loggers of all the result's layouts. Leaks are plain flows."""
    nodes = sorted({node for layout in result.layouts for node in layout.nodes})
    days, rng = _Days(result, nodes), np.random.default_rng([seed, 99])
    weights, against_model = leak_weights(days.job), result.watch_against == "model"
    with_leak, without, sizes = [], [], cycle(result.leak_sizes_lps)
    with FrozenModel(days.job.network) as model:
        for real in days.networks(networks, rng):
            read = partial(days.read, model, real, against_model)
            with suppress(SolveError):
                usual, unit = days.modelled_m, np.ones(len(nodes))
                if not against_model:
                    past = np.array([read() for _ in range(_HISTORY_DAYS)])
                    usual = past.mean(axis=0)
                    unit = past.std(axis=0, ddof=1) * np.sqrt(1 + 1 / _HISTORY_DAYS)
                without += [(usual - read()) / unit for _ in range(ceil(leaks_in_each / 4))]
                for at in rng.choice(len(weights), leaks_in_each, p=weights / weights.sum()):
                    with_leak.append((usual - read(at, next(sizes))) / unit)
    return Watched(nodes, np.array(with_leak), np.array(without), against_model)
