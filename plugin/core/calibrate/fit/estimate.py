"""One guess at the real network."""

from __future__ import annotations

from dataclasses import dataclass, replace
from enum import Enum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...hydraulics.conditions import Conditions
from ...network.epanet import State
from ...network.model import LinkKind
from ...parameters.departures import departed
from ...support.arrays import FloatArray, IndexArray
from .priors import HOURLY_DEMAND, Kind, Priors

_LEAST_ROOM = 1e-6


class Position(str, Enum):
    SHUT = "shut"
    OPEN = "open"
    THROTTLED = "throttled"


class Fault(NamedTuple):
    """A link that is not as the model has it."""

    link: int
    position: Position
    size: float = 0.0  # of a throttle: the loss coefficient that one unit of its unknown adds


@dataclass(frozen=True, eq=False, repr=False)
class Estimate:
    priors: Priors
    values: FloatArray  # [unknown]
    faults: tuple[Fault, ...] = ()

    @classmethod
    def unchanged(cls, priors: Priors) -> Estimate:
        return cls(priors, np.zeros(len(priors.kind)))

    def with_fault(self, fault: Fault) -> Estimate:
        added = [1.0] if fault.position is Position.THROTTLED else []
        return Estimate(self.priors, np.append(self.values, added), (*self.faults, fault))

    def with_values(self, values: FloatArray) -> Estimate:
        return replace(self, values=np.where(self.kind == Kind.THROTTLE, values.clip(0), values))

    @cached_property
    def throttles(self) -> list[Fault]:
        return [fault for fault in self.faults if fault.position is Position.THROTTLED]

    @cached_property
    def kind(self) -> IndexArray:
        return np.append(self.priors.kind, np.full(len(self.throttles), Kind.THROTTLE))

    def of(self, kind: Kind) -> FloatArray:
        return self.values[self.kind == kind]

    @cached_property
    def unbounded(self) -> FloatArray:
        """[departure] as the unknowns would have it."""
        steady = self.priors.steady
        return steady @ self.values[: steady.shape[1]]

    @cached_property
    def slope(self) -> FloatArray:
        """[departure] ∂departure/∂unbounded."""
        return self._squeeze**5

    @cached_property
    def departures(self) -> FloatArray:
        return self.unbounded * self._squeeze

    @cached_property
    def _squeeze(self) -> FloatArray:
        """The bounds are inside the fit: a resistance flattens out smoothly as it nears one."""
        scale, links = self.priors.scale, len(self.priors.network.link_ids)
        change, squeeze = self.unbounded[:links], np.ones(len(self.unbounded))
        room = np.maximum(np.where(change < 0, -scale.lowest, scale.highest), _LEAST_ROOM)
        is_pipe = self.priors.network.is_pipe
        squeeze[:links][is_pipe] = (1 + (change / room)[is_pipe] ** 4) ** -0.25
        return squeeze

    @cached_property
    def roughness(self) -> FloatArray:
        return self.priors.scale.roughness(self.departures[: len(self.priors.network.link_ids)])

    @cached_property
    def offsets_m(self) -> FloatArray:
        return self.of(Kind.OFFSET) * self.priors.freedom.offset_m

    @cached_property
    def hourly(self) -> FloatArray:
        """[metered zone, slot] shares of demand, beyond the zone's steady one."""
        return self.of(Kind.HOUR).reshape(-1, self.priors.slots.count) * HOURLY_DEMAND

    @cached_property
    def added_loss(self) -> FloatArray:
        """[link] the loss coefficients of the throttles."""
        added = np.zeros(len(self.priors.network.link_ids))
        for fault, value in zip(self.throttles, self.of(Kind.THROTTLE)):
            added[fault.link] += fault.size * value
        return added

    def conditions(self, modelled: Conditions, slot: int, drawing: IndexArray) -> Conditions:
        """`drawing` junctions keep their demand, which was measured."""
        network = self.priors.network
        departures = self.departures + self.priors.zones @ self.hourly[:, slot]
        departures[len(network.link_ids) + drawing] = 0
        found = departed(network, modelled, departures)
        # A TCV's setting is its loss coefficient, and EPANET then ignores its minor loss.
        throttling = (network.link_kind == LinkKind.TCV) & (found.setting > 0)
        setting = found.setting + self.added_loss * throttling
        state, held_shut = found.state.copy(), found.held_shut.copy()
        for link, position, _ in self.faults:
            if position is not Position.THROTTLED:
                state[link] = State.CLOSED if position is Position.SHUT else State.OPEN
                setting[link], held_shut[link] = 0.0, False
        return replace(found, state=state, setting=setting, held_shut=held_shut)
