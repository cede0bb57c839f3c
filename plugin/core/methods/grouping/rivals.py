"""The groupings that the search must beat: by nearest meter, the user's own, and the SVD's."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ....contract.errors import InputError, some_of
from ....contract.language import tr
from ...hydraulics.sensitivity import Linearisation
from ...jobs.job import Job
from ...parameters.svd_groups import strongest_groups
from ...support.arrays import IndexArray
from ...tables import read_labels
from .case import Case


@dataclass(frozen=True, eq=False)
class Grouping:
    key: str
    title: str
    labels: IndexArray  # [junction to be grouped], from 0
    own_names: list[str] | None = None

    @property
    def count(self) -> int:
        return int(self.labels.max()) + 1

    @property
    def names(self) -> list[str]:
        return self.own_names or [str(number + 1) for number in range(self.count)]


def by_nearest_meter(case: Case, groups: int) -> Grouping:
    return Grouping("nearest_meter", tr("Nearest meter"), case.by_nearest_meter(groups))


def users_own(job: Job, case: Case) -> Grouping | None:
    """Junctions that it leaves out join the nearest group, so that scores can be compared."""
    if not job.study.parameters.demand_groups:
        return None
    given = read_labels(job.study.parameters.demand_groups, "node", "group")
    job.network.junctions_named(given, tr("Demand groups"))
    ids = job.network.names(case.metering.junctions)
    names = sorted({given[node] for node in ids if node in given}, key=lambda n: (len(n), n))
    if not names:
        raise InputError(tr("Demand groups: none of their junctions has a demand."))
    if left_out := [node for node in ids if node not in given]:
        text = tr("Your groups leave out {junctions}. Each has joined the nearest group.")
        job.warn(text.format(junctions=some_of(left_out)))
    numbers = {name: number for number, name in enumerate(names)}
    labels = np.array([numbers[given[node]] if node in given else -1 for node in ids])
    return Grouping("own", tr("Your own"), case.territory.filled(labels), names)


def by_svd(case: Case, groups: int) -> Grouping | None:
    """The demand groups of `place`: each junction in the one of its largest membership."""
    network, junctions = case.metering.network, case.metering.junctions
    everywhere = np.ones(network.junction_count, dtype=bool)
    labels = strongest_groups(Linearisation(network, case.busiest), everywhere, groups)
    if labels[junctions].max() < 0:
        return None
    filled = case.territory.filled(labels[junctions])
    return Grouping("svd", "SVD", case.territory.resized(filled, groups))
