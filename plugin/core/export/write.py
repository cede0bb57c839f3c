"""Writing a result in the format that the file's extension names."""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path

from ...contract.errors import InputError, did_you_mean
from ...contract.files import cannot_write, check_writable, refuse_overwriting, staged
from ...contract.language import tr
from ...contract.result import Result
from ...contract.settings.campaign import COMPARING
from ...contract.side_layers import COMPANIONS, side_file
from ...contract.study import Study
from ..network.model import Network
from .points import Points, points_of
from .sensors import sensor_points
from .side_files import remove_if_ours, require_ours, stamped


@dataclass(frozen=True)
class Format:
    """A writer is named, and not imported, as GeoPandas alone takes a second to load."""

    module: str
    function: str
    holds_layers: bool = False  # else each further layer is a file of its own
    needs_crs: bool = False

    @property
    def write(self) -> Callable[..., None]:
        return getattr(import_module(f".{self.module}", __package__), self.function)


FORMATS = {
    ".shp": Format("layers", "write_shapefile"),
    ".gpkg": Format("layers", "write_geopackage", holds_layers=True),
    ".geojson": Format("waypoints", "write_geojson"),
    ".csv": Format("sheets", "write_csv"),
    ".xlsx": Format("sheets", "write_xlsx", holds_layers=True),
    ".gpx": Format("waypoints", "write_gpx", holds_layers=True, needs_crs=True),
    ".kml": Format("waypoints", "write_kml", holds_layers=True, needs_crs=True),
}
EXTENSIONS = (*FORMATS, ".json", ".png")
REPORT_EXTENSIONS = (".html", ".xlsx", ".dat")  # of a comparison with readings


def is_report(path: Path, study: Study) -> bool:
    return study.command in COMPARING and path.suffix.lower() in REPORT_EXTENSIONS


def check_target(path: str | os.PathLike[str], study: Study) -> list[str]:
    """Refuses, before a run, a file that could not be written after it. Returns any warnings."""
    path = Path(path)
    extension = path.suffix.lower()
    own = (".inp",) * (study.command == "calibrate") + REPORT_EXTENSIONS * (
        study.command in COMPARING
    )
    known = dict.fromkeys(own + EXTENSIONS)
    if extension not in known:
        raise InputError(
            tr("{path}: the extension picks the format, and must be one of {names}.{hint}").format(
                path=path, names=", ".join(known), hint=did_you_mean(extension, known)
            )
        )
    refuse_overwriting([path], study.input_paths())
    check_writable(path)
    if extension == ".gpkg" and _has_content(path) and not _is_database(path):
        raise InputError(
            tr("{path} exists, and is not a GeoPackage. Choose another name.").format(path=path)
        )
    if study.output.crs:
        from .coordinates import crs_named

        crs_named(study.output.crs)
    elif extension in FORMATS and FORMATS[extension].needs_crs:
        raise _needs_crs(path, tr("give the CRS of the model's coordinates (--crs)"))
    elif extension in (".shp", ".gpkg", ".geojson"):
        return [
            tr("{name} has no coordinate system, as the model's was not given (--crs).").format(
                name=path.name
            )
        ]
    return []


def export_result(
    result: Result,
    path: str | os.PathLike[str],
    pick: int | str | None = None,
    network: Network | None = None,
) -> list[Path]:
    """Writes a layout's new loggers, and returns the files, `path` first."""
    path = Path(path)
    check_target(path, result.study)
    extension = path.suffix.lower()
    if extension == ".json":
        result.save(path)
        return [path]
    if extension == ".png":
        raise InputError(
            tr("A picture needs the model. Run the study with --out {name}.").format(name=path.name)
        )
    if result.schematic and FORMATS[extension].needs_crs:
        raise _needs_crs(path, tr("give the model real coordinates"))
    has_sensors = result.study.command in COMPARING and result.figures.get("sensors")
    layers = [sensor_points(result)] if has_sensors else points_of(result, pick, network)
    return write_points(path, layers, result.study.input_paths())


def write_points(path: Path, layers: list[Points], inputs: list[str]) -> list[Path]:
    """Writes all of the layers or none, and returns the files, `path` first."""
    form, (first, *others) = FORMATS[path.suffix.lower()], layers
    # An earlier export's flow meters would pass for this layout's.
    written = [points.name for points in others]
    obsolete = [name for name in COMPANIONS.get(first.name, ()) if name not in written]
    if path.suffix.lower() == ".gpkg" and _has_content(path):
        from .layers import update_geopackage

        try:
            update_geopackage(path, [first, *others], obsolete)
        except OSError as error:
            raise cannot_write(path, error) from error
        return [path]
    if not form.holds_layers:
        refuse_overwriting([side_file(path, name) for name in (*written, *obsolete)], inputs)
    with staged(path) as draft:
        if form.holds_layers:
            form.write(draft, first, *others)
        else:
            form.write(draft, first)
            for points in others:
                require_ours(side_file(path, points.name))
                form.write(side_file(draft, points.name), stamped(points))
        beside = sorted(part.name for part in draft.parent.iterdir() if part != draft)
    for layer in () if form.holds_layers else obsolete:
        remove_if_ours(side_file(path, layer))
    return [path, *map(path.with_name, beside)]


def _needs_crs(path: Path, remedy: str) -> InputError:
    return InputError(
        tr(
            "{name} needs longitudes and latitudes, and we do not know where this model "
            "is. Either {remedy}, or write a shapefile, which works without."
        ).format(name=path.name, remedy=remedy)
    )


def _has_content(path: Path) -> bool:
    return path.is_file() and path.stat().st_size > 0


def _is_database(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(16) == b"SQLite format 3\0"
