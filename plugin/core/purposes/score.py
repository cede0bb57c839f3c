"""The `score` command: what a given layout sees."""

from __future__ import annotations

import numpy as np

from ...contract.errors import InputError, some_of
from ...contract.result import Result
from ..indicator.indicator import Indicator, largest_response
from ..indicator.report import summary_table
from ..indicator.requests import wants_leak_scores
from ..jobs.job import Job


def run(job: Job) -> Result:
    network, existing = job.network, job.setup.existing
    loggers = job.setup.junctions(job.study.general.nodes, "Layout")
    loggers = loggers[~np.isin(loggers, existing)]
    if not len(loggers) + len(existing):
        raise InputError("The layout names no junction.")
    job.require_usable()
    if blind := network.names(loggers[~job.reference.usable[loggers]]):
        job.warn(f"These loggers see nothing, as their junctions are left out: {some_of(blind)}.")
    if wants_leak_scores(job.study):
        from ..methods.leaks.score import score_layout

        return score_layout(job, loggers)
    indicator = Indicator(job, loggers, job.runner, exact=True)
    layout, seen = indicator.layout(loggers), indicator.seen(loggers)
    sources, largest = network.names(indicator.sources), largest_response(seen)
    watchers = np.array([*layout.nodes, *network.names(existing)], dtype=object)[seen.argmax(1)]
    noticed = largest > job.study.accuracy.logger_accuracy
    layout.maps.append(
        job.node_map(
            "noticed_by",
            "Logger that notices",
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
        notes=[indicator.note()],
        maps=[indicator.best_map()],
        tables=[summary_table([layout], None)],
    )
