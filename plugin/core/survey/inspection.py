"""The `inspect` command: what is in a model, and how it solves."""

from __future__ import annotations

import numpy as np

from ...contract.display import Column, Table
from ...contract.result import Result
from ...contract.times import format_time
from ..jobs.job import Job
from ..network.model import LinkKind, NodeKind


def run(job: Job) -> Result:
    network, point, show = job.network, job.reference, job.units.show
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
    notes = [f"At {time} the total demand is {show(demand, 'flow')}."]
    if len(usable):
        low, high = (
            f"{show(point.pressure_m[node], 'pressure')} at {network.node_ids[node]}"
            for node in usable[np.argsort(point.pressure_m[usable])[[0, -1]]]
        )
        notes.append(f"Pressure runs from {low} to {high}.")
    pressures = point.pressure_m[usable]
    return job.result(
        figures={
            **counts,
            "at": time,
            "total_demand_lps": demand,
            "pressure_m": dict(zip(network.node_ids, point.pressure_m.tolist())),
            "excluded": network.names(np.flatnonzero(~job.usable)),
        },
        notes=notes,
        tables=[
            Table(
                "summary",
                network.name,
                [Column(name.capitalize()) for name in counts],
                [list(counts.values())],
            )
        ],
        maps=[
            job.node_map("pressure", f"Pressure at {time}", usable, pressures, quantity="pressure")
        ],
    )
