"""A file as grids of text cells: one for each sheet, layer or possible separator."""

from __future__ import annotations

import csv
import datetime as dt
import io
import os
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...contract.errors import InputError, LimitError
from ...contract.language import tr
from ...contract.times import format_time
from ..support.limits import MAX_FILE_BYTES, require_memory
from .decoding import decode, is_binary, read_bytes

_LAYERS = {".shp", ".dbf", ".gpkg", ".geojson", ".json", ".kml", ".gpx", ".fgb", ".ods", ".xls"}
_FORMULA_GUARD = re.compile(r"""'('*[=+\-@\t\r].*)|="(.*)\"""", re.DOTALL)
_MEMORY_PER_BYTE = 4  # of a workbook's XML
_PADDING = "\0 \t\n\xa0\u200b\u202f\u3000"


class Stored(str):
    """A number that the file stored as one, so that its point is a decimal point."""


@dataclass
class Grid:
    name: str  # for messages
    rows: list[list[str]]  # none is empty
    lines: list[int]
    separator: str = ""
    row_word: str = "line"
    sheet: str = ""


def read_grids(path: str | os.PathLike[str]) -> Iterator[Grid]:
    """The likeliest first."""
    name, _, layer = os.fspath(path).partition("|layername=")  # as QGIS names a layer
    file = Path(name)
    content = read_bytes(file)
    if layer or file.suffix.lower() == ".ods" or content.startswith(b"SQLite format"):
        return _layers(file, layer.partition("|")[0])
    if content.startswith(b"PK\3\4"):
        return _sheets(content, file.name)
    text = decode(content)
    is_markup = text.lstrip().startswith(("{", "<?xml", "<kml", "<gpx"))
    if file.suffix.lower() in _LAYERS and (is_markup or is_binary(text)):
        return _layers(file)
    if is_binary(text) or re.match(r"\s*<(!doctype|html|\?xml)", text, re.IGNORECASE):
        raise InputError(
            tr("{name} is not a table. Save it as CSV, xlsx or a GeoPackage.").format(
                name=file.name
            )
        )
    return separated(text, file.name)


def separated(text: str, name: str) -> Iterator[Grid]:
    if declared := re.match(r'"?sep=(.)"?[,;\t]*\n', text, re.IGNORECASE):
        text, separators = "\n" + text[declared.end() :], [declared[1]]
    else:
        # Decimal commas are frequent, but only a separator is on the header's line too.
        start = [line for line in re.sub(r'"[^"\n]*"', "", text[:20_000]).split("\n") if line]
        reach = {mark: sum(mark in line for line in start) for mark in "\t;|,"}
        separators = sorted(filter(reach.__getitem__, reach), key=lambda mark: -reach[mark])
    for separator in separators or [","]:
        yield split(text, name, separator)
    yield split(text, name, " ")


def split(text: str, name: str, separator: str, first_line: int = 1) -> Grid:
    grid, line = Grid(name, [], [], separator), first_line
    text = text.replace("\t", " ") if separator == " " else text
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        for cells in reader:
            if cells and "\n" in cells[-1] and text.count('"') % 2:
                raise InputError(
                    tr("{name}, line {line}: a quotation mark is never closed.").format(
                        name=name, line=line
                    )
                )
            row = list(map(cleaned, cells))
            if any(row) and not row[0].startswith(("# ", "// ", "```")):
                grid.rows.append(row)
                grid.lines.append(line)
            line = reader.line_num + first_line
    except csv.Error as error:
        raise InputError(
            tr("{name}, line {line}: this is not a row of a table ({error}).").format(
                name=name, line=line, error=error
            )
        ) from error
    return grid


def cleaned(cell: str) -> str:
    """Without padding, or what keeps a spreadsheet from computing a cell: '=1+1 and ="007"."""
    cell = cell.strip(_PADDING)
    guarded = _FORMULA_GUARD.fullmatch(cell) if cell[:1] in ("'", "=") else None
    return guarded[1] or guarded[2] if guarded else cell


def _sheets(content: bytes, name: str) -> Iterator[Grid]:
    import zipfile

    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            size = sum(part.file_size for part in archive.infolist())
        remedy = tr("Save the sheet that you need as CSV.")
        if size > MAX_FILE_BYTES:
            raise LimitError(tr("{name} is too large.").format(name=name) + " " + remedy)
        require_memory(size * _MEMORY_PER_BYTE, tr("Reading {path}").format(path=name), remedy)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions, which we do not read
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            naming = tr("{name}, sheet {title}") if sheets[1:] else "{name}"
            grids = [_sheet(each, naming.format(name=name, title=each.title)) for each in sheets]
    except (LimitError, MemoryError):
        raise
    except Exception as error:  # openpyxl lets the errors of zipfile, zlib and XML through
        message = tr(
            "{name} is damaged, or is not an xlsx workbook. Save it again as xlsx or CSV."
        ).format(name=name)
        raise InputError(message, str(error)) from error
    return iter(grids)


def _sheet(sheet: Any, name: str) -> Grid:
    grid = Grid(name, [], [], row_word="row", sheet=sheet.title)
    sheet.reset_dimensions()  # some programs state them wrongly
    for number, cells in enumerate(sheet.iter_rows(), start=1):
        row = [_cell_text(cell.value, cell.number_format or "") for cell in cells]
        if any(row):
            grid.rows.append(row)
            grid.lines.append(number)
    return grid


def _cell_text(value: Any, number_format: str = "") -> str:
    if value is None or value != value:
        return ""
    if isinstance(value, dt.timedelta):
        return format_time(round(value.total_seconds()))
    if isinstance(value, dt.datetime):
        return (value + dt.timedelta(seconds=0.5)).isoformat(" ", "seconds")
    if isinstance(value, (int, float)) and not isinstance(value, bool):
        if not float(value).is_integer():
            return Stored(value)
        shown_digits = len(number_format) if set(number_format) == {"0"} else 0  # as in 007
        return Stored(str(int(value)).zfill(shown_digits))
    return str(value).strip(_PADDING)


def _layers(file: Path, only: str = "") -> Iterator[Grid]:
    import pyogrio

    with _gdal_errors(file):
        layers = [only] if only else [name for name, _ in pyogrio.list_layers(file.resolve())]
    for layer in layers:
        with _gdal_errors(file):
            about, _, _, columns = pyogrio.raw.read(
                file.resolve(), layer=layer, read_geometry=False, datetime_as_string=True
            )
        rows = [list(map(_cell_text, row)) for row in zip(*(c.tolist() for c in columns))]
        name = (
            tr("{name}, layer {layer}").format(name=file.name, layer=layer)
            if layers[1:]
            else file.name
        )
        if fields := list(about["fields"]):
            yield Grid(name, [fields, *rows], list(range(len(rows) + 1)), row_word="feature")


@contextmanager
def _gdal_errors(file: Path) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except (RuntimeError, ValueError) as error:
        message = tr("{name} is damaged, or is not a layer that GDAL can read.").format(
            name=file.name
        )
        raise InputError(message, str(error)) from error
