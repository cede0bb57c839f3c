"""A grouping's figures, maps, charts and tables."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ....contract.display import Chart, Column, MapView, Series, Table
from ....contract.result import Result
from ....contract.units import Units
from ...jobs.job import Job
from ...support.arrays import FloatArray, IndexArray
from .estimate import Estimate
from .metering import Metering
from .objective import OBSERVABLE_DOUBT
from .rivals import Grouping
from .trial import Score

_MOST_CHART_POINTS = 2100


@dataclass(frozen=True, eq=False)
class Findings:
    metering: Metering
    chosen: Grouping
    baseline: Grouping
    scores: dict[Grouping, Score]  # on the same noise; `chosen` and `baseline` are among them
    doubt: FloatArray  # [group]
    evaluations: int
    history: list[tuple[int, float]]  # iterations, and the search's own best score
    estimate: Estimate | None


def group_map(job: Job, junctions: IndexArray, grouping: Grouping, title: str = "") -> MapView:
    """With no `title`, it is the result's own."""
    key = f"by_{grouping.key}" if title else "group"
    names = np.array(grouping.names, dtype=object)[grouping.labels]
    return job.node_map(key, title or "Demand group", junctions, names, kind="categories")


def report(job: Job, found: Findings) -> Result:
    junctions, chosen, estimate = found.metering.junctions, found.chosen, found.estimate
    score = found.scores[chosen]
    error = (score.group_rmse_lps / score.mean_lps.mean(axis=0))[chosen.labels]
    maps = [
        group_map(job, junctions, chosen),
        job.node_map("error", "Its group's RMSE", junctions, error.round(5), quantity="share"),
    ]
    maps += [
        group_map(job, junctions, rival, f"To compare: {rival.title}")
        for rival in found.scores
        if rival is not chosen
    ]
    tables = [_comparison(found), _group_table(found)]
    # A front end keeps the chart's key from run to run, so readings take over the trial's keys.
    charts, notes = _trial_charts(found, "trial" if estimate else "group"), _notes(found, job.units)
    if estimate:
        tables.insert(0, _estimate_table(estimate, chosen.names))
        charts = _estimate_charts(estimate, chosen.names) + charts
        notes.insert(0, _estimate_note(estimate, job.units))
    return job.result(
        junctions,
        figures=_figures(job, found),
        notes=notes,
        maps=maps,
        charts=charts + _search_chart(found.history),
        tables=tables,
    )


def _no_meters(score: Score) -> float:
    return float(score.group_rmse_no_meters_lps.sum())


def _errors(score: Score) -> dict[str, float]:
    return {
        "rmse_lps": score.rmse_lps,
        "node_rmse_lps": score.node_rmse_lps,
        "no_meters_rmse_lps": _no_meters(score),
        "no_meters_node_rmse_lps": score.node_rmse_no_meters_lps,
    }


def _gain(found: Findings) -> float:
    baseline = found.scores[found.baseline].rmse_lps
    return 1 - found.scores[found.chosen].rmse_lps / baseline if baseline else 0.0


def _figures(job: Job, found: Findings) -> dict[str, Any]:
    score, baseline = found.scores[found.chosen], found.scores[found.baseline]
    ids = job.network.names(found.metering.junctions)
    keys = "name", "junctions", "mean_demand_lps", "rmse_lps", "no_meters_rmse_lps", "observable"
    figures = {
        "groups": dict(zip(ids, (found.chosen.labels + 1).tolist())),
        **_errors(score),
        "chosen": found.chosen.key,
        "baseline": found.baseline.key,
        "baseline_rmse_lps": baseline.rmse_lps,
        "baseline_node_rmse_lps": baseline.node_rmse_lps,
        "gain": _gain(found),
        "compared": {grouping.key: _errors(each) for grouping, each in found.scores.items()},
        "by_group": [
            {"group": number, **dict(zip(keys, row))}
            for number, row in enumerate(_group_rows(found), start=1)
        ],
        "meters": [job.network.link_ids[link] for link in found.metering.meters],
        "evaluations": found.evaluations,
    }
    if estimate := found.estimate:
        figures["estimates"] = {
            "times": estimate.readings.time_labels,
            "times_s": estimate.readings.times_s.tolist(),
            "demand_lps": estimate.demand_lps.T.round(6).tolist(),
            "sd_lps": estimate.deviation_lps.T.round(6).tolist(),
            "model_lps": estimate.model_lps.T.round(6).tolist(),
        }
    return figures


def _notes(found: Findings, units: Units) -> list[str]:
    score, baseline = found.scores[found.chosen], found.baseline
    versus = "your own groups" if baseline.key == "own" else "grouping by nearest meter"
    share = units.show(score.rmse_lps / score.mean_lps.sum(axis=1).mean(), "share")
    notes = [
        f"In a simulated trial, the errors of the groups' estimates add up to "
        f"{units.show(score.rmse_lps, 'flow')}, or {share} of the demand."
    ]
    if found.chosen is not baseline:
        gain = _gain(found)
        notes[0] += (
            f" That is {abs(gain):.0%} {'less' if gain >= 0 else 'more'} than with {versus}."
        )
    elif found.evaluations:
        notes.append(f"On balance, the search found nothing better than {versus}.")
    lower = [
        rival.title for rival, other in found.scores.items() if other.rmse_lps < score.rmse_lps
    ]
    if lower and found.evaluations:
        notes.append(
            f"Passed over despite a lower sum: {', '.join(lower)}. Those groups are more uneven, "
            "harder to observe, worse at the junctions, or not of the number or shape asked for."
        )
    if score.rmse_lps > _no_meters(score):
        notes.append(
            "Using no meters scores better, as the trial's demands only scatter about the model's. "
            "The meters pay where the model's demands are wrong by more than about "
            f"{_break_even(score):.1%}."
        )
    return notes


