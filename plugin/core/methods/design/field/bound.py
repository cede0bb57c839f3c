"""A bound on accuracy, by the convex relaxation on the aim's strongest directions.

Taking all other unknowns as known can only flatter a layout, and none makes the rest of the aim
surer than instruments everywhere would.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ....layouts.front import Space
from ....support.arrays import FloatArray
from ..relaxation import relax
from .aims import Aim

_AIMED, _FEWEST_OTHERS, _DIRECTIONS = 24, 16, 44
_ROUNDS, _STARTING_SITES = 4, 250


@dataclass(eq=False, repr=False)
class _Strongest:
    """What `relax` needs. Its accuracy is that of the aim's strongest part, with no floor."""

    rows: FloatArray  # [site, reading, direction]
    kept: FloatArray  # the information of the prior and the kept instruments
    aim: FloatArray  # [direction, quantity]
    criterion: str
    least: float
    size: int

    def emphasis(self, covariance: FloatArray, exact: bool = False) -> FloatArray:
        left = self.aim.T @ covariance @ self.aim
        if self.criterion == "d":
            return self.aim @ np.linalg.solve(left, self.aim.T) / len(left)
        return self.aim @ self.aim.T / np.trace(left)

    def accuracy_of(self, information: FloatArray) -> float:
        left = self.aim.T @ np.linalg.solve(information, self.aim)
        if self.criterion == "d":
            return float(self.least / np.exp(np.linalg.slogdet(left)[1] / (2 * len(left))))
        return float(self.least / np.sqrt(np.trace(left)))


def relaxed_bounds(
    readings: FloatArray, kept: FloatArray, everywhere: FloatArray, aim: Aim, space: Space
) -> dict[int, float | None]:
    """`readings` and `kept` are [site, reading, unknown]. `everywhere` is what all would learn."""
    directions, strength, _ = np.linalg.svd(aim.columns, full_matrices=False)
    count = len(strength) if aim.joint else _AIMED
    columns = directions * strength
    first = Aim(columns[:, :count], joint=aim.joint)
    rest = aim.floor + Aim(columns[:, count:]).variances(everywhere).sum()
    if not (least := first.left(everywhere)) > 0:
        return dict.fromkeys(space.counts, 1.0)
    basis = _with_strongest_others(directions[:, :count], readings.reshape(-1, len(columns)))
    known = kept.reshape(-1, len(columns)) @ basis
    problem = _Strongest(
        readings @ basis,
        np.eye(basis.shape[1]) + known.T @ known,
        basis.T @ first.columns,
        "d" if aim.joint else "a",
        least,
        basis.shape[1],
    )
    # Neighbours tell much the same, so the iteration starts from some. The bound covers all.
    start = 1.0 * (np.arange(len(readings)) % max(len(readings) // _STARTING_SITES, 1) == 0)
    start[space.loggers :] = 1.0
    bounds: dict[int, float | None] = {}
    reached = least
    for n in reversed(space.counts):
        # Fewer instruments do no better, and the bound of more may be the tighter.
        reached = reached if space.meters_with(n) == space.meters_with(n + 1) else least
        reached = max(reached, least / relax(problem, space, n, _ROUNDS, start).bound)
        bounds[n] = aim.left(everywhere) / float(np.sqrt(rest + reached**2))
    return bounds


def _with_strongest_others(aimed: FloatArray, rows: FloatArray) -> FloatArray:
    """The unknowns that most disturb the readings make the bound tighter."""
    outside = np.eye(len(aimed)) - aimed @ aimed.T
    others = np.linalg.eigh(outside @ (rows.T @ rows) @ outside)[1][:, ::-1]
    count = max(_DIRECTIONS - aimed.shape[1], _FEWEST_OTHERS)
    return np.linalg.qr(np.hstack([aimed, others[:, :count]]))[0]
