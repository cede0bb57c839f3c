"""The pack's workbook: the sites with blanks to fill in, the tests, and all that was said."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

from ...contract.display import Table
from ...contract.errors import without_flags
from ...contract.language import tr
from ...contract.result import Result
from ..export.coordinates import in_degrees
from ..export.points import Points
from ..export.sheets import write_workbook
from ..readings.crew_log import INACCESSIBLE, INSTALLED, PLANNED, SPARE
from .plan import Plan

_LONGEST_SHEET_NAME = 31


def write_spreadsheet(draft: Path, layers: list[Points], plan: Plan, result: Result) -> None:
    names = {
        "loggers": tr("Loggers"),
        "backups": tr("Backups"),
        "earlier": tr("Earlier sites"),
        "flow_tests": tr("Flow tests"),
    }
    sheets = {names[points.name]: _of_sites(points, result) for points in layers}
    sheets |= {t.title: _in_own_units(t, result) for t in result.tables if t.key == "case"}
    remarks = [*result.notes[:1], *plan.schedule.instructions(), *result.notes[1:]]
    remarks += [*result.warnings, *(plan.case.assumptions if plan.case else [])]
    sheets[tr("Notes")] = [[tr("Notes")], *([without_flags(remark)] for remark in remarks)]
    allowed = {re.sub(r"[][:*?/\\]", " ", n)[:_LONGEST_SHEET_NAME]: s for n, s in sheets.items()}
    write_workbook(draft, allowed, {"status": (PLANNED, INSTALLED, INACCESSIBLE, SPARE)})


def _of_sites(points: Points, result: Result) -> list[list[Any]]:
    units, columns = result.units, points.columns
    headings = {
        "sensor_height": units.label("sensor_height", "length"),
        "level": units.label("level", "length"),
        "zero_check": units.label("zero_check", "pressure"),
        "clock_fast": "clock_fast (min)",
    }
    rows: list[list[Any]] = [[headings.get(name, name) for name in columns]]
    rows += [[row.get(name) for name in columns] for row in points.rows]
    if not points.crs:
        return rows
    degrees = [("longitude", "latitude"), *in_degrees(points)]
    return [[*row, latitude, longitude] for row, (longitude, latitude) in zip(rows, degrees)]


def _in_own_units(table: Table, result: Result) -> list[list[Any]]:
    sizes = [result.units.size(column.quantity) for column in table.columns]
    rows = [
        [
            round(cell / size, 3) if isinstance(cell, float) else cell
            for cell, size in zip(row, sizes)
        ]
        for row in table.rows
    ]
    return [table.headings(result.units), *rows]
