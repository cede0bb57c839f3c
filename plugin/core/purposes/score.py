"""The `score` command: what a given layout sees."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...contract.errors import InputError
from ...contract.language import tr
from ...contract.result import Result
from ..indicator.indicator import Indicator, largest_response, warn_of_blind
from ..indicator.report import summary_table
from ..indicator.requests import wants_leak_scores
from ..jobs.job import Job
from ..methods.leaks.score import score_layout
from ..support.arrays import IndexArray

_OF_DELTA_D = ("mean_dp_m", "median_dp_m", "capped_mean_dp_m")
_OF_THE_STUDY = ("dp_m", "delta_d_lps", "at", "best_mean_dp_m")


def run(job: Job) -> Result:
    existing = job.setup.existing
    loggers = job.setup.junctions(job.study.general.nodes, tr("Layout"))
    loggers = loggers[~np.isin(loggers, existing)]
    if not len(loggers) + len(existing):
        raise InputError(tr("The layout names no junction."))
    job.require_usable()
    warn_of_blind(job, loggers[~job.reference.usable[loggers]])
    if wants_leak_scores(job.study):
        return score_layout(job, loggers)
    paper = _by_the_indicator(job, loggers)
    if job.study.accuracy.errors == "paper":
        return paper
    return _with_changes_of(paper, score_layout(job, loggers))


def _with_changes_of(paper: Result, result: Result) -> Result:
    """Leaks are noticed as in the field, but Δp stays what `place` reports for demands."""
    layout, theirs = result.layouts[0], paper.layouts[0]
    changes = {key: theirs[key] for key in _OF_DELTA_D} | {"in_view_share": theirs.detectable_share}
    layout.figures |= changes
    result.figures |= changes | {key: paper[key] for key in _OF_THE_STUDY}
    for figures in (layout.figures, result.figures):
        figures.pop("mean_dp_margin_m", None)
    views = {view.key: view for view in (*theirs.maps, *paper.maps) if view.key != "noticed_by"}
    for owner in (layout, result):
        owner.maps = [views.get(view.key, view) for view in owner.maps]
    result.tables.append(
        replace(paper.tables[0], key="indicator", title=tr("By the SVD's indicator"))
    )
    result.notes += paper.notes
    return result


def _by_the_indicator(job: Job, loggers: IndexArray) -> Result:
    network, existing = job.network, job.setup.existing
    indicator = Indicator(job, loggers, job.runner, exact=True)
    layout, seen = indicator.layout(loggers), indicator.seen(loggers)
    sources, largest = network.names(indicator.sources), largest_response(seen)
    watchers = np.array([*layout.nodes, *network.names(existing)], dtype=object)[seen.argmax(1)]
    noticed = largest > job.study.accuracy.logger_accuracy
    layout.maps.append(
        job.node_map(
            "noticed_by",
            tr("Logger that sees it best"),
            indicator.sources[noticed],
            watchers[noticed],
            kind="categories",
        )
    )
    by_junction = {
        "dp_m": dict(zip(sources, largest.tolist())),
        "noticed_by": dict(
            zip(sources, (who if yes else None for who, yes in zip(watchers, noticed)))
        ),
    }
    return job.result(
        figures=layout.figures | indicator.figures() | by_junction,
        layouts=[layout],
        assumed=indicator.assumed(),
        notes=[indicator.note()],
        maps=[indicator.best_map()],
        tables=[summary_table([layout])],
    )
