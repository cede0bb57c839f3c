"""Flow tests that hold the pressure on a model that is wrong.

Hundreds of wrong networks are drawn from the error model. Each one's heads are the first-order
response to its pipes' resistances: exact along a branch, and too low where water can go round.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....hydraulics.frozen import FrozenModel
from ....hydraulics.point import WorkingPoint
from ....network.model import LinkKind
from ....parameters.unknowns import Unknowns
from ....support.arrays import FloatArray, IndexArray
from ..hydrants import ALLOWED_FALL_M, Hydrants, Opening
from .suspects import Doubts

RISK = 0.02  # the share of wrong networks in which a test may break the limit
_DRAWS = 400
_USED_SHARE = 0.5  # the most that a test takes of the model's own margin
_LOW = 0.05  # hydrants are compared on each junction's margin in a network this bad
_FELT_M, _MEASURABLE_M = 0.01, 0.5
_STOP_BEYOND_M = 1.0


@dataclass(frozen=True, eq=False, repr=False)
class WrongNetworks:
    unknowns: Unknowns
    steady: FloatArray  # [departure, draw], with a resistance's as a share of it
    passing: FloatArray
    structure: FloatArray  # [draw] the share of head loss that no parameter expresses
    offset_m: FloatArray  # [draw]

    @classmethod
    def drawn(cls, unknowns: Unknowns) -> WrongNetworks:
        network, errors, scale = unknowns.network, unknowns.errors, unknowns.scale
        normal, links = np.random.default_rng(0).standard_normal, len(network.link_ids)
        steady = unknowns.steady @ unknowns.narrowed(normal((_DRAWS, unknowns.steady_count))).T
        pipes = np.flatnonzero(network.is_pipe)
        steady[pipes] = steady[pipes].clip(scale.lowest[pipes, None], scale.highest[pipes, None])
        losing = network.is_pipe | (network.link_kind == LinkKind.TCV)
        steady[:links][losing] = np.expm1(steady[:links][losing])
        passing = unknowns.passing @ normal((unknowns.passing_count, _DRAWS))
        structure, offset = normal((2, _DRAWS)) * [[errors.structure_share], [errors.offset_m]]
        return cls(unknowns, steady, passing, structure, offset)

    def errors_m(
        self, point: WorkingPoint, demand_lps: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        """[junction, draw] of pressure: the part that lasts, and the whole."""
        sensitivity = self.unknowns.at(point, demand_lps).sensitivity
        steady, passing = (sensitivity.response(each)[0] for each in (self.steady, self.passing))
        lost = sensitivity.lost_m[:, None]
        # More demand costs more in a network that is rougher too.
        rougher = (1 - steady / np.maximum(lost, 1.0)).clip(min=0)
        return steady, steady + rougher * (passing - lost * self.structure) + self.offset_m


class CarefulHydrants(Hydrants):
    worth_opening_lps = 0.5  # in a small district, that may be all that is safe and plenty to read

    def __init__(
        self,
        model: FrozenModel,
        rest: WorkingPoint,
        limit_m: float,
        gauges: IndexArray,
        wrong: WrongNetworks,
        doubts: Doubts | None,
    ) -> None:
        super().__init__(model, rest, limit_m, gauges)
        self._wrong, self._doubts = wrong, doubts
        steady, self._error_m = wrong.errors_m(rest, rest.demand_lps)
        self.unsure_m = steady.std(axis=1)  # [junction]
        # Whoever is under the limit in a wrong network, with no hydrant open, may lose a little.
        self._limit_m = np.where(rest.demand_lps > 0, limit_m, self.floor_m)
        self._room_m = self._room(self._error_m)
        self._own_room_m = self._room(np.zeros((len(steady), 1)))[:, 0]
        low = np.minimum(np.quantile(self._room_m[rest.usable], _LOW, axis=1), 1e3)
        self._held_m = self.floor_m.copy()
        self._held_m[rest.usable] = rest.pressure_m[rest.usable] - _USED_SHARE * low

    def sized(self, hydrant: int, most_lps: float) -> Opening:
        """Wrong networks multiply a drop by much the same at any flow, so two rounds settle it."""
        opening = self.open(hydrant, most_lps, self._leaves_half)
        for _ in range(2):
            if not opening.flow_lps or (holds := self._holding(opening.point))(opening.point):
                break
            opening = self.open(hydrant, opening.flow_lps, holds)
        return opening

    def confirmed(self, opening: Opening, most_lps: float) -> Opening | None:
        sized = self.sized(opening.hydrant, most_lps)
        flow_lps, drop_m = sized.flow_lps, self._drop_m(sized.point)[sized.hydrant]
        measurable = flow_lps >= self.worth_opening_lps and drop_m >= _MEASURABLE_M
        return sized if measurable or flow_lps >= most_lps / 2 else None

    def stop_pressure_m(self, opening: Opening, gauge: int, throttled: bool) -> float:
        """Under what a wrong network would show, but not under the model's own limit."""
        static, drop = self.rest.pressure_m[gauge], self._drop_m(opening.point)
        error = self._wrong.errors_m(opening.point, self.rest.demand_lps)[1][gauge]
        usual = static - drop[gauge] + np.quantile(error, RISK / 2)
        beyond = min(usual, static - drop[gauge] / _USED_SHARE) - _STOP_BEYOND_M
        held = (self.rest.pressure_m > self._limit_m) & (drop > 0)
        times = (self._own_room_m[held] / drop[held]).min(initial=1e3)
        return float(max(beyond, static - times * max(drop[gauge], _FELT_M), 0.0))

    def _room(self, error_m: FloatArray) -> FloatArray:
        """[junction, draw] how far its pressure may fall."""
        room = (self.rest.pressure_m - self._limit_m)[:, None] + error_m
        return np.where(self.rest.usable[:, None], room.clip(min=ALLOWED_FALL_M), np.inf)

    def _drop_m(self, point: WorkingPoint) -> FloatArray:
        drop = np.where(point.supplied, self.rest.pressure_m - point.pressure_m, 1e3)
        return np.where(self.rest.usable, drop, 0.0)

    def _leaves_half(self, point: WorkingPoint) -> bool:
        above = np.where(point.supplied, point.pressure_m, -1e3) >= self.floor_m
        return bool((above & (self._drop_m(point) <= _USED_SHARE * self._own_room_m)).all())

    def _holding(self, point: WorkingPoint) -> Callable[[WorkingPoint], bool]:
        """Whether flows near that of this point are safe."""
        drop = self._drop_m(point)
        felt = np.flatnonzero(drop > _FELT_M)

        def allowed(room_m: FloatArray, further_m: FloatArray) -> FloatArray:
            """[felt junction, draw] the drop in the model that would use up its room."""
            return room_m[felt] / (1 + further_m[felt] / drop[felt, None]).clip(min=1e-3)

        error = self._wrong.errors_m(point, self.rest.demand_lps)[1]
        drawn, suspected = allowed(self._room_m, self._error_m - error), error[felt, :0]
        if self._doubts:
            further = self._suspected_m - self._doubts.changes_m(point)
            suspected = allowed(_USED_SHARE * self._room(self._suspected_m), further)

        def holds(trial: WorkingPoint) -> bool:
            drops = self._drop_m(trial)[felt, None]
            return bool((drops > drawn).any(axis=0).mean() <= RISK and (drops <= suspected).all())

        return holds

    @cached_property
    def _suspected_m(self) -> FloatArray:
        return self._doubts.changes_m(self.rest) if self._doubts else self._error_m[:, :0]
