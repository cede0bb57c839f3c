"""The routes that LoggerPlan replaces, timed at a few working points and scaled to a day."""

from __future__ import annotations

import tempfile
from pathlib import Path

import numpy as np

from loggerplan.plugin.core.hydraulics.conditions import DAY_POINTS, simulate
from loggerplan.plugin.core.hydraulics.frozen import FrozenModel
from loggerplan.plugin.core.network.epanet import Node, Option
from loggerplan.plugin.core.network.read import read_network

from .measure import timed

_STEP_LPS = 0.1
# The loosest that resolves a centimetre, which favours the direct route.
_ACCURACY = 1e-5


def direct_route_seconds(model: Path, hour: int) -> float:
    """A warm EPANET re-solve per demand node and a thin dense SVD, scaled from one hour's."""
    network = read_network(model)
    (conditions,) = simulate(network, [3600 * hour]).conditions
    with FrozenModel(network) as frozen:
        frozen.solve(conditions)
        return DAY_POINTS * timed(lambda: _one_point(frozen, conditions.demand_lps))[1]


def _one_point(frozen: FrozenModel, demand_lps: np.ndarray) -> None:
    project, count = frozen.project, frozen.network.junction_count
    project.call("setoption", Option.ACCURACY, _ACCURACY)
    size, before, columns = project.units.size("flow"), project.node_values(Node.HEAD), []
    for node in np.flatnonzero(demand_lps > 0).tolist():
        demand = float(demand_lps[node])
        project.call("setnodevalue", node + 1, Node.BASE_DEMAND, (demand + _STEP_LPS) / size)
        project.seconds("runH")
        columns.append((project.node_values(Node.HEAD) - before)[:count] / _STEP_LPS)
        project.call("setnodevalue", node + 1, Node.BASE_DEMAND, demand / size)
    np.linalg.svd(np.array(columns).T, full_matrices=False)


def wntr_route_seconds(model: Path, tried: int = 20) -> float:
    """A steady WNTR simulation per demand node and working point. The SVDs are not counted."""
    import wntr

    network = wntr.network.WaterNetworkModel(str(model))
    network.options.time.duration = 0
    nodes = [junction for _, junction in network.junctions() if junction.base_demand > 0]

    def perturb(folder: str) -> None:
        for junction in nodes[:tried]:
            demand = junction.demand_timeseries_list[0]
            demand.base_value += _STEP_LPS / 1000
            wntr.sim.EpanetSimulator(network).run_sim(str(Path(folder, "run")))
            demand.base_value -= _STEP_LPS / 1000

    with tempfile.TemporaryDirectory() as folder:
        return DAY_POINTS * len(nodes) * timed(lambda: perturb(folder))[1] / tried
