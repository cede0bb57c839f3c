"""The study's constraints as a search's rules, and the words for those that cannot be met."""

from __future__ import annotations

import numpy as np
from scipy.sparse.csgraph import dijkstra

from ....contract.errors import InputError, some_of
from ....contract.language import tr, tr_count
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
            tr(
                "{names} are {distance} apart, so the pinned loggers do not meet {constraint}. "
                "Unpin one, or lower the spacing."
            ).format(
                names=some_of(job.network.names(placed[[first, second]])),
                distance=job.units.show(apart[first, second], "length"),
                constraint=_spacing(job),
            )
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
    if count - pinned < rules.fewest:
        text = tr("No layout of {count} meets {constraint}, which takes {fewest} new loggers.")
        return text.format(count=count, constraint=_quota(job), fewest=rules.fewest + pinned)
    if count - pinned > rules.size:
        if not job.study.leaks.min_spacing:
            text = tr("There is no layout of {count} on {sites} candidates.")
            return text.format(count=count, sites=rules.size + pinned)
        return tr(
            "No layout of {count} meets {constraint}: only {sites} candidates are that far from "
            "the existing and pinned loggers."
        ).format(count=count, constraint=_spacing(job), sites=rules.size)
    names, proven = conflict(rules, count - pinned)
    words = {"budget": _money, "close": _spacing, "quotas": _quota}
    unmet = some_of([words[name](job) for name in names])
    if names == ["budget"] and rules.budget and job.study.how_many.budget:
        cheapest = np.sort(rules.budget.costs)[: count - pinned].sum() - rules.budget.money
        text = tr("No layout of {count} meets {constraint}: the cheapest costs {cost:,.10g}.")
        return text.format(count=count, constraint=unmet, cost=cheapest + job.study.how_many.budget)
    text = tr_count(
        "No layout of {count} meets {constraint}.",
        "No layout of {count} meets {constraint} together.",
        len(names),
    )
    if not proven:
        text = tr("No layout of {count} was found that meets {constraint}.")
    return text.format(count=count, constraint=unmet)


def _money(job: Job) -> str:
    return tr("the budget of {money:,.10g} (--budget)").format(money=job.study.how_many.budget)


def _spacing(job: Job) -> str:
    spacing = job.units.show(job.study.leaks.min_spacing or 0, "length")
    return tr("the spacing of {distance} (--min-spacing)").format(distance=spacing)


def _quota(job: Job) -> str:
    text = tr("the need for {count} in each DMA (--min-per-dma)")
    return text.format(count=job.study.leaks.min_per_dma)


def _budget(job: Job, money: float, sites: IndexArray, costs: FloatArray | None) -> Budget:
    pinned = job.setup.pinned
    costs = require_costs(job, costs, np.concatenate([pinned, sites]))
    spent = float(costs[pinned].sum())
    if spent > Budget(costs, money).limit:
        text = tr("The pinned loggers cost {cost:,.10g}, more than {constraint}.")
        raise InputError(text.format(cost=spent, constraint=_money(job)))
    return Budget(costs[sites], max(money - spent, 0.0))


def _too_close(job: Job, sites: IndexArray, spacing_m: float) -> BoolArray:
    require_memory(
        2.0 * len(sites) ** 2,
        tr("Spacing {sites:,} candidates").format(sites=len(sites)),
        tr("Choose fewer candidates."),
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
            tr("Loggers in each DMA (--min-per-dma) needs DMAs. Give their meters or polygons.")
        )
    count = len(setup.dma_names)
    zones = np.where(setup.dma < 0, count, setup.dma)  # one more zone, for what is in no DMA

    def tally(junctions: IndexArray) -> IndexArray:
        return np.bincount(zones[junctions], minlength=count + 1)

    in_study = tally(np.flatnonzero(job.usable)) > 0
    in_study[count] = False
    least = np.maximum(wanted * in_study - tally(setup.existing) - tally(setup.pinned), 0)
    if short := [setup.dma_names[zone] for zone in np.flatnonzero(tally(sites) < least)]:
        text = tr(
            "No layout meets {constraint}: there are too few candidates in {names}. "
            "Add candidates there, or ask for fewer."
        )
        unmet = [_quota(job), _spacing(job)][: 1 + (len(sites) < len(job.candidates))]
        raise InputError(text.format(constraint=some_of(unmet), names=some_of(short)))
    return Quotas(zones[sites], least)
