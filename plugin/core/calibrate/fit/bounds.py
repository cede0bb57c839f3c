"""The most probable unknowns with which every pipe's roughness is physically possible.

It is a quadratic programme with thousands of bounds. Its dual has a *weight* for each reading and
no bounds, and Newton's method finds the top of that in a few steps.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from ...support.arrays import FloatArray, IndexArray

_MOST_TURNS = 40
_SHORTENINGS = 0.4 ** np.arange(16)


@dataclass(frozen=True, eq=False, repr=False)
class Bounds:
    """[pipe]: lowest <= unknowns[own] + ratio × unknowns[group] <= highest."""

    own: IndexArray
    group: IndexArray
    ratio: float
    lowest: FloatArray
    highest: FloatArray


class Solution(NamedTuple):
    weights: FloatArray  # [row] what is left of the innovation, over the noise's covariance
    unknowns: FloatArray
    held: FloatArray  # [pipe] the bound that it meets, or NaN
    value: float


@dataclass(frozen=True, eq=False, repr=False)
class BoundedFit:
    bounds: Bounds
    slopes: FloatArray  # [row, unknown]
    innovation: FloatArray
    variances: FloatArray  # [unknown]
    noise: FloatArray  # [row, row]
    whole: FloatArray  # the innovation's covariance

    def solve(self, weights: FloatArray) -> Solution:
        """From a guess."""
        best = self._at(weights)
        for _ in range(_MOST_TURNS):
            step = self._top(best.held) - best.weights
            for share in _SHORTENINGS:
                tried = self._at(best.weights + share * step)
                if share == 1 and np.array_equal(tried.held, best.held, equal_nan=True):
                    return tried
                if tried.value > best.value:
                    break
            else:
                return best
            best = tried
        return best

    def _at(self, weights: FloatArray) -> Solution:
        """The unknowns that these weights pull out of the prior."""
        bounds, variances, pull = self.bounds, self.variances, weights @ self.slopes
        unknowns, size = variances * pull, bounds.group.max(initial=-1) + 1
        wanted, stiffness, ratio = unknowns[bounds.own], 1 / variances[bounds.own], bounds.ratio
        groups = unknowns[:size]
        for _ in range(_MOST_TURNS):  # pipes that meet a bound hold their group back
            total = wanted + ratio * groups[bounds.group]
            allowed = total.clip(bounds.lowest, bounds.highest)
            force = ratio * np.bincount(bounds.group, (total - allowed) * stiffness, size)
            force += groups / variances[:size] - pull[:size]
            rate = ratio**2 * np.bincount(bounds.group, (total != allowed) * stiffness, size)
            step = force / (rate + 1 / variances[:size])
            if np.abs(step).max(initial=0) < 1e-9:
                break
            groups -= step
        unknowns[bounds.own] = allowed - ratio * groups[bounds.group]
        value = weights @ (self.innovation - self.noise @ weights / 2)
        value -= unknowns @ (pull - unknowns / variances / 2)
        return Solution(
            weights, unknowns, np.where(total == allowed, np.nan, allowed), float(value)
        )

    def _top(self, held: FloatArray) -> FloatArray:
        """The best weights while these pipes stay held. Each acts as a reading of its group."""
        bounds, slopes, variances = self.bounds, self.slopes, self.variances
        pipes, ratio = np.flatnonzero(~np.isnan(held)), bounds.ratio
        own, bound = bounds.own[pipes], held[pipes]
        groups = np.unique(bounds.group[pipes])
        members = (bounds.group[pipes, None] == groups).astype(float)
        spread = 1 / (1 / variances[groups] + ratio**2 / variances[own] @ members)
        mean = spread * (ratio * bound / variances[own] @ members)
        by_own = slopes[:, own]
        by_group = slopes[:, groups] - ratio * by_own @ members
        gone = np.hstack([by_own, slopes[:, groups]]) * np.sqrt(variances[np.append(own, groups)])
        covariance = self.whole - gone @ gone.T + (by_group * spread) @ by_group.T
        factors = cho_factor(covariance, lower=True, overwrite_a=True, check_finite=False)
        left = self.innovation - by_own @ bound - by_group @ mean
        return cho_solve(factors, left, check_finite=False)
