"""The maps of a design."""

from __future__ import annotations

from collections import Counter

import numpy as np

from ....contract.display import MapView
from ....contract.result import Layout
from ...network.model import Network
from .plan import Plan
from .problem import Assessment
from .scoring import bounded


def study_maps(plan: Plan, layouts: list[Layout]) -> list[MapView]:
    job, parameters = plan.job, plan.experiment.parameters
    uses = Counter(job.network.node_index[node] for layout in layouts for node in layout.nodes)
    usable = np.flatnonzero(job.usable)
    pipe_groups = [[*parameters.pipe_names, None][group] for group in parameters.pipe_group]
    views = [
        job.node_map(
            "frequency",
            "How often the front uses it",
            np.array(list(uses), dtype=np.intp),
            [count / len(layouts) for count in uses.values()],
            kind="size",
            quantity="share",
        ),
        job.node_map(
            "sensitivity",
            "Summed sensitivity",
            usable,
            np.abs(plan.jacobians.pressure[usable]).sum(axis=(1, 2)),
            quantity="pressure",
        ),
        MapView("pipe_group", "Pipe group", pipe_groups, "categories", target="links"),
    ]
    if parameters.demand_names:
        nodes = np.flatnonzero(parameters.demand_group >= 0)
        names = [parameters.demand_names[group] for group in parameters.demand_group[nodes]]
        views.append(job.node_map("demand_group", "Demand group", nodes, names, kind="categories"))
    return views


def layout_maps(plan: Plan, assessment: Assessment) -> list[MapView]:
    job, jacobians, parameters = plan.job, plan.jacobians, plan.experiment.parameters
    nodes = np.flatnonzero(job.usable)
    sd = assessment.prediction_sd(jacobians.pressure)[nodes]
    mean = sd.sum(axis=1) / np.maximum(jacobians.usable[nodes].sum(axis=1), 1)
    known = np.isfinite(mean)
    by_group = np.array([*map(bounded, assessment.parameter_sd), None], dtype=object)
    return [
        job.node_map(
            "uncertainty",
            "Pressure uncertainty left",
            nodes[known],
            mean[known],
            quantity="pressure",
        ),
        MapView(
            "roughness_sd",
            "Roughness uncertainty left",
            by_group[parameters.pipe_group].tolist(),
            quantity="share",
            target="links",
        ),
    ]


def meter_site(network: Network, link: int) -> dict[str, float]:
    """Halfway along the link as it is drawn."""
    start, end = network.xy[network.link_nodes[link]]
    line = np.vstack([start, *network.vertices.get(link, ()), end])
    along = np.append(0, np.cumsum(np.hypot(*np.diff(line, axis=0).T)))
    x, y = (float(np.interp(along[-1] / 2, along, axis)) for axis in line.T)
    return {"x": x, "y": y, "diameter_m": float(network.diameter_m[link])}
