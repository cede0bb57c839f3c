"""The flow and outlet head of each cut PRV: simulated in the whole model, or measured."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...contract.errors import InputError, some_of
from ...contract.language import tr
from ..network.epanet import Link, Node, State
from ..network.model import Network
from ..support.arrays import FloatArray, IndexArray
from ..tables.headings import find_column
from .controls import Timetable, controlled_links, timetable
from .editing import Editor
from .readings import Readings
from .recording import of_links, of_nodes, record
from .stand_ins import ValveSeries

_NO_FLOW_LPS = 1e-3
_SHUT_MARGIN_M = 1.0


def simulated_series(
    editor: Editor, valves: IndexArray, until_s: int
) -> tuple[list[ValveSeries], dict[str, Timetable]]:
    """Also how the run set each link that has controls."""
    network = editor.network
    controlled = network.links_named(sorted(controlled_links(editor.document)), tr("Controls"))
    links, (inlets, outlets) = np.concatenate([valves, controlled]), network.link_nodes[valves].T
    times, (flow, above, below, state, setting) = record(
        network,
        until_s,
        of_links(Link.FLOW, valves, "flow"),
        of_nodes(Node.HEAD, inlets, "length"),
        of_nodes(Node.HEAD, outlets, "length"),
        of_links(Link.STATE, links),
        of_links(Link.SETTING, links),
    )
    own_state, own_setting = state[:, : len(valves)], setting[:, : len(valves)]
    aimed = network.elevation_m[outlets] + own_setting * editor.size("pressure")
    opening = np.minimum(np.where(own_setting != 0, aimed, below - _SHUT_MARGIN_M), above)
    supply = np.where(own_state <= State.CLOSED, np.minimum(opening, below), below)
    # A cut-off junction's head is any huge negative number.
    supply = np.maximum(supply, network.elevation_m.min() - 1000)
    flow[(flow < 0) & (flow > -_NO_FLOW_LPS)] = 0.0
    series = [
        ValveSeries(valve, times, flow[:, at], below[:, at], supply[:, at])
        for at, valve in enumerate(valves.tolist())
    ]
    return series, {
        network.link_ids[link]: timetable(network.link_kind[link], times, states, settings)
        for link, states, settings in zip(links, state.T, setting.T)
    }


def with_readings(
    network: Network, simulated: list[ValveSeries], readings: Readings
) -> tuple[list[ValveSeries], list[str]]:
    """Measured values where the file has them, and warnings of where it has not."""
    alone = len(simulated) == 1
    series = [_measured(network, each, readings, alone) for each in simulated]
    lacking = [
        what.format(valve=network.link_ids[each.valve])
        for each in series
        for what, found in (
            (tr("flow of {valve}"), each.flow_measured),
            (tr("outlet head of {valve}"), each.head_measured),
        )
        if not found
    ]
    if len(lacking) == 2 * len(series):
        valve = network.link_ids[series[0].valve]
        raise InputError(
            tr(
                "{name} has no readings of the valves. Head its columns like '{valve} "
                "flow' and '{valve} head' or '{valve} pressure'."
            ).format(name=readings.name, valve=valve)
        )
    warnings = [
        tr("{name} has no {names}, so the simulation stands in.").format(
            name=readings.name, names=some_of(lacking)
        )
    ]
    return series, readings.warnings() + warnings * bool(lacking)


def _measured(network: Network, own: ValveSeries, readings: Readings, alone: bool) -> ValveSeries:
    valve, periods = network.link_ids[own.valve], readings.periods
    flow, head = _columns(network, own.valve, readings, alone)
    if flow is None and head is None:
        return own

    def filled(values: FloatArray | None, what: str, simulated: FloatArray) -> FloatArray:
        if values is None:
            return simulated
        found = readings.by_period(values, what.format(valve=valve))[periods.of(own.times_s)]
        return np.where(np.isnan(found), simulated, found)

    at_outlet = tr("the head at {valve}")
    return replace(
        own,
        flow_lps=np.maximum(filled(flow, tr("the flow at {valve}"), own.flow_lps), 0),
        outlet_head_m=filled(head, at_outlet, own.outlet_head_m),
        supply_head_m=filled(head, at_outlet, own.supply_head_m),
        flow_measured=flow is not None,
        head_measured=head is not None,
    )


def _columns(
    network: Network, link: int, readings: Readings, alone: bool
) -> tuple[FloatArray | None, FloatArray | None]:
    """The valve's flow and outlet head at the file's times. Its outlet's id serves for the head."""
    series, valve, outlet = readings.series, network.link_ids[link], network.link_nodes[link, 1]
    taken: list[object] = []

    def column(element: str, measure: str) -> FloatArray | None:
        if not element:  # a file about one valve may just say 'flow'
            headings = [channel.heading for channel in series.channels]
            element = next((headings[at] for at in find_column(headings, measure) if alone), "")
        channel = series.find(element, measure) if element else None
        if channel is None or np.isnan(channel.values).all():
            return None
        if any(channel is other for other in taken):
            return None
        taken.append(channel)
        return series.readings(element, measure, network.units)

    flow = next((v for name in (valve, "") if (v := column(name, "flow")) is not None), None)
    if flow is not None and np.nansum(flow) < 0:
        raise InputError(
            tr(
                "{name}: the flow at {valve} is negative, but a PRV passes water one way. "
                "Change its sign."
            ).format(name=readings.name, valve=valve)
        )
    ground, junction = float(network.elevation_m[outlet]), network.node_ids[outlet]
    for element, measure in (
        *((name, measure) for name in (valve, "") for measure in ("head", "pressure")),
        *((junction, measure) for measure in ("pressure", "head")),
    ):
        if (values := column(element, measure)) is None:
            continue
        head = values + ground * (measure == "pressure")
        if (head < ground).sum() > (head >= ground).sum():
            raise InputError(
                tr(
                    "{name}: the head at {valve} is below the ground there, which is at "
                    "{ground}. If the readings are pressures, head their column '{valve} "
                    "pressure'."
                ).format(
                    name=readings.name, valve=valve, ground=network.units.show(ground, "length")
                )
            )
        return flow, head
    return flow, None
