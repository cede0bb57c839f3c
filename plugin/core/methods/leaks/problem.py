"""Turns a study's leaks into the arrays that a search sees."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, partial
from math import ceil
from typing import Any

import numpy as np
from scipy.sparse.csgraph import dijkstra

from ....contract.language import tr
from ...network.graph import depth_first, pipe_graph
from ...support.arrays import FloatArray, IndexArray
from ...support.limits import require_memory
from .case import SITES_AT_ONCE
from .constraints import open_sites, rules_for
from .locator import pipe_distances
from .scores import Scorer
from .search.objectives import BestResponse, BySize, Objective, WorstFailure
from .search.reduction import merged
from .search.separation import Separation
from .search.swaps import Problem

# The leaks to tell apart must lie closer together than a layout can resolve.
_LEAKS_PER_DOZEN = 300
_MOST_LEAKS = 900
_FAILURES_SCREENED = {"coverage": 8, "mean": 4, "locate": 2}


def search_problem(scorer: Scorer) -> tuple[Problem, IndexArray]:
    """The problem, and the junction of each of its columns."""
    job, leaks = scorer.job, scorer.searched
    sites = _by_preference(scorer, open_sites(job))
    rules = rules_for(job, sites, scorer.costs)
    columns = np.concatenate([sites, scorer.with_existing(job.setup.pinned)])
    objective: Objective
    if scorer.method == "locate":
        separation = cache(partial(_separation, scorer, columns))
        objective = BySize(lambda size: separation(_leaks_to_separate(size)))
    else:
        values = _by_batches(partial(leaks.values, scorer.method), columns)
        objective = BestResponse(*merged(values, leaks.weights))
    if job.study.leaks.survive_failure:
        objective = WorstFailure(objective, _FAILURES_SCREENED[scorer.method])
    by_change = cache(lambda: BestResponse(_by_batches(leaks.glimpse, columns), leaks.weights))
    spare = None if scorer.method == "locate" else by_change
    fixed = np.arange(len(sites), len(columns))
    return Problem(objective, rules, fixed, lambda: job.monitor.stopping, spare), columns


def _by_preference(scorer: Scorer, sites: IndexArray) -> IndexArray:
    """Of sites that tie, the cheaper is taken, and then the one that sees more."""
    leaks = scorer.searched
    strength = _by_batches(lambda some: (leaks.weights @ leaks.glimpse(some))[None], sites)[0]
    costs = np.zeros(len(sites)) if scorer.costs is None else scorer.costs[sites]
    return sites[np.lexsort((-strength.round(6), costs))]


def _by_batches(measure: Callable[[IndexArray], Any], sites: IndexArray) -> FloatArray:
    """[row, site], without a second copy of it all."""
    empty = measure(sites[:0])
    require_memory(
        2.0 * len(empty) * len(sites) * empty.itemsize,
        tr("Searching {sites:,} sites for {leaks:,} leaks").format(
            sites=len(sites), leaks=len(empty)
        ),
        tr("Choose fewer candidates, or limit the study to one DMA."),
    )
    table = np.empty((len(empty), len(sites)), empty.dtype)
    for first in range(0, len(sites), SITES_AT_ONCE):
        table[:, first : first + SITES_AT_ONCE] = measure(sites[first : first + SITES_AT_ONCE])
    return table


def _leaks_to_separate(loggers: int) -> int:
    return min(_LEAKS_PER_DOZEN * max(ceil(loggers / 12), 1), _MOST_LEAKS)


def _separation(scorer: Scorer, columns: IndexArray, count: int) -> Objective:
    """On leaks spread evenly along the pipes, each standing for the junctions nearest to it."""
    job, locator = scorer.job, scorer.locator
    order = depth_first(job.network)
    order = order[np.isin(order, locator.suspects)]
    leaks = np.unique(order[np.linspace(0, len(order) - 1, count).round().astype(int)])
    graph = pipe_graph(job.network)
    nearest = dijkstra(graph, indices=leaks, min_only=True, return_predecessors=True)[2]
    nearest = nearest[: job.network.junction_count].clip(min=0)
    ends = locator.gains * locator.sizes_lps
    return Separation(
        locator.signatures(columns, np.searchsorted(locator.suspects, leaks)).mean(axis=0),
        [each[columns] for each in scorer.alarm.wander_m],
        scorer.alarm.noise_m[columns],
        tuple((ends / ends.mean()).tolist()),
        pipe_distances(job, leaks, leaks),
        np.bincount(nearest, scorer.weights, len(nearest))[leaks] + 1e-12,
    )
