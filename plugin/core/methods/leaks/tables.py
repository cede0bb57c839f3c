"""The tables and charts of layouts for leaks."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ....contract.display import Chart, Column, Table, count_chart
from ....contract.language import tr
from ....contract.result import Layout
from ....contract.settings.leaks import gap_text
from ...indicator.report import change_chart, count_table, series_of
from ...support.arrays import IndexArray
from .scores import Scorer
from .search.objectives import after_each_failure


def method_column(scorer: Scorer, method: str) -> Column:
    if method == "locate":
        return Column(tr("Search distance"), "length")
    if method == "coverage":
        return Column(tr("Leaks noticed"), "share")
    in_the_field = scorer.alarm.errors.field
    return Column(tr("Drop past the alarm") if in_the_field else tr("Change seen"), "pressure")


def summary_table(scorer: Scorer, layouts: Sequence[Layout], marked: int | None = None) -> Table:
    """The method's own objective comes first."""
    objective = _objective_column(scorer)
    others = {
        "search_distance_m": method_column(scorer, "locate"),
        "weighted_detectable_share": method_column(scorer, "coverage"),
        "detectable_share_margin": Column("±", "share"),
        "smallest_leak_lps": Column(tr("Median leak noticed"), "flow"),
        "cost": Column(tr("Cost")),
    }
    columns = {"count": Column(tr("Loggers")), "objective": objective}
    columns |= {key: column for key, column in others.items() if column != objective}
    table = count_table(layouts, columns, marked)
    if any(layout.bound is not None for layout in layouts):
        table.columns.append(Column(tr("Proof")))
        for row, layout in zip(table.rows, layouts):
            row.append(_proof(layout))
    return table


def logger_table(
    scorer: Scorer, loggers: IndexArray, thresholds_m: dict[str, float] | None
) -> Table:
    leaks, names = scorer.weighted, scorer.job.network.names(loggers)
    chance = leaks.chance(scorer.with_existing(loggers)).astype(float)
    alone = leaks.weights @ chance.max(axis=1) - after_each_failure(chance, leaks.weights)
    parts: list[tuple[Column, list[Any]]] = [
        (Column(tr("Rank")), list(range(1, len(loggers) + 1))),
        (Column(tr("Junction")), names),
        (Column(tr("Notices"), "share"), (leaks.weights @ chance).tolist()),
        (Column(tr("Only it notices"), "share"), np.abs(alone.round(9)).tolist()),
    ]
    if thresholds_m:
        parts.append(
            (Column(tr("Alarm at a drop of"), "pressure"), [*map(thresholds_m.get, names)])
        )
    if scorer.costs is not None:
        parts.append((Column(tr("Cost")), [scorer.cost(site[None]) for site in loggers]))
    rows = [list(row) for row in zip(*(values for _, values in parts))]
    columns = [column for column, _ in parts]
    return Table("loggers", tr("Loggers"), columns, rows, ids=[[name] for name in names])


def phase_table(scorer: Scorer, phases: list[dict[str, Any]]) -> Table:
    columns = {"phase": Column(tr("Phase")), "count": Column(tr("Loggers"))}
    columns["objective"] = _objective_column(scorer)
    if scorer.costs is not None:
        columns["cost"] = Column(tr("Cost"))
    rows = [[*(phase[key] for key in columns), ", ".join(phase["added"])] for phase in phases]
    headings, ids = (
        [*columns.values(), Column(tr("Install at"))],
        [each["added"] for each in phases],
    )
    return Table("phases", tr("Order of installation"), headings, rows, ids=ids)


def charts_of(scorer: Scorer, layouts: Sequence[Layout]) -> list[Chart]:
    def chart(key: str, title: str, column: Column, figure: str) -> Chart:
        series = [series_of(layouts, column.label, figure)]
        return count_chart(key, title, column.label, column.quantity, series)

    objective, noticed = _objective_column(scorer), method_column(scorer, "coverage")
    charts = [chart("objective", tr("What each logger buys"), objective, "objective")]
    if any(layout.bound is not None and not layout.proven for layout in layouts):
        charts[0].series.append(
            series_of(layouts, tr("No layout does better"), "bound", style="dashed")
        )
        charts[0].series[-1].detail = True
    if noticed != objective:
        charts.append(chart("detectable", noticed.label, noticed, "weighted_detectable_share"))
    median = Column(tr("Median leak noticed"), "flow")
    return [
        *charts,
        chart("smallest_leak", median.label, median, "smallest_leak_lps"),
        change_chart(layouts),
    ]


def _objective_column(scorer: Scorer) -> Column:
    column = method_column(scorer, scorer.method)
    failing = scorer.job.study.leaks.survive_failure
    return Column(tr("After a failure"), column.quantity) if failing else column


def _proof(layout: Layout) -> str | None:
    if layout.proven:
        return tr("proven best")
    return (
        None
        if layout.gap is None
        else tr("within {gap} of the best").format(gap=gap_text(layout.gap))
    )
