"""The Pareto front, with the baselines and the user's own layout beside it."""

from __future__ import annotations

from typing import Any

from ....contract.display import Chart, Series, count_chart
from ....contract.result import Layout

# By method: each layout's count, nodes, accuracy and uncertainty_m.
Rivals = dict[str, list[dict[str, Any]]]
RIVAL_NAMES = {
    "max-sum": "Max-sum",
    "max-min": "Max-min",
    "weighted-sum": "Weighted sum",
    "ferreri": "Ferreri",
    "entropy": "Entropy",
    "deterministic": "Deterministic design",
    "own": "Your own",
}
_CRITERIA = {"prediction": "Accuracy (f1)", "d": "Accuracy (D)", "a": "Accuracy (A)"}
# A layout that barely identifies the groups would flatten the rest of the curve.
_OFF_THE_CHART = 12.0


def front_charts(criterion: str, layouts: list[Layout], rivals: Rivals) -> list[Chart]:
    accuracy = _curves("accuracy", layouts, rivals)
    if any(layout.bound is not None for layout in layouts):
        accuracy.insert(1, Series("At most", accuracy[0].x, [x.bound for x in layouts], "dashed"))
    uncertainty = _curves("uncertainty_m", layouts, rivals)
    top = _OFF_THE_CHART * min((y for y in uncertainty[0].y if y), default=0.0)
    for series in uncertainty:
        if series.name != RIVAL_NAMES["own"]:
            series.y = [y if y is not None and y <= top else None for y in series.y]
    return [
        count_chart(
            "accuracy", "Against loggers everywhere", _CRITERIA[criterion], "share", accuracy
        ),
        count_chart("uncertainty", "Pressure uncertainty left", "± (F1)", "pressure", uncertainty),
    ]


def _curves(key: str, layouts: list[Layout], rivals: Rivals) -> list[Series]:
    curves = [Series("Best found", [x.count for x in layouts], [x[key] for x in layouts])]
    for name, points in rivals.items():
        x, y, nodes = ([point[part] for point in points] for part in ("count", key, "nodes"))
        curves.append(Series(RIVAL_NAMES[name], x, y, "points", nodes=nodes))
    return curves
