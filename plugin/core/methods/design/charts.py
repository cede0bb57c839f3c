"""The Pareto front, with the baselines and the user's own layout beside it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ....contract.display import Chart, Series, count_chart
from ....contract.language import tr, translatable
from ....contract.result import Layout
from ...support.arrays import IndexArray
from .field.plan import FieldPlan
from .plan import Plan

# By method: each layout's count, nodes, accuracy and uncertainty_m.
Rivals = dict[str, list[dict[str, Any]]]
RIVAL_NAMES = {
    "max-sum": translatable("Max-sum"),
    "max-min": translatable("Max-min"),
    "weighted-sum": translatable("Weighted sum"),
    "ferreri": "Ferreri",
    "entropy": translatable("Entropy"),
    "deterministic": translatable("Deterministic design"),
    "own": translatable("Your own"),
}
_SYMBOLS = {"prediction": "f1", "d": "D", "a": "A"}
# A layout that barely identifies the groups would flatten the rest of the curve.
_OFF_THE_CHART = 12.0


def front_charts(
    plan: Plan, layouts: list[Layout], rivals: Rivals, ladder: Mapping[int, IndexArray]
) -> list[Chart]:
    accuracy = _curves("accuracy", layouts, rivals)
    if any(layout.bound is not None for layout in layouts):
        bounds = [layout.bound for layout in layouts]
        accuracy.insert(1, Series(tr("At most"), accuracy[0].x, bounds, "dashed", detail=True))
    uncertainty = _curves("uncertainty_m", layouts, rivals)
    top = _OFF_THE_CHART * min((y for y in uncertainty[0].y if y), default=0.0)
    if not isinstance(plan, FieldPlan):
        for series in (each for each in uncertainty if each.name != tr(RIVAL_NAMES["own"])):
            series.y = [y if y is not None and y <= top else None for y in series.y]
    elif ladder and min(ladder) < plan.space.counts[0]:
        uncertainty.insert(1, _other_counts(plan, ladder))
    label = tr("Accuracy ({symbol})").format(symbol=_SYMBOLS[plan.job.study.design.criterion])
    return [
        count_chart("accuracy", tr("Against loggers everywhere"), label, "share", accuracy),
        count_chart(
            "uncertainty",
            tr("Pressure uncertainty left"),
            tr("Uncertainty ±"),
            "pressure",
            uncertainty,
        ),
    ]


def _curves(key: str, layouts: list[Layout], rivals: Rivals) -> list[Series]:
    curves = [Series(tr("Best found"), [x.count for x in layouts], [x[key] for x in layouts])]
    for name, points in rivals.items():
        x, y, nodes = ([point[part] for point in points] for part in ("count", key, "nodes"))
        label = tr(RIVAL_NAMES[name])
        curves.append(Series(label, x, y, "points", nodes=nodes, detail=name != "own"))
    return curves


def _other_counts(plan: Plan, ladder: Mapping[int, IndexArray]) -> Series:
    """The whole curve, of which the user asked for a part."""
    placed = [plan.placed(ladder[count]) for count in sorted(ladder)]
    nodes = [plan.job.network.names(loggers) for loggers, _ in placed]
    left = [plan.figures(*each)["uncertainty_m"] for each in placed]
    return Series(tr("Other counts"), [*map(len, nodes)], left, "dashed", nodes=nodes)
