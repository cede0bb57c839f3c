"""What the unknowns do to every reading that could be taken."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ....parameters.unknowns import Effects
from ....support.arrays import BoolArray, FloatArray, IndexArray
from .directions import Directions

_LEAST_READINGS, _MOST_READINGS = 4, 8
# A normal load stands for some four hours of each day of logging, and passing errors fade in two.
# So they average out of its reading, as they do not of a flow test's.
_SPELLS_A_DAY = 2


@dataclass(frozen=True, eq=False, repr=False)
class Responses:
    """A *sensor* counts through the junctions, and then through any links that may be metered."""

    steady: FloatArray  # [sensor, load, direction] m or L/s; 0 where not usable
    passing: FloatArray  # [sensor, load, direction]
    own: FloatArray  # [sensor, load, load] covariance of the errors that it has to itself
    lasting: FloatArray  # [junction, normal load] the variance that no calibration removes
    usable: BoolArray  # [sensor, load]
    fading: FloatArray  # [load, load] the root of the passing errors' covariance in readings
    tests: int  # how many of the loads, the last ones, are flow tests

    @property
    def size(self) -> int:
        """The unknowns: the steady directions, then the passing ones of each load."""
        return self.steady.shape[2] + self.passing[0].size

    @property
    def normal(self) -> slice:
        return slice(len(self.fading) - self.tests)

    @property
    def readings_each(self) -> int:
        return min(len(self.fading), _LEAST_READINGS + self.tests // 2, _MOST_READINGS)

    def readings(self, sensors: IndexArray) -> FloatArray:
        """[sensor, reading, unknown], with independent unit errors.

        Loads repeat each other, so a sensor counts by its few most telling mixes of them.
        """
        count, loads = len(sensors), len(self.fading)
        passing = self.passing[sensors, :, None] * self.fading[:, :, None]
        passing = passing.reshape(count, loads, self.passing[0].size)
        rows = np.concatenate([self.steady[sensors], passing], axis=2)
        white = np.linalg.inv(np.linalg.cholesky(self.own[sensors])) @ rows
        if self.readings_each == loads:
            return white
        mixes = np.linalg.eigh(white @ white.swapaxes(1, 2))[1][:, :, -self.readings_each :]
        return mixes.swapaxes(1, 2) @ white

    def with_unknowns(self, heads: FloatArray) -> Responses:
        """With further steady unknowns, last, that move [junction, load, unknown] heads."""
        added = np.pad(heads, ((0, len(self.own) - len(heads)), (0, 0), (0, 0)))
        return replace(self, steady=np.dstack([self.steady, added * self.usable[:, :, None]]))


def responses_of(
    effects: Sequence[Effects],
    directions: tuple[Directions, Directions],
    links: IndexArray,
    noise_m: FloatArray,
    tests: int,
    days: float,
) -> Responses:
    """One back-substitution for each direction and load. `noise_m` is [junction]."""
    errors = effects[0].unknowns.errors
    points = [each.sensitivity.linear.point for each in effects]
    times = [point.time_s for point in points]
    usable = np.column_stack([np.append(x.usable, np.ones(len(links), bool)) for x in points])
    steady, passing = (np.empty((*usable.shape, x.columns.shape[1])) for x in directions)
    for load, each in enumerate(effects):
        found = each.of_steady(directions[0].columns), each.of_passing(directions[1].columns)
        for whole, (heads, flows) in zip((steady, passing), found):
            whole[:, load] = np.vstack([heads, flows[links]]) * usable[:, load, None]

    normal, count = len(times) - tests, len(noise_m)
    averaged = np.where(np.arange(len(times)) < normal, (_SPELLS_A_DAY * days) ** -0.5, 1.0)
    correlation, lost_m = errors.correlation(times), np.column_stack([x.lost_m for x in effects])
    flow_lps = np.column_stack([point.flow_lps[links] for point in points])
    own_steady, own_passing = (
        rest @ rest.swapaxes(1, 2)
        for rest in (steady[:, :, directions[0].count :], passing[:, :, directions[1].count :])
    )
    at_sites = errors.site_covariance(lost_m, times, steady=False)
    own_steady[:count] += errors.site_covariance(lost_m, times) - at_sites
    own_steady[count:] += errors.meter_covariance(flow_lps, times)
    own_passing *= correlation
    own_passing[:count] += at_sites - errors.noise_m**2 * correlation
    steady, passing = steady[:, :, : directions[0].count], passing[:, :, : directions[1].count]
    lasting = np.einsum("sll->sl", own_steady + own_passing) + np.square(passing).sum(axis=2)
    own_passing[:count] += noise_m[:, None, None] ** 2 * correlation
    own = own_steady + own_passing * np.outer(averaged, averaged)
    return Responses(
        steady,
        passing,
        np.where(usable[:, :, None] & usable[:, None], own, np.eye(len(times))),
        lasting[:count, :normal],
        usable,
        averaged[:, None] * np.linalg.cholesky(correlation),
        tests,
    )
