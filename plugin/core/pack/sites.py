"""The pack's sites as tables of points, with blanks for the crew to fill."""

from __future__ import annotations

import numpy as np

from ...contract.result import Result
from ..export.points import Points, Row, site_columns
from ..jobs.job import Job
from ..network.graph import distances_from, pipe_graph
from ..readings.crew_log import (
    BACKUP,
    BLANKS,
    EARLIER,
    INACCESSIBLE,
    INSTALLED,
    LOGGER,
    PLANNED,
    SPARE,
)
from .ground import crs_of
from .plan import Plan
from .status import read_status
from .wording import BACKUP_LETTERS, long_distance, name_of, pressure_range, sensor_range


def site_layers(job: Job, plan: Plan, result: Result) -> list[Points]:
    """The loggers come first, so that the pack's files read back as its layout."""
    layers = {
        "loggers": [
            _site(result, visit["node"], visit["stop"], LOGGER, PLANNED)
            for visit in result["visits"]
        ],
        "backups": _backups(plan, result),
        "earlier": _earlier(job, result),
        "flow_tests": _flow_tests(result),
    }
    for row in (row for name in ("loggers", "backups", "earlier") for row in layers[name]):
        if row["node"] not in job.model.node_index:
            row["near_node"] = _nearest_of_the_model(job, row["node"])
    return [Points(name, rows, crs_of(job)) for name, rows in layers.items() if rows]


def _nearest_of_the_model(job: Job, node: str) -> str:
    """A hydrant in the middle of a pipe is a junction only in our working copy."""
    network = job.network
    own = [network.node_index.get(name, -1) for name in job.model.node_ids]
    own = [junction for junction in own if 0 <= junction < network.junction_count]
    distance = distances_from(pipe_graph(network), np.array([network.node_index[node]]))
    return network.node_ids[own[int(distance[0, own].argmin())]]


def _site(result: Result, node: str, stop: int, role: str, status: str, **more: str) -> Row:
    site, units = result.sites[node], result.units
    return {
        **{"node": node, "stop": stop, "site": name_of(node, site), "status": status, **BLANKS},
        **{"address": site.address or "", "pressure": pressure_range(site, units)},
        **{"sensor": sensor_range(site, units), **more, "role": role},
        **{name: value for name, value in site_columns(site, units).items() if name != "address"},
    }


def _backups(plan: Plan, result: Result) -> list[Row]:
    return [
        _site(
            *(result, backup["node"], visit["stop"], BACKUP, SPARE),
            code=f"{visit['stop']}{letter}",
            away=long_distance(backup["distance_m"], result.units),
            loses=plan.measure.show_loss(backup["loss"], plan.score),
        )
        for visit in result["visits"]
        for letter, backup in zip(BACKUP_LETTERS, visit["backups"])
    ]


def _earlier(job: Job, result: Result) -> list[Row]:
    """Sites that are settled already, so that this pack's statuses tell the whole story."""
    setup, network = job.setup, job.network
    blocked = (
        read_status(job.study.campaign.field_status).inaccessible
        if job.study.campaign.field_status
        else []
    )
    retried = [network.node_index[visit["node"]] for visit in result["visits"]]
    closed = np.setdiff1d(setup.junctions(blocked, "Status from the field"), retried)
    rows = []
    for status, junctions in ((INSTALLED, setup.existing), (INACCESSIBLE, closed)):
        for junction in junctions.tolist():
            node, hydrant = network.node_ids[junction], setup.hydrants.get(junction)
            x, y = (hydrant.x, hydrant.y) if hydrant else network.xy[junction].tolist()
            name = name_of(node, hydrant) if hydrant else node
            rows.append(
                {"node": node, "site": name, "status": status, "role": EARLIER, "x": x, "y": y}
            )
    return rows


def _flow_tests(result: Result) -> list[Row]:
    rows = []
    for number, test in enumerate(result["flow_tests"], start=1):
        for action, node in (("open", test["node"]), ("gauge", test["gauge"])):
            site = result.sites[node]
            row = {"node": node, "test": number, "action": action, "site": name_of(node, site)}
            rows.append(row | {"address": site.address or "", "x": site.x, "y": site.y})
    return rows
