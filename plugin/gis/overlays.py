"""What is drawn over a network: marks, a result's colours and a layout's loggers."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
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

# Places in a network's layer group, from the top down.
LOGGERS_DEPTH, MARKS_DEPTH, FITTINGS_DEPTH, COLOURS_DEPTH, NETWORK_DEPTH = range(5)
ZONES_DEPTH, SCOPE_DEPTH = 5, 6
_HUGE = 1e300  # QGIS cannot store an infinite class limit


@dataclass
class Overlay:
    """All that is needed to make a layer."""

    title: str
    target: str
    fields: Mapping[str, str]
    rows: list[Row]
    renderer: QgsFeatureRenderer
    depth: int = MARKS_DEPTH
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

    def badge(self) -> QgsSymbol:
        if self.shape == "logger":
            return _logger_symbol(WHITE, self.colour)
        if self.hollow:
            return marker(self.shape, CLEAR, self.size_mm, self.colour, 0.45)
        return marker(self.shape, self.colour, self.size_mm, WHITE, 0.3)


def marks_overlay(
    marks: Marks, ids: Iterable[str], drawing: Drawing, names: Mapping[str, str] | None = None
) -> Overlay:
    """`names` gives the crew's own name for a site, such as its hydrant's."""
    elements = drawing.elements(marks.target)
    rows: list[Row] = [
        (elements[key].geometry, [key, (names or {}).get(key, key)])
        for key in ids
        if key in elements
    ]
    symbol = marks.badge() if marks.target == "nodes" else line(marks.colour, 0.9, marks.badge())
    renderer = QgsSingleSymbolRenderer(symbol)
    fields, label_field = {"id": "string", "name": "string"}, "name" if marks.labelled else ""
    return Overlay(tr(marks.title), marks.target, fields, rows, renderer, MARKS_DEPTH, label_field)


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
    if view.kind != "size":
        scale *= crowding(len(elements))
    renderer = view_renderer(view, [replace(e, size_mm=e.size_mm * scale) for e in legend])
    # Without the paper's symbol, so that the name fits the Layers panel.
    name = units.label(tr(view.title).partition(" (Δ")[0], view.quantity)
    return Overlay(name, view.target, fields, rows, renderer, COLOURS_DEPTH, "", aliases)


def view_renderer(view: MapView, legend: list[Entry]) -> QgsFeatureRenderer:
    def symbol(entry: Entry) -> QgsSymbol:
        if view.target == "links":
            return line(entry.colour, entry.size_mm * 0.45)
        dot = marker(entry.shape, entry.colour, entry.size_mm, INK, 0.1)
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


def loggers_overlay(
    nodes: Sequence[str], pinned: Collection[str], names: Mapping[str, str], drawing: Drawing
) -> Overlay:
    """A layout. `names` gives the crew's own name for a site, such as its hydrant's."""
    rows: list[Row] = [
        (drawing.nodes[node].geometry, [node, rank, names.get(node, node), int(node in pinned)])
        for rank, node in enumerate(nodes, 1)
        if node in drawing.nodes
    ]
    renderer: QgsFeatureRenderer = QgsSingleSymbolRenderer(_logger_symbol(WHITE))
    if any(node in pinned for node in nodes):
        free = QgsRendererCategory(0, _logger_symbol(WHITE), tr("Logger"))
        kept = QgsRendererCategory(1, _logger_symbol(INK), tr("Pinned logger"))
        renderer = QgsCategorizedSymbolRenderer("pinned", [free, kept])
    fields = {"id": "string", "rank": "integer", "name": "string", "pinned": "integer"}
    return Overlay(tr("Loggers"), "nodes", fields, rows, renderer, LOGGERS_DEPTH, "name")


def sight_line_overlay(node: str, logger: str | None, drawing: Drawing) -> Overlay:
    """An arrow from a leak to the logger that notices it."""
    known = [drawing.nodes[name] for name in (node, logger or "") if name in drawing.nodes]
    ends = [element.geometry.asPoint() for element in known]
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
