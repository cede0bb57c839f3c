"""The Result of `design`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ....contract.errors import some_of
from ....contract.language import tr
from ....contract.result import Layout, Result
from ...support.arrays import IndexArray
from . import charts, maps, statements, tables
from .advice import advise
from .baselines import baseline_layouts
from .budget import cost_of
from .charts import Rivals
from .diagnosis import diagnose
from .field.plan import FieldPlan
from .instruments import links_of
from .paper import bounded
from .plan import Plan

Best = Mapping[int, IndexArray]


def design_layouts(
    plan: Plan, best: Best, bounds: Mapping[int, float | None] | None = None
) -> list[Layout]:
    """A Layout for the sites of each count that was asked for."""
    layouts = []
    for count in sorted(best.keys() & plan.space.counts):
        layout = _layout(plan, *plan.placed(_by_importance(plan, best[count])))
        if (bound := (bounds or {}).get(count)) is not None:
            layout.bound = max(bound, layout.accuracy)  # but for round-off, it is so already
        layouts.append(layout)
    return layouts


def own_layout(plan: Plan) -> Layout:
    """The user's own loggers and flow meters."""
    job = plan.job
    loggers = job.setup.junctions(job.study.design.own_layout, tr("Your own layout"))
    loggers = loggers[~np.isin(loggers, job.setup.existing)]
    if blind := job.network.names(loggers[~plan.jacobians.usable[loggers].any(axis=1)]):
        message = tr("Your loggers at {sites} see nothing, as pressure there means nothing.")
        job.warn(message.format(sites=some_of(blind)))
    if taken := job.network.names(loggers[np.isin(loggers, [t.hydrant for t in plan.tests])]):
        message = tr("A flow test opens {sites}. Move your logger to the next hydrant.")
        job.warn(message.format(sites=some_of(taken)))
    meters = links_of(job, job.study.design.own_meters, tr("Your own flow meters"))
    return _layout(plan, loggers, meters[~np.isin(meters, plan.instruments.kept_links)])


def design_result(
    plan: Plan,
    layouts: list[Layout],
    evaluations: int,
    ladder: Best,
    final: bool = True,
    rivals: Rivals | None = None,
) -> Result:
    """`ladder` is the exchange search's front. A result that is not `final` gives no warnings."""
    job, searched = plan.job, plan.job.study.design.search != "none"
    count, reason, advice = layouts[0].count, "", dict[str, Any](recommended_by="count")
    if searched:
        count, reason, advice = advise(plan, layouts, ladder, warn=final)
    chosen = next(each for each in layouts if each.count == count)
    if rivals is None:
        rivals = _rivals(plan, layouts) if searched else {}
    figures = _study_figures(plan, layouts) | advice
    figures.update(evaluations=evaluations, baselines=rivals)
    if final:
        figures |= diagnose(plan, chosen, layouts)
    for layout in layouts:
        layout.headline = statements.headline(plan, layout)
    curves = charts.front_charts(plan, layouts, rivals, ladder)
    named = [
        *(test[key] for test in figures["flow_tests"] for key in ("node", "gauge")),
        *(test["node"] for test in figures.get("proposed_tests", [])),
        *(x for chart in curves for each in chart.series for y in each.nodes or () for x in y),
    ]
    return job.result(
        also_sites=[
            job.network.node_index[node] for node in named if node in job.network.node_index
        ],
        figures=figures,
        layouts=layouts,
        recommended=count,
        count_reason=reason,
        assumed=statements.assumed(plan),
        notes=statements.notes(plan, chosen),
        maps=maps.study_maps(plan, layouts),
        charts=curves,
        main_chart="uncertainty" if isinstance(plan, FieldPlan) else "accuracy",
        tables=[
            tables.summary(plan, layouts, count if searched else None),
            *tables.flow_tests(plan, figures["flow_tests"]),
            *tables.comparison(plan, layouts, chosen, rivals),
        ],
    )


def _by_importance(plan: Plan, sites: IndexArray) -> IndexArray:
    """First the site whose loss would cost most."""
    if len(sites) < 2:
        return sites
    without_each = np.where(np.eye(len(sites), dtype=bool), -1, sites)
    return sites[np.argsort(plan.problem.merit(without_each).round(9), kind="stable")]


def _layout(plan: Plan, loggers: IndexArray, meters: IndexArray) -> Layout:
    network, details = plan.job.network, plan.details(loggers, meters)
    sd = dict(zip(plan.experiment.parameters.names, map(bounded, details.parameter_sd)))
    figures = details.figures | {
        "parameter_sd": sd,
        "unidentified": [name for name in sd if sd[name] is None],
        "meters": [network.link_ids[link] for link in meters],
        "cost": cost_of(plan.job.study, len(loggers), len(meters)),
    }
    layout = Layout(len(loggers), network.names(loggers), figures=figures)
    layout.maps = maps.layout_maps(plan, details)
    layout.tables = tables.layout_tables(plan, layout)
    return layout


def _rivals(plan: Plan, layouts: list[Layout]) -> Rivals:
    """The baselines, each with our layout's flow meters, and the user's own layout."""
    job, instruments = plan.job, plan.instruments
    sensitivity = np.abs(plan.jacobians.pressure).sum(axis=1)
    free, kept = sensitivity[instruments.junctions], sensitivity[instruments.kept_junctions]
    counts = plan.space.counts
    rivals: Rivals = {}

    def point(nodes: list[str], figures: Mapping[str, Any]) -> dict[str, Any]:
        scores = {key: figures[key] for key in ("accuracy", "uncertainty_m")}
        return {"count": len(nodes), "nodes": nodes} | scores

    by_name = job.remember(
        ("baselines", free, kept, counts), lambda: baseline_layouts(free, kept, counts)
    )
    for name, by_count in by_name.items():
        for layout in layouts:
            loggers = plan.placed(by_count[layout.count - len(plan.pinned)])[0]
            figures = plan.figures(loggers, links_of(job, layout.meters, ""))
            rivals.setdefault(name, []).append(point(job.network.names(loggers), figures))
    if job.study.design.own_layout or job.study.design.own_meters:
        own = own_layout(plan)
        rivals["own"] = [point(own.nodes, own.figures)]
    return rivals


def _study_figures(plan: Plan, layouts: list[Layout]) -> dict[str, Any]:
    job, network = plan.job, plan.job.network
    meters = sorted({network.link_index[link] for layout in layouts for link in layout.meters})
    figures = {
        "errors": job.study.accuracy.errors,
        "criterion": job.study.design.criterion,
        "search": job.study.design.search,
        "parameters": tables.parameter_figures(plan),
        "loads": [load.name for load in plan.experiment.loads],
        "flow_tests": [test.figures(network) for test in plan.tests],
        "min_pressure_m": job.study.loads.min_pressure,
        "meter_sites": {network.link_ids[link]: maps.meter_site(network, link) for link in meters},
        "excluded": network.names(np.flatnonzero(job.setup.scope & ~job.usable)),
    }
    if isinstance(plan, FieldPlan):
        figures |= {"uncertainty_before_m": plan.before_m, "least_uncertainty_m": plan.least_m}
    return figures
