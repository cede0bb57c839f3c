"""Flow meters for a public model that has none, by a rule that knows nothing of the search."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from scipy.sparse.csgraph import dijkstra

from loggerplan.plugin.core.hydraulics.conditions import day_times, simulate
from loggerplan.plugin.core.hydraulics.series import solve_for_choosing
from loggerplan.plugin.core.network.graph import pipe_graph
from loggerplan.plugin.core.network.read import read_network
from loggerplan.plugin.core.support.parallel import Runner


def spread_meters(model: Path, count: int) -> list[str]:
    """The busiest links at reservoirs and tanks take up to half; the rest go on mains.

    A main is a pipe in the busier half. Each next meter goes on the main farthest from the
    others.
    """
    network = read_network(model)
    points = solve_for_choosing(network, simulate(network, day_times(24)).conditions, Runner())
    flow = np.mean([np.abs(point.flow_lps) for point in points if point], axis=0)
    at_source = (network.link_nodes >= network.junction_count).any(axis=1)
    inlets = np.flatnonzero(at_source & (flow > 0.01))
    meters = inlets[np.argsort(-flow[inlets], kind="stable")][: count // 2].tolist()
    mains = np.flatnonzero(network.is_pipe & ~at_source & (flow > np.median(flow)))
    pipes = pipe_graph(network)
    while len(meters) < count:
        distance = dijkstra(pipes, indices=network.link_nodes[meters].ravel(), min_only=True)
        meters.append(mains[distance[network.link_nodes[mains]].mean(axis=1).argmax()])
    return [network.link_ids[link] for link in meters]
