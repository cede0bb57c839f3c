"""The sites that an engineer pins first: each zone's inlet, critical point and average point."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...contract.language import tr, translatable
from ..hydraulics.conditions import DAY_S
from ..jobs.job import Job
from ..network.epanet import Link
from ..network.graph import distances_from, pipe_graph
from ..network.model import LinkKind, Network
from ..setup.editing import Editor
from ..setup.recording import mean_through, of_links, record
from ..setup.zones import in_order_of_appearance, open_links
from ..support.arrays import BoolArray, FloatArray, IndexArray

INLET, CRITICAL, AVERAGE = (
    translatable("inlet"),
    translatable("critical point"),
    translatable("average pressure"),
)
_LEAST_INLET_SHARE = 0.2
_LEAST_ZONE_SHARE = 0.01  # many models have a PRV for a handful of houses


@dataclass(frozen=True)
class Proposal:
    zone: str
    kind: str
    site: int
    ideal: int  # the junction that it stands for, which may be no candidate
    distance_m: float  # between the two, along the pipes


def critical_point(pressure_m: FloatArray) -> int:
    """The junction with the day's lowest pressure. `pressure_m` is [time, junction]."""
    return int(pressure_m.min(axis=0).argmin())


def average_point(pressure_m: FloatArray, zone_pressure_m: FloatArray) -> int:
    """The junction whose pressure stays closest to its zone's mean, which is [time]."""
    return int(((pressure_m - zone_pressure_m[:, None]) ** 2).mean(axis=0).argmin())


def propose(job: Job) -> list[Proposal]:
    network, setup = job.network, job.setup
    is_open = open_links(network, Editor(network).document)
    labels, names = _zones(job, is_open)
    pressure = np.array([each.simulated_pressure_m for each in job.day])
    steady = job.usable & np.isfinite(pressure).all(axis=0)
    allowed = np.isin(np.arange(len(steady)), [*job.candidates, *setup.existing, *setup.pinned])
    delivered, proposals = _deliveries(network, labels), []
    for zone, name in enumerate(names):
        inside = labels == zone
        customers = np.flatnonzero(inside & steady & (network.base_demand_lps > 0))
        sites = np.flatnonzero(inside & steady & allowed)
        if not (len(customers) and len(sites)):
            if len(customers):
                job.warn(
                    tr("Nothing is proposed for {name}, which has no candidate.").format(name=name)
                )
            continue
        inflow = delivered * inside
        inlets = np.flatnonzero(inflow > max(_LEAST_INLET_SHARE * inflow.sum(), 0))
        inlets = inlets if len(inlets) or not inflow.any() else inflow.argmax(keepdims=True)
        critical = customers[critical_point(pressure[:, customers])]
        ideals = [*((INLET, node) for node in inlets.tolist()), (CRITICAL, int(critical))]
        own_links = is_open & np.isin(network.link_nodes, np.flatnonzero(inside)).all(axis=1)
        for kind, ideal in ideals:
            if nearest := _nearest(network, own_links, ideal, sites):
                proposals.append(Proposal(name, kind, nearest[0], ideal, nearest[1]))
        mean = np.average(
            pressure[:, customers], axis=1, weights=network.base_demand_lps[customers]
        )
        site = int(sites[average_point(pressure[:, sites], mean)])
        proposals.append(Proposal(name, AVERAGE, site, site, 0.0))
    return proposals


def _nearest(
    network: Network, links: BoolArray, node: int, sites: IndexArray
) -> tuple[int, float] | None:
    """The site nearest along the pipes, and how far. It is past a pump or PRV only if all are."""
    if node in sites:
        return node, 0.0
    for route in (links & ~_changes_pressure(network), links):
        distances = distances_from(pipe_graph(network, route), np.array([node]))[0, sites]
        if np.isfinite(distances).any():
            return int(sites[distances.argmin()]), float(distances.min())
    return None


def _changes_pressure(network: Network) -> BoolArray:
    return np.isin(network.link_kind, (LinkKind.PUMP, LinkKind.PRV, LinkKind.PSV, LinkKind.PBV))


def _zones(job: Job, is_open: BoolArray) -> tuple[IndexArray, list[str]]:
    """[junction]. The DMAs if the study has them, or else what lies between pumps and PRVs."""
    network, setup = job.network, job.setup
    if setup.dma is not None:
        return setup.dma, setup.dma_names
    pieces = network.parts(is_open & ~_changes_pressure(network))[: network.junction_count]
    demand = np.maximum(network.base_demand_lps, 0) * setup.scope
    share = np.bincount(pieces, demand)[pieces] / (demand.sum() or 1.0)
    is_large = share >= min(_LEAST_ZONE_SHARE, share.max())
    if small := len(set(pieces[(demand > 0) & ~is_large].tolist())):
        job.warn(
            tr(
                "Pressure zones with under {share:.0%} of the demand get no "
                "proposed sites. Their number: {count}."
            ).format(share=_LEAST_ZONE_SHARE, count=small)
        )
    labels = in_order_of_appearance(pieces, pieces[(demand > 0) & is_large])
    return labels, [
        tr("Zone {number}").format(number=number + 1) for number in range(labels.max() + 1)
    ]


def _deliveries(network: Network, labels: IndexArray) -> FloatArray:
    """[junction] the day's mean flow that reaches it from a source, or from another zone."""
    count = network.junction_count
    ends = np.concatenate([labels, np.full(len(network.node_ids) - count, -1)])[network.link_nodes]
    links = np.flatnonzero(ends[:, 0] != ends[:, 1])
    times, (flows,) = record(network, DAY_S, of_links(Link.FLOW, links, "flow"))
    net = mean_through(times, flows, DAY_S)
    receiving = network.link_nodes[links, (net > 0).astype(int)]
    return np.bincount(receiving, np.abs(net).round(3), len(network.node_ids))[:count].astype(float)
