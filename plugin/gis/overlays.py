"""What is drawn over a network: marks, a result's colours and a layout's loggers."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum
from typing import Any

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsFeatureRenderer,
    QgsGeometry,
    QgsGraduatedSymbolRenderer,
    QgsProperty,
    QgsRendererCategory,
    QgsRendererRange,
    QgsSingleSymbolRenderer,
    QgsSymbol,
)

from ..contract.display import MapView
from ..contract.language import tr
from ..contract.units import Units
from .drawing import JUNCTIONS, Drawing, Elements
from .legend import Entry, legend_title
from .scratch_layers import Row
from .symbols import BLUE, CLEAR, INK, VERMILION, WHITE, crowding, line, marker

_FEW = 0.1  # a share of the elements: a map of no more, such as the loggers', is drawn large
_HUGE = 1e300  # QGIS cannot store an infinite class limit


class Depth(IntEnum):
    """Places in a network's layer group, from the top down."""

    LOGGERS = 0
    MARKS = 1
    SOURCES = 2
    COLOURS = 3
    CANDIDATES = 4
    FITTINGS = 5
    NETWORK = 6
    ZONES = 7
    SCOPE = 8


@dataclass
class Overlay:
    """All that is needed to make a layer."""

    title: str
    target: str
    fields: Mapping[str, str]
    rows: list[Row]
    renderer: QgsFeatureRenderer
    depth: Depth = Depth.MARKS
    label_field: str = ""
    aliases: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Marks:
    """How the ids in a setting are picked and drawn.

    `kinds` limits what can be picked. Marking an element takes it out of the `excludes` settings.
    """

    setting: str
    title: str
    target: str = "nodes"
    kinds: tuple[str, ...] = JUNCTIONS
    colour: str = BLUE
    shape: str = "square"
    size_mm: float = 3.2
    hollow: bool = False
    labelled: bool = False
    excludes: tuple[str, ...] = ()
    hydrants_only: bool = False  # while the study has hydrants, a bare junction cannot be picked
    depth: Depth = Depth.MARKS

    def badge(self) -> QgsSymbol:
        if self.shape == "logger":
            return _logger_symbol(WHITE, self.colour)
        if self.hollow:  # on a white edge, so that it shows on dark colours
            symbol = marker(self.shape, CLEAR, self.size_mm, self.colour, 0.45)
            edge = marker(self.shape, CLEAR, self.size_mm, WHITE, 1.1)
            symbol.insertSymbolLayer(0, edge.symbolLayer(0).clone())
            return symbol
        return marker(self.shape, self.colour, self.size_mm, WHITE, 0.3)


def marks_overlay(marks: Marks, ids: Iterable[str], drawing: Drawing) -> Overlay:
    rows: list[Row] = [
        (drawing.place_of(key, marks.target), [key, drawing.name_of(key, marks.target)])
        for key in ids
        if key in drawing.elements(marks.target)
    ]
    symbol = marks.badge() if marks.target == "nodes" else line(marks.colour, 0.9, marks.badge())
    renderer = QgsSingleSymbolRenderer(symbol)
    fields, label_field = {"id": "string", "name": "string"}, "name" if marks.labelled else ""
    return Overlay(tr(marks.title), marks.target, fields, rows, renderer, marks.depth, label_field)


