"""Shapefiles and GeoPackages, through GeoPandas.

GDAL writes to a scratch folder, and what it wrote is read back before it is used. Its drivers
do not report every failed write, they cut a value that does not fit with only a warning, and
pyogrio takes a path with ! in it for an archive.
"""

from __future__ import annotations

import errno
import shutil
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import geopandas
import numpy as np
import pandas
from pyogrio import list_layers, read_dataframe
from pyogrio.errors import DataLayerError, DataSourceError

from ...contract.errors import InputError
from ...contract.language import tr
from ...contract.settings.pack import LAYER_PREFIX
from .coordinates import crs_named
from .database import edited_copy
from .points import Points

_DTYPES = {str: "string", int: "Int64", float: "float64"}
_DBF_NAME_LENGTH = 10
_DBF_TEXT_BYTES = 254
_ID_COLUMNS = ("node", "link", "hydrant", "site")


def write_shapefile(draft: Path, points: Points) -> None:
    rows = [{name: _for_dbf(name, value) for name, value in row.items()} for row in points.rows]
    frame = frame_of(Points(points.name, rows, points.crs))
    with scratch_folder() as folder:
        renamed = frame.rename(columns=_short_names(points.columns))
        _write(renamed, folder / "points.shp", encoding="UTF-8")
        for part in folder.iterdir():
            suffix = part.suffix.upper() if draft.suffix.isupper() else part.suffix
            shutil.copyfile(part, draft if part.suffix == ".shp" else draft.with_suffix(suffix))


def write_geopackage(draft: Path, *layers: Points) -> None:
    with scratch_folder() as folder:
        add_points(folder / "points.gpkg", layers)
        shutil.copyfile(folder / "points.gpkg", draft)


def update_geopackage(path: Path, layers: Sequence[Points], obsolete: Sequence[str]) -> None:
    """Replaces our layers and empties the `obsolete` ones, at once. The user's own are kept."""
    with edited_copy(path) as copy:
        add_points(copy, layers)
        there = list_layers(copy)[:, 0].tolist()
        for name in (name for name in obsolete if LAYER_PREFIX + name in there):
            add_layer(copy, name, read_dataframe(copy, layer=LAYER_PREFIX + name)[:0])


def add_points(path: Path, layers: Sequence[Points]) -> None:
    for points in layers:
        add_layer(path, points.name, frame_of(points))


def add_layer(path: Path, name: str, frame: geopandas.GeoDataFrame) -> None:
    """To a GeoPackage in a scratch folder."""
    # GeoPackage 1.4 makes the GDAL of QGIS 3.22 warn.
    options = {} if path.exists() else {"dataset_options": {"VERSION": "1.2"}}
    _write(frame, path, layer=LAYER_PREFIX + name, **options)


@contextmanager
def scratch_folder() -> Iterator[Path]:
    with TemporaryDirectory(prefix="loggerplan-") as folder:
        yield Path(folder)


def frame_of(points: Points) -> geopandas.GeoDataFrame:
    columns = {
        name: pandas.array(points.values(name), dtype=_DTYPES[points.type_of(name)])
        for name in points.columns
    }
    geometry = geopandas.points_from_xy(points.values("x"), points.values("y"))
    return geopandas.GeoDataFrame(
        columns, geometry=geometry, crs=crs_named(points.crs) if points.crs else None
    )


def _for_dbf(column: str, value: Any) -> Any:
    """A text is padded with spaces to at most 254 bytes. An address may be cut, but no id."""
    if not isinstance(value, str):
        return value
    kept = value.strip(" ")
    if len(kept.encode()) > _DBF_TEXT_BYTES:
        kept = kept.encode()[: _DBF_TEXT_BYTES - 3].decode(errors="ignore") + "…"
    if kept != value and column in _ID_COLUMNS:
        raise InputError(
            tr(
                "A shapefile cannot hold the id {value!r:.40}: it is over "
                "{dbf_text_bytes} bytes long, or has a space at an end. Rename it, or "
                "write a .gpkg instead."
            ).format(value=value, dbf_text_bytes=_DBF_TEXT_BYTES)
        )
    return kept


def _short_names(names: list[str]) -> dict[str, str]:
    """Unique, and no longer than a shapefile allows. A unit at the end is kept."""
    short: dict[str, str] = {}
    for name in names:
        stem, _, unit = name.rpartition("_")
        stem, unit = (stem, f"_{unit}") if stem and len(unit) <= 4 else (name, "")
        ends = (f"{number or ''}{unit}" for number in count())
        tries = (stem[: _DBF_NAME_LENGTH - len(end)].rstrip("_") + end for end in ends)
        short[name] = next(attempt for attempt in tries if attempt not in short.values())
    return short


def _write(frame: geopandas.GeoDataFrame, path: Path, **options: Any) -> None:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # reading it back shows whatever was really lost
            frame.to_file(path, engine="pyogrio", index=False, **options)
            written = geopandas.read_file(path, engine="pyogrio", layer=options.get("layer"))
    except (DataSourceError, DataLayerError) as error:
        raise OSError(
            errno.EIO, tr("GDAL could not write it ({error})").format(error=error)
        ) from error
    kept_crs = frame.crs is None or written.crs is not None
    if written.shape != frame.shape or written.geometry.isna().any() or not kept_crs:
        raise OSError(errno.ENOSPC, tr("GDAL wrote only a part of it"))
    for name in frame.columns.drop("geometry"):
        if name not in written or not _is_same(frame[name], written[name]):
            raise OSError(
                errno.EIO,
                tr("this format cannot hold its {name} column. Choose another").format(name=name),
            )


def _is_same(given: pandas.Series, found: pandas.Series) -> bool:
    if pandas.api.types.is_numeric_dtype(given):
        numbers = [each.to_numpy(float, na_value=np.nan) for each in (given, found)]
        return bool(np.allclose(numbers[0], numbers[1], rtol=1e-9, atol=1e-12, equal_nan=True))
    return given.fillna("").tolist() == found.fillna("").tolist()
