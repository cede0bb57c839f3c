"""From a mended Document to the arrays of a Network."""

from __future__ import annotations

import hashlib

import numpy as np

from ...contract.language import tr
from ...contract.units import FLOW_UNITS, Units
from ..support.arrays import BoolArray, FloatArray, IndexArray
from ..support.watch import still_working
from .document import LINK_SECTIONS, NODE_SECTIONS, Document, Row
from .mend.connections import link_ends
from .mend.options import FLOW_KEYWORDS, PRESSURE_KEYWORDS, is_metric
from .model import LinkKind, Network, NodeKind
from .positions import link_vertices, node_positions, tags
from .solver_text import solver_text


def assemble(document: Document, source: str) -> Network:
    """`source` is a text that parses and mends to `document`."""
    rows, units = document.rows, _units(document)
    pipes, valves = rows("PIPES"), rows("VALVES")
    node_ids, link_ids = document.ids(*NODE_SECTIONS), document.ids(*LINK_SECTIONS)
    node_index = dict(zip(node_ids, range(len(node_ids))))
    link_index = dict(zip(link_ids, range(len(link_ids))))
    link_nodes = link_ends(document, node_index)

    def by_link(pipe_word: int, valve_word: int | None = None) -> FloatArray:
        of_valves = _numbers(valves, valve_word) if valve_word else np.zeros(len(valves))
        return np.concatenate([_numbers(pipes, pipe_word), np.zeros(len(rows("PUMPS"))), of_valves])

    length_m = by_link(3) * units.size("length")
    still_working(tr("Drawing the model"), 0.0)
    xy, guessed = node_positions(document, node_index, link_nodes, length_m)
    still_working(tr("Drawing the model"), 0.5)
    text = solver_text(document)
    nodes = [row for section in NODE_SECTIONS for row in rows(section)]
    return Network(
        name=document.name,
        title=" ".join(word for row in rows("TITLE")[:1] for word in row.words),
        source=source,
        original=document.original,
        text=text,
        fingerprint=_fingerprint(text, *node_ids, *link_ids),
        units=units,
        headloss=document.option("HEADLOSS") or "H-W",
        warnings=tuple(dict.fromkeys(document.warnings)),
        junction_count=len(rows("JUNCTIONS")),
        node_ids=node_ids,
        node_kind=np.array(_node_kinds(document), dtype=np.intp),
        elevation_m=_numbers(nodes, 1) * units.size("length"),
        base_demand_lps=_base_demands(document, node_index) * units.size("flow"),
        two_way_emitters=_two_way_emitters(document, node_index),
        xy=xy,
        guessed_xy=guessed,
        schematic=document.schematic,
        link_ids=link_ids,
        link_kind=np.array(_link_kinds(document), dtype=np.intp),
        link_nodes=link_nodes,
        length_m=length_m,
        diameter_m=by_link(4, 3) * units.size("diameter"),
        roughness=by_link(5),
        minor_loss=by_link(6, 6),
        starts_closed=_starts_closed(document, link_index),
        vertices=link_vertices(document, link_index),
        node_tags=tags(document, "NODE", node_index),
        link_tags=tags(document, "LINK", link_index),
    )


def _units(document: Document) -> Units:
    flow = list(FLOW_UNITS)[FLOW_KEYWORDS.index(document.option("UNITS") or "GPM")]
    pressure, length = ("m", "m") if is_metric(document) else ("psi", "ft")
    pressure = PRESSURE_KEYWORDS.get(document.option("PRESSURE"), pressure)
    return Units(pressure, flow, length, float(document.option("SPECIFIC", "GRAVITY") or 1))


def _two_way_emitters(document: Document, node_index: dict[str, int]) -> IndexArray:
    rows = [] if document.option("BACKFLOW", "ALLOWED") == "NO" else document.rows("EMITTERS")
    coefficients = {node_index[row.words[0]]: float(row.words[1]) for row in rows}
    return np.array([node for node, size in coefficients.items() if size], dtype=np.intp)


def _numbers(rows: list[Row], at: int) -> FloatArray:
    return np.array([float(row.words[at]) for row in rows])


def _fingerprint(*texts: str) -> str:
    return hashlib.sha256("\n".join(texts).encode("utf-8", "replace")).hexdigest()


def _node_kinds(document: Document) -> list[int]:
    kinds = [NodeKind.JUNCTION.value] * len(document.rows("JUNCTIONS"))
    kinds += [NodeKind.RESERVOIR.value] * len(document.rows("RESERVOIRS"))
    for row in document.rows("TANKS"):  # one without a diameter keeps its level
        kinds.append(NodeKind.TANK if float(row.words[5]) else NodeKind.RESERVOIR)
    return kinds


def _link_kinds(document: Document) -> list[int]:
    check_valve, pipe = LinkKind.CHECK_VALVE.value, LinkKind.PIPE.value
    kinds = [check_valve if row.words[7] == "CV" else pipe for row in document.rows("PIPES")]
    kinds += [LinkKind.PUMP.value] * len(document.rows("PUMPS"))
    return kinds + [LinkKind[row.words[4]].value for row in document.rows("VALVES")]


def _base_demands(document: Document, node_index: dict[str, int]) -> FloatArray:
    """Rows of [DEMANDS] replace the demand in [JUNCTIONS]."""
    junctions, categories = document.rows("JUNCTIONS"), document.rows("DEMANDS")
    demand = np.array([float(row.words[2]) if len(row.words) > 2 else 0.0 for row in junctions])
    nodes = np.array([node_index[row.words[0]] for row in categories], dtype=np.intp)
    demand[nodes] = 0
    np.add.at(demand, nodes, _numbers(categories, 1))
    return demand


def _starts_closed(document: Document, link_index: dict[str, int]) -> BoolArray:
    pipes, pumps = document.rows("PIPES"), set(document.ids("PUMPS"))
    closed = np.zeros(len(link_index), dtype=bool)
    closed[: len(pipes)] = [row.words[7] == "CLOSED" for row in pipes]
    for link, state in (row.words for row in document.rows("STATUS")):
        if state in ("OPEN", "CLOSED"):
            closed[link_index[link]] = state == "CLOSED"
        elif link_index[link] >= len(pipes):  # a setting opens a valve; a speed of 0 stops a pump
            closed[link_index[link]] = link in pumps and float(state) == 0
    return closed
