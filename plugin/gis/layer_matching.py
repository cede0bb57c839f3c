"""Reading a value for each node or link from a layer of the user's own."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection
from typing import Any

from qgis.core import (
    NULL,
    QgsCoordinateReferenceSystem,
    QgsVectorLayer,
    QgsWkbTypes,
)

from .crs import request_in
from .drawing import Elements


def is_polygons(layer: QgsVectorLayer) -> bool:
    return bool(layer.geometryType() == QgsWkbTypes.GeometryType.PolygonGeometry)


def values_by_polygon(
    layer: QgsVectorLayer,
    field: str,
    elements: Elements,
    kinds: Collection[str],
    crs: QgsCoordinateReferenceSystem,
) -> dict[str, Any]:
    """Each element takes the value of the first polygon that it lies in."""
    values: dict[str, Any] = {}
    for feature in layer.getFeatures(request_in(crs, layer)):
        value = plain_value(feature[field]) if field else feature.id()
        if value is not None and feature.hasGeometry():
            for name in elements.within(feature.geometry(), kinds):
                values.setdefault(name, value)
    return values


def values_by_id(
    layer: QgsVectorLayer, field: str, elements: Elements, kinds: Collection[str]
) -> dict[str, Any]:
    """Each element takes the value of its row. The ids are in the field that has most of them."""
    known = {element.id for element in elements.of_kinds(kinds)}
    rows = [
        [plain_value(value) for value in feature.attributes()] for feature in layer.getFeatures()
    ]
    found = Counter(
        place for place, values in enumerate(zip(*rows)) for _ in known & set(map(str, values))
    )
    if not found:
        return {}
    key, wanted = found.most_common(1)[0][0], layer.fields().indexOf(field)
    return {
        str(row[key]): row[wanted]
        for row in rows
        if str(row[key]) in known and row[wanted] is not None
    }


def plain_value(value: Any) -> Any:
    """A field's value as JSON can hold it, or None where it is empty."""
    if value is None or value == NULL or value == "":
        return None
    if isinstance(value, float):
        return int(value) if value.is_integer() else value
    if isinstance(value, (str, int)):
        return value
    return value.toString("yyyy-MM-dd") if hasattr(value, "toJulianDay") else str(value)
