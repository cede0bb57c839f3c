"""What errors do to every junction's pressure, as a factor F of their covariance F Fᵀ."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ....hydraulics.sensitivity import Linearisation
from ....network.model import LinkKind
from ....parameters.unknowns import Effects
from ....support.arrays import FloatArray

_DRAWS = 512  # of random signs, which give each standard deviation to about 3%


def by_demand_error(linear: Linearisation, error: float) -> FloatArray:
    """[junction, draw] under an independent error in each demand. Exact for a few hundred."""
    point = linear.point
    drawing = np.flatnonzero(point.demand_lps > 0)
    mixing: FloatArray = np.eye(len(drawing), max(len(drawing), 1))
    if len(drawing) > _DRAWS:
        mixing = _signs(np.random.default_rng(0), len(drawing))
    errors = np.zeros((len(point.usable), mixing.shape[1]), order="F")
    errors[drawing] = mixing * (error * point.demand_lps[drawing, None])
    return (linear.pressure_by_demand(errors) * point.usable[:, None]).astype(np.float32)


def by_passing_errors(effects: Sequence[Effects], correlation: FloatArray) -> FloatArray:
    """[junction, draw] of the mean over some times, between which errors have that correlation."""
    rng, count = np.random.default_rng(1), effects[0].unknowns.passing_count
    fresh = np.array([_signs(rng, count) for _ in effects], dtype=np.float32)
    total = sum(
        each.of_passing(np.tensordot(mix, fresh, 1))[0]
        for each, mix in zip(effects, np.linalg.cholesky(correlation).astype(np.float32))
    )
    return np.asarray(total / len(effects), dtype=np.float32)


def by_steady_errors(effects: Sequence[Effects]) -> tuple[FloatArray, FloatArray]:
    """[junction, draw] of the mean over some times: of them all, and of resistances alone."""
    unknowns = effects[0].unknowns
    values = _signs(np.random.default_rng(2), unknowns.steady_count)
    departures = unknowns.steady @ unknowns.narrowed(values.T).T
    network = unknowns.network
    losing = network.is_pipe | (network.link_kind == LinkKind.TCV)
    of_pipes = np.pad(losing, (0, len(network.node_ids)))

    def mean(departures: FloatArray) -> FloatArray:
        total = sum(each.sensitivity.response(departures)[0] for each in effects)
        return np.asarray(total / len(effects), dtype=np.float32)

    return mean(departures), mean(departures * of_pipes[:, None])


def _signs(rng: np.random.Generator, count: int) -> FloatArray:
    return rng.choice([-1.0, 1.0], (count, _DRAWS)) / np.sqrt(_DRAWS)
