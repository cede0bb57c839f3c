"""The pack's sites as tables of points, with blanks for the crew to fill."""

from __future__ import annotations

import numpy as np

from ...contract.language import tr
from ...contract.result import Result
from ..export.points import Points, Row, flow_test_rows, site_columns
from ..jobs.job import Job
from ..methods.design.programme import crews_name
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
from .places import Places
from .plan import Plan
from .status import read_status
from .wording import (
    BACKUP_LETTERS,
    long_distance,
    name_of,
    pressure_range,
    sensor_range,
)


def site_layers(job: Job, plan: Plan, result: Result, places: Places) -> list[Points]:
    """The loggers come first, so that the pack's files read back as its layout."""
    schedule = plan.schedule
    orders = {"log_min": schedule.interval_min, "collect_on": schedule.collect_on.isoformat()}
    layers = {
        "loggers": [
            _site(result, visit["node"], visit["stop"], LOGGER, PLANNED) | orders
            for visit in result["visits"]
        ],
        "backups": _backups(plan, result),
        "earlier": _earlier(job, result),
        "flow_tests": flow_test_rows(result),
    }
    for row in (row for name in ("loggers", "backups", "flow_tests") for row in layers[name]):
        row["grid_ref"] = places.grid_reference(row["node"])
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
    closed = np.setdiff1d(setup.junctions(blocked, tr("Status from the field")), retried)
    rows = []
    for status, junctions in ((INSTALLED, setup.existing), (INACCESSIBLE, closed)):
        for junction in junctions.tolist():
            node, hydrant = network.node_ids[junction], setup.hydrants.get(junction)
            x, y = (hydrant.x, hydrant.y) if hydrant else network.xy[junction].tolist()
            name = crews_name(job, junction)
            rows.append(
                {"node": node, "site": name, "status": status, "role": EARLIER, "x": x, "y": y}
            )
    return rows
