"""A grouping's figures, sentences, maps and tables."""

from __future__ import annotations

from typing import Any

import numpy as np

from ....contract.display import Column, MapView, Statement, Table, statement
from ....contract.language import tr
from ....contract.result import Result
from ....contract.units import Units
from ...jobs.job import Job
from ...network.model import NodeKind
from ...support.arrays import IndexArray
from .charts import charts_of
from .estimate import Estimate
from .findings import Findings
from .rivals import Grouping
from .trial import Score


def group_map(job: Job, junctions: IndexArray, grouping: Grouping, title: str = "") -> MapView:
    """With no `title`, it is the result's own."""
    key = f"by_{grouping.key}" if title else "group"
    names = np.array(grouping.names, dtype=object)[grouping.labels]
    return job.node_map(key, title or tr("Demand group"), junctions, names, kind="categories")


def report(job: Job, found: Findings) -> Result:
    junctions, chosen, score = found.case.metering.junctions, found.chosen, found.score
    error = (score.group_rmse_lps / score.mean_lps.mean(axis=0))[chosen.labels].round(5)
    about = tr("The typical error of the group's estimate, as a share of its demand.")
    how = {"quantity": "share", "good": "low", "about": about}
    maps = [
        group_map(job, junctions, chosen),
        job.node_map("error", tr("Its group's error"), junctions, error, **how),
    ]
    maps += [
        group_map(job, junctions, rival, tr("To compare: {grouping}").format(grouping=rival.title))
        for rival in found.scores
        if rival is not chosen
    ]
    members = [job.network.names(junctions[chosen.labels == at]) for at in range(chosen.count)]
    tables, notes = [_comparison(found), _group_table(found, members)], _notes(found, job.units)
    if estimate := found.estimate:
        tables.insert(0, _estimate_table(estimate, chosen.names, members))
        notes.insert(0, _estimate_note(estimate, job.units))
    return job.result(
        junctions,
        figures=_figures(job, found),
        headline=_headline(score),
        assumed=_assumed(job, found),
        notes=notes,
        maps=maps,
        charts=charts_of(found),
        tables=tables,
        main_table="estimates" if estimate else "groups",
    )


def _headline(score: Score) -> Statement:
    demand = score.mean_lps.sum(axis=1).mean()
    return statement(
        tr("The meters give a group's demand to {error}, against {without} with no meters."),
        error=(score.rmse_lps / demand, "share"),
        without=(score.rmse_no_meters_lps / demand, "share"),
    )


def _assumed(job: Job, found: Findings) -> list[Statement]:
    errors = found.errors
    noise = errors.model.meter_share if errors else found.case.linear.meter_noise
    meters = statement(tr("Meters read to {noise}."), noise=(noise, "share"))
    if errors is None:
        text = tr("The model is right, and each demand scatters by {scatter}.")
        return [statement(text, scatter=(found.case.linear.demand_noise, "share")), meters]
    demands = statement(
        tr("Demands are off by {area} in an area and {own} at a junction, and roughness is off."),
        area=(errors.area_deviation, "share"),
        own=(errors.own_variance**0.5, "share"),
    )
    has_tanks = (job.network.node_kind == NodeKind.TANK).any()
    return [demands, meters, *[statement(tr("Tank levels are read."))] * bool(has_tanks)]


def _errors(score: Score) -> dict[str, float]:
    return {
        "rmse_lps": score.rmse_lps,
        "node_rmse_lps": score.node_rmse_lps,
        "no_meters_rmse_lps": score.rmse_no_meters_lps,
        "no_meters_node_rmse_lps": score.node_rmse_no_meters_lps,
    }


