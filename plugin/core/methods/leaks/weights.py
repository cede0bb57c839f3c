"""How much a leak at each junction counts, and what a logger costs there."""

from __future__ import annotations

from typing import Any

import numpy as np

from ....contract.errors import InputError, some_of
from ....contract.language import tr
from ...jobs.job import Job
from ...support.arrays import FloatArray, IndexArray
from ...tables import read_numbers


def leak_weights(job: Job) -> FloatArray:
    """[junction], summing to 1 over the usable junctions."""
    study, network = job.study, job.network
    weights: FloatArray = np.ones(network.junction_count)
    if study.leaks.pipe_weights is not None:
        weights = network.shared_by_ends(_pipe_weights(job, study.leaks.pipe_weights))
    elif study.leaks.weigh_by == "length":
        weights = network.shared_by_ends(network.length_m)
    if study.leaks.weigh_by == "demand":
        weights = weights * np.maximum(np.mean([each.demand_lps for each in job.day], axis=0), 0)
    if study.leaks.junction_weights is not None:
        table = _amounts(study.leaks.junction_weights, "node", study.leaks.weight_field)
        weights = weights * _by_junction(job, table, tr("Weights of junctions"), 0.0)
    weights = weights * job.usable
    if not weights.any():
        raise InputError(
            tr(
                "Every junction in the study has a weight of 0, so no leak would count. "
                "Check the table of weights, or weigh the junctions equally."
            )
        )
    return weights / weights.sum()


def site_costs(job: Job) -> FloatArray | None:
    """[junction], NaN where none is given. None if the study has no costs at all."""
    study = job.study
    if study.leaks.site_costs is None and study.how_many.cost is None:
        return None
    table = _amounts(study.leaks.site_costs or {}, "node", "cost")
    return _by_junction(job, table, tr("Cost at each site"), study.how_many.cost or np.nan)


def require_costs(job: Job, costs: FloatArray | None, sites: IndexArray) -> FloatArray:
    if costs is None:
        raise InputError(
            tr("A budget needs the cost of a logger (--cost), or one at each site (--site-costs).")
        )
    if missing := job.network.names(sites[np.isnan(costs[sites])]):
        raise InputError(
            tr(
                "There is no cost for {names}. Give the cost of a logger at other sites "
                "(--cost), or limit the candidates to the sites that have a cost."
            ).format(names=some_of(missing))
        )
    return costs


def _amounts(source: str | dict[str, Any], element: str, column: str) -> dict[str, float]:
    table = read_numbers(source, element, column, allow_missing=True)
    if negative := [name for name, value in table.items() if value < 0]:
        fault = tr("The {column} of {names} is negative.").format(
            column=column, names=some_of(negative)
        )
        raise InputError(f"{source}: {fault}" if isinstance(source, str) else fault)
    return table


def _by_junction(job: Job, table: dict[str, float], role: str, default: float) -> FloatArray:
    """By junctions' or hydrants' ids. One that the working copy does not use is passed over."""
    network, setup = job.network, job.setup
    hydrants = {site.hydrant: node for node, site in setup.hydrants.items()}
    known = {match.id for match in setup.matches}
    values = np.full(network.junction_count, default)
    for name, value in table.items():
        node = network.node_index.get(name, hydrants.get(name, len(values)))
        if node < len(values):
            values[node] = value
        elif name not in known:
            job.model.junctions_named([name], role)
    return values


def _pipe_weights(job: Job, source: str | dict[str, Any]) -> FloatArray:
    """[link]. By length, a weight is a rate. Else the pieces of a pipe with a hydrant share it."""
    network, setup, role = job.network, job.setup, tr("Weights of pipes")
    table = _amounts(source, "pipe", job.study.leaks.weight_field)
    job.model.links_named(table, role)
    pipes = [setup.pieces.get(link, link) for link in network.link_ids]
    weights = np.array([table.get(pipe, 0.0) for pipe in pipes])
    if job.study.leaks.weigh_by == "length":
        return weights * network.length_m
    whole, lengths = np.unique(pipes, return_inverse=True)[1], network.length_m + 1e-9
    return weights * lengths / np.bincount(whole, lengths)[whole]
