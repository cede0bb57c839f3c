"""The user's own demand groups."""

from __future__ import annotations

import numpy as np

from ...contract.errors import InputError
from ...contract.language import tr
from ..jobs.job import Job
from ..support.arrays import IndexArray
from ..tables import read_labels


def own_demand_groups(job: Job) -> tuple[IndexArray, list[str]] | None:
    """[junction] an index into the names, or -1; and the names. None if the study has none."""
    if not job.study.parameters.demand_groups:
        return None
    labels = read_labels(job.study.parameters.demand_groups, "node", "group")
    junctions = job.network.junctions_named(labels, tr("Demand groups"))
    names = sorted(set(labels.values()), key=lambda name: (len(name), name))
    numbers = {name: number for number, name in enumerate(names)}
    groups = np.full(job.network.junction_count, -1)
    groups[junctions] = [numbers[label] for label in labels.values()]
    has_demand = job.reference.demand_lps > 0
    if not has_demand[junctions].any():
        raise InputError(tr("Demand groups: none of their junctions has a demand."))
    still_unknown = (
        job.study.command in ("design", "pack", "calibrate")
        and job.study.accuracy.errors == "field"
    )
    if not still_unknown and (missing := int((has_demand & job.usable & (groups < 0)).sum())):
        job.warn(
            tr(
                "{missing:,} junctions with a demand are in no group, and are taken as known."
            ).format(missing=missing)
        )
    return groups, names
