"""The tables of a design."""

from __future__ import annotations

from typing import Any

import numpy as np

from ....contract.display import Column, Table
from ....contract.result import Layout
from ....contract.units import Units
from ...parameters.pipe_groups import ROUGHNESS_SYMBOLS
from .charts import RIVAL_NAMES, Rivals
from .plan import Plan

_UNCERTAINTY, _ACCURACY = Column("Uncertainty ±", "pressure"), Column("Accuracy", "share")


def summary(layouts: list[Layout], recommended: int | None) -> Table:
    columns = {
        "count": Column("Loggers"),
        "uncertainty_m": _UNCERTAINTY,
        "largest_uncertainty_m": Column("Largest ±", "pressure"),
        "accuracy": _ACCURACY,
    }
    if any(layout.bound is not None for layout in layouts):
        columns["bound"] = Column("At most", "share")
    if any(layout.cost for layout in layouts):
        columns["cost"] = Column("Cost")
    table = Table("summary", "What each count tells", list(columns.values()))
    table.rows = [[layout[key] for key in columns] for layout in layouts]
    if any(layout.meters for layout in layouts):
        table.columns.insert(1, Column("Flow meters"))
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
    columns = [Column("Group"), Column(symbol), Column(f"± {symbol}"), share, Column("Pipes")]
    pipes = Table("roughness", "How well each group's roughness will be known", columns)
    columns = [Column("Group"), Column("Demand", "flow"), Column("±", "flow"), share]
    demands = Table("demands", "How well each group's demand will be known", columns)
    for group in parameter_figures(plan):
        sd, value = layout.parameter_sd[group["name"]], group.get(group["kind"])
        if group["kind"] == "roughness":
            pipes.rows.append([group["name"], value, sd and sd * value, sd, group["pipes"]])
        else:
            value = group["demand_lps"]
            demands.rows.append([group["name"], value, sd and sd * abs(value), sd])
    meters = Table("meters", "New flow meters", [Column("Link")], [[m] for m in layout.meters])
    return [
        table
        for table in (pipes, demands, _variances(layout, plan.job.units), meters)
        if table.rows
    ]


def _variances(layout: Layout, units: Units) -> Table:
    unit, size = units.symbol("pressure"), units.size("pressure")
    columns = [Column(f"{which} ({unit}²)") for which in ("Mean", "Largest", "Total")]
    values = [layout[f"{which}_variance_m2"] for which in ("mean", "largest", "total")]
    row = [None if value is None else f"{value / size**2:.3g}" for value in values]
    return Table("variance", "Variance of the predicted pressures", columns, [row] * any(row))


def flow_tests(plan: Plan, tests: list[dict[str, Any]]) -> list[Table]:
    columns = {
        "node": Column("Open"),
        "flow_lps": Column("Flow", "flow"),
        "gauge": Column("Gauge"),
        "expected_drop_m": Column("Drop", "pressure"),
        "stop_pressure_m": Column("Stop at", "pressure"),
    }
    named = (
        test | {key: plan.crews_name(test[key]) for key in ("node", "gauge")} for test in tests
    )
    rows = [[test[key] for key in columns] for test in named]
    return [Table("flow_tests", "Flow tests", list(columns.values()), rows)] if rows else []


def comparison(ours: Layout, rivals: Rivals) -> list[Table]:
    rows = [
        [RIVAL_NAMES[name], each["count"], each["uncertainty_m"], each["accuracy"]]
        for name, layouts in rivals.items()
        for each in layouts
        if each["count"] == ours.count or name == "own"
    ]
    columns = [Column("Method"), Column("Loggers"), _UNCERTAINTY, _ACCURACY]
    first = ["Recommended", ours.count, ours.uncertainty_m, ours.accuracy]
    return [Table("baselines", "Against other methods", columns, [first, *rows])] if rows else []
