"""Opening a hydrant: how much it may draw, and which to open (after Banovec and others 2006)."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from math import floor

import numpy as np

from ....contract.errors import SolveError
from ....contract.language import tr
from ...hydraulics.frozen import FrozenModel
from ...hydraulics.point import WorkingPoint
from ...hydraulics.sensitivity import Linearisation
from ...network.graph import evenly_along
from ...support.arrays import FloatArray, IndexArray
from ...support.limits import require_memory
from .experiment import Load

FLOW_STEP_LPS = 0.1
# Customers who are under the limit with no hydrant open may lose this much. Other junctions that
# are, such as a pump's suction, may fall to 0, or by this much if they are about there.
ALLOWED_FALL_M = 0.5
_FAST_ENOUGH_MPS = 1.5
_MOST_VELOCITIES = 3_000_000
_COPIES = 10  # arrays of that size that are alive at once
_SOLVED_PER_CHOICE, _MOST_SOLVED_PER_CHOICE = 6, 40
_CLOSE_ENOUGH = 0.02  # of the largest safe flow
# The pressure at which to stop is sought up to this many times a test's flow.
_OVERDRAW = 3.0


@dataclass(frozen=True, eq=False)
class Opening:
    hydrant: int
    flow_lps: float
    point: WorkingPoint


class Hydrants:
    """Opens one hydrant at a time, from one working point, by real EPANET solves."""

    worth_opening_lps = 1.5

    def __init__(
        self, model: FrozenModel, rest: WorkingPoint, limit_m: float, gauges: IndexArray
    ) -> None:
        """`gauges` are the junctions at which pressure can be read."""
        self._model, self.rest, self.gauges = model, rest, gauges
        pressure = rest.pressure_m
        lower = pressure - ALLOWED_FALL_M
        under = np.where(rest.demand_lps > 0, np.maximum(lower, 0), np.minimum(lower, 0))
        floors = np.where(pressure >= limit_m, limit_m, under)
        self.floor_m = np.where(rest.usable, floors, -np.inf)  # [junction]
        self._held_m = self.floor_m  # what `open` and `choose` keep to

    def margins_m(self, point: WorkingPoint) -> FloatArray:
        """[junction] above its floor."""
        return np.where(point.supplied, point.pressure_m, -1e3) - self._held_m

    def sized(self, hydrant: int, most_lps: float) -> Opening:
        """At the flow that the crew is told."""
        return self.open(hydrant, most_lps)

    def confirmed(self, opening: Opening, most_lps: float) -> Opening | None:
        """One that was chosen, at the flow that the crew is told. None if that is too little."""
        return opening

    def stop_pressure_m(self, opening: Opening, gauge: int, throttled: bool) -> float:
        """The gauge's reading at which the model reaches the limit."""
        utmost = opening if throttled else self.open(opening.hydrant, _OVERDRAW * opening.flow_lps)
        return float(min(utmost.point.pressure_m[gauge], opening.point.pressure_m[gauge]))

    def open(
        self, hydrant: int, most_lps: float, holds: Callable[[WorkingPoint], bool] | None = None
    ) -> Opening:
        """At the largest flow up to `most_lps` that `holds`: by default, every junction's floor."""
        safe, unsafe_lps, flow = Opening(hydrant, 0.0, self.rest), np.inf, most_lps
        while True:
            point = self._solve(hydrant, flow)
            if point and (holds(point) if holds else self.margins_m(point).min() >= 0):
                safe = Opening(hydrant, flow, point)
            else:
                unsafe_lps = flow
            near = max(1.5 * FLOW_STEP_LPS, _CLOSE_ENOUGH * safe.flow_lps)
            if safe.flow_lps == most_lps or unsafe_lps - safe.flow_lps < near:
                return safe
            steps = floor((safe.flow_lps + unsafe_lps) / 2 / FLOW_STEP_LPS + 0.5)
            flow = round(steps * FLOW_STEP_LPS, 6)

    def choose(
        self,
        among: IndexArray,
        count: int,
        most_lps: float,
        weights: FloatArray,
        opened: list[Opening],
    ) -> list[Opening]:
        """In turn, the hydrant that most raises the [link] weighted velocities reached so far.

        ∂velocity/∂flow ranks the hydrants, each at the flow that ∂pressure/∂flow allows it. The
        leaders are then solved, within the pressure limit.
        """
        pipes, rest = np.flatnonzero(weights), self.rest
        most = max(_MOST_VELOCITIES // len(weights), 100)
        among = among[evenly_along(self._model.network, among, most)]
        if not len(among):
            return []
        require_memory(
            8 * _COPIES * len(among) * len(weights),
            tr("Choosing flow tests"),
            tr("Name the hydrants that may be opened (--test-hydrants)."),
        )
        least_lps = min(self.worth_opening_lps, most_lps / 2)
        draws = np.zeros((len(self.floor_m), len(among)))
        draws[among, np.arange(len(among))] = most_lps
        rise, flow = Linearisation(self._model.network, rest).by_demand(draws)
        share = (self.margins_m(rest)[:, None] / np.maximum(-rise, 1e-9))[rest.usable].min(axis=0)
        share = np.where(share * most_lps < least_lps, 0.0, np.minimum(share, 1.0))
        expected = self._seen_speeds(
            among, -(rise * share).T, rest.flow_lps + (flow * share).T, pipes
        )

        def speeds(opening: Opening) -> FloatArray:
            point, hydrant = opening.point, np.array([opening.hydrant])
            drop = rest.pressure_m - point.pressure_m
            return self._seen_speeds(hydrant, drop[None], point.flow_lps[None], pipes)[0]

        reached = np.max([self._speeds(rest.flow_lps, pipes), *map(speeds, opened)], axis=0)
        solved: dict[int, Opening] = {}
        chosen: list[Opening] = []
        for _ in range(count):
            gains = np.maximum(expected - reached, 0) @ weights[pipes]
            for tries in range(1, _MOST_SOLVED_PER_CHOICE + 1):
                if (best := int(gains.argmax())) in solved:
                    break
                solved[best] = self.open(int(among[best]), most_lps)
                expected[best] = speeds(solved[best]) * (solved[best].flow_lps >= least_lps)
                gains[best] = np.maximum(expected[best] - reached, 0) @ weights[pipes]
                if tries >= _SOLVED_PER_CHOICE and gains[list(solved)].max() > gains.max() / 2:
                    break
            if gains[best := max(solved, key=gains.__getitem__)] <= 0:
                break
            chosen.append(solved[best])
            reached = np.maximum(reached, expected[best])
        return chosen

    def _speeds(self, flow_lps: FloatArray, pipes: IndexArray) -> FloatArray:
        area = np.pi * self._model.network.diameter_m[pipes] ** 2 / 4
        return np.minimum(np.abs(flow_lps[..., pipes]) / 1000 / area, _FAST_ENOUGH_MPS)

    def _seen_speeds(
        self, hydrants: IndexArray, drop_m: FloatArray, flow_lps: FloatArray, pipes: IndexArray
    ) -> FloatArray:
        """[hydrant, pipe], but 0 past the last gauge, where no reading shows the head loss."""
        at_gauges = np.where(hydrants[:, None] == self.gauges, 0.0, drop_m[:, self.gauges])
        seen_m = at_gauges.max(axis=1, initial=0.0)[:, None]
        sources = len(self.rest.head_m) - len(self.floor_m)
        start, end = self._model.network.link_nodes[pipes].T
        drop_m = np.pad(drop_m, ((0, 0), (0, sources)))
        halfway = (drop_m[:, start] + drop_m[:, end]) / 2
        return self._speeds(flow_lps, pipes) * (halfway <= 1.001 * seen_m)

    def _solve(self, hydrant: int, flow_lps: float) -> WorkingPoint | None:
        load = Load("", self.rest.conditions, hydrant, flow_lps)
        try:
            point = load.solve(self._model)
            if np.array_equal(point.state, self.rest.state):
                return point
            # A pump or valve has switched, which may be only the last solve's doing.
            self._model.forget()
            return load.solve(self._model)
        except SolveError:
            return None
