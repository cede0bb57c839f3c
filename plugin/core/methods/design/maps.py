"""The maps of a design."""

from __future__ import annotations

from collections import Counter

import numpy as np

from ....contract.display import MapView
from ....contract.language import tr
from ....contract.result import Layout
from ...network.model import Network
from .paper import bounded
from .plan import Details, Plan


def study_maps(plan: Plan, layouts: list[Layout]) -> list[MapView]:
    job, parameters = plan.job, plan.experiment.parameters
    uses = Counter(job.network.node_index[node] for layout in layouts for node in layout.nodes)
    usable = np.flatnonzero(job.usable)
    pipe_groups = [[*parameters.pipe_names, None][group] for group in parameters.pipe_group]
    views = [
        job.node_map(
            "frequency",
            tr("How often it is chosen"),
            np.array(list(uses), dtype=np.intp),
            [count / len(layouts) for count in uses.values()],
            kind="size",
            quantity="share",
            about=tr("The share of the layouts, one for each count, that have a logger here."),
        ),
        job.node_map(
            "sensitivity",
            tr("Summed sensitivity"),
            usable,
            np.abs(plan.jacobians.pressure[usable]).sum(axis=(1, 2)),
            quantity="pressure",
            good="high",
            about=tr("How much the pressure depends on the groups."),
        ),
        MapView("pipe_group", tr("Pipe group"), pipe_groups, "categories", target="links"),
    ]
    if parameters.demand_names:
        nodes = np.flatnonzero(parameters.demand_group >= 0)
        names = [parameters.demand_names[group] for group in parameters.demand_group[nodes]]
        views.append(
            job.node_map("demand_group", tr("Demand group"), nodes, names, kind="categories")
        )
    return views


def layout_maps(plan: Plan, details: Details) -> list[MapView]:
    job, sd_m = plan.job, details.junction_sd_m
    nodes = np.flatnonzero(job.usable & np.isfinite(sd_m))
    by_group = np.array([*map(bounded, details.parameter_sd), None], dtype=object)
    return [
        job.node_map(
            "uncertainty",
            tr("Pressure uncertainty left"),
            nodes,
            sd_m[nodes],
            quantity="pressure",
            good="low",
            about=tr("How far off the calibrated model's pressure typically is."),
        ),
        MapView(
            "roughness_sd",
            tr("Roughness uncertainty left"),
            by_group[plan.experiment.parameters.pipe_group].tolist(),
            quantity="share",
            target="links",
            good="low",
            about=tr("How far off the calibrated roughness of each pipe's group typically is."),
        ),
    ]


def meter_site(network: Network, link: int) -> dict[str, float]:
    """Halfway along the link as it is drawn."""
    start, end = network.xy[network.link_nodes[link]]
    line = np.vstack([start, *network.vertices.get(link, ()), end])
    along = np.append(0, np.cumsum(np.hypot(*np.diff(line, axis=0).T)))
    x, y = (float(np.interp(along[-1] / 2, along, axis)) for axis in line.T)
    return {"x": x, "y": y, "diameter_m": float(network.diameter_m[link])}
