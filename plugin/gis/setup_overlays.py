"""What is drawn while a study is set up: matched points, zones and the study's limits."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsCoordinateReferenceSystem,
    QgsGeometry,
    QgsPointXY,
    QgsRendererCategory,
    QgsSingleSymbolRenderer,
    QgsSymbol,
)

from ..contract.language import tr, translatable
from .drawing import Drawing
from .legend import Entry
from .overlays import Depth, Overlay
from .scratch_layers import Row
from .site_marks import CANDIDATES, EXISTING, FORBIDDEN
from .snapshots import outlines_of
from .symbols import BLUE, CLEAR, INK, ORANGE, SKY, VERMILION, crowding, line, marker, tint

_ROLES = {
    "candidate": (translatable("Hydrants"), CANDIDATES),
    "existing": (translatable("Existing (from points)"), EXISTING),
    "forbidden": (translatable("Forbidden (from points)"), FORBIDDEN),
}
TO_CHECK = ("failed", "doubtful")
_HALO_MM = 3.4
_NAMED_CLOSE_UP = 'if(@map_scale < 6000, "point", "label")'


def match_symbol(status: str, role: str = "candidate") -> QgsSymbol:
    if status == "forbidden":
        return FORBIDDEN.badge()
    if status == "failed":
        return marker("cross2", CLEAR, 3.2, VERMILION, 0.8)
    return marker("square", ORANGE, 3.0, INK, 0.3) if status == "doubtful" else _badge(role)


def _badge(role: str) -> QgsSymbol:
    return _ROLES[role][1].badge()


def points_overlay(
    matches: Sequence[Mapping[str, Any]], forbidden: Collection[str], drawing: Drawing
) -> Overlay:
    """One layer's points where they stand, by how they matched. Close up, all have a label."""
    role = matches[0]["role"] if matches else "candidate"
    rows: list[Row] = []
    for match in matches:
        status = match["status"] if match["status"] in TO_CHECK else "matched"
        if role == "candidate" and match["node"] in forbidden:
            status = "forbidden"
        label = match["id"] if status in TO_CHECK or role == "existing" else ""
        values = [match["node"] or "", match["id"], status, match["reason"], label]
        if match["x"] is not None:
            rows.append((QgsGeometry.fromPointXY(QgsPointXY(match["x"], match["y"])), values))
        elif match["node"] in drawing.nodes:
            rows.append((drawing.nodes[match["node"]].geometry, values))
    titles = {"matched": tr("Matched"), "doubtful": tr("Doubtful"), "failed": tr("No match")}
    titles["forbidden"] = tr("Forbidden")
    present = {values[2] for _, values in rows}
    categories = [
        QgsRendererCategory(status, match_symbol(status, role), title)
        for status, title in titles.items()
        if status in present
    ]
    fields = dict.fromkeys(("id", "point", "match", "reason", "label"), "string")
    renderer = QgsCategorizedSymbolRenderer("match", categories)
    title, marks = _ROLES[role]
    return Overlay(tr(title), "nodes", fields, rows, renderer, marks.depth, _NAMED_CLOSE_UP)


def zones_overlay(
    title: str, zone_of: Mapping[str, str], legend: Sequence[Entry], drawing: Drawing
) -> Overlay:
    """A band of each zone's colour beneath its pipes. `zone_of` is by junction."""
    width = _HALO_MM * crowding(len(drawing.nodes)) ** 2
    categories = [
        QgsRendererCategory(entry.category, line(tint(entry.colour), width), entry.label)
        for entry in legend
    ]
    renderer = QgsCategorizedSymbolRenderer("zone", categories)
    fields = {"id": "string", "zone": "string"}
    return Overlay(title, "links", fields, _links_within(zone_of, drawing), renderer, Depth.ZONES)


def scope_overlay(junctions: Collection[str], drawing: Drawing) -> Overlay:
    """A wider, paler band beneath the pipes that a study is limited to."""
    band = line(tint(SKY, 0.3), 2 * _HALO_MM * crowding(len(drawing.nodes)) ** 2)
    rows = _links_within(dict.fromkeys(junctions, ""), drawing) if junctions else []
    fields = {"id": "string", "zone": "string"}
    renderer = QgsSingleSymbolRenderer(band)
    return Overlay(tr("In the study"), "links", fields, rows, renderer, Depth.SCOPE)


def area_overlay(area: Any, crs: QgsCoordinateReferenceSystem) -> Overlay:
    """The outline of the polygons that a study is limited to."""
    rings = outlines_of(area, crs) if isinstance(area, dict) else []
    rows: list[Row] = [(ring, [""]) for ring in rings]
    renderer = QgsSingleSymbolRenderer(line(BLUE, 0.5))
    return Overlay(tr("Study area"), "links", {"id": "string"}, rows, renderer)


def _links_within(zone_of: Mapping[str, str], drawing: Drawing) -> list[Row]:
    zones = [zone_of.get(node) for node in drawing.reply["nodes"]["id"]]
    links = drawing.reply["links"]
    return [
        (drawing.links[name].geometry, [name, zones[start]])
        for name, start, end in zip(links["id"], links["from"], links["to"])
        if zones[start] is not None and zones[start] == zones[end]
    ]
