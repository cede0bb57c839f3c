"""What a result puts in sight, and its layouts' figures side by side."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from ...contract.display import Chart, Column, MapView, Statement, Table, statement
from ...contract.language import tr, tr_count
from ...contract.result import Layout, Result
from ...contract.units import Units

Figures = list[tuple[Column, Any]]


def figures_of(result: Result, count: int | None = None) -> Figures:
    """The summary's row for a count of loggers, or its only row."""
    table = result.tables[0] if result.tables else Table("", "", [])
    rows = [row for row in table.rows if count is None or row[0] == count]
    return list(zip(table.columns, rows[0])) if len(rows) == 1 else []


def headline_of(result: Result, layout: Layout | None) -> Statement | None:
    """A result of the first release has none, so the first figure of its summary stands in."""
    if own := (layout.headline if layout else None) or result.headline:
        return own
    count = layout.count if layout and len(result.layouts) > 1 else None
    for column, value in figures_of(result, count)[1:]:
        if column.quantity and isinstance(value, (int, float)):
            return statement("{name}: {value}", value=(value, column.quantity), name=column.label)
    return None


def main_chart_of(result: Result) -> Chart | None:
    """The measure that chose the count, without the papers' other methods."""
    named = (chart for chart in result.charts if chart.key == result.main_chart)
    if (chart := next(named, None) or next(iter(result.charts), None)) is None:
        return None
    is_unmarked = not result.main_chart  # the first release gave only rivals their own layouts
    rest = [s for s in chart.series[1:] if not (s.detail or (is_unmarked and s.nodes))]
    return replace(chart, series=[*chart.series[:1], *rest])


def says_something(chart: Chart) -> bool:
    """A chart of one count does not."""
    return not chart.by_count or len({x for series in chart.series for x in series.x}) > 1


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
    return tr_count("{count} logger", "{count} loggers", count).format(count=count)


def maps_of(score: Result) -> dict[str, MapView]:
    """A scored layout's maps, by key."""
    views = [*(view for layout in score.layouts for view in layout.maps), *score.maps]
    return {view.key: view for view in views}


def ids_of(view: MapView, result: Result) -> list[str]:
    return result.node_ids if view.target == "nodes" else result.link_ids
