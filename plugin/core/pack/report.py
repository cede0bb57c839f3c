"""A plan as a Result: its JSON, and the tables for the terminal, the dock and the spreadsheet."""

from __future__ import annotations

from math import isfinite
from typing import Any

from ...contract.display import Column, Table
from ...contract.errors import some_of
from ...contract.result import Layout, Result
from ..jobs.job import Job
from ..support.arrays import IndexArray
from .plan import Case, FlowSheet, Plan
from .wording import counted, long_distance, name_of


def pack_result(job: Job, loggers: IndexArray, plan: Plan) -> Result:
    network, measure = job.network, plan.measure
    shown = {*loggers.tolist(), *(b.junction for visit in plan.visits for b in visit.backups)}
    for test in (sheet.test for sheet in plan.flow_sheets):
        shown |= {test.hydrant, test.gauge, test.critical}
    if network.guessed_xy is not None and not network.schematic:
        guessed = [
            n for n in sorted(shown) if network.guessed_xy[n] and n not in job.setup.hydrants
        ]
        if guessed:
            names = some_of(network.names(guessed))
            job.warn(f"The model has no coordinates for {names}. Find them on your own records.")
    figures = {
        "purpose": plan.purpose,
        "measure": measure.key,
        "score": plan.score,
        "route_length_m": plan.route_length_m,
        "visits": _visit_figures(job, plan),
        "flow_tests": [_test_figures(job, sheet) for sheet in plan.flow_sheets],
        "case": _case_figures(job, plan.case) if plan.case else None,
        "files": [],
    }
    way = "along the pipes" if network.schematic else "in straight lines"
    length = long_distance(plan.route_length_m, job.units)
    result = job.result(
        also_sites=shown,
        figures=figures,
        layouts=[Layout(len(loggers), network.names(loggers), None, {measure.key: plan.score})],
        notes=[f"The round of {counted(len(loggers), 'site')} is {length} {way}.", *plan.reasons],
    )
    tables = [_visits(result), _backups(result, plan), _flow_tests(result), _case(result)]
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


def _test_figures(job: Job, sheet: FlowSheet) -> dict[str, Any]:
    drops = {job.network.node_ids[site]: drop for site, (_, drop) in sheet.at_loggers.items()}
    return sheet.test.figures(job.network) | {"logger_drops_m": drops}


def _case_figures(job: Job, case: Case) -> dict[str, Any]:
    options = [
        {name: value for name, value in vars(option).items() if name != "loggers"}
        | {"count": len(option.loggers), "nodes": job.network.names(option.loggers)}
        for option in case.options
    ]
    return {"delta_d_lps": case.leak_lps, "options": options, "assumptions": case.assumptions}


def _name(result: Result, node: str) -> str:
    return name_of(node, result.sites[node])


def _visits(result: Result) -> Table:
    columns = [Column("Stop"), Column("Site"), Column("From the last", "length")]
    columns += [Column("Lowest", "pressure"), Column("Highest", "pressure"), Column("Backups")]
    rows = []
    for visit in result["visits"]:
        site = result.sites[visit["node"]]
        backups = ", ".join(_name(result, backup["node"]) for backup in visit["backups"])
        where = [visit["stop"], _name(result, visit["node"]), visit["leg_m"] or None]
        rows.append([*where, site.pressure_min_m, site.pressure_max_m, backups])
    return Table("visits", "Visiting order", columns, rows)


def _backups(result: Result, plan: Plan) -> Table:
    measure = plan.measure
    columns = [Column("Stop"), Column("Backup"), Column("Away", "length")]
    columns += [Column(measure.label.capitalize(), measure.quantity), Column("Loses")]
    rows = [
        [
            *(visit["stop"], _name(result, backup["node"]), backup["distance_m"], backup["score"]),
            measure.show_loss(backup["loss"], plan.score),
        ]
        for visit in result["visits"]
        for backup in visit["backups"]
    ]
    return Table("backups", "Backup sites", columns, rows)


def _flow_tests(result: Result) -> Table:
    columns = [Column("Open"), Column("Gauge at"), Column("Flow", "flow")]
    columns += [Column(label, "pressure") for label in ("Before", "Expected drop", "Stop at")]
    keys = ("flow_lps", "static_pressure_m", "expected_drop_m", "stop_pressure_m")
    rows = [
        [_name(result, test["node"]), _name(result, test["gauge"]), *map(test.get, keys)]
        for test in result["flow_tests"]
    ]
    return Table("flow_tests", "Flow tests", columns, rows)


def _case(result: Result) -> Table:
    columns = [Column("Option"), Column("New loggers"), Column("Main covered", "length")]
    columns += [Column("Of all", "share"), Column("Smallest leak", "flow")]
    columns += [Column("Search distance", "length"), Column("Cost")]
    options = result["case"]["options"] if result["case"] else []
    rows = [
        [
            *map(option.get, ("label", "count", "covered_length_m", "covered_share")),
            option["smallest_leak_lps"] if isfinite(option["smallest_leak_lps"]) else None,
            *map(option.get, ("search_distance_m", "cost")),
        ]
        for option in options
    ]
    return Table("case", "The case for the order", columns, rows)
