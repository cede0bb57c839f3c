"""Tells a file with positions from a plain list, without loading any GIS library."""

from __future__ import annotations

from pathlib import Path

from ..export.coordinates import DEGREES
from ..tables import Table
from ..tables.cells import read_grids
from ..tables.headings import find_column
from ..tables.table import TITLE_ROWS, table_under

_LAYERS = (".shp", ".gpkg", ".geojson", ".json", ".kml", ".gpx", ".fgb", ".gdb", ".tab", ".gml")
_POSITIONS = (
    ("x", "y", None),
    ("easting", "northing", None),
    ("xcoord", "ycoord", None),
    ("longitude", "latitude", DEGREES),
    ("lon", "lat", DEGREES),
    ("long", "lat", DEGREES),
    ("lng", "lat", DEGREES),
)


def layer_file(source: str) -> tuple[Path, str | None]:
    """The file, and the layer in it that QGIS's 'path|layername=hydrants' names."""
    path, _, layer = source.partition("|layername=")
    return Path(path), layer.partition("|")[0] or None


def is_layer(source: str) -> bool:
    return layer_file(source)[0].suffix.lower() in _LAYERS


def position_table(path: str) -> tuple[Table, list[int], str | None] | None:
    """A table with coordinates, their two columns, and the CRS that their headings imply."""
    for grid in read_grids(path):
        for top, row in enumerate(grid.rows[:TITLE_ROWS]):
            for east, north, crs in _POSITIONS:
                if (x := find_column(row, east)) and (y := find_column(row, north)):
                    return table_under(grid, top), [x[0], y[0]], crs
    return None
