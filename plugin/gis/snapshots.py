"""A layer of the user's as GeoJSON in the study, which then needs neither it nor its database."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsGeometry,
    QgsPointXY,
    QgsProject,
    QgsRectangle,
    QgsVectorLayer,
)

from .crs import request_in
from .layer_matching import plain_value

_MARGIN = 0.1  # of the network's size


def crs_text(crs: QgsCoordinateReferenceSystem) -> str | None:
    """A CRS as the study holds it. One that only this QGIS knows by name is spelt out."""
    if not crs.isValid():
        return None
    return str(crs.authid() if crs.authid().startswith(("EPSG:", "ESRI:")) else crs.toWkt())


def collection(
    name: str,
    features: Iterable[tuple[QgsGeometry, Mapping[str, Any]]],
    crs: QgsCoordinateReferenceSystem,
) -> dict[str, Any]:
    items = [
        {"type": "Feature", "geometry": json.loads(shape.asJson(8)), "properties": dict(values)}
        for shape, values in features
    ]
    system = {"type": "name", "properties": {"name": crs_text(crs)}} if crs.isValid() else None
    return {"type": "FeatureCollection", "name": name, "crs": system, "features": items}


def snapshot(
    layer: QgsVectorLayer,
    fields: Mapping[str, str],
    network: QgsRectangle,
    crs: QgsCoordinateReferenceSystem,
    selected_only: bool = False,
) -> dict[str, Any]:
    """The features around a network, in its `crs`. `fields` gives each property its field."""
    request = request_in(crs, layer)
    request.setFilterRect(network.buffered(_MARGIN * max(network.width(), network.height())))
    wanted = set(layer.selectedFeatureIds())
    features = (
        (feature.geometry(), {name: plain_value(feature[field]) for name, field in fields.items()})
        for feature in layer.getFeatures(request)
        if feature.hasGeometry() and (feature.id() in wanted or not selected_only)
    )
    return collection(layer.name(), features, crs)


def outlines_of(content: Mapping[str, Any], crs: QgsCoordinateReferenceSystem) -> list[QgsGeometry]:
    """The rings of a collection's polygons, as lines in `crs`."""
    own = content["crs"]["properties"]["name"] if content.get("crs") else ""
    transform = QgsCoordinateTransform(
        QgsCoordinateReferenceSystem(own), crs, QgsProject.instance()
    )
    shapes = [feature["geometry"] for feature in content.get("features", ())]
    polygons = [shape["coordinates"] for shape in shapes if shape["type"] == "Polygon"]
    polygons += [each for s in shapes if s["type"] == "MultiPolygon" for each in s["coordinates"]]
    try:
        return [
            QgsGeometry.fromPolylineXY([transform.transform(QgsPointXY(*xy[:2])) for xy in ring])
            for polygon in polygons
            for ring in polygon
        ]
    except QgsCsException:  # a wrong CRS, of which the first step warns
        return []
