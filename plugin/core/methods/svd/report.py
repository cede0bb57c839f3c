"""The Result of placing loggers by SVD."""

from __future__ import annotations

import numpy as np

from ....contract.display import Column, MapView, Table
from ....contract.language import tr
from ....contract.result import Layout, Result
from ...indicator.indicator import Indicator, change_figures
from ...indicator.report import change_chart, share_chart, summary_table
from ...jobs.job import Job
from ...layouts.count import Curve, by_any_gain, by_cost, counts_to_choose_from
from .consolidation import Tally
from .moments import Moment


def svd_result(job: Job, indicator: Indicator, tried: list[Layout], most: int) -> Result:
    """Counts above `most` were tried only to tell whether more would pay."""
    layouts = [layout for layout in tried if layout.count <= most]
    asked = counts_to_choose_from(job.study, [layout.count for layout in layouts])
    in_view, change = _curves(indicator, tried)
    advice, curve = by_any_gain(job, [in_view, change], asked)
    if weighed := by_cost(job.study, change.values, asked):
        advice, curve = weighed, change
    result = job.result(
        figures=indicator.figures() | advice.figures(job, curve),
        layouts=layouts,
        recommended=advice.count,
        count_reason=advice.explained(job, curve),
        assumed=indicator.assumed(),
        notes=[indicator.note()],
        maps=[indicator.best_map()],
        charts=[share_chart(layouts), change_chart(layouts)],
        main_chart="dp" if curve is change else "detectable",
    )
    result.tables.append(summary_table(layouts, result.advised))
    return result


def _curves(indicator: Indicator, layouts: list[Layout]) -> tuple[Curve, Curve]:
    """One logger may have a whole small district in view, yet see little of most of it."""
    shares = {layout.count: layout.detectable_share for layout in layouts}
    means = {layout.count: layout.capped_mean_dp_m for layout in layouts}
    wider = tr("One more logger would take the junctions in view from {before} to {after}.")
    larger = tr("One more logger would take the change seen from {before} to {after}.")
    return (
        Curve(shares, 0.0, indicator.best_share, "share", wider),
        Curve(means, 0.0, change_figures(indicator.best_m)["capped_mean_dp_m"], "pressure", larger),
    )


def repetition_map(job: Job, tally: Tally, moments: int) -> MapView:
    about = tr("How many moments of the day chose this site, out of {count}.").format(count=moments)
    where = tally.sites, tally.repetitions
    return job.node_map("repetitions", tr("Repetitions"), *where, kind="size", about=about)


def repetition_note(moments: int) -> str:
    return tr(
        "The sites were chosen afresh at {count} moments of the day. A logger's repetitions count "
        "the choices of its site and of those near it: few mean that it matters only at some hours."
    ).format(count=moments)


def group_map(job: Job, reference: Moment, count: int, names: list[str] | None) -> MapView:
    shares = reference.memberships(count)
    grouped = shares.any(axis=1)
    nodes, shares = reference.demand_nodes[grouped], shares[grouped]
    names = names or [str(number + 1) for number in range(shares.shape[1])]
    labels = np.array(names, dtype=object)[shares.argmax(axis=1)] if len(nodes) else []
    strength = job.by_node(nodes, shares.max(axis=1, initial=0).round(3))
    return job.node_map(
        "demand_group", tr("Demand group"), nodes, labels, kind="categories", strength=strength
    )


def logger_table(layout: Layout) -> Table:
    ranked = enumerate(zip(layout.nodes, layout.repetitions), start=1)
    rows = [[rank, node, repetitions] for rank, (node, repetitions) in ranked]
    columns = [Column(tr("Rank")), Column(tr("Junction")), Column(tr("Repetitions"))]
    return Table("loggers", tr("Loggers"), columns, rows, ids=[[node] for node in layout.nodes])
