"""Writes a pack's files together, and never over what a crew has recorded."""

from __future__ import annotations

from contextlib import ExitStack
from pathlib import Path
from typing import Any

from ...contract.display import Table
from ...contract.errors import InputError
from ...contract.files import cannot_write, check_writable, refuse_overwriting, staged
from ...contract.result import Result
from ...contract.settings.pack import PACK_NAME
from ..export.coordinates import in_degrees
from ..export.database import overwritten
from ..export.layers import write_shapefile
from ..export.points import Points, Row
from ..export.sheets import write_workbook
from ..export.waypoints import write_gpx, write_kml
from ..jobs.job import Job
from ..readings.crew_log import BLANKS, EARLIER, INACCESSIBLE, INSTALLED, PLANNED, SPARE
from ..tables import read_tables
from .geopackage import write_pack
from .ground import crs_of
from .pages import Pages
from .plan import Plan
from .sites import site_layers

_WITH_STATUS = (".gpkg", ".xlsx", ".shp")
_EXTENSIONS = (*_WITH_STATUS, ".gpx", ".kml")
_SHEET_NAMES = {"loggers": "Loggers", "backups": "Backups", "earlier": "Earlier sites"}
_ON_A_GPS = ("node", "address", "pressure", "sensor", "loses", "elev_m", "x", "y")


def check_folder(folder: Path, job: Job) -> None:
    """Refuses, before the work is done, a folder that cannot take the pack."""
    if crs := crs_of(job):
        x, y = job.network.xy.mean(axis=0).tolist()
        in_degrees(Points("", [{"x": x, "y": y}], crs))
    if not folder.exists():
        check_writable(folder)
        return
    if not folder.is_dir():
        raise InputError(f"{folder} is a file. The pack needs a folder (--pack-folder).")
    for path in (folder / f"{PACK_NAME}{extension}" for extension in _EXTENSIONS):
        check_writable(path)
        refuse_overwriting([path], job.study.input_paths())
        if path.exists() and path.suffix in _WITH_STATUS and _is_filled_in(path):
            raise InputError(f"{path} holds entries from the field. Choose another folder.")


def _is_filled_in(path: Path) -> bool:
    try:
        tables = read_tables(path, "node", "status", "role")
    except InputError as error:
        raise InputError(
            f"{path} exists, and is not a field pack. Choose another folder."
        ) from error
    for table in tables:
        # A shapefile keeps ten letters of a name.
        names = [next(filter(table.has, (name, name[:10])), None) for name in BLANKS]
        blanks = [table.texts(name) for name in names if name]
        for role, status, *entries in zip(table.texts("role"), table.texts("status"), *blanks):
            if role != EARLIER and (status not in (PLANNED, SPARE) or any(entries)):
                return True
    return False


def write_folder(folder: Path, job: Job, plan: Plan, result: Result) -> None:
    """Lists the files in the result, and warns there of those that need a CRS."""
    has_crs = bool(crs_of(job))
    if not has_crs:
        lack = "no coordinates" if job.network.schematic else "no coordinate system (--crs)"
        result.warnings.append(
            f"The pack has no GPX or KML, and no latitudes or longitudes, as the model has {lack}."
        )
    layers, target = site_layers(job, plan, result), folder / f"{PACK_NAME}.gpkg"
    try:
        folder.mkdir(exist_ok=True)
    except OSError as error:
        raise cannot_write(folder, error) from error
    with ExitStack() as undone_on_failure, staged(target) as draft:
        write_pack(draft, job, plan, layers, Pages(job, plan, result))
        statuses = {"status": (PLANNED, INSTALLED, INACCESSIBLE, SPARE)}
        write_workbook(draft.with_suffix(".xlsx"), _sheets(layers, result), statuses)
        write_shapefile(draft.with_suffix(".shp"), layers[0])
        if has_crs:
            waypoints = [_waypoints(points) for points in layers if points.name != "earlier"]
            write_gpx(draft.with_suffix(".gpx"), *waypoints)
            write_kml(draft.with_suffix(".kml"), *waypoints)
        check_folder(folder, job)  # the crew's file may have arrived during the run
        if target.exists():
            undone_on_failure.enter_context(overwritten(target, draft))
            draft.unlink()
    written = _EXTENSIONS if has_crs else _WITH_STATUS
    for stale in map(target.with_suffix, (*_EXTENSIONS[len(written) :], ".pdf")):
        try:
            stale.unlink(missing_ok=True)
        except OSError:
            result.warnings.append(f"{stale.name} is of an earlier plan, and could not be removed.")
    result.figures["files"] = [str(target.with_suffix(extension)) for extension in written]
    result.notes.append(f"The field pack is in {folder}.")


def _waypoints(points: Points) -> Points:
    """Named as on the maps, so that a GPS lists them in the order of the round."""

    def label(row: Row) -> str:
        if "test" in row:
            return f"Test {row['test']} {row['action']} {row['site']}"
        return f"{row.get('code') or row['stop']} {row['site']}"

    rows = [
        {"label": label(row), **{name: row[name] for name in _ON_A_GPS if row.get(name, "") != ""}}
        for row in points.rows
    ]
    return Points(points.name, rows, points.crs, is_route=points.name == "loggers")


def _sheets(layers: list[Points], result: Result) -> dict[str, list[list[Any]]]:
    units, sheets = result.units, {}
    headings = {
        "sensor_height": units.label("sensor_height", "length"),
        "level": units.label("level", "length"),
        "zero_check": units.label("zero_check", "pressure"),
        "clock_fast": "clock_fast (min)",
    }
    for points in (points for points in layers if points.name in _SHEET_NAMES):
        columns = points.columns
        rows: list[list[Any]] = [[headings.get(name, name) for name in columns]]
        rows += [[row.get(name) for name in columns] for row in points.rows]
        if points.crs:
            degrees = [("longitude", "latitude"), *in_degrees(points)]
            rows = [
                [*row, latitude, longitude] for row, (longitude, latitude) in zip(rows, degrees)
            ]
        sheets[_SHEET_NAMES[points.name]] = rows
    for table in result.tables:
        if table.key in ("flow_tests", "case"):
            sheets[table.title] = _in_own_units(table, result)
    assumptions = result["case"]["assumptions"] if result["case"] else []
    remarks = [*result.notes, *result.warnings, *assumptions]
    return sheets | {"Notes": [["Notes"], *([remark] for remark in remarks)]}


def _in_own_units(table: Table, result: Result) -> list[list[Any]]:
    sizes = [result.units.size(column.quantity) for column in table.columns]
    rows = [
        [
            round(cell / size, 2) if isinstance(cell, float) else cell
            for cell, size in zip(row, sizes)
        ]
        for row in table.rows
    ]
    return [table.headings(result.units), *rows]