def _estimate_note(estimate: Estimate, units: Units) -> str:
    demand, model = (
        units.show(flows.sum(axis=1).mean(), "flow")
        for flows in (estimate.demand_lps, estimate.model_lps)
    )
    return f"By {estimate.readings.name}, the mean demand was {demand}. The model has {model}."


def _break_even(score: Score) -> float:
    """The lasting error in the model's demands at which the meters draw level with it."""
    excess = np.sqrt(score.rmse_lps**2 - _no_meters(score) ** 2)
    return float(excess / np.sqrt((score.mean_lps**2).mean(axis=0)).sum())


def _comparison(found: Findings) -> Table:
    labels = "Sum of RMSE", "Junction RMSE", "Sum, no meters"
    columns = [Column("Grouping"), *(Column(label, "flow") for label in labels)]
    rows: list[list[Any]] = [
        [grouping.title, *list(_errors(score).values())[:3]]
        for grouping, score in sorted(found.scores.items(), key=lambda x: x[0] is not found.chosen)
    ]
    rows.append(["No meters", *list(_errors(found.scores[found.chosen]).values())[2:], None])
    recommended = 0 if found.evaluations else None
    return Table("comparison", "Errors on the same unseen noise", columns, rows, recommended)


def _group_rows(found: Findings) -> list[tuple[Any, ...]]:
    score = found.scores[found.chosen]
    columns = (
        np.bincount(found.chosen.labels),
        score.mean_lps.mean(axis=0),
        score.group_rmse_lps,
        score.group_rmse_no_meters_lps,
        found.doubt <= OBSERVABLE_DOUBT,
    )
    return list(zip(found.chosen.names, *(column.tolist() for column in columns)))


def _group_table(found: Findings) -> Table:
    flows = [Column(label, "flow") for label in ("Mean demand", "RMSE", "With no meters")]
    columns = [Column("Group"), Column("Junctions"), *flows, Column("Observable")]
    rows = [[*row, "yes" if seen else "no"] for *row, seen in _group_rows(found)]
    return Table("groups", "Groups", columns, rows)


def _estimate_table(estimate: Estimate, names: list[str]) -> Table:
    model, demand = estimate.model_lps.mean(axis=0), estimate.demand_lps.mean(axis=0)
    reach = (estimate.band_lps[1] - estimate.demand_lps).mean(axis=0)
    change = demand / np.where(model > 0, model, np.nan) - 1
    columns = [Column("Group"), Column("Model", "flow"), Column("Estimated", "flow")]
    columns += [Column("Change", "share"), Column("95% band, ±", "flow")]
    rows = [[name, *row] for name, row in zip(names, np.c_[model, demand, change, reach].tolist())]
    return Table("estimates", f"Mean demands from {estimate.readings.name}", columns, rows)


def _thinned(values: FloatArray) -> list[Any]:
    return values[:: -(-len(values) // _MOST_CHART_POINTS)].round(5).tolist()


def _demand_chart(key: str, title: str, name: str, series: list[Series]) -> Chart:
    title = f"Group {name}: {title}"
    return Chart(
        f"{key}-{name}", title, "Hours", "Demand", series, y_quantity="flow", category=name
    )


def _trial_charts(found: Findings, key: str) -> list[Chart]:
    score, hours = found.scores[found.chosen], _thinned(found.metering.times_s / 3600)
    return [
        _demand_chart(
            key,
            "simulated trial",
            name,
            [Series("Estimated", hours, _thinned(estimate)), Series("True", hours, _thinned(true))],
        )
        for name, true, estimate in zip(found.chosen.names, score.true_lps.T, score.estimate_lps.T)
    ]


def _estimate_charts(estimate: Estimate, names: list[str]) -> list[Chart]:
    hours, charts = _thinned(estimate.readings.times_s / 3600), []
    arrays = estimate.demand_lps, estimate.model_lps, *estimate.band_lps
    for group, name in enumerate(names):
        demand, model, low, high = (_thinned(array[:, group]) for array in arrays)
        series = [Series("Estimated", hours, demand, low=low, high=high)]
        series += [Series("Model", hours, model, style="dashed")]
        charts.append(_demand_chart("group", "from the readings", name, series))
    return charts


def _search_chart(history: list[tuple[int, float]]) -> list[Chart]:
    if not history:
        return []
    iterations, best = map(_thinned, np.array(history).T)
    series = [Series("Best so far", iterations, best)]
    return [Chart("search", "The search", "Iterations", "Screening score", series, "", "flow")]
