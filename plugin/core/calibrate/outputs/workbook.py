"""A comparison as a workbook: the verdict, each table, and the readings beside the model."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any
from zipfile import ZipFile

from ....contract.display import Chart, Table, clock_moment
from ....contract.language import tr
from ....contract.result import Result
from ....contract.units import Units
from ...export.sheets import write_workbook
from ...readings.files import OUR_MARK

_LONGEST_SHEET_NAME = 31


def write_comparison_workbook(draft: Path, result: Result) -> None:
    sentences = [tr("Verdict"), *result.summary(), *result.notes, *result.warnings]
    sheets = [(tr("Verdict"), [[sentence] for sentence in sentences])]
    sheets += [(table.title, _in_own_units(table, result.units)) for table in result.tables]
    charts = [chart for chart in result.charts if chart.category]
    if charts:
        sheets.append((tr("Readings"), _readings(charts, result.units)))
    names = [re.sub(r"[][:*?/\\']", " ", name)[:_LONGEST_SHEET_NAME] for name, _ in sheets]
    write_workbook(draft, {name: rows for name, (_, rows) in zip(names, sheets)})
    with ZipFile(draft, "a") as archive:
        archive.comment = OUR_MARK


def _in_own_units(table: Table, units: Units) -> list[list[Any]]:
    sizes = [units.size(column.quantity) for column in table.columns]
    rows = [[_scaled(cell, size) for cell, size in zip(row, sizes)] for row in table.rows]
    return [table.headings(units), *rows]


def _scaled(cell: Any, size: float) -> Any:
    return round(cell / size, 3) if isinstance(cell, float) else cell


def _readings(charts: list[Chart], units: Units) -> list[list[Any]]:
    """A row for each sensor and time, as its chart has them."""
    names = list(dict.fromkeys(series.name for chart in charts for series in chart.series))
    rows: list[list[Any]] = [[tr("Sensor"), tr("Time"), tr("Unit"), *names]]
    for chart in charts:
        size, unit = units.size(chart.y_quantity), units.symbol(chart.y_quantity)
        by_time: dict[float, dict[str, Any]] = {}
        for series in chart.series:
            for x, y in zip(series.x, series.y):
                if y is not None:
                    by_time.setdefault(x, {})[series.name] = _scaled(y, size)
        sensor = chart.key.partition(":")[2]
        rows += [
            [sensor, clock_moment(x) if chart.dated else x, unit, *map(by_time[x].get, names)]
            for x in sorted(by_time)
        ]
    return rows
