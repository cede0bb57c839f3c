"""A plan as a Result: its JSON, and the tables for the terminal, the dock and the spreadsheet."""

from __future__ import annotations

from typing import Any

from ...contract.display import Column, Table
from ...contract.errors import some_of
from ...contract.language import tr
from ...contract.result import Layout, Result, plain
from ..jobs.job import Job
from ..support.arrays import IndexArray
from .case_page import case_title
from .plan import Case, FlowSheet, Plan
from .wording import name_of


def pack_result(job: Job, loggers: IndexArray, plan: Plan) -> Result:
    network, measure = job.network, plan.measure
    shown = {*loggers.tolist(), *(b.junction for visit in plan.visits for b in visit.backups)}
    for test in (sheet.test for sheet in plan.flow_sheets):
        shown |= {test.hydrant, test.gauge, test.critical}
    if network.guessed_xy is not None and not network.schematic:
        guessed = [n for n in shown - job.setup.hydrants.keys() if network.guessed_xy[n]]
        if guessed:
            text = tr("The model has no coordinates for {sites}. Find them on your own records.")
            job.warn(text.format(sites=some_of(network.names(sorted(guessed)))))
    schedule = plan.schedule
    figures = {
        "purpose": plan.purpose,
        "measure": measure.key,
        "score": plan.score,
        "route_length_m": plan.route_length_m,
        "fit_on": schedule.fit_on.isoformat(),
        "collect_on": schedule.collect_on.isoformat(),
        "logging_interval_s": round(60 * schedule.interval_min),
        "visits": _visit_figures(job, plan),
        "flow_tests": [_test_figures(job, plan, sheet) for sheet in plan.flow_sheets],
        "case": _case_figures(job, plan.case) if plan.case else None,
        "files": [],
        "side_files": [],
    }
    dates = [f"{heading}: {value}." for heading, value in schedule.facts().values()]
    result = job.result(
        also_sites=shown,
        figures=figures,
        layouts=[Layout(len(loggers), network.names(loggers), None, {measure.key: plan.score})],
        headline=measure.said(plan.score),
        assumed=plan.assumed,
        notes=[" ".join(dates), *plan.reasons],
        main_table="visits",
    )
    tables = [_visits(result), _flow_tests(result), _backups(result, plan)]
    tables += [_case(plan, plan.case)] if plan.case else []
    result.tables = [table for table in tables if table.rows]
    return result


def _visit_figures(job: Job, plan: Plan) -> list[dict[str, Any]]:
    ids = job.network.node_ids
    return [
        {
            "stop": stop,
            "node": ids[visit.junction],
            "leg_m": visit.leg_m,
            "loss": visit.loss,
            "backups": [
                {
                    "node": ids[b.junction],
                    "distance_m": b.distance_m,
                    "score": b.score,
                    "loss": b.loss,
                }
                for b in visit.backups
            ],
        }
        for stop, visit in enumerate(plan.visits, start=1)
    ]


def _test_figures(job: Job, plan: Plan, sheet: FlowSheet) -> dict[str, Any]:
    nodes = job.network.names(sheet.at_loggers)
    return sheet.test.figures(job.network) | {
        "date": plan.schedule.test_date(sheet.test.numbers["day"]).isoformat(),
        "logger_pressures_m": {
            n: before for n, (before, _) in zip(nodes, sheet.at_loggers.values())
        },
        "logger_drops_m": {n: drop for n, (_, drop) in zip(nodes, sheet.at_loggers.values())},
    }


def _case_figures(job: Job, case: Case) -> dict[str, Any]:
    options = [
        {"key": option.key, "label": option.label, "score": option.score, "cost": option.cost}
        | {"count": len(option.loggers), "nodes": job.network.names(option.loggers)}
        | option.figures
        for option in case.options
    ]
    return {"delta_d_lps": case.leak_lps, "options": options, "assumptions": case.assumptions}


def _name(result: Result, node: str) -> str:
    return name_of(node, result.sites[node])


def _visits(result: Result) -> Table:
    columns = [Column(tr("Stop number")), Column(tr("Site")), Column(tr("From the last"), "length")]
    columns += [Column(label, "pressure") for label in (tr("Lowest"), tr("Highest"))]
    rows = []
    for visit in result["visits"]:
        site = result.sites[visit["node"]]
        backups = ", ".join(_name(result, backup["node"]) for backup in visit["backups"])
        where = [visit["stop"], _name(result, visit["node"]), visit["leg_m"] or None]
        rows.append([*where, site.pressure_min_m, site.pressure_max_m, backups])
    ids = [[visit["node"]] for visit in result["visits"]]
    return Table("visits", tr("Visiting order"), [*columns, Column(tr("Backups"))], rows, ids=ids)


def _backups(result: Result, plan: Plan) -> Table:
    measure = plan.measure
    columns = [Column(tr("Stop number")), Column(tr("Backup")), Column(tr("Along pipes"), "length")]
    columns += [Column(measure.label, measure.quantity), Column(tr("Loses"))]
    pairs = [(visit["stop"], backup) for visit in result["visits"] for backup in visit["backups"]]
    rows = [
        [
            *(stop, _name(result, backup["node"]), backup["distance_m"], backup["score"]),
            measure.show_loss(backup["loss"], plan.score),
        ]
        for stop, backup in pairs
    ]
    ids = [[backup["node"]] for _, backup in pairs]
    return Table("backups", tr("Backup sites"), columns, rows, ids=ids)


def _flow_tests(result: Result) -> Table:
    columns = [Column(label) for label in (tr("Date"), tr("Time"), tr("Hydrant"), tr("Gauge"))]
    columns.append(Column(tr("Flow"), "flow"))
    columns += [Column(x, "pressure") for x in (tr("Before"), tr("Expected drop"), tr("Stop at"))]
    keys = ("flow_lps", "static_pressure_m", "expected_drop_m", "stop_pressure_m")
    ids = [[test["node"], test["gauge"]] for test in result["flow_tests"]]
    rows = [
        [test["date"], test["clock_time"], *(_name(result, n) for n in nodes), *map(test.get, keys)]
        for test, nodes in zip(result["flow_tests"], ids)
    ]
    return Table("flow_tests", tr("Flow tests"), columns, rows, ids=ids)


def _case(plan: Plan, case: Case) -> Table:
    columns = [Column(tr("Option")), Column(tr("New loggers"))]
    columns += [Column(each.label, each.quantity) for each in (plan.measure, *case.shown)]
    rows = [
        [
            *(option.label, len(option.loggers), option.score),
            *(plain(option.figures[each.key]) for each in case.shown),
            option.cost,
        ]
        for option in case.options
    ]
    return Table("case", case_title(), [*columns, Column(tr("Cost"))], rows)
