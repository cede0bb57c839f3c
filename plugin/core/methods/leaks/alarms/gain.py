"""How much more or less a leak moves pressures in the real network than in its model."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ....hydraulics.point import WorkingPoint
from ....hydraulics.variants import Variants
from ....parameters.unknowns import Unknowns
from ....support.arrays import FloatArray, IndexArray

_PAIRS_OF_NETWORKS = 16
_LEAKS_IN_EACH = 3
_MOST_LOG_GAIN = 2.0  # more comes of a pump or valve that switched
_LEAST_CHANGE_M = 1e-4


class Gain(NamedTuple):
    """The mean and the standard deviation of the logarithm of real drop over modelled drop."""

    mean: float = 0.0
    spread: float = 0.0

    def at(self, deviations: FloatArray) -> FloatArray:
        return np.exp(self.mean + self.spread * deviations)


def measure_gain(
    unknowns: Unknowns, point: WorkingPoint, junctions: IndexArray, flow_lps: float
) -> Gain:
    """By a few leaks in networks of wrong roughness, drawn in opposite pairs to halve the work."""
    network, rng = unknowns.network, np.random.default_rng(0)
    variants, links, logs = Variants(network, point), len(network.link_ids), []
    for _ in range(_PAIRS_OF_NETWORKS):
        resistance = unknowns.draw(rng).departures[:links]
        wrong = [unknowns.scale.roughness(sign * resistance) for sign in (0, 1, -1)]
        factors = np.divide(wrong, network.roughness, np.ones((3, links)), where=network.is_pipe)
        extra = np.zeros((network.junction_count, 1 + _LEAKS_IN_EACH))
        extra[rng.choice(junctions, _LEAKS_IN_EACH), 1 + np.arange(_LEAKS_IN_EACH)] = flow_lps
        found = variants.solve(np.tile(extra, 3), factors.T.repeat(extra.shape[1], axis=1))
        pressure = found.pressure_m[junctions].reshape(len(junctions), 3, -1)
        drops = np.abs(pressure[:, :, 1:] - pressure[:, :, :1]).mean(axis=0)
        solved = np.logical_and.reduce(found.solved.reshape(3, -1))
        sound = solved[0] & solved[1:] & (drops > _LEAST_CHANGE_M).all(axis=0)
        logs += np.log(drops[1:, sound] / drops[0, sound]).ravel().tolist()
    kept = np.clip(logs or [0.0], -_MOST_LOG_GAIN, _MOST_LOG_GAIN)
    return Gain(float(kept.mean()), float(kept.std()))
