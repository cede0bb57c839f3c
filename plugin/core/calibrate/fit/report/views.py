"""A calibration as tables and maps."""

from __future__ import annotations

from typing import Any

import numpy as np

from .....contract.display import Column, MapView, Table
from .....contract.language import tr, translatable
from ....jobs.job import Job
from ...verdict import Agreement, Verdict
from ...views import STATUS_WORDS, is_on_link
from ..space import State
from .outcome import Outcome
from .parameters import Parameter

STATE_WORDS = {
    State.SHUT: translatable("Shut"),
    State.OPEN: translatable("Open"),
    State.THROTTLED: translatable("Throttled"),
}
_KIND_WORDS = {
    "roughness": translatable("Roughness"),
    "loss": translatable("Loss coefficient"),
    "setting": translatable("Valve setting"),
    "controls": translatable("Settings in its controls"),
    "speed": translatable("Pump speed"),
    "head": translatable("Rise of its head"),
    "demand": translatable("Demand multiplier"),
    "offset": translatable("Offset"),
}


def pooled(errors: list[Any]) -> float | None:
    return float(np.sqrt(np.mean(np.concatenate(errors) ** 2))) if errors else None


def changed(outcome: Outcome) -> list[Parameter]:
    """The pipes last, and of those the most changed first."""
    pipes = sorted(outcome.pipes, key=lambda each: -abs(np.log(each.after / each.before)))
    return [each for each in (*outcome.others, *pipes) if each.after != each.before]


def proof_table(outcome: Outcome) -> Table:
    has_pressures = bool(outcome.on_fitted.after.pressure_bands)

    def error(verdict: Verdict) -> float:
        return verdict.rmse_m if has_pressures else verdict.rmse_lps

    quantity = "pressure" if has_pressures else "flow"
    columns = [Column(tr("Readings")), *_before_and_after(quantity), Column(tr("Verdict"))]
    table = Table("proof", tr("Error before and after"), columns)
    for label, pair in ((tr("Fitted"), outcome.on_fitted), (tr("Days held back"), outcome.on_held)):
        if pair:
            word = tr(STATUS_WORDS["pass" if pair.after.passed else "fail"])
            table.rows.append([label, *map(error, pair), word])
    if outcome.left_out:
        errors = error(outcome.on_fitted.before), pooled(list(outcome.left_out.values()))
        table.rows.append([tr("Each logger left out"), *errors, ""])
    return table


def sensor_proof_tables(outcome: Outcome) -> list[Table]:
    """Of the loggers, and of the meters. The worst come first."""

    def rmse(each: Agreement) -> float | None:
        return round(each.rmse, 3) if each.count else None

    held = (
        outcome.on_held.after.sensors
        if outcome.on_held
        else [None] * len(outcome.on_all[0].sensors)
    )
    every = zip(outcome.on_all.before.sensors, outcome.on_all.after.sensors, held)
    ranked = sorted((each for each in every if each[1].count), key=lambda each: -each[1].rmse)
    tables = []
    for key, title, quantity in (
        ("sensors", tr("Loggers"), "pressure"),
        ("meters", tr("Flow meters"), "flow"),
    ):
        columns = [Column(tr("Sensor")), Column(tr("Verdict")), *_before_and_after(quantity)]
        columns += [Column(tr("Days held back"), quantity)] * bool(outcome.on_held)
        columns += [Column(tr("Left out"), quantity), Column(tr("Offset"), quantity)] * (
            key == "sensors"
        )
        rows, ids = [], []
        for before, after, later in ranked:
            if is_on_link(after.sensor) == (key == "meters"):
                name = after.sensor.name
                row = [name, tr(STATUS_WORDS[after.status]), rmse(before), rmse(after)]
                row += [rmse(later)] if later else []
                left_out = pooled([outcome.left_out[name]] if name in outcome.left_out else [])
                row += [left_out, round(outcome.offsets_m.get(name, 0.0), 2)]
                rows.append(row[: len(columns)])
                ids.append([after.sensor.site])
        target = "links" if key == "meters" else "nodes"
        tables.append(Table(key, title, columns, rows, ids=ids, target=target))
    return tables


def suspects_table(job: Job, outcome: Outcome) -> Table:
    columns = [Column(tr("Probability"), "share"), Column(tr("Probably"))]
    columns += [Column(tr("In the fitted model")), Column(tr("Links to look at"))]
    ids = [[job.network.link_ids[link] for link in each.links] for each in outcome.suspects]
    rows = [
        [each.probability, tr(STATE_WORDS[each.state]), links[0] * each.applied, ", ".join(links)]
        for each, links in zip(outcome.suspects, ids)
    ]
    return Table("valves", tr("Suspect valves"), columns, rows, ids=ids, target="links")


