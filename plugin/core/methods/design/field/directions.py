"""The few hundred combinations of the unknowns that move the readings most.

There is an unknown for every pipe and junction, but pressures feel few combinations of them. What
the others do is small and local, so it counts as each site's own error. Random probes size it.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ....parameters.unknowns import Effects
from ....support.arrays import FloatArray, IndexArray

STEADY_DIRECTIONS, PROBES = 200, 24
_PASSING_OVER_ALL_LOADS, _MOST_PASSING = 96, 24
_OVERSAMPLED = 64


@dataclass(frozen=True, eq=False, repr=False)
class Directions:
    leading: FloatArray  # [unknown, direction] orthonormal, the strongest first
    probes: FloatArray  # [unknown, probe] whose squares add up, on average, to all the rest

    @classmethod
    def of(cls, leading: FloatArray, probes: int = PROBES) -> Directions:
        unknowns, count = leading.shape
        draws = np.random.default_rng(0).standard_normal((unknowns, probes * (count < unknowns)))
        return cls(leading, (draws - leading @ (leading.T @ draws)) / np.sqrt(probes))

    @property
    def count(self) -> int:
        return self.leading.shape[1]

    @property
    def columns(self) -> FloatArray:
        return np.hstack([self.leading, self.probes])


def passing_count(loads: int) -> int:
    """Each is a further unknown under every load."""
    return min(max(_PASSING_OVER_ALL_LOADS // loads, 1), _MOST_PASSING)


def leading_directions(
    effects: Sequence[Effects], junctions: IndexArray, links: IndexArray, exact: FloatArray
) -> tuple[Directions, Directions]:
    """Steady and passing, from the rows of these sensors, each over its own error.

    The steady ones start with the span of the [row, steady unknown] `exact`.
    """
    unknowns, rng = effects[0].unknowns, np.random.default_rng(0)
    errors, counts = unknowns.errors, (STEADY_DIRECTIONS, passing_count(len(effects)))
    sizes = unknowns.steady_count, unknowns.passing_count
    sketches = [np.zeros((size, count + _OVERSAMPLED)) for size, count in zip(sizes, counts)]
    for each in effects:
        point = each.sensitivity.linear.point
        head_sd = np.hypot(errors.noise_m, errors.structure_m(each.lost_m[junctions]))
        flow_sd = np.hypot(errors.meter_lps, errors.meter_share * point.flow_lps[links])
        weights = np.append(point.usable[junctions] / head_sd, 1 / flow_sd)[:, None]
        for sketch, rows in zip(sketches, each.rows(junctions, links)):
            sketch += rows.T @ (weights * rng.standard_normal((len(rows), sketch.shape[1])))
    steady, passing = (_strongest(*each) for each in zip(sketches, counts))
    return (
        Directions.of(np.linalg.qr(np.hstack([exact.T, steady]))[0]),
        Directions.of(np.linalg.qr(passing)[0]),
    )


def _strongest(sketch: FloatArray, count: int) -> FloatArray:
    return sketch @ np.linalg.eigh(sketch.T @ sketch)[1][:, ::-1][:, :count]
