"""GPX, KML and GeoJSON, in WGS 84, for a phone, a GPS or a web map."""

from __future__ import annotations

import html
import json
import re
import warnings
from io import BytesIO
from pathlib import Path
from typing import Any

import geopandas

from ...contract.language import tr, translatable
from .coordinates import DEGREES, UNKNOWN, in_degrees
from .layers import frame_of
from .points import Points, Row

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_ROUTE_NAME = translatable("Visiting order")
_KML_PINS = {"main": ("ff005ed5", 1.2), "other": ("ffffffff", 0.7)}  # alpha, blue, green, red


def write_gpx(draft: Path, *layers: Points) -> None:
    waypoints = [
        {
            "ele": next(
                (row[key] for key in ("survey_m", "elev_m") if row.get(key) is not None), None
            ),
            "name": _label(row),
            "desc": "; ".join(_facts(row)),
            "type": points.name,
            "x": lon,
            "y": lat,
        }
        for points in layers
        for row, (lon, lat) in zip(points.rows, in_degrees(points))
    ]
    stops = [
        {
            "route_fid": number,
            "route_name": tr(_ROUTE_NAME),
            "name": _label(row),
            "x": lon,
            "y": lat,
        }
        for number, points in enumerate(_routes(layers))
        for row, (lon, lat) in zip(points.rows, in_degrees(points))
    ]
    text = _gpx("waypoints", waypoints)
    if stops:  # pyogrio writes one layer to a file, and GDAL cannot add to a GPX
        routes = _gpx("route_points", stops)
        text = text[: text.rindex(b"</gpx>")] + routes[routes.index(b"<rte>") :]
    draft.write_bytes(text)


def _gpx(layer: str, rows: list[Row]) -> bytes:
    frame = frame_of(Points(layer, rows, DEGREES)).drop(columns=["x", "y"])
    return _encoded(frame, "GPX", layer, dataset_options={"CREATOR": "LoggerPlan"})


def write_geojson(draft: Path, points: Points) -> None:
    """Without a CRS it holds the model's coordinates, and says that their CRS is unknown."""
    frame = frame_of(points)
    if points.crs:
        frame = frame.set_geometry(geopandas.points_from_xy(*zip(*in_degrees(points)), crs=DEGREES))
        options = {"RFC7946": "YES"}
    else:
        unknown = {"crs": {"type": "name", "properties": {"name": UNKNOWN}}}
        options = {"FOREIGN_MEMBERS_COLLECTION": json.dumps(unknown)}
    draft.write_bytes(_encoded(frame, "GeoJSON", points.name, **options))


def _encoded(frame: geopandas.GeoDataFrame, driver: str, layer: str, **options: Any) -> bytes:
    """In memory, as GDAL does not report every failed write."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "'crs' was not provided")
        frame.to_file(content := BytesIO(), driver, engine="pyogrio", layer=layer, **options)
    return content.getvalue()


def write_kml(draft: Path, *layers: Points) -> None:
    """GDAL's writer would drop the pins' colours."""
    parts = [_text("name", draft.stem)]
    for name, (colour, scale) in _KML_PINS.items():
        pin = _tag("IconStyle", _text("color", colour), _text("scale", scale))
        line = _tag("LineStyle", _text("color", colour), _text("width", 3))
        parts.append(_tag("Style", pin, line, id=name))
    for points in layers:
        style = "#main" if points is layers[0] else "#other"
        pins = (_pin(row, place, style) for row, place in zip(points.rows, in_degrees(points)))
        parts.append(_tag("Folder", _text("name", points.name), *pins))
    for points in _routes(layers):
        line = _tag("LineString", _text("tessellate", 1), _coordinates(*in_degrees(points)))
        route = _tag("Placemark", _text("name", tr(_ROUTE_NAME)), _text("styleUrl", "#main"), line)
        parts.append(_tag("Folder", _text("name", "route"), route))
    kml = _tag("kml", _tag("Document", *parts), xmlns="http://www.opengis.net/kml/2.2")
    draft.write_text(f'<?xml version="1.0" encoding="utf-8"?>\n{kml}', "utf-8")


def _pin(row: Row, place: tuple[float, float], style: str) -> str:
    data = (_tag("Data", _text("value", v), name=k) for k, v in row.items() if v is not None)
    return _tag(
        "Placemark",
        _text("name", _label(row)),
        # Viewers read a description as HTML, once they have read it as XML.
        _text("description", "<br>".join(map(html.escape, _facts(row)))),
        _text("styleUrl", style),
        _tag("ExtendedData", *data),
        _tag("Point", _coordinates(place)),
    )


def _coordinates(*places: tuple[float, float]) -> str:
    return _text("coordinates", " ".join(f"{lon:.7f},{lat:.7f}" for lon, lat in places))


def _routes(layers: tuple[Points, ...]) -> list[Points]:
    return [points for points in layers if points.is_route and len(points.rows) > 1]


def flow_test_label(row: Row) -> str:
    is_opened = row["action"] == "open"
    text = tr("Test {test}: open {site}") if is_opened else tr("Test {test}: gauge at {site}")
    return text.format(test=row["test"], site=row["site"])


def _label(row: Row) -> Any:
    if "action" in row:
        return flow_test_label(row)
    return row.get("hydrant") or next(iter(row.values()))


def _facts(row: Row) -> list[str]:
    return [
        f"{name}: {value:.4g}" if isinstance(value, float) and value < 1e4 else f"{name}: {value}"
        for name, value in row.items()
        if value not in (None, "", _label(row)) and name not in ("x", "y")
    ]


def _text(tag: str, text: Any) -> str:
    return _tag(tag, html.escape(_NOT_IN_XML.sub("\ufffd", str(text)), quote=False))


def _tag(tag: str, /, *content: str, **attributes: str) -> str:
    written = "".join(f' {key}="{html.escape(value)}"' for key, value in attributes.items())
    return f"<{tag}{written}>{''.join(content)}</{tag}>\n"
