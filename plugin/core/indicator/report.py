"""The Result of `place`, whatever method chose the layouts."""

from __future__ import annotations

from ...contract.display import Chart, Column, Series, Table, count_chart
from ...contract.errors import InputError
from ...contract.result import Layout, Result
from ..jobs.job import Job
from ..layouts.count import knee, worth_its_cost
from .indicator import Indicator


def check_cost_rule(job: Job) -> None:
    if (job.study.how_many.cost is None) != (job.study.how_many.weight is None):
        raise InputError(
            "To weigh a logger's worth against its cost, give both the cost (--cost) and the "
            "worth of a metre of mean Δp (--weight)."
        )


def place_result(
    job: Job, indicator: Indicator, layouts: list[Layout], objective: str = "capped_mean_dp_m"
) -> Result:
    """`objective` is the layouts' figure whose knee is recommended. Higher is better."""
    recommended, rule, why = _recommend(job, layouts, objective)
    return job.result(
        figures=indicator.figures() | {"recommended_by": rule},
        layouts=layouts,
        recommended=recommended,
        notes=[why, indicator.note()],
        maps=[indicator.best_map()],
        charts=_charts(indicator, layouts),
        tables=[summary_table(layouts, recommended)],
    )


def _recommend(job: Job, layouts: list[Layout], objective: str) -> tuple[int, str, str]:
    study = job.study
    if len(study.counts) > 1:
        layouts = [each for each in layouts if each.count >= study.counts[0]] or layouts
    counts = [layout.count for layout in layouts]
    if study.how_many.cost and study.how_many.weight:
        means = [layout.capped_mean_dp_m for layout in layouts]
        count, rule = (
            worth_its_cost(counts, means, study.how_many.cost, study.how_many.weight),
            "cost",
        )
        why = "one more would be worth less than it costs"
    else:
        count, rule = knee(counts, [layout[objective] for layout in layouts]), "knee"
        why = "the knee of the curve, after which each logger adds less"
    if count == counts[-1]:
        why = "the most that were tried; more may still pay"
    return count, rule, f"Recommended count: {count} ({why})."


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
