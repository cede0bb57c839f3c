"""The Result of `place`, whatever method chose the layouts."""

from __future__ import annotations

from ...contract.display import Chart, Column, Series, Table, count_chart
from ...contract.result import Layout, Result
from ..jobs.job import Job
from ..layouts.knee import by_cost, by_knee, in_range
from .indicator import Indicator


def place_result(job: Job, indicator: Indicator, layouts: list[Layout]) -> Result:
    among = in_range(job.study, layouts)
    counts, means = [each.count for each in among], [each.capped_mean_dp_m for each in among]
    advice = by_cost(job.study, among) or by_knee(counts, means)
    return job.result(
        figures=indicator.figures() | {"recommended_by": advice.rule},
        layouts=layouts,
        recommended=advice.count,
        notes=[advice.note, indicator.note()],
        maps=[indicator.best_map()],
        charts=_charts(indicator, layouts),
        tables=[summary_table(layouts, advice.count)],
    )


def summary_table(layouts: list[Layout], recommended: int | None) -> Table:
    columns = [
        Column("Loggers"),
        Column("Mean Δp", "pressure"),
        Column("Median Δp", "pressure"),
        Column("Detectable", "share"),
    ]
    keys = ["count", "mean_dp_m", "median_dp_m", "detectable_share"]
    if "mean_dp_margin_m" in layouts[0].figures:
        columns.insert(2, Column("±", "pressure"))
        keys.insert(2, "mean_dp_margin_m")
    rows = [[layout[key] for key in keys] for layout in layouts]
    counts = [layout.count for layout in layouts]
    marked = counts.index(recommended) if recommended in counts else None
    return Table("summary", "What each count sees", columns, rows, marked)


def _charts(indicator: Indicator, layouts: list[Layout]) -> list[Chart]:
    counts: list[float] = [layout.count for layout in layouts]

    def curve(name: str, key: str, margin: str = "", style: str = "line") -> Series:
        series = Series(name, counts, [layout[key] for layout in layouts], style)
        if margin and indicator.sample:
            series.low = [layout[key] - layout[margin] for layout in layouts]
            series.high = [layout[key] + layout[margin] for layout in layouts]
        return series

    changes = [
        curve("Mean", "mean_dp_m", "mean_dp_margin_m"),
        curve("Median", "median_dp_m", style="dashed"),
    ]
    shares = [curve("Detectable", "detectable_share", "detectable_share_margin")]
    return [
        count_chart("dp", "Pressure change seen", "Δp_meas", "pressure", changes),
        count_chart("detectable", "Junctions where Δd is noticed", "Detectable", "share", shares),
    ]
