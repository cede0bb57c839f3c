"""What the fit may change. Each unknown is counted in standard deviations of its prior."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, IntEnum
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import block_diag, csr_array, diags_array, hstack

from ...hydraulics.conditions import DAY_S
from ...network.model import LinkKind, NodeKind
from ...parameters.unknowns import Unknowns, each_alone
from ...support.arrays import BoolArray, FloatArray, IndexArray
from .bounds import Bounds
from .loads import Loads

MOST_DEFECTS = 6
_THROTTLE = 1.5  # the standard deviation of the log of a throttle's loss coefficient
_DAILY_SHARE = 0.2


class Role(IntEnum):
    GROUP = 0  # of pipes
    PIPE = 1  # or a throttle valve
    JUNCTION = 2
    ZONE = 3  # of demand, that no meter sees
    DEVICE = 4  # a pump, a regulating valve, a reservoir, or a zone that a meter sees
    OFFSET = 5
    DAILY = 6  # a zone's demand at one time of day
    THROTTLE = 7
    FILLING = 8  # a pump where tanks were not logged: its wrong timing must not pass for wear


class State(Enum):
    SHUT = "shut"
    OPEN = "open"
    THROTTLED = "throttled"


class Defect(NamedTuple):
    """A link that is not as the model has it."""

    link: int
    state: State
    loss: float = 0.0  # a throttle's further loss coefficient


class Values(NamedTuple):
    departures: FloatArray  # see parameters.departures
    offsets_m: FloatArray  # [logger] to add to the modelled head
    daily: FloatArray  # [zone, slot] shares of the demand
    throttles: FloatArray  # [defect] the change of the log of its loss


@dataclass(frozen=True, eq=False, repr=False)
class Freedom:
    """What the user lets the fit change."""

    links: BoolArray  # their roughness or setting
    suspects: BoolArray  # [link] whether it is open
    demands: bool = True
    sources: bool = True


class Space:
    """values = `matrix` @ unknowns, in the order of Values."""

    def __init__(
        self,
        unknowns: Unknowns,
        loads: Loads,
        freedom: Freedom,
        metered: BoolArray,
        unmeasured: IndexArray,
        by_time: bool,
    ) -> None:
        """`metered` marks zones of demand. `unmeasured` are the sources of unknown head."""
        network, errors = unknowns.network, unknowns.errors
        self.unknowns, self.network, self.scale = unknowns, network, unknowns.scale
        self.metered = metered & freedom.demands
        self.shape = len(metered), DAY_S // loads.slot_s
        links, size = len(network.link_ids), unknowns.steady.shape[0]
        free = np.concatenate([freedom.links, np.full(size - links, freedom.demands)])
        heads = np.zeros(size)
        is_tank = network.node_kind[unmeasured] == NodeKind.TANK
        heads[links + unmeasured[~is_tank]] = errors.setting_m * freedom.sources
        steady = hstack([diags_array(free * 1.0) @ unknowns.steady, each_alone(heads)]).tocsc()
        daily = np.zeros(self.shape)
        daily[np.ix_(self.metered, loads.slots)] = _DAILY_SHARE * by_time
        others = {
            Role.OFFSET: np.full(len(loads.junctions), errors.offset_m),
            Role.DAILY: daily.ravel(),
            Role.THROTTLE: np.full(MOST_DEFECTS, _THROTTLE),
        }
        self.matrix = csr_array(block_diag([steady, *map(each_alone, others.values())]))
        self._ends = np.cumsum([size, len(loads.junctions), daily.size])
        groups = unknowns.pipe_group.max(initial=-1) + 1
        row = np.asarray(abs(steady).argmax(axis=0)).ravel()
        roles = _roles(network.link_kind, network.junction_count, size)
        roles[np.flatnonzero((network.link_kind == LinkKind.PUMP) & is_tank.any())] = Role.FILLING
        own = roles[row]
        own[:groups], own[groups : groups + len(metered)] = (
            Role.GROUP,
            np.where(self.metered, Role.DEVICE, Role.ZONE),
        )
        extra = (np.full(np.count_nonzero(each), role) for role, each in others.items())
        self.role = np.concatenate([own, *extra])
        # Pressures alone cannot tell demand from roughness, so only metered demand is changed.
        self.saved = ~np.isin(self.role, (Role.JUNCTION, Role.ZONE))
        columns = np.flatnonzero((own == Role.PIPE) & (abs(steady).sum(axis=0) > 0))
        columns = columns[network.is_pipe[row[columns]]]
        pipes, deviation = row[columns], errors.pipe_resistance
        self.bounds = Bounds(
            columns,
            unknowns.pipe_group[pipes],
            errors.group_resistance / deviation,
            self.scale.lowest[pipes] / deviation,
            self.scale.highest[pipes] / deviation,
        )

    def values(self, unknowns: FloatArray) -> Values:
        return self.split(self.matrix @ unknowns)

    def split(self, values: Any) -> Values:
        """Of [value, ...]."""
        departures, offsets, daily, throttles = np.split(values, self._ends)
        return Values(departures, offsets, daily.reshape(self.shape + daily.shape[1:]), throttles)


def with_losses(defects: Sequence[Defect], values: Values) -> list[Defect]:
    factors = np.exp(values.throttles)
    return [each._replace(loss=each.loss * float(by)) for each, by in zip(defects, factors)]


def _roles(link_kind: IndexArray, junctions: int, size: int) -> IndexArray:
    """[departure] that of an unknown which has it to itself."""
    roles, links = np.full(size, int(Role.DEVICE)), len(link_kind)
    roles[np.flatnonzero((link_kind <= LinkKind.PIPE) | (link_kind == LinkKind.TCV))] = Role.PIPE
    roles[links : links + junctions] = Role.JUNCTION
    return roles
