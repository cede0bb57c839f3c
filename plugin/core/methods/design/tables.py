"""The tables of a design."""

from __future__ import annotations

from typing import Any

import numpy as np

from ....contract.display import Column, Table
from ....contract.language import tr
from ....contract.result import Layout
from ....contract.units import Units
from ...parameters.pipe_groups import ROUGHNESS_SYMBOLS
from .charts import RIVAL_NAMES, Rivals
from .plan import Plan


def summary(plan: Plan, layouts: list[Layout], recommended: int | None) -> Table:
    columns = {
        "count": Column(tr("Loggers")),
        "uncertainty_m": Column(tr("Uncertainty ±"), "pressure"),
        "largest_uncertainty_m": Column(tr("Largest ±"), "pressure"),
    }
    if plan.job.study.accuracy.errors == "paper":
        columns |= _ratios(layouts)
    if any(layout.cost for layout in layouts):
        columns["cost"] = Column(tr("Cost"))
    table = Table("summary", tr("What each count tells"), list(columns.values()))
    table.rows = [[layout[key] for key in columns] for layout in layouts]
    if any(layout.meters for layout in layouts):
        table.columns.insert(1, Column(tr("Flow meters")))
        for row, layout in zip(table.rows, layouts):
            row.insert(1, len(layout.meters))
    counts = [layout.count for layout in layouts]
    table.marked_row = counts.index(recommended) if recommended in counts else None
    return table


def parameter_figures(plan: Plan) -> list[dict[str, Any]]:
    """Each group as the model has it. Roughness is the mean by length, in the model's units."""
    parameters, network = plan.experiment.parameters, plan.job.network
    figures = []
    for number, name in enumerate(parameters.pipe_names):
        pipes = (parameters.pipe_group == number) & network.is_pipe
        length = network.length_m[pipes]
        own = [x for x in np.flatnonzero(pipes) if network.link_ids[x] not in plan.job.setup.pieces]
        size = {"pipes": len(own), "length_m": float(length.sum())}
        mean = float(np.average(network.roughness[pipes], weights=length))
        figures.append({"name": name, "kind": "roughness", **size, "roughness": mean})
    for number, name in enumerate(parameters.names[len(figures) :]):
        demand = plan.job.reference.demand_lps[parameters.demand_group == number]
        size = {"junctions": len(demand), "demand_lps": float(demand.sum())}
        figures.append({"name": name, "kind": "demand", **size})
    return figures


def layout_tables(plan: Plan, layout: Layout) -> list[Table]:
    symbol, share = ROUGHNESS_SYMBOLS[plan.job.network.headloss], Column("±", "share")
    columns = [
        Column(tr("Group")),
        Column(symbol),
        Column(f"± {symbol}"),
        share,
        Column(tr("Pipes")),
    ]
    pipes = Table("roughness", tr("How well each group's roughness will be known"), columns)
    columns = [Column(tr("Group")), Column(tr("Demand"), "flow"), Column("±", "flow"), share]
    demands = Table("demands", tr("How well each group's demand will be known"), columns)
    for group in parameter_figures(plan):
        sd, value = layout.parameter_sd[group["name"]], group.get(group["kind"])
        if group["kind"] == "roughness":
            pipes.rows.append([group["name"], value, sd and sd * value, sd, group["pipes"]])
        else:
            value = group["demand_lps"]
            demands.rows.append([group["name"], value, sd and sd * abs(value), sd])
    meters = Table(
        "meters", tr("New flow meters"), [Column(tr("Link"))], [[m] for m in layout.meters]
    )
    return [
        table
        for table in (pipes, demands, _variances(layout, plan.job.units), meters)
        if table.rows
    ]


def _variances(layout: Layout, units: Units) -> Table:
    unit, size = units.symbol("pressure"), units.size("pressure")
    columns = [Column(f"{which} ({unit}²)") for which in (tr("Mean"), tr("Largest"), tr("Total"))]
    values = [layout[f"{which}_variance_m2"] for which in ("mean", "largest", "total")]
    row = [None if value is None else f"{value / size**2:.3g}" for value in values]
    return Table("variance", tr("Variance of the predicted pressures"), columns, [row] * any(row))


def flow_tests(plan: Plan, tests: list[dict[str, Any]]) -> list[Table]:
    columns = {
        "node": Column(tr("To open")),
        "day": Column(tr("Day")),
        "clock_time": Column(tr("Time")),
        "flow_lps": Column(tr("Flow"), "flow"),
        "gauge": Column(tr("Gauge")),
        "expected_drop_m": Column(tr("Drop"), "pressure"),
        "stop_pressure_m": Column(tr("Stop at"), "pressure"),
    }
    tests = sorted(tests, key=lambda test: (test["day"], test["clock_time"]))
    if all(test["day"] == 1 for test in tests):
        del columns["day"]
    named = (
        test | {key: plan.crews_name(test[key]) for key in ("node", "gauge")} for test in tests
    )
    rows = [[test[key] for key in columns] for test in named]
    ids = [[test["node"]] for test in tests]
    table = Table("flow_tests", tr("Flow tests"), list(columns.values()), rows, ids=ids)
    return [table] if rows else []


def comparison(plan: Plan, layouts: list[Layout], ours: Layout, rivals: Rivals) -> list[Table]:
    """With the papers' methods, and by their ratio."""
    rows = [
        [tr(RIVAL_NAMES[name]), each["count"], each["uncertainty_m"], each["accuracy"]]
        for name, points in rivals.items()
        for each in points
        if each["count"] == ours.count or name == "own"
    ]
    columns = [Column(tr("Method")), Column(tr("Loggers")), Column(tr("Uncertainty ±"), "pressure")]
    columns.append(Column(tr("Accuracy"), "share"))
    first = [tr("Best found"), ours.count, ours.uncertainty_m, ours.accuracy]
    methods = Table("baselines", tr("Against other methods"), columns, [first, *rows])
    ratios = {"count": Column(tr("Loggers"))} | _ratios(layouts)
    cells = [[layout[key] for key in ratios] for layout in layouts]
    by_count = Table("accuracy", tr("Against loggers everywhere"), list(ratios.values()), cells)
    return [methods] * bool(rows) + [by_count] * (plan.job.study.accuracy.errors == "field")


def _ratios(layouts: list[Layout]) -> dict[str, Column]:
    columns = {"accuracy": Column(tr("Accuracy"), "share")}
    if any(layout.bound is not None for layout in layouts):
        columns["bound"] = Column(tr("At most"), "share")
    return columns