def _figures(job: Job, found: Findings) -> dict[str, Any]:
    metering, baseline = found.case.metering, found.scores[found.baseline]
    ids = job.network.names(metering.junctions)
    keys = "name", "junctions", "mean_demand_lps", "rmse_lps", "no_meters_rmse_lps", "observable"
    figures = {
        "groups": dict(zip(ids, (found.chosen.labels + 1).tolist())),
        **_errors(found.score),
        "chosen": found.chosen.key,
        "baseline": found.baseline.key,
        "baseline_rmse_lps": baseline.rmse_lps,
        "baseline_node_rmse_lps": baseline.node_rmse_lps,
        "gain": found.gain_over(baseline.rmse_lps),
        "gain_over_no_meters": found.gain_over(found.score.rmse_no_meters_lps),
        "compared": {grouping.key: _errors(each) for grouping, each in found.scores.items()},
        "by_group": [
            {"group": number, **dict(zip(keys, row))}
            for number, row in enumerate(_group_rows(found), start=1)
        ],
        "meters": [job.network.link_ids[link] for link in metering.meters],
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
    score, baseline = found.score, found.scores[found.baseline]
    text = tr(
        "In a simulated trial, the errors of the groups' estimates add up to {error}. With no "
        "meters they add up to {without}."
    )
    error, without = (units.show(x, "flow") for x in (score.rmse_lps, score.rmse_no_meters_lps))
    notes, is_own = [text.format(error=error, without=without)], found.baseline.key == "own"
    if found.chosen is not found.baseline:
        text = (
            tr("With your own groups they add up to {error}.")
            if is_own
            else tr("With groups by nearest meter they add up to {error}.")
        )
        notes.append(text.format(error=units.show(baseline.rmse_lps, "flow")))
    elif found.evaluations:
        notes.append(
            tr("On balance, the search found nothing better than your own groups.")
            if is_own
            else tr("On balance, the search found nothing better than grouping by nearest meter.")
        )
    lower = [rival.title for rival, its in found.scores.items() if its.rmse_lps < score.rmse_lps]
    if lower and found.evaluations:
        text = tr(
            "Passed over despite a lower sum: {groupings}. Those groups are more uneven, harder to "
            "observe, worse at the junctions, or not of the number or shape asked for."
        )
        notes.append(text.format(groupings=", ".join(lower)))
    if score.rmse_lps > score.rmse_no_meters_lps and not found.errors:
        text = tr(
            "Using no meters scores better, as the trial's demands only scatter about the model's. "
            "The meters pay where the model's demands are wrong by more than about {share:.1%}."
        )
        notes.append(text.format(share=_break_even(score)))
    return notes


def _estimate_note(estimate: Estimate, units: Units) -> str:
    demand, model = (
        units.show(flows.sum(axis=1).mean(), "flow")
        for flows in (estimate.demand_lps, estimate.model_lps)
    )
    text = tr("By {file}, the mean demand was {demand}. The model has {model}.")
    return text.format(file=estimate.readings.name, demand=demand, model=model)


def _break_even(score: Score) -> float:
    """The lasting error in the model's demands at which the meters draw level with it."""
    excess = np.sqrt(score.rmse_lps**2 - score.rmse_no_meters_lps**2)
    return float(excess / np.sqrt((score.mean_lps**2).mean(axis=0)).sum())


def _comparison(found: Findings) -> Table:
    labels = tr("Sum of RMSE"), tr("Junction RMSE"), tr("Sum, no meters")
    columns = [Column(tr("Grouping")), *(Column(label, "flow") for label in labels)]
    rows: list[list[Any]] = [
        [grouping.title, *list(_errors(score).values())[:3]]
        for grouping, score in sorted(found.scores.items(), key=lambda x: x[0] is not found.chosen)
    ]
    rows.append([tr("No meters"), *list(_errors(found.score).values())[2:], None])
    recommended = 0 if found.evaluations else None
    return Table("comparison", tr("Errors in the same unseen trial"), columns, rows, recommended)


def _group_rows(found: Findings) -> list[tuple[Any, ...]]:
    columns = (
        np.bincount(found.chosen.labels),
        found.score.mean_lps.mean(axis=0),
        found.score.group_rmse_lps,
        found.score.group_rmse_no_meters_lps,
        found.observable,
    )
    return list(zip(found.chosen.names, *(column.tolist() for column in columns)))


def _group_table(found: Findings, members: list[list[str]]) -> Table:
    flows = [Column(label, "flow") for label in (tr("Demand"), tr("Error"), tr("With no meters"))]
    columns = [Column(tr("Group")), Column(tr("Junctions")), *flows, Column(tr("Observable"))]
    rows = [[*row, tr("yes") if seen else tr("no")] for *row, seen in _group_rows(found)]
    return Table("groups", tr("Groups"), columns, rows, ids=members)


def _estimate_table(estimate: Estimate, names: list[str], members: list[list[str]]) -> Table:
    model, demand = estimate.model_lps.mean(axis=0), estimate.demand_lps.mean(axis=0)
    reach = (estimate.band_lps[1] - estimate.demand_lps).mean(axis=0)
    change = demand / np.where(model > 0, model, np.nan) - 1
    columns = [Column(tr("Group")), Column(tr("Model"), "flow"), Column(tr("Estimated"), "flow")]
    columns += [Column(tr("Change"), "share"), Column(tr("95% band, ±"), "flow")]
    rows = [[name, *row] for name, row in zip(names, np.c_[model, demand, change, reach].tolist())]
    title = tr("Mean demands from {file}").format(file=estimate.readings.name)
    return Table("estimates", title, columns, rows, ids=members)
