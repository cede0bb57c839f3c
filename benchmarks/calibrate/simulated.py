"""Campaigns on a network that differs from its model in known ways. EPANET alone makes them."""

from __future__ import annotations

import csv
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np

from loggerplan.plugin.core.network import edit
from loggerplan.plugin.core.network.document import Document
from loggerplan.plugin.core.network.epanet import Link, Node, Project, Time
from loggerplan.plugin.core.network.model import Network
from loggerplan.plugin.core.network.read import build_network, document_of
from loggerplan.plugin.core.parameters.natural_groups import pipe_classes
from loggerplan.plugin.core.parameters.roughness import RoughnessScale
from loggerplan.plugin.core.support.arrays import FloatArray, IndexArray

GROUP_ERROR, PIPE_ERROR, OFFSET_M, NOISE_M = 0.25, 0.2, 0.1, 0.05
_FIRST_DAY = datetime(2024, 1, 8)
_REPORT_STEP: Any = 5


@dataclass(frozen=True)
class Run:
    """[time, node] and [time, link], in metres and L/s."""

    step_s: int
    head_m: FloatArray
    flow_lps: FloatArray


def roughened(network: Network, rng: np.random.Generator) -> Document:
    group = pipe_classes(network)
    change = rng.normal(0, GROUP_ERROR, group.max() + 1)[group]
    roughness = RoughnessScale(network).roughness(change + rng.normal(0, PIPE_ERROR, len(group)))
    document = document_of(network)
    edit.set_roughness(document, dict(zip(network.link_ids, roughness)))
    return document


def run_epanet(
    text: str, count: int, step_s: int = 3600, heads: dict[int, FloatArray] | None = None
) -> Run:
    """`heads` are those of reservoirs at each time, by node."""
    found: list[tuple[FloatArray, FloatArray]] = []
    with Project(text) as project:
        length, flow = project.units.size("length"), project.units.size("flow")
        project.set_time(Time.DURATION, count * step_s)
        project.set_time(_REPORT_STEP, step_s)  # EPANET stops at every report
        project.set_time(Time.HYDRAULIC_STEP, step_s)
        project.open_solver()
        project.call("initH", 0)
        now = 0
        while len(found) < count:
            for node, values in (heads or {}).items():
                project.call(
                    "setnodevalue", node + 1, Node.ELEVATION, values[now // step_s] / length
                )
            project.solve()
            if now == len(found) * step_s:
                found.append((project.node_values(Node.HEAD), project.link_values(Link.FLOW)))
            now += project.seconds("nextH")
    head, flows = map(np.array, zip(*found))
    return Run(step_s, head * length, flows * flow)


def run_document(document: Document, count: int, step_s: int = 3600) -> Run:
    return run_epanet(build_network(document).text, count, step_s)


def write_campaign(
    folder: Path,
    network: Network,
    truth: Run,
    nodes: IndexArray,
    rng: np.random.Generator,
    links: tuple[int, ...] = (),
) -> tuple[dict[str, Path], FloatArray]:
    """The settings that name its files, and [node] the offsets. A tank's level is read exactly."""
    is_logger = nodes < network.junction_count
    offsets = rng.normal(0, OFFSET_M, len(nodes)) * is_logger
    heads = truth.head_m[:, nodes] + offsets
    heads += rng.normal(0, NOISE_M, heads.shape) * is_logger
    flows = truth.flow_lps[:, list(links)] * rng.normal(1, 0.01, (len(heads), len(links)))
    sensors = [[f"L{at}", network.node_ids[node], "head", "m"] for at, node in enumerate(nodes)]
    sensors += [[f"M{at}", network.link_ids[link], "flow", "l/s"] for at, link in enumerate(links)]
    readings = [
        [_FIRST_DAY + timedelta(seconds=at * truth.step_s), *row]
        for at, row in enumerate(np.hstack([heads, flows]).round(4).tolist())
    ]
    tables = {
        "sensors": [["sensor", "site", "kind", "unit"], *sensors],
        "readings": [["time", *(row[0] for row in sensors)], *readings],
    }
    for name, rows in tables.items():
        with (folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows(rows)
    return {name: folder / f"{name}.csv" for name in tables}, offsets
