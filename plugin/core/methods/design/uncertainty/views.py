"""The bands on the charts, and the tables, of a design under uncertainty."""

from __future__ import annotations

from typing import Any

from .....contract.display import Column, Series, Table
from .....contract.language import tr
from .....contract.result import Layout, Result
from ..charts import RIVAL_NAMES
from .distributions import Guess

_ACCURACY, _METRES = ("accuracy_p5", "accuracy_p95"), ("uncertainty_p5_m", "uncertainty_p95_m")


def add_bands(result: Result, objective: str) -> None:
    """To the charts of the deterministic design, whose first series is the front."""
    layouts = result.layouts
    for chart in result.charts:
        front = chart.series[0]
        if chart.key == "accuracy":
            ours, keys = (
                Series(tr("Mean, with 5th to 95th percentile"), front.x, front.y),
                _ACCURACY,
            )
        else:
            ours, keys = (
                Series(tr("Median, with 5th to 95th percentile"), front.x, front.y),
                _METRES,
            )
        ours.low, ours.high = (
            [None if y is None else layout[key] for layout, y in zip(layouts, ours.y)]
            for key in keys
        )
        chart.series[0] = ours
        for usual in [
            each for each in chart.series if each.name == tr(RIVAL_NAMES["deterministic"])
        ]:
            usual.style = "dashed"
            if chart.key == "accuracy" and objective == "percentile":
                lows = [layout.deterministic["accuracy_p5"] for layout in layouts]
                low = Series(
                    tr("Its 5th percentile"),
                    usual.x,
                    lows,
                    "points",
                    nodes=usual.nodes,
                    detail=True,
                )
                chart.series.insert(chart.series.index(usual) + 1, low)


def summary(result: Result) -> Table:
    """In place of the deterministic summary."""
    layouts, by_mean = result.layouts, result.robust_objective == "mean"
    columns: list[tuple[Column, list[Any]]] = [
        (Column(tr("Loggers")), [each.count for each in layouts]),
        (Column(tr("Flow meters")), [len(each.meters) or None for each in layouts]),
        (Column(tr("Uncertainty ±"), "pressure"), [each.uncertainty_m for each in layouts]),
        (Column(tr("Mean accuracy"), "share"), [each.accuracy for each in layouts]),
        (Column("±", "share"), [_half_width(each) for each in layouts]),
        (Column(tr("5th percentile"), "share"), [each.accuracy_p5 for each in layouts]),
        (
            Column(tr("Deterministic mean") if by_mean else tr("Deterministic 5th"), "share"),
            [
                each.figures.get("deterministic", {}).get("accuracy" if by_mean else "accuracy_p5")
                for each in layouts
            ],
        ),
        (Column(tr("Cost")), [each.cost for each in layouts]),
    ]
    filled = [(column, cells) for column, cells in columns if set(cells) != {None}]
    rows = [list(row) for row in zip(*(cells for _, cells in filled))]
    title = tr("What each count tells, on {count:,} fresh samples").format(
        count=result.fresh_samples
    )
    return Table("summary", title, [each for each, _ in filled], rows, result.tables[0].marked_row)


def spreads(guesses: list[Guess]) -> Table:
    """A row for each distribution, with the groups that have it."""
    groups: dict[tuple[str, str], list[str]] = {}
    for guess in guesses:
        groups.setdefault((guess.kind, str(guess.distribution)), []).append(guess.group)
    rows = []
    for (kind, distribution), names in groups.items():
        every = len(names) == sum(guess.kind == kind for guess in guesses)
        rows.append(
            [
                tr("Demand") if kind == "demand" else tr("Roughness"),
                tr("all") if every else ", ".join(names),
                distribution,
            ]
        )
    columns = [Column(tr("Guess")), Column(tr("Groups")), Column(tr("Distribution"))]
    return Table("spreads", tr("How wrong the guesses may be"), columns, rows)


def _half_width(layout: Layout) -> float:
    low, high = layout.accuracy_ci
    return round((high - low) / 2, 6)
