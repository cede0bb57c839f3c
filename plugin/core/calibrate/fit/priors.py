"""What a calibration may change, and by how much it expects to."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from scipy.sparse import csc_array, csr_array, hstack

from ...hydraulics.point import WorkingPoint
from ...network.model import LinkKind, Network, NodeKind
from ...parameters.departures import Sensitivity, holds_a_head
from ...parameters.errors import ErrorModel
from ...parameters.roughness import RoughnessScale
from ...parameters.unknowns import each_alone, membership
from ...support.arrays import BoolArray, FloatArray, IndexArray
from .day_slots import DaySlots
from .observations import Sensors

HOURLY_DEMAND = 0.25  # of a metered zone's demand at one time of day
_THROTTLE_SETTING = 1.0  # of the log of a TCV's loss coefficient, which is seldom more than a guess
_LEAST_THROTTLE_LOSS_M = 0.01
_UNMEASURED_LEVEL_M = 1.0  # a tank's, which drifts from the real one as the simulation goes on
_METERED_SHARE = 0.5  # of a zone's demand, that passes a meter


class Kind(IntEnum):
    """Of unknown, in the order of the columns."""

    PIPE = 0
    UNWRITTEN = 1  # it may be wrong, but the readings are no ground to change it in the model
    GROUP = 2
    ZONE = 3
    SETTING = 4  # of a valve, or a reservoir's head
    HOUR = 5
    OFFSET = 6
    THROTTLE = 7


@dataclass(frozen=True, eq=False, repr=False)
class Freedom:
    """What the user and the model leave open."""

    pipe_group: IndexArray  # [link]; -1 for a pipe that is trusted, and for other links
    demand_group: IndexArray  # [junction]; -1 for one that is trusted
    settable: BoolArray  # [link] its setting may change: it is not trusted, nor under a control
    switchable: BoolArray  # [link] it may be shut, open or throttled against the model
    sources: BoolArray  # [source] a reservoir whose head may change
    measured: BoolArray  # [source] its head drives the replay
    offset_m: FloatArray  # [logger] standard deviations


@dataclass(frozen=True, eq=False, repr=False)
class Priors:
    """Unknowns are in standard deviations of the error model. Throttles are added as found."""

    network: Network
    errors: ErrorModel
    freedom: Freedom
    scale: RoughnessScale
    slots: DaySlots
    steady: csr_array  # [departure, unknown], up to the hours
    zones: csr_array  # [departure, metered zone], of ones
    metered_zones: IndexArray  # their numbers in `freedom.demand_group`
    passing: csr_array
    kind: IndexArray  # [unknown], up to the throttles

    def element(self, kind: Kind) -> IndexArray:
        """The departure of each unknown of a kind that has one each."""
        columns = np.flatnonzero(self.kind == kind)
        return csc_array(self.steady[:, columns]).indices.astype(np.intp)


def priors_of(
    network: Network,
    errors: ErrorModel,
    freedom: Freedom,
    sensors: Sensors,
    slots: DaySlots,
    peak: WorkingPoint,
) -> Priors:
    links, count, kind = len(network.link_ids), network.junction_count, network.link_kind
    size, scale = links + len(network.node_ids), RoughnessScale(network)

    def alone(by_link: FloatArray = 0, by_junction: FloatArray = 0, by_source: FloatArray = 0):  # type: ignore
        parts = zip((by_link, by_junction, by_source), (links, count, size - links - count))
        return each_alone(np.concatenate([np.broadcast_to(*part) for part in parts]).astype(float))

    zones = membership(freedom.demand_group, links, size)
    metered = _metered(Sensitivity(network, peak, scale), sensors, zones, freedom, peak)
    drop = np.abs(np.diff(peak.head_m[network.link_nodes], axis=1)[:, 0])
    throttling = (kind == LinkKind.TCV) & (drop > _LEAST_THROTTLE_LOSS_M) & ~network.starts_closed
    valve = np.select(
        [throttling, holds_a_head(network), kind == LinkKind.FCV, kind == LinkKind.PUMP],
        [_THROTTLE_SETTING, errors.setting_m, errors.device_share, errors.device_share],
    )
    settable = freedom.settable & (kind != LinkKind.PUMP) & (peak.conditions.setting > 0)
    draws = network.base_demand_lps != 0
    drifting = (network.node_kind[count:] == NodeKind.TANK) & ~freedom.measured
    unwritten = alone(
        valve * ~settable,
        errors.junction_demand * (draws & (freedom.demand_group >= 0)),
        _UNMEASURED_LEVEL_M * drifting,
    )
    columns = {
        Kind.PIPE: alone(errors.pipe_resistance * (freedom.pipe_group >= 0)),
        Kind.UNWRITTEN: hstack(
            [unwritten, zones[:, np.flatnonzero(~metered)] * errors.group_demand]
        ),
        Kind.GROUP: membership(freedom.pipe_group, 0, size) * errors.group_resistance,
        Kind.ZONE: zones[:, np.flatnonzero(metered)] * HOURLY_DEMAND,
        Kind.SETTING: alone(valve * settable, by_source=errors.setting_m * freedom.sources),
    }
    levels = np.where(drifting, _UNMEASURED_LEVEL_M, errors.level_m)
    passing = [
        zones[:, np.flatnonzero(~metered)] * errors.passing_group_demand,
        alone(by_junction=errors.passing_junction_demand * draws, by_source=levels),
    ]
    counts = {each: matrix.shape[1] for each, matrix in columns.items()}
    counts |= {Kind.HOUR: int(metered.sum()) * slots.count, Kind.OFFSET: len(sensors.junctions)}
    return Priors(
        network,
        errors,
        freedom,
        scale,
        slots,
        csr_array(hstack(list(columns.values()))),
        zones[:, np.flatnonzero(metered)],
        np.flatnonzero(metered),
        csr_array(hstack(passing)),
        np.repeat(list(counts), list(counts.values())),
    )


def _metered(
    sensitivity: Sensitivity,
    sensors: Sensors,
    zones: csr_array,
    freedom: Freedom,
    peak: WorkingPoint,
) -> BoolArray:
    """[zone]: the flow meters feel its demand."""
    felt = np.abs(sensitivity.rows([], sensors.links) @ zones).sum(axis=0)
    demand = np.bincount(freedom.demand_group + 1, peak.demand_lps, zones.shape[1] + 1)[1:]
    return (demand > 0) & (felt > _METERED_SHARE * demand)
