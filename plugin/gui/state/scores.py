"""A layout's figures, read from a result's summary table, in a line or side by side."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from ...contract.display import Column, MapView, Table
from ...contract.language import tr
from ...contract.result import Result
from ...contract.units import Units

Figures = list[tuple[Column, Any]]
_IN_A_LINE = 3


def figures_of(result: Result, count: int | None = None) -> Figures:
    """The summary's row for a count of loggers, or its only row."""
    table = result.tables[0] if result.tables else Table("", "", [])
    rows = [row for row in table.rows if count is None or row[0] == count]
    return list(zip(table.columns, rows[0])) if len(rows) == 1 else []


def headline(figures: Figures, units: Units) -> list[tuple[str, str]]:
    """The first few, such as ('Mean Δp', '0.031 m')."""
    measured = [(column, value) for column, value in figures[1:] if column.quantity]
    parts = [
        (tr(column.label), units.show(value, column.quantity))
        for column, value in measured
        if isinstance(value, (int, float)) and column.label != "±"
    ]
    return parts[:_IN_A_LINE]


def side_by_side(names: Sequence[str], layouts: Sequence[Figures], units: Units) -> Table:
    """A column for each layout, and a row for each figure that the last one has."""
    by_label = [{column.label: value for column, value in figures} for figures in layouts]
    rows = []
    for column, _value in layouts[-1]:
        cells = Table("", "", [column], [[values.get(column.label)] for values in by_label])
        label = units.label(tr(column.label), column.quantity)
        rows.append([label, *(text for (text,) in cells.texts(units))])
    return Table("comparison", "", [Column(""), *map(Column, names)], rows)


def loggers_text(count: int) -> str:
    return tr("1 logger") if count == 1 else tr("{} loggers").format(count)


def maps_of(score: Result) -> dict[str, MapView]:
    """A scored layout's maps, by key."""
    views = [*(view for layout in score.layouts for view in layout.maps), *score.maps]
    return {view.key: view for view in views}


def ids_of(view: MapView, result: Result) -> list[str]:
    return result.node_ids if view.target == "nodes" else result.link_ids
