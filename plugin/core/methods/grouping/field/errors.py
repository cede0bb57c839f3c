"""What the error model does to the grouped junctions' demands, and to the meters.

It says how far a group of junctions errs together, but not which junctions those are. So each
wrong network draws its own *areas*, and the search and the filter know only how often two
junctions share one. Where the user has drawn groups, half of the networks err by those.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import csr_array, hstack

from ....hydraulics.point import WorkingPoint
from ....jobs.job import Job
from ....parameters.errors import ErrorModel
from ....parameters.natural_groups import supply_zones
from ....parameters.unknowns import Unknowns, WrongNetwork, unknowns_of
from ....support.arrays import FloatArray, IndexArray
from ..case import Case
from ..kalman import LEAST_VARIANCE, Process, members
from ..metering import Metering
from ..territory import Territory

_AREA_COUNTS = (1, 2, 4, 8, 16, 32)  # before the borders of the supply zones cut them further
_MAPS_OF_EACH_COUNT = 3
_HALF_THE_VARIANCE = 0.5**0.5
_RESOLVED = 1e-4  # of a flow, by EPANET


@dataclass(frozen=True, eq=False)
class FieldErrors:
    """A *departure* is a junction's true demand over the model's, less 1."""

    unknowns: Unknowns  # for all but the grouped demands
    model: ErrorModel
    metering: Metering
    territory: Territory
    own_groups: IndexArray | None  # [junction]

    @classmethod
    def of(cls, job: Job, case: Case, own_groups: IndexArray | None = None) -> FieldErrors:
        given = job.study.grouping
        sizes: dict[str, Any] = {
            "group_demand": given.demand_drift,
            "passing_junction_demand": given.demand_scatter,
            "meter_share": given.meter_noise,
            "meter_lps": None if given.meter_noise is None else 0.0,
        }
        known = unknowns_of(job)
        model = replace(known.errors, **{k: v for k, v in sizes.items() if v is not None})
        return cls(known, model, case.metering, case.territory, own_groups)

    @property
    def area_deviation(self) -> float:
        return float(np.hypot(self.model.group_demand, self.model.passing_group_demand))

    @property
    def own_variance(self) -> float:
        """Of the departure that a junction shares with no other."""
        return (
            self.model.junction_demand**2 + self.model.passing_junction_demand**2 + LEAST_VARIANCE
        )

    @cached_property
    def shared(self) -> csr_array:
        """F [junction, area]: F Fᵀ is the covariance of the departures that neighbours share."""
        rng, counts = np.random.default_rng(0), _AREA_COUNTS * _MAPS_OF_EACH_COUNT
        areas = hstack([members(self._areas(count, rng)) for count in counts]) / len(counts) ** 0.5
        if self.own_groups is not None:
            areas = hstack([areas, members(self.own_groups)]) * _HALF_THE_VARIANCE
        return csr_array(areas * self.area_deviation)

    def with_departures(self, rows: FloatArray) -> FloatArray:
        """[row, junction] the covariance of each weighted sum of departures with each departure."""
        return rows @ self.shared @ self.shared.T + self.own_variance * rows

    def of_network(self, point: WorkingPoint) -> FloatArray:
        """[meter, meter] covariance of flows, from all that is wrong but the grouped demands."""
        metering, unknowns = self.metering, self.unknowns
        rows = unknowns.at(point).sensitivity.rows((), metering.meters)
        rows[:, len(metering.network.link_ids) + metering.junctions] = 0
        steady, passing = unknowns.narrowed(rows @ unknowns.steady), rows @ unknowns.passing
        return steady @ steady.T + passing @ passing.T

    def deviations_lps(self, flow_lps: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Of the part of each reading's error that lasts, and of the part that does not."""
        size = np.abs(np.nan_to_num(flow_lps))
        lasting = self.model.meter_share * size * _HALF_THE_VARIANCE
        return lasting, np.hypot(lasting, np.maximum(self.model.meter_lps, _RESOLVED * (1 + size)))

    def process(
        self, rest: FloatArray, spread: Callable[[int], FloatArray], times_s: IndexArray
    ) -> Process:
        """How departures of the covariance `spread` come and go, as an area's do."""
        model, steps = self.model, np.diff(times_s, prepend=times_s[0])
        memory = np.array([model.correlation([0, step])[0, 1] for step in steps])
        steady = model.group_demand**2 / (self.area_deviation**2 + LEAST_VARIANCE)
        return Process.partly_steady(rest, spread, steady, memory)

    def draw(self, number: int, rng: np.random.Generator) -> WrongNetwork:
        """Successive numbers take each size of area in turn."""
        network, (turn, size) = self.metering.network, divmod(number, len(_AREA_COUNTS))
        areas = np.full(network.junction_count, -1)
        by_own = self.own_groups is not None and (turn + size) % 2
        drawn = self.own_groups if by_own else self._areas(_AREA_COUNTS[size], rng)
        areas[self.metering.junctions] = drawn
        wrong = Unknowns.of(network, self.model, self.unknowns.pipe_group, areas).draw(rng)
        links = slice(len(network.link_ids))  # which a calibration may have narrowed
        wrong.departures[links] = self.unknowns.draw(rng).departures[links]
        return wrong

    @cached_property
    def zones(self) -> IndexArray:
        """[junction] equal within what pumps, valves and meters enclose."""
        network = self.metering.network
        metered = np.isin(np.arange(len(network.link_ids)), self.metering.meters)
        return supply_zones(network, metered)[self.metering.junctions]

    def _areas(self, count: int, rng: np.random.Generator) -> IndexArray:
        """[junction] round centres drawn at random, and each within one zone."""
        centres = rng.permutation(len(self.zones))[:count]
        cells = self.zones * count + self.territory.around(centres)
        return np.unique(cells, return_inverse=True)[1]
