"""Which links could be shut, open or throttled, and which of them are worth a full solve."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.linalg import solve_triangular
from scipy.sparse import coo_array
from scipy.sparse.csgraph import breadth_first_order
from scipy.special import log_ndtr

from ...hydraulics.friction import minor_resistance
from ...network import epanet
from ...network.model import LinkKind, Network
from ...support.arrays import BoolArray, FloatArray
from .search import Estimate, Search
from .space import Defect, State

# As odds against "nothing is wrong", which is as likely as all of them together.
_PRIOR = {State.SHUT: 0.6, State.THROTTLED: 0.2, State.OPEN: 0.2}
_VALVE_WEIGHT = 3.0  # a pipe may have a valve that the model leaves out
_PLAUSIBLE_LOSS_M, _LARGEST_LOSS_M = 5.0, 100.0
_PLAUSIBLE_SPEED = 0.5  # m/s, through a valve that is opened across a metre of head
_LARGEST_COEFFICIENT = 1e6


def priors(search: Search, estimate: Estimate, free: BoolArray) -> dict[State, FloatArray]:
    """[link] the odds on each further defect. Only links that are `free` can have one."""
    network, points = search.forward.network, estimate.trial.points
    plain = np.isin(network.link_kind, (LinkKind.PIPE, LinkKind.TCV)) & free
    plain[[each.link for each in estimate.trial.defects]] = False
    states = np.array([point.state for point in points])
    is_open = (states > epanet.State.CLOSED).all(axis=0)
    wet = np.ones(len(network.node_ids), dtype=bool)
    wet[: network.junction_count] = np.all([point.supplied for point in points], axis=0)
    plain &= wet[network.link_nodes].all(axis=1)
    possible = {
        State.SHUT: is_open & in_a_loop(network, states.max(axis=0) > epanet.State.CLOSED),
        State.THROTTLED: is_open,
        State.OPEN: (states == epanet.State.CLOSED).all(axis=0),
    }
    weight = np.where(network.is_pipe, 1.0, _VALVE_WEIGHT) * plain
    return {
        state: _PRIOR[state] * weight * links / max((weight * links).sum(), 1)
        for state, links in possible.items()
    }


def in_a_loop(network: Network, links: BoolArray) -> BoolArray:
    """[link] of `links`: water has another way. All sources count as one node.

    Each link outside a spanning tree closes a loop, and marks it with a random word. A link of
    the tree is in a loop unless the marks below it cancel.
    """
    root, chosen = network.junction_count, np.flatnonzero(links)
    start, end = np.minimum(network.link_nodes[chosen], root).T
    graph = coo_array((np.ones(len(start)), (start, end)), shape=(root + 1, root + 1)).tocsr()
    order, parent = breadth_first_order(graph, root, directed=False)
    child = np.where(parent[end] == start, end, np.where(parent[start] == end, start, -1))
    children, first = np.unique(child, return_index=True)
    tree = first[children >= 0]
    marks = np.random.default_rng(0).integers(1, 2**62, len(chosen))
    marks[tree] = 0
    below = np.zeros(root + 1, dtype=np.int64)
    np.bitwise_xor.at(below, np.concatenate([start, end]), np.tile(marks, 2))
    for node in order[:0:-1].tolist():
        below[parent[node]] ^= below[node]
    marks[tree] = below[child[tree]]
    found = np.zeros(len(links), dtype=bool)
    found[chosen] = marks != 0
    return found


def shortlist(
    search: Search, views: Sequence[Estimate], prior: dict[State, FloatArray], most: int
) -> tuple[list[Defect], float]:
    """The likeliest defects by rank-one updates of each view, and the log of the odds on any."""
    scored = [_scores(search, view) for view in views]
    found, odds = [], np.full(len(views), -np.inf)
    for state, room in ((State.SHUT, most), (State.THROTTLED, most // 3), (State.OPEN, most // 3)):
        links = np.flatnonzero(prior[state])
        scores = np.array([each[0][links] for each in scored]) + np.log(prior[state][links])
        # The views' scores differ in scale, so each view has its own turn.
        turn = np.argsort(np.argsort(-scores, axis=1, kind="stable"), axis=1).min(axis=0)
        for at in np.argsort(turn, kind="stable")[:room]:
            loss = max(each[1][links[at]] for each in scored) * (state is State.THROTTLED)
            if loss or state is not State.THROTTLED:
                found.append(Defect(int(links[at]), state, float(loss)))
        odds = np.logaddexp.reduce(np.column_stack([odds, scores]), axis=1)
    return found, float(odds.max())


def _scores(search: Search, view: Estimate) -> tuple[FloatArray, FloatArray]:
    """[link] the log of the evidence for a loss in it of unknown size; and that loss coefficient.

    For a closed link, it is the evidence for a flow through it.
    """
    network, points, linear = search.forward.network, view.trial.points, view.linear
    load = np.nonzero(search.rows)[1]
    flow = np.array([point.flow_lps for point in points])
    largest = np.maximum(np.abs(flow).max(axis=0), 1e-3)
    closed, size = search.forward.closed, _PLAUSIBLE_LOSS_M * flow * np.abs(flow) / largest**2
    drop = np.array([point.head_m[network.link_nodes[closed]] @ [1, -1] for point in points])
    area_m2 = np.pi / 4 * network.diameter_m[closed] ** 2
    size[:, closed] = (
        1000 * area_m2 * _PLAUSIBLE_SPEED * np.sign(drop) * np.abs(drop).clip(0, 4) ** 0.5
    )
    signature = view.by_loss * size[load]
    white = solve_triangular(linear.root, signature, lower=True, check_finite=False)
    innovation = solve_triangular(linear.root, linear.innovation, lower=True, check_finite=False)
    gain = (white**2).sum(axis=0)
    score = innovation @ white / np.sqrt(1 + gain)
    evidence = (score**2 - np.log1p(gain)) / 2 + log_ndtr(score) + np.log(2)
    loss_m = (_PLAUSIBLE_LOSS_M * score / np.sqrt(1 + gain)).clip(0, _LARGEST_LOSS_M)
    diameter = np.where(network.diameter_m > 0, network.diameter_m, 1.0)
    coefficient = loss_m / minor_resistance(largest**2, diameter)
    return evidence, np.minimum(coefficient, _LARGEST_COEFFICIENT)
