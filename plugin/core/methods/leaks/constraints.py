"""The study's constraints as a search's rules, and the words for those that cannot be met."""

from __future__ import annotations

import numpy as np
from scipy.sparse.csgraph import dijkstra

from ....contract.errors import InputError, some_of
from ...jobs.job import Job
from ...network.graph import distance_to_nearest, distances_between, pipe_graph
from ...support.arrays import BoolArray, FloatArray, IndexArray
from ...support.limits import require_memory
from .search.layouts import conflict
from .search.rules import Budget, Quotas, Rules
from .weights import require_costs

_SITES_AT_ONCE = 200


def open_sites(job: Job) -> IndexArray:
    """The candidates that are far enough from the existing and pinned loggers."""
    spacing, setup = job.study.leaks.min_spacing, job.setup
    placed = np.concatenate([setup.pinned, setup.existing])
    if not spacing or not len(placed):
        return job.candidates
    graph = pipe_graph(job.network)
    apart = distances_between(graph, placed)
    for first, second in np.argwhere(np.triu(apart < spacing, 1)[: len(setup.pinned)]):
        raise InputError(
            f"{some_of(job.network.names(placed[[first, second]]))} are "
            f"{job.units.show(apart[first, second], 'length')} apart, so the pinned loggers do "
            f"not meet {_spacing(job)}. Unpin one, or lower the spacing."
        )
    return job.candidates[distance_to_nearest(graph, placed)[job.candidates] >= spacing]


def rules_for(job: Job, sites: IndexArray, costs: FloatArray | None) -> Rules:
    """For a search among `sites`, with the pinned loggers paid for and counted."""
    study = job.study
    return Rules(
        len(sites),
        _budget(job, study.how_many.budget, sites, costs) if study.how_many.budget else None,
        _too_close(job, sites, study.leaks.min_spacing) if study.leaks.min_spacing else None,
        _quotas(job, sites) if study.leaks.min_per_dma else None,
    )


def why_not(job: Job, rules: Rules, count: int) -> str:
    """Names the constraints that keep a layout from having `count` new loggers."""
    pinned = len(job.setup.pinned)
    layout = f"layout of {count} {'logger' if count == 1 else 'loggers'}"
    if count - pinned < rules.fewest:
        return f"No {layout} meets {_quota(job)}, which takes {rules.fewest + pinned} new loggers."
    if count - pinned > rules.size:
        if not job.study.leaks.min_spacing:
            return f"There is no {layout} on {rules.size + pinned} candidates."
        return (
            f"No {layout} meets {_spacing(job)}: only {rules.size} candidates are that far from "
            "the existing and pinned loggers."
        )
    names, proven = conflict(rules, count - pinned)
    words = {"budget": _money, "close": _spacing, "quotas": _quota}
    unmet = some_of([words[name](job) for name in names]) + (" together" * (len(names) > 1))
    if names == ["budget"] and rules.budget and job.study.how_many.budget:
        cheapest = np.sort(rules.budget.costs)[: count - pinned].sum() - rules.budget.money
        unmet += f": the cheapest costs {cheapest + job.study.how_many.budget:,.10g}"
    return f"No {layout} meets {unmet}." if proven else f"No {layout} was found that meets {unmet}."


def _money(job: Job) -> str:
    return f"the budget of {job.study.how_many.budget:,.10g} (--budget)"


def _spacing(job: Job) -> str:
    spacing = job.units.show(job.study.leaks.min_spacing or 0, "length")
    return f"the spacing of {spacing} (--min-spacing)"


def _quota(job: Job) -> str:
    return f"the need for {job.study.leaks.min_per_dma} in each DMA (--min-per-dma)"


def _budget(job: Job, money: float, sites: IndexArray, costs: FloatArray | None) -> Budget:
    pinned = job.setup.pinned
    costs = require_costs(job, costs, np.concatenate([pinned, sites]))
    spent = float(costs[pinned].sum())
    if spent > Budget(costs, money).limit:
        raise InputError(f"The pinned loggers cost {spent:,.10g}, more than {_money(job)}.")
    return Budget(costs[sites], max(money - spent, 0.0))


def _too_close(job: Job, sites: IndexArray, spacing_m: float) -> BoolArray:
    require_memory(
        2.0 * len(sites) ** 2, f"Spacing {len(sites):,} candidates", "Choose fewer candidates."
    )
    graph, close = pipe_graph(job.network), np.zeros((len(sites), len(sites)), dtype=bool)
    for first in range(0, len(sites), _SITES_AT_ONCE):
        rows = slice(first, first + _SITES_AT_ONCE)
        close[rows] = dijkstra(graph, indices=sites[rows], limit=spacing_m)[:, sites] < spacing_m
    np.fill_diagonal(close, False)
    return close | close.T


def _quotas(job: Job, sites: IndexArray) -> Quotas:
    setup, wanted = job.setup, job.study.leaks.min_per_dma
    if setup.dma is None or not setup.dma_names:
        raise InputError(
            "Loggers in each DMA (--min-per-dma) needs DMAs. Give their meters or their polygons."
        )
    count = len(setup.dma_names)
    zones = np.where(setup.dma < 0, count, setup.dma)  # one more zone, for what is in no DMA

    def tally(junctions: IndexArray) -> IndexArray:
        return np.bincount(zones[junctions], minlength=count + 1)

    in_study = tally(np.flatnonzero(job.usable)) > 0
    in_study[count] = False
    least = np.maximum(wanted * in_study - tally(setup.existing) - tally(setup.pinned), 0)
    if short := [setup.dma_names[zone] for zone in np.flatnonzero(tally(sites) < least)]:
        spaced = f" that meet {_spacing(job)}" if len(sites) < len(job.candidates) else ""
        raise InputError(
            f"No layout meets {_quota(job)}: there are too few candidates{spaced} in "
            f"{some_of(short)}. Add candidates there, or ask for fewer."
        )
    return Quotas(zones[sites], least)
