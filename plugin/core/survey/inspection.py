"""The `inspect` command: what is in a model, and how it solves."""

from __future__ import annotations

import numpy as np

from ...contract.display import Column, Table, statement
from ...contract.language import tr
from ...contract.result import Result
from ...contract.times import format_time
from ..jobs.job import Job
from ..network.model import LinkKind, NodeKind


def run(job: Job) -> Result:
    network, point = job.network, job.reference
    usable = np.flatnonzero(job.usable)
    counts = {
        "junctions": network.junction_count,
        "reservoirs": int((network.node_kind == NodeKind.RESERVOIR).sum()),
        "tanks": int((network.node_kind == NodeKind.TANK).sum()),
        "pipes": int(network.is_pipe.sum()),
        "pumps": int((network.link_kind == LinkKind.PUMP).sum()),
        "valves": int((network.link_kind > LinkKind.PUMP).sum()),
    }
    time, demand = format_time(point.time_s), point.conditions.total_demand_lps
    headline = statement(tr("No junction has pressure at {time}."), time=time)
    if len(usable):
        low, high = usable[np.argsort(point.pressure_m[usable])[[0, -1]]]
        headline = statement(
            tr("Pressure runs from {low} at {lowest} to {high} at {highest}."),
            low=(float(point.pressure_m[low]), "pressure"),
            high=(float(point.pressure_m[high]), "pressure"),
            lowest=network.node_ids[low],
            highest=network.node_ids[high],
        )
    moment = tr("At {time} the total demand is {demand}.")
    headings = (
        tr("Junctions"),
        tr("Reservoirs"),
        tr("Tanks"),
        tr("Pipes"),
        tr("Pumps"),
        tr("Valves"),
    )
    pressures, title = point.pressure_m[usable], tr("Pressure at {time}").format(time=time)
    return job.result(
        figures={
            **counts,
            "at": time,
            "total_demand_lps": demand,
            "pressure_m": dict(zip(network.node_ids, point.pressure_m.tolist())),
            "excluded": network.names(np.flatnonzero(~job.usable)),
        },
        headline=headline,
        assumed=[statement(moment, time=time, demand=(demand, "flow"))],
        tables=[Table("summary", network.name, list(map(Column, headings)), [[*counts.values()]])],
        main_table="summary",
        maps=[job.node_map("pressure", title, usable, pressures, quantity="pressure", good="high")],
    )