def view_overlay(
    view: MapView,
    ids: Sequence[str],
    legend: list[Entry],
    elements: Elements,
    units: Units,
    scale: float = 1.0,
) -> Overlay:
    """The elements `ids`, coloured by the view's values."""
    by_category = view.kind == "categories"
    size = units.size(view.quantity)
    strengths: Sequence[Any] = view.strength or [None] * len(ids)
    rows: list[Row] = [
        (elements[name].geometry, [name, str(value) if by_category else value / size, strength])
        for name, value, strength in zip(ids, view.values, strengths)
        if value is not None and name in elements and (value or view.kind != "size")
    ]
    fields = {"id": "string", "value": "string" if by_category else "double", "strength": "double"}
    title = legend_title(view, units)
    aliases = {"value": title, "strength": tr("Membership")}
    stands_out = view.kind != "size" and len(rows) <= _FEW * len(elements)
    if view.kind != "size":
        scale *= 1.9 if stands_out else crowding(len(elements))
    legend = [replace(entry, size_mm=entry.size_mm * scale) for entry in legend]
    renderer = view_renderer(view, legend, stands_out)
    # Without the paper's symbol, so that the name fits the Layers panel.
    name = units.label(tr(view.title).partition(" (Δ")[0], view.quantity)
    return Overlay(name, view.target, fields, rows, renderer, Depth.COLOURS, "", aliases)


def view_renderer(view: MapView, legend: list[Entry], badged: bool = False) -> QgsFeatureRenderer:
    """A badge shows a link as short as a valve."""

    def symbol(entry: Entry) -> QgsSymbol:
        if view.target == "links":
            badge = marker(entry.shape, entry.colour, entry.size_mm * 0.8) if badged else None
            return line(entry.colour, entry.size_mm * (0.3 if badged else 0.45), badge)
        dot = marker(entry.shape, entry.colour, entry.size_mm, INK, 0.1)
        if view.kind == "size":
            dot.setOpacity(0.8)
        if view.strength:
            size = f'{entry.size_mm} * (0.35 + 0.8 * coalesce("strength", 1))'
            dot.setDataDefinedSize(QgsProperty.fromExpression(size))
        return dot

    if view.kind == "categories":
        categories = [QgsRendererCategory(e.category, symbol(e), e.label) for e in legend]
        return QgsCategorizedSymbolRenderer("value", categories)
    ranges = [
        QgsRendererRange(max(e.low, -_HUGE), min(e.high, _HUGE), symbol(e), e.label) for e in legend
    ]
    return QgsGraduatedSymbolRenderer("value", ranges)


def loggers_overlay(nodes: Sequence[str], pinned: Collection[str], drawing: Drawing) -> Overlay:
    rows: list[Row] = [
        (drawing.place_of(node), [node, rank, drawing.name_of(node), int(node in pinned)])
        for rank, node in enumerate(nodes, 1)
        if node in drawing.nodes
    ]
    renderer: QgsFeatureRenderer = QgsSingleSymbolRenderer(_logger_symbol(WHITE))
    if any(node in pinned for node in nodes):
        free = QgsRendererCategory(0, _logger_symbol(WHITE), tr("Logger"))
        kept = QgsRendererCategory(1, _logger_symbol(INK), tr("Pinned logger"))
        renderer = QgsCategorizedSymbolRenderer("pinned", [free, kept])
    fields = {"id": "string", "rank": "integer", "name": "string", "pinned": "integer"}
    return Overlay(tr("Loggers"), "nodes", fields, rows, renderer, Depth.LOGGERS, "name")


def sight_line_overlay(node: str, logger: str | None, drawing: Drawing) -> Overlay:
    """An arrow from a leak to the logger that notices it."""
    ends = [drawing.nodes[node].geometry.asPoint()]
    ends += [drawing.place_of(logger).asPoint()] if logger and logger in drawing.nodes else []
    rows: list[Row] = [(QgsGeometry.fromPolylineXY(ends), [node])] if len(ends) > 1 else []
    arrow = line(VERMILION, 0.7, marker("arrowhead", CLEAR, 4, VERMILION, 0.7))
    return Overlay(
        tr("Who notices"), "links", {"id": "string"}, rows, QgsSingleSymbolRenderer(arrow)
    )


def _logger_symbol(centre: str, colour: str = VERMILION) -> QgsSymbol:
    symbol = marker("circle", colour, 5.0, WHITE, 0.5)
    dot = marker("circle", centre, 2.4 if centre == INK else 1.6, centre, 0)
    symbol.appendSymbolLayer(dot.symbolLayer(0).clone())
    return symbol
