"""The fitted values as an engineer would write them: rounded, and only those that matter."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...network.model import LinkKind, NodeKind
from ...parameters.departures import holds_a_head
from ...support.arrays import FloatArray
from .forward import LEAST_DEMAND_SHARE, Forward, Trial
from .space import Defect, with_losses

_LEAST_SHARE = 0.002
_LEAST_HEAD_M = 0.005


@dataclass(frozen=True, eq=False, repr=False)
class Changes:
    roughness: FloatArray  # [link] in the model's units
    by_link: FloatArray  # the departure of each pump and valve
    head_m: FloatArray  # [node] the rise of each reservoir
    demand: FloatArray  # [zone, slot] multipliers
    defects: list[Defect]
    offsets_m: FloatArray  # [logger]


def changes_of(forward: Forward, trial: Trial) -> Changes:
    space, network = forward.space, forward.network
    values, links, count = (
        space.values(trial.unknowns),
        len(network.link_ids),
        network.junction_count,
    )
    by_link, by_node = np.split(values.departures, [links])
    by_link = np.where(np.abs(by_link) < _LEAST_SHARE, 0.0, by_link)
    roughness = space.scale.roughness(by_link)
    # Rounding must not pass a bound.
    rounded = np.array([float(f"{value:.4g}") for value in roughness])
    change = space.scale.change(np.where(network.is_pipe, rounded, 1.0))
    possible = (change >= space.scale.lowest - 1e-12) & (change <= space.scale.highest + 1e-12)
    roughness = np.where((by_link != 0) & possible, rounded, roughness)
    drops = np.array([np.diff(each.head_m[network.link_nodes])[:, 0] for each in trial.points])
    moved_m = np.where(network.link_kind == LinkKind.TCV, np.abs(drops).max(axis=0), 1.0) * by_link
    slight = (holds_a_head(network) | (network.link_kind == LinkKind.TCV)) & (
        np.abs(moved_m) < _LEAST_HEAD_M
    )
    by_link = np.where(network.is_pipe | slight, 0.0, by_link)
    by_link[[each.link for each in trial.defects]] = 0
    is_reservoir = network.node_kind == NodeKind.RESERVOIR
    zones = np.zeros(space.shape[0])
    zones[space.unknowns.demand_group] = by_node[:count]
    return Changes(
        roughness,
        by_link,
        np.where(is_reservoir & (np.abs(by_node) >= _LEAST_HEAD_M), by_node, 0.0),
        np.maximum(1 + zones[:, None] + values.daily, LEAST_DEMAND_SHARE),
        with_losses(trial.defects, values),
        values.offsets_m,
    )