def parameter_tables(job: Job, outcome: Outcome) -> list[Table]:
    on_links = [each for each in outcome.others if each.kind not in ("head", "demand")]
    on_nodes = [each for each in outcome.others if each.kind in ("head", "demand")]
    edits = [each for each in changed(outcome) if each.kind not in ("head", "demand")]
    changes = _table(job, "changes", tr("Changes to links"), edits, "links")
    for link, is_open in outcome.fitted.changes.is_open.items():
        words = [tr(STATE_WORDS[State.OPEN]), tr(STATE_WORDS[State.SHUT])][:: -1 if is_open else 1]
        changes.rows.insert(0, [link, tr("Status"), *words, None, None, tr("yes")])
        changes.ids = [[link], *(changes.ids or [])]
    return [
        _table(job, "groups", tr("Pipe groups"), outcome.groups, "links"),
        _table(job, "devices", tr("Valves and pumps"), on_links, "links"),
        _table(job, "demands", tr("Demands and reservoirs"), on_nodes, "nodes"),
        _table(job, "offsets", tr("Offsets"), outcome.offsets, "nodes"),
        changes,
    ]


def maps(job: Job, outcome: Outcome) -> list[MapView]:
    network = job.network
    wet = np.flatnonzero(np.isfinite(outcome.pressure_m))

    def by_link(values: dict[str, Any]) -> list[Any]:
        return [values.get(link) for link in network.link_ids]

    suspects = {
        network.link_ids[link]: f"{rank}. {tr(STATE_WORDS[each.state])}, {each.probability:.0%}"
        for rank, each in reversed(list(enumerate(outcome.suspects, start=1)))
        for link in each.links
    }
    resistance = dict(zip(network.link_ids, (outcome.resistance - 1).round(3).tolist()))
    found = [
        MapView(
            *("valves", tr("Suspect valves"), by_link(suspects), "categories"),
            target="links",
            is_good=dict.fromkeys(suspects.values(), False),
            about=tr("The readings cannot tell links of one colour apart."),
        ),
        job.node_map(
            *("pressure_error", tr("Error bar of the pressure"), wet, outcome.error_bar_m[wet]),
            quantity="pressure",
            good="low",
            about=tr(
                "At peak demand, the real pressure is this close to the model's 9 times in 10."
            ),
        ),
        MapView(
            "resistance",
            tr("Change of resistance"),
            by_link({each.id: resistance[each.id] for each in outcome.pipes}),
            quantity="share",
            target="links",
            good="zero",
            about=tr("Above zero, the fitted pipe loses more head than it did."),
        ),
        MapView(
            *("roughness", tr("Fitted roughness"), by_link({x.id: x.after for x in outcome.pipes})),
            target="links",
        ),
        MapView(
            "informed",
            tr("Pipes that the readings inform"),
            by_link({each.id: _yes_or_no(each.informed) for each in outcome.pipes}),
            "categories",
            target="links",
            is_good={_yes_or_no(True): True},
            about=tr("Elsewhere the roughness is little more than a guess."),
        ),
    ]
    return [view for view in found if any(value is not None for value in view.values)]


def _table(job: Job, key: str, title: str, parameters: list[Parameter], target: str) -> Table:
    """Its values are of several quantities, so each is in the unit that its row names."""
    labels = tr("Name"), tr("Parameter"), tr("Before"), tr("After"), tr("90% from"), tr("90% to")
    table = Table(key, title, list(map(Column, (*labels, tr("Informed")))), target=target)
    for each in parameters:
        size, label = job.units.size(each.quantity), tr(_KIND_WORDS[each.kind])
        values = [
            round(value / size, 4) for value in (each.before, each.after, each.low, each.high)
        ]
        label = job.units.label(label, each.quantity)
        table.rows.append([each.id, label, *values, _yes_or_no(each.informed)])
    table.ids = [list(each.members or [each.id]) for each in parameters]
    return table


def _before_and_after(quantity: str) -> list[Column]:
    return [Column(tr("RMSE before"), quantity), Column(tr("RMSE after"), quantity)]


def _yes_or_no(answer: bool) -> str:
    return tr("yes") if answer else tr("no")
