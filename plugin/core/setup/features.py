"""Reads a layer of points or polygons: a GIS file, a GeoJSON mapping, or a table with x and y."""

from __future__ import annotations

import json
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.errors import ShapelyError
from shapely.geometry import shape

from ...contract.errors import InputError, did_you_mean, some_of
from ...contract.language import tr, translatable
from ..export.coordinates import DEGREES, UNKNOWN, could_be_degrees
from ..tables import Table
from ..tables.decoding import decode, read_bytes
from ..tables.headings import find_column
from .layer_files import is_layer, layer_file, position_table

Shapes = NDArray[np.object_]
_SHAPES = {
    "points": translatable("points"),
    "lines": translatable("lines"),
    "polygons": translatable("polygons"),
}
_DIMENSIONS = {"points": 0, "lines": 1, "polygons": 2}


@dataclass(frozen=True)
class Features:
    table: Table  # a row for each shape
    shapes: Shapes  # None where a feature has no position
    crs: str | None

    @property
    def name(self) -> str:
        return self.table.name

    def field(self, chosen: str | None, likely: str) -> int | None:
        """The field that the user chose, or else the first that has one of the `likely` names."""
        header = self.table.header
        if chosen in header:
            return header.index(chosen)
        if chosen and not find_column(header, chosen):
            others = tr("It has {fields}.").format(fields=some_of(header, 12))
            hint = did_you_mean(chosen, header) or f" {others}" * bool(header)
            message = tr("{layer} has no field {field}.").format(layer=self.name, field=chosen)
            raise InputError(message + hint)
        names = [chosen] if chosen else likely.split()
        return next((column for name in names for column in find_column(header, name)), None)

    def texts(self, field: int | None) -> list[str]:
        return [""] * len(self.shapes) if field is None else list(map(str, self.table.texts(field)))

    def hold(self, kind: str) -> bool:
        return bool((shapely.get_dimensions(self.shapes) == _DIMENSIONS[kind]).any())


def read_features(source: str | Mapping[str, Any], role: str, kind: str) -> Features:
    """`kind` is 'points', 'lines' or 'polygons'. `role` names a mapping in messages."""
    features = find_features(source, role, kind)
    if features is None:
        name = Path(source).name if isinstance(source, str) else tr("the layer")
        raise InputError(
            tr("{role}: {name} has no {shapes}.").format(
                role=role, name=name, shapes=tr(_SHAPES[kind])
            )
        )
    return features


def find_features(source: str | Mapping[str, Any], role: str, kind: str) -> Features | None:
    if not isinstance(source, str):
        layers = [_from_geojson(source, str(source.get("name") or role))]
    elif not is_layer(source):
        layers = _from_table(source)
    else:
        path, layer = layer_file(source)
        is_json = path.suffix.lower() in (".geojson", ".json")
        layers = [_from_geojson(_json_in(path), path.name)] if is_json else _from_gdal(path, layer)
    fitting = [features for features in layers if features.hold(kind)]
    # Beside a layout's loggers, our own files may hold its flow meters.
    fitting = [each for each in fitting if each.name.endswith(", layer loggers")] or fitting
    if len(fitting) > 1:
        names = [features.name.rpartition(", layer ")[2] for features in fitting]
        raise InputError(
            tr(
                "{role}: there are several layers of {shapes}: {names}. Name one, as in "
                "'{source}|layername={first}'."
            ).format(
                role=role,
                shapes=tr(_SHAPES[kind]),
                names=some_of(names),
                source=source,
                first=names[0],
            )
        )
    return next(iter(fitting), None)


def _json_in(path: Path) -> Any:
    try:
        return json.loads(decode(read_bytes(path)))
    except (ValueError, RecursionError) as error:
        raise InputError(
            tr("{name} is damaged, or is not GeoJSON: {error}.").format(name=path.name, error=error)
        ) from error


def _from_geojson(content: Any, name: str) -> Features:
    try:
        if content["type"] not in ("FeatureCollection", "Feature"):
            content = {"geometry": content}
        items = content.get("features", [content])
        found = [shape(item["geometry"]) if item.get("geometry") else None for item in items]
        fields = [dict(item.get("properties") or {}) for item in items]
        for item, own in zip(items, fields):
            if "id" in item and not find_column(list(own), "id"):
                own["id"] = item["id"]
        crs = str(content["crs"]["properties"]["name"]) if content.get("crs") else None
    except (KeyError, TypeError, AttributeError, ValueError, IndexError, ShapelyError) as error:
        raise InputError(
            tr("{name} is damaged, or is not GeoJSON.").format(name=name), repr(error)
        ) from error
    header = list(dict.fromkeys(key for own in fields for key in own))
    rows = [[own.get(key) for key in header] for own in fields]
    shapes = np.array(found, dtype=object)
    # The standard says degrees, but many programs write any coordinates with no word of it.
    if "crs" not in content and looks_like_degrees(shapes):
        crs = DEGREES
    return _features(name, header, rows, shapes, None if crs == UNKNOWN else crs)


def looks_like_degrees(shapes: Shapes) -> bool:
    inside = could_be_degrees(shapely.get_coordinates(shapes))
    return bool(len(inside) and inside.mean() > 0.5)


def _from_gdal(path: Path, only: str | None) -> list[Features]:
    import pyogrio
    import pyogrio.raw

    if not path.exists():
        raise InputError(
            tr("Cannot read the layer {path}: there is no such file.").format(path=path)
        )
    layers = []
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            names = [name for name, kind in pyogrio.list_layers(path.resolve()) if kind]
            if only and only not in names:
                raise InputError(
                    tr("{name} has no layer {only}. It has {names}.").format(
                        name=path.name, only=only, names=some_of(names)
                    )
                )
            for layer in [only] if only else names:
                about, _, shapes, columns = pyogrio.raw.read(
                    path.resolve(), layer=layer, force_2d=True, datetime_as_string=True
                )
                rows = [[column[at] for column in columns] for at in range(len(shapes))]
                name = (
                    tr("{name}, layer {layer}").format(name=path.name, layer=layer)
                    if names[1:]
                    else path.name
                )
                shapes = shapely.from_wkb(shapes, on_invalid="ignore")
                layers.append(_features(name, list(about["fields"]), rows, shapes, about["crs"]))
    except (RuntimeError, ValueError, ShapelyError) as error:
        message = tr("{name} is damaged, or is not a layer that GDAL can read.").format(
            name=path.name
        )
        raise InputError(message, str(error)) from error
    return layers


def _from_table(path: str) -> list[Features]:
    if (found := position_table(path)) is None:
        return []
    table, columns, crs = found
    x, y = (table.numbers(column, allow_missing=True) for column in columns)
    shapes = shapely.points(x, y)
    shapes[~np.isfinite(x + y)] = None
    return [Features(table, shapes, crs)]


def _features(
    name: str, header: list[str], rows: list[list[Any]], shapes: Shapes, crs: str | None
) -> Features:
    cells = [list(map(_text, row)) for row in rows]
    table = Table(name, list(map(str, header)), cells, list(range(1, len(rows) + 1)), "", "feature")
    shapes[shapely.is_empty(shapes)] = None
    return Features(table, shapes, crs)


def _text(value: Any) -> str:
    if isinstance(value, (float, np.floating)):
        return "" if np.isnan(value) else str(value).removesuffix(".0")
    return "" if value is None else str(value).strip()
