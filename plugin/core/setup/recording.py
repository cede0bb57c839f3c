"""Runs a model at its own time steps, and keeps chosen figures from every one."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..hydraulics.solver import Solver
from ..hydraulics.stepping import solve_step, start_run
from ..network.epanet import Link, Node, Project, Time
from ..network.model import Network
from ..support.arrays import FloatArray, IndexArray

Probe = Callable[[Project], FloatArray]


def record(network: Network, until_s: int, *probes: Probe) -> tuple[IndexArray, list[FloatArray]]:
    """The times, and each probe's [time, value]. Values hold from one time to the next."""
    times, rows = [], []
    with Solver(network) as project:
        start_run(project, until_s)
        while (now := project.seconds("gettimeparam", Time.ELAPSED)) <= until_s:
            solve_step(project, network, now)
            times.append(now)
            rows.append([probe(project) for probe in probes])
            if not project.seconds("nextH"):
                break
    return np.array(times), [np.array(column) for column in zip(*rows)]


def of_links(what: Link, links: IndexArray, quantity: str = "") -> Probe:
    return lambda project: project.link_values(what)[links] * project.units.size(quantity)


def of_nodes(what: Node, nodes: IndexArray, quantity: str) -> Probe:
    return lambda project: project.node_values(what)[nodes] * project.units.size(quantity)


def mean_through(times_s: IndexArray, values: FloatArray, until_s: int) -> FloatArray:
    """The mean of [time, ...] values, by how long each holds before `until_s`."""
    return np.average(values, axis=0, weights=np.diff(np.minimum([*times_s, until_s], until_s)))
