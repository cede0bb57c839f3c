"""How a result shows the indicator. It is the paper's measure, and promises no leak noticed."""

from __future__ import annotations

from collections.abc import Sequence

from ...contract.display import Chart, Column, Series, Table, count_chart
from ...contract.language import tr
from ...contract.result import Layout


def summary_table(layouts: Sequence[Layout], marked: int | None = None) -> Table:
    columns = {
        "count": Column(tr("Loggers")),
        "detectable_share": Column(tr("Junctions in view"), "share"),
        "mean_dp_m": Column(tr("Mean Δp"), "pressure"),
        "mean_dp_margin_m": Column("±", "pressure"),
        "median_dp_m": Column(tr("Median Δp"), "pressure"),
    }
    return count_table(layouts, columns, marked)


def count_table(layouts: Sequence[Layout], columns: dict[str, Column], marked: int | None) -> Table:
    """A row for each count, and a column for each of those figures that some layout has."""
    figures = [layout.to_dict() for layout in layouts]
    keys = [key for key in columns if any(each.get(key) is not None for each in figures)]
    rows = [[each.get(key) for key in keys] for each in figures]
    counts = [layout.count for layout in layouts]
    row = counts.index(marked) if marked in counts else None
    return Table("summary", tr("What each count sees"), [columns[key] for key in keys], rows, row)


def series_of(
    layouts: Sequence[Layout], name: str, key: str, margin: str = "", style: str = "line"
) -> Series:
    """A figure by count. `margin` is the key of its confidence interval, which a sample has."""
    figures = [layout.to_dict() for layout in layouts]
    series = Series(
        name, [each["count"] for each in figures], [each[key] for each in figures], style
    )
    if margin in figures[0]:
        series.low = [each[key] - each[margin] for each in figures]
        series.high = [each[key] + each[margin] for each in figures]
    return series


def share_chart(layouts: Sequence[Layout]) -> Chart:
    label = tr("Junctions in view")
    shares = [series_of(layouts, label, "detectable_share", "detectable_share_margin")]
    return count_chart("detectable", tr("What each logger buys"), label, "share", shares)


def change_chart(layouts: Sequence[Layout]) -> Chart:
    changes = [
        series_of(layouts, tr("Mean"), "mean_dp_m", "mean_dp_margin_m"),
        series_of(layouts, tr("Median"), "median_dp_m", style="dashed"),
    ]
    if any(layout.capped_mean_dp_m < 0.99 * layout.mean_dp_m for layout in layouts):
        changes[0].detail = True
        changes.insert(0, series_of(layouts, tr("Mean, capped"), "capped_mean_dp_m"))
    return count_chart("dp", tr("Pressure change seen"), "Δp_meas", "pressure", changes)
