"""Each group's demand over time, and the search's course."""

from __future__ import annotations

from typing import Any

import numpy as np

from ....contract.display import Chart, Series
from ....contract.language import tr
from ...support.arrays import FloatArray
from .estimate import Estimate
from .findings import Findings

_MOST_POINTS = 2100


def charts_of(found: Findings) -> list[Chart]:
    # A front end keeps the chart's key from run to run, so readings take over the trial's keys.
    real = _estimate_charts(found.estimate, found.chosen.names) if found.estimate else []
    return real + _trial_charts(found, "trial" if real else "group") + _search_chart(found.history)


def _thinned(values: FloatArray) -> list[Any]:
    return values[:: -(-len(values) // _MOST_POINTS)].round(5).tolist()


def _demand_chart(key: str, title: str, name: str, series: list[Series]) -> Chart:
    texts = title.format(group=name), tr("Hours"), tr("Demand")
    return Chart(f"{key}-{name}", *texts, series, y_quantity="flow", category=name)


def _trial_charts(found: Findings, key: str) -> list[Chart]:
    """Of several wrong networks, the first."""
    score, times, charts = found.score, found.case.metering.times_s, []
    hours, arrays = _thinned(times / 3600), (score.estimate_lps, score.true_lps, score.mean_lps)
    for group, name in enumerate(found.chosen.names):
        estimated, true, model = (_thinned(each[: len(times), group]) for each in arrays)
        series = [Series(tr("Estimated"), hours, estimated), Series(tr("True"), hours, true)]
        if found.errors:
            series.append(Series(tr("No meters"), hours, model, style="dashed"))
        charts.append(_demand_chart(key, tr("Group {group}: simulated trial"), name, series))
    return charts


def _estimate_charts(estimate: Estimate, names: list[str]) -> list[Chart]:
    hours, charts = _thinned(estimate.readings.times_s / 3600), []
    arrays = estimate.demand_lps, estimate.model_lps, *estimate.band_lps
    for group, name in enumerate(names):
        demand, model, low, high = (_thinned(array[:, group]) for array in arrays)
        series = [Series(tr("Estimated"), hours, demand, low=low, high=high)]
        series += [Series(tr("Model"), hours, model, style="dashed")]
        charts.append(_demand_chart("group", tr("Group {group}: from the readings"), name, series))
    return charts


def _search_chart(history: list[tuple[int, float]]) -> list[Chart]:
    if not history:
        return []
    iterations, best = map(_thinned, np.array(history).T)
    texts = tr("The search"), tr("Iterations"), tr("Screening score")
    return [Chart("search", *texts, [Series(tr("Best so far"), iterations, best)], "", "flow")]
