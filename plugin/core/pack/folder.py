"""Writes a pack's files together, and never over what a crew has recorded."""

from __future__ import annotations

from contextlib import ExitStack
from pathlib import Path

from ...contract.errors import InputError
from ...contract.files import cannot_write, check_writable, refuse_overwriting, staged
from ...contract.language import tr
from ...contract.result import Result
from ...contract.settings.pack import PACK_NAME, PACK_SIDE_FILES
from ..export.coordinates import in_degrees
from ..export.database import overwritten
from ..export.layers import write_shapefile
from ..export.points import Points, Row
from ..export.waypoints import flow_test_label, write_gpx, write_kml
from ..jobs.job import Job
from ..readings.crew_log import BLANKS, EARLIER, PLANNED, SPARE
from ..tables import read_tables
from .geopackage import write_pack
from .ground import crs_of
from .pages import pages_of
from .places import Places
from .plan import Plan
from .sites import site_layers
from .spreadsheet import write_spreadsheet

_WITH_STATUS = (".gpkg", ".xlsx", ".shp")
_EXTENSIONS = (*_WITH_STATUS, ".gpx", ".kml")
_SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_ON_A_GPS = ("node", "address", "pressure", "sensor", "loses", "date", "time", "elev_m", "x", "y")


def check_folder(folder: Path, job: Job) -> None:
    """Refuses, before the work is done, a folder that cannot take the pack."""
    if crs := crs_of(job):
        x, y = job.network.xy.mean(axis=0).tolist()
        in_degrees(Points("", [{"x": x, "y": y}], crs))
    if not folder.exists():
        check_writable(folder)
        return
    if not folder.is_dir():
        problem = tr("{folder} is a file. The pack needs a folder (--pack-folder).")
        raise InputError(problem.format(folder=folder))
    paths = [folder / f"{PACK_NAME}{extension}" for extension in _EXTENSIONS]
    for path in (*paths, *(folder / name for name in PACK_SIDE_FILES.values())):
        check_writable(path)
        refuse_overwriting([path], job.study.input_paths())
        if path.exists() and path.suffix in _WITH_STATUS and _is_filled_in(path):
            problem = tr("{path} holds entries from the field. Choose another folder.")
            raise InputError(problem.format(path=path))


def _is_filled_in(path: Path) -> bool:
    is_of_tests = path.name == PACK_SIDE_FILES["flow_tests"]
    try:
        tables = read_tables(
            path, "node", *(("test", "action") if is_of_tests else ("status", "role"))
        )
    except InputError as error:
        problem = tr("{path} exists, and is not a field pack. Choose another folder.")
        raise InputError(problem.format(path=path)) from error
    for table in () if is_of_tests else tables:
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
        result.warnings.append(
            tr("The pack has no GPX or KML, as the model has no coordinates.")
            if job.network.schematic
            else tr("The pack has no GPX or KML, as the model has no coordinate system (--crs).")
        )
    places, target = Places(job, result), folder / f"{PACK_NAME}.gpkg"
    layers = site_layers(job, plan, result, places)
    beside = {PACK_SIDE_FILES[each.name]: each for each in layers if each.name in PACK_SIDE_FILES}
    try:
        folder.mkdir(exist_ok=True)
    except OSError as error:
        raise cannot_write(folder, error) from error
    with ExitStack() as undone_on_failure, staged(target) as draft:
        write_pack(draft, job, plan, layers, pages_of(job, plan, result, places), places)
        write_spreadsheet(draft.with_suffix(".xlsx"), layers, plan, result)
        for name, points in {f"{PACK_NAME}.shp": layers[0], **beside}.items():
            write_shapefile(draft.with_name(name), points)
        if has_crs:
            waypoints = [_waypoints(points) for points in layers if points.name != "earlier"]
            write_gpx(draft.with_suffix(".gpx"), *waypoints)
            write_kml(draft.with_suffix(".kml"), *waypoints)
        check_folder(folder, job)  # the crew's file may have arrived during the run
        if target.exists():
            undone_on_failure.enter_context(overwritten(target, draft))
            draft.unlink()
    written = _EXTENSIONS if has_crs else _WITH_STATUS
    stale = [target.with_suffix(end) for end in (*_EXTENSIONS[len(written) :], ".pdf")]
    for name in set(PACK_SIDE_FILES.values()) - beside.keys():
        stale += [(folder / name).with_suffix(end) for end in _SHAPEFILE_PARTS]
    for path in stale:
        try:
            path.unlink(missing_ok=True)
        except OSError:
            text = tr("{name} is of an earlier plan, and could not be removed.")
            result.warnings.append(text.format(name=path.name))
    result.figures["files"] = [str(target.with_suffix(extension)) for extension in written]
    result.figures["side_files"] = [str(folder / name) for name in beside]
    result.notes.append(tr("The field pack is in {folder}.").format(folder=folder))


def _waypoints(points: Points) -> Points:
    """Named as on the maps, so that a GPS lists them in the order of the round."""

    def label(row: Row) -> str:
        return (
            flow_test_label(row)
            if "test" in row
            else f"{row.get('code') or row['stop']} {row['site']}"
        )

    rows = [
        {"label": label(row), **{name: row[name] for name in _ON_A_GPS if row.get(name, "") != ""}}
        for row in points.rows
    ]
    return Points(points.name, rows, points.crs, is_route=points.name == "loggers")
