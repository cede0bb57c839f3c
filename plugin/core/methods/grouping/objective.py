"""What the searches minimise: equation 8, with the paper's penalty and our guards."""

from __future__ import annotations

import numpy as np

from ...support.arrays import FloatArray, IndexArray
from .screening import Expectation, Screen

PENALTY_PER_GROUP_LPS = 10_000.0
_GUARD_WEIGHT = 20.0
# At 1, a sum that falls only as it would with no meters gains nothing. A search needs more.
_LOPSIDED_POWER = 2
_BATCH = 64


class Objective:
    """The expected sum of the groups' RMSE.

    Tiny groups lower that sum and tell nobody anything. So, given a `reference` grouping, one is
    penalised that errs more at the junctions, is less observable, or is more lopsided: its sum
    would be lower even with no meters.
    """

    def __init__(self, screen: Screen, reference: IndexArray | None = None) -> None:
        self.screen, self.evaluations = screen, 0
        self._reference = None if reference is None else screen.expect(reference[None])

    def __call__(self, groupings: IndexArray) -> FloatArray:
        self.evaluations += len(groupings)
        starts = range(0, len(groupings), _BATCH)
        return np.concatenate([self._values(groupings[at : at + _BATCH]) for at in starts])

    def surcharge(self, labels: IndexArray) -> float:
        """The factor, from 1 up, by which the guards raise a grouping's final score."""
        return float(self._surcharges(self.screen.expect(labels[None]), 1)[0])

    def _values(self, groupings: IndexArray) -> FloatArray:
        expected = self.screen.expect(groupings)
        total = expected.group_rmse_lps.sum(axis=1) * self._surcharges(expected, _LOPSIDED_POWER)
        return total + expected.ill_conditioned * PENALTY_PER_GROUP_LPS * self.screen.groups

    def _surcharges(self, expected: Expectation, lopsided_power: int) -> FloatArray:
        if (reference := self._reference) is None:
            return np.ones(len(expected.blindness))
        worse = expected.node_rmse_lps / reference.node_rmse_lps - 1
        blinder = (_blindness(expected) - _blindness(reference)) / self.screen.groups
        lopsided = np.maximum(reference.scatter_lps / expected.scatter_lps, 1)
        guards = np.maximum([worse, blinder], 0).sum(axis=0)
        return (1 + _GUARD_WEIGHT * guards) * lopsided**lopsided_power


def _blindness(expected: Expectation) -> FloatArray:
    return np.log(np.maximum(expected.blindness, 1)).sum(axis=1)
