"""What the results of `split` and `dmas` have in common."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...contract.display import MapView
from ..jobs.job import Job
from ..network.model import Network
from ..readings.periods import Gap
from ..setup.zones import Zones


def size_of(network: Network, zones: Zones, zone: int) -> dict[str, Any]:
    inside = zones.labels(network) == zone
    junctions = np.flatnonzero(inside[: network.junction_count])
    return {
        "number": zone + 1,
        "name": zones.names[zone],
        "junctions": len(junctions),
        "length_m": float(network.length_m[inside[network.link_nodes].all(axis=1)].sum()),
        "nodes": network.names(junctions),
    }


def zone_map(job: Job, zones: Zones, key: str, title: str) -> MapView:
    labels = zones.labels(job.network)[: job.network.junction_count]
    inside = np.flatnonzero(labels >= 0)
    names = [zones.names[label] for label in labels[inside]]
    return job.node_map(key, title, inside, names, kind="categories")


def gap_figures(gaps: list[Gap]) -> list[dict[str, Any]]:
    return [
        {"instrument": gap.instrument, "from": gap.after, "to": gap.before, "bridged": gap.bridged}
        for gap in gaps
    ]
