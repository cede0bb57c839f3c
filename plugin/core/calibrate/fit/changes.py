"""The fitted values as an engineer would write them: rounded, and only those that matter."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...network.model import LinkKind, NodeKind
from ...parameters.departures import holds_a_head
from ...support.arrays import BoolArray, FloatArray
from .forward import LEAST_DEMAND_SHARE, Forward, Trial
from .space import State, with_losses

_LEAST_SHARE = 0.002
_LEAST_HEAD_M = 0.005


@dataclass(frozen=True)
class Changes:
    """By id, and as JSON holds them, so that a stored result can write its model."""

    roughness: dict[str, float]  # in the model's units
    devices: dict[str, float]  # the departure of each pump and valve
    rises_m: dict[str, float]  # of reservoirs
    zones: dict[str, int]  # of each junction whose demand changes, its place in `demands`
    demands: list[list[float]]  # [zone, slot of the day] multipliers
    is_open: dict[str, bool]
    losses: dict[str, float]  # further loss coefficients


def changes_of(forward: Forward, trial: Trial, measured_rises_m: FloatArray) -> Changes:
    space, network = forward.space, forward.network
    values, ids = space.values(trial.unknowns), network.link_ids
    by_link, by_node = np.split(values.departures, [len(ids)])
    by_link = np.where(np.abs(by_link) < _LEAST_SHARE, 0.0, by_link)
    defects = with_losses(trial.defects, values)
    by_link[[each.link for each in defects if not network.is_pipe[each.link]]] = 0
    roughness = space.scale.possible(np.vectorize(rounded)(space.scale.roughness(by_link)))
    pipes = np.flatnonzero(network.is_pipe & (by_link != 0) & (roughness != network.roughness))
    devices = np.flatnonzero(~network.is_pipe & (by_link != 0) & _matters(trial, by_link))
    rises = (by_node + measured_rises_m) * (network.node_kind == NodeKind.RESERVOIR)
    zone, shares = space.unknowns.demand_group, np.zeros(space.shape[0])
    shares[zone] = by_node[: network.junction_count]
    demands = np.maximum(1 + shares[:, None] + values.daily, LEAST_DEMAND_SHARE).round(3)
    drawing = np.flatnonzero(forward.customers & (demands != 1).any(axis=1)[zone])
    return Changes(
        {ids[pipe]: float(roughness[pipe]) for pipe in pipes},
        {ids[link]: float(by_link[link]) for link in devices},
        {network.node_ids[n]: float(rises[n]) for n in np.flatnonzero(abs(rises) >= _LEAST_HEAD_M)},
        dict(zip(network.names(drawing), zone[drawing].tolist())),
        demands.tolist(),
        {
            ids[link]: state is State.OPEN
            for link, state, _ in defects
            if state is not State.THROTTLED
        },
        {ids[link]: loss for link, state, loss in defects if state is State.THROTTLED},
    )


def rounded(value: float, figures: int = 4) -> float:
    return float(f"{value:.{figures}g}")


def _matters(trial: Trial, by_link: FloatArray) -> BoolArray:
    """[link]: all but valves whose change moves no head."""
    network, is_throttle = trial.network, trial.network.link_kind == LinkKind.TCV
    drops = np.abs([np.diff(each.head_m[network.link_nodes])[:, 0] for each in trial.points])
    moved_m = np.abs(by_link) * np.where(is_throttle, drops.max(axis=0), 1.0)
    return ~(holds_a_head(network) | is_throttle) | (moved_m >= _LEAST_HEAD_M)
