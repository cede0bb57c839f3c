"""CSV and xlsx, in which an id such as 007 or =1+1 stays the text that it is."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any

from ...contract.files import staged
from .points import Points

_FORMULA = re.compile(r"(?![+-]\d+(\.\d+)?\Z)'*[=+\-@\t\r]")
_DATE_FORMAT = "yyyy-mm-dd hh:mm"
_CSVT_TYPES = {str: "String", int: "Integer", float: "Real"}


def write_table(path: Path, rows: Sequence[Sequence[Any]]) -> None:
    """Headings and rows, whole or not at all: as xlsx if `path` says so, else as CSV."""
    with staged(path) as draft:
        if path.suffix.lower() == ".xlsx":
            write_workbook(draft, {"Sheet1": rows})
        else:
            write_csv_rows(draft, rows)


def write_csv(draft: Path, points: Points) -> None:
    write_csv_rows(draft, _table(points))
    # With this beside the table, QGIS and GDAL do not take 007 for a number.
    types = (_CSVT_TYPES[points.type_of(column)] for column in points.columns)
    draft.with_suffix(".csvt").write_text(",".join(types) + "\n", "ascii")


def write_csv_rows(draft: Path, rows: Iterable[Sequence[Any]]) -> None:
    """A text that a spreadsheet would run gets an apostrophe, which our reader takes off."""
    text = io.StringIO()
    csv.writer(text).writerows(
        [f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell for cell in row]
        for row in rows
    )
    # Excel needs a byte-order mark to read accents. Scripts are spared it where they can be.
    draft.write_bytes(text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig"))


def write_xlsx(draft: Path, *layers: Points) -> None:
    write_workbook(draft, {points.name: _table(points) for points in layers})


def write_workbook(
    draft: Path,
    sheets: Mapping[str, Sequence[Sequence[Any]]],
    choices: Mapping[str, Sequence[str]] | None = None,
) -> None:
    """A sheet for each table, whose first row is its headings. `choices` are by heading."""
    from xlsxwriter import Workbook

    options = {"in_memory": True, "nan_inf_to_errors": True, "default_date_format": _DATE_FORMAT}
    with Workbook(content := io.BytesIO(), options) as book:
        heading, text = book.add_format({"bold": True}), book.add_format({"num_format": "@"})
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for row, cells in enumerate(rows):
                for column, cell in enumerate(cells):
                    _write_cell(sheet, row, column, cell, text if row else heading)
            sheet.freeze_panes(1, 0)
            sheet.autofit()
            for column, cell in enumerate(rows[-1]):
                if isinstance(cell, datetime):
                    sheet.set_column(column, column, len(_DATE_FORMAT) + 1)
            for column, title in enumerate(rows[0]):
                if choices and title in choices:
                    listed = {"validate": "list", "source": list(choices[title])}
                    sheet.data_validation(1, column, len(rows) - 1, column, listed)
                    sheet.set_column(column, column, max(map(len, choices[title])) + 2)
    draft.write_bytes(content.getvalue())


def _write_cell(sheet: Any, row: int, column: int, cell: Any, text_format: Any) -> None:
    if not isinstance(cell, str):
        sheet.write(row, column, cell)
    elif cell.startswith("<r>") and cell.endswith("</r>"):  # XlsxWriter takes it for its own XML
        sheet.write_rich_string(row, column, cell[0], cell[1], cell[2:], text_format)
    else:
        sheet.write_string(row, column, cell, text_format)


def _table(points: Points) -> list[list[Any]]:
    columns = points.columns
    return [columns, *([row.get(column) for column in columns] for row in points.rows)]
