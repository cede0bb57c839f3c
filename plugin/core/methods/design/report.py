"""The Result of `design`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ....contract.errors import some_of
from ....contract.result import Layout, Result
from ...support.arrays import IndexArray
from . import charts, maps, tables
from .baselines import baseline_layouts
from .budget import cost_of, recommend
from .charts import Rivals
from .diagnosis import propose_tests, too_few_loggers, warn_of_confounded
from .plan import Plan, links_of
from .scoring import bounded, headline


def design_layouts(
    plan: Plan, best: Mapping[int, IndexArray], bounds: Mapping[int, float | None] | None = None
) -> list[Layout]:
    """A Layout for each count's sites."""
    layouts = []
    for count, sites in sorted(best.items()):
        layout = _layout(plan, *plan.placed(_by_importance(plan, sites)))
        if (bound := (bounds or {}).get(count)) is not None:
            layout.bound = max(bound, layout.accuracy)  # but for round-off, it is so already
        layouts.append(layout)
    return layouts


def own_layout(plan: Plan) -> Layout:
    """The user's own loggers and flow meters."""
    job = plan.job
    loggers = job.setup.junctions(job.study.design.own_layout, "Your own layout")
    loggers = loggers[~np.isin(loggers, job.setup.existing)]
    if blind := job.network.names(loggers[~plan.jacobians.usable[loggers].any(axis=1)]):
        job.warn(f"Your loggers at {some_of(blind)} see nothing, as pressure there means nothing.")
    if taken := job.network.names(loggers[np.isin(loggers, [t.hydrant for t in plan.tests])]):
        job.warn(f"A flow test opens {some_of(taken)}. Move your logger to the next hydrant.")
    meters = links_of(job, job.study.design.own_meters, "Your own flow meters")
    return _layout(plan, loggers, meters[~np.isin(meters, plan.instruments.kept_links)])


def design_result(
    plan: Plan,
    layouts: list[Layout],
    evaluations: int,
    final: bool = True,
    rivals: Rivals | None = None,
) -> Result:
    """A result that is not `final` shows the front so far, and gives no advice."""
    job, searched = plan.job, plan.job.study.design.search != "none"
    count, rule, why = layouts[0].count, "count", ""
    if searched:
        count, rule, why = recommend(job, layouts, plan.space, warn=final)
    chosen = next(each for each in layouts if each.count == count)
    figures = _study_figures(plan, layouts)
    figures.update(evaluations=evaluations, recommended_by=rule)
    if rivals is None:
        rivals = _rivals(plan, layouts) if searched else {}
    figures["baselines"] = rivals
    if final:
        figures["confounded"] = warn_of_confounded(plan)
        figures["proposed_tests"] = propose_tests(plan, chosen, layouts) if searched else []
        # The default range starts at one logger, which is no cause for alarm.
        if too_few := too_few_loggers(plan, layouts if job.study.how_many.loggers else [chosen]):
            job.warn(too_few)
    named = [
        *(test[key] for test in figures["flow_tests"] for key in ("node", "gauge")),
        *(test["node"] for test in figures.get("proposed_tests", [])),
        *(node for rival in rivals.values() for layout in rival for node in layout["nodes"]),
    ]
    return job.result(
        also_sites=[
            job.network.node_index[node] for node in named if node in job.network.node_index
        ],
        figures=figures,
        layouts=layouts,
        recommended=count,
        notes=[f"Recommended count: {count} ({why})."] * searched + _notes(plan, chosen),
        maps=maps.study_maps(plan, layouts),
        charts=charts.front_charts(job.study.design.criterion, layouts, rivals),
        tables=[
            tables.summary(layouts, count if searched else None),
            *tables.flow_tests(plan, figures["flow_tests"]),
            *tables.comparison(chosen, rivals),
        ],
    )


def _by_importance(plan: Plan, sites: IndexArray) -> IndexArray:
    """First the site whose loss would cost most."""
    if len(sites) < 2:
        return sites
    without_each = np.where(np.eye(len(sites), dtype=bool), -1, sites)
    return sites[np.argsort(plan.problem.merit(without_each).round(9), kind="stable")]


def _layout(plan: Plan, loggers: IndexArray, meters: IndexArray) -> Layout:
    network, names = plan.job.network, plan.experiment.parameters.names
    assessment = plan.assess(loggers, meters)
    figures = headline(plan, assessment) | {
        "parameter_sd": dict(zip(names, map(bounded, assessment.parameter_sd))),
        "unidentified": [name for name, lost in zip(names, assessment.unidentified) if lost],
        "meters": [network.link_ids[link] for link in meters],
        "cost": cost_of(plan.job.study, len(loggers), len(meters)),
    }
    layout = Layout(len(loggers), network.names(loggers), figures=figures)
    layout.maps = maps.layout_maps(plan, assessment)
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
            figures = headline(plan, plan.assess(loggers, links_of(job, layout.meters, "Meters")))
            rivals.setdefault(name, []).append(point(job.network.names(loggers), figures))
    if job.study.design.own_layout or job.study.design.own_meters:
        own = own_layout(plan)
        rivals["own"] = [point(own.nodes, own.figures)]
    return rivals


def _study_figures(plan: Plan, layouts: list[Layout]) -> dict[str, Any]:
    job, network = plan.job, plan.job.network
    meters = sorted({network.link_index[link] for layout in layouts for link in layout.meters})
    return {
        "criterion": job.study.design.criterion,
        "search": job.study.design.search,
        "parameters": tables.parameter_figures(plan),
        "loads": [load.name for load in plan.experiment.loads],
        "flow_tests": [test.figures(network) for test in plan.tests],
        "min_pressure_m": job.study.loads.min_pressure,
        "meter_sites": {network.link_ids[link]: maps.meter_site(network, link) for link in meters},
        "excluded": network.names(np.flatnonzero(job.setup.scope & ~job.usable)),
    }


def _notes(plan: Plan, layout: Layout) -> list[str]:
    job, show = plan.job, plan.job.units.show
    notes = []
    if layout.uncertainty_m is not None:
        notes.append(
            f"Calibrated on these {layout.count}, the model would predict pressure within "
            f"± {show(layout.uncertainty_m, 'pressure')} on average (one standard deviation), if "
            f"readings are good to ± {show(job.study.accuracy.logger_accuracy, 'pressure')} "
            "and only the groups are unknown."
        )
    if 0 < layout.accuracy < 0.5:
        everywhere = len(plan.problem.rows) + len(plan.instruments.kept_junctions)
        notes.append(
            f"An accuracy of 100% takes an instrument at each of {everywhere:,} sites, so a low "
            "one is no fault. Go by the uncertainty."
        )
    notes.append(f"Loads: {some_of([load.name for load in plan.experiment.loads], 12)}.")
    if plan.experiment.parameters.fixed_total_lps is not None:
        notes.append("No flow is measured, so the total demand is taken as known.")
    return notes
