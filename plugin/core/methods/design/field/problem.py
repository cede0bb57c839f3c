"""Scores layouts in the space of their readings, whatever the number of unknowns.

With K the readings' covariance, they remove tr(K⁻¹ M) of the aim's variance, where M = G Gᵀ and G
is their covariance with it. For a joint aim, M is their covariance if it were known, and its
determinant shrinks by det M / det K.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from ....layouts.swaps import Screen
from ....support.arrays import FloatArray, IndexArray
from .aims import Aim

_BATCH_NUMBERS = 300_000


@dataclass(frozen=True, eq=False, repr=False)
class ReadingProblem:
    """Both matrices are [reading, reading], without the unit errors. A last site is empty."""

    covariance: FloatArray
    aimed: FloatArray
    each: int  # readings of a site
    start: float  # what the kept instruments leave of the aim
    least: float  # and what instruments everywhere would
    joint: int  # the quantities of a joint aim, or else 0
    exhaustive: bool = True  # its sites are all that there are

    @classmethod
    def of(
        cls, readings: FloatArray, kept: FloatArray, aim: Aim, least: float, exhaustive: bool = True
    ) -> ReadingProblem:
        """For [site, reading, unknown] rows, given what is `learnt_from` the kept instruments."""
        _, each, size = readings.shape
        rows = np.vstack([readings.reshape(-1, size), np.zeros((each, size))])
        known = rows @ kept.T
        covariance = rows @ rows.T
        covariance -= known @ known.T
        shared = rows @ aim.columns - known @ (kept @ aim.columns)
        if aim.joint:
            aimed = covariance - shared @ np.linalg.solve(aim.covariance(kept), shared.T)
        else:
            aimed = shared @ shared.T
        joint = aim.columns.shape[1] * aim.joint
        return cls(covariance, aimed, each, aim.left(kept), least, joint, exhaustive)

    @property
    def site_count(self) -> int:
        return len(self.covariance) // self.each - 1

    def merit(self, layouts: IndexArray) -> FloatArray:
        """The accuracy of each row of [layout, slot] distinct sites. An empty slot holds -1."""
        places, merits = self.places(layouts), np.empty(len(layouts))
        step = max(1, _BATCH_NUMBERS // max(places.shape[1], 1) ** 2)
        for top in range(0, len(layouts), step):
            some = places[top : top + step]
            block = some[:, :, None] * len(self.covariance) + some[:, None]
            matrices = self.covariance.take(block), self.aimed.take(block)
            merits[top : top + step] = self.least / left_by(*matrices, self.start, self.joint)
        return merits

    def places(self, sites: IndexArray) -> IndexArray:
        return readings_of(sites % (self.site_count + 1), self.each)

    def screen(self, layout: IndexArray) -> Screen:
        return self.gains

    def gains(self, layout: IndexArray, sites: IndexArray) -> FloatArray:
        """Exactly what each site would remove after the layout: variance, or log determinant."""
        identity, (alone, aimed_alone) = np.eye(self.each), self._alone
        weights, shared = self._regressed(self.covariance, layout, sites)
        fresh = alone[sites] + identity - weights @ shared
        if self.joint:
            weights, shared = self._regressed(self.aimed, layout, sites)
            if_known = aimed_alone[sites] + identity - weights @ shared
            return np.linalg.slogdet(fresh)[1] - np.linalg.slogdet(if_known)[1]
        among, shared = self._blocks(self.aimed, layout, sites)
        flat = weights.reshape(len(sites) * self.each, len(among))
        back = (flat @ among - 2 * shared.T).reshape(weights.shape).swapaxes(1, 2)
        return np.einsum("sii->s", np.linalg.solve(fresh, aimed_alone[sites] + weights @ back))

    def proven_bound(self, best: IndexArray) -> float | None:
        return float(self.merit(best[None])[0]) if self.exhaustive else None

    @property
    def leverage(self) -> FloatArray:
        """[site] how much each would tell on its own."""
        return self.gains(np.empty(0, dtype=np.intp), np.arange(self.site_count))

    def described(self, layouts: IndexArray) -> FloatArray:
        """[layout, figure], the merit first."""
        return self.merit(layouts)[:, None]

    def _regressed(
        self, matrix: FloatArray, layout: IndexArray, sites: IndexArray
    ) -> tuple[FloatArray, FloatArray]:
        """Each site's readings as a mix of the layout's, and its covariance with those."""
        among, shared = self._blocks(matrix, layout, sites)
        identity = np.eye(len(among))
        inverse = cho_solve(cho_factor(among + identity), identity) if len(among) else among
        shape = len(sites), self.each, len(among)
        return (shared.T @ inverse).reshape(shape), shared.T.reshape(shape).swapaxes(1, 2)

    def _blocks(
        self, matrix: FloatArray, layout: IndexArray, sites: IndexArray
    ) -> tuple[FloatArray, FloatArray]:
        rows = matrix[taken := self.places(layout)]
        return rows.take(taken, axis=1), rows.take(self.places(sites), axis=1)

    @cached_property
    def _alone(self) -> tuple[FloatArray, FloatArray]:
        """[site, reading, reading] of both matrices."""
        places = self.places(np.arange(self.site_count)[:, None])
        block = places[:, :, None], places[:, None]
        return self.covariance[block], self.aimed[block]


def readings_of(sites: IndexArray, each: int) -> IndexArray:
    """[..., reading] for [..., slot]."""
    places = sites[..., None] * each + np.arange(each)
    return places.reshape(*sites.shape[:-1], sites.shape[-1] * each)


def left_by(
    covariance: FloatArray, aimed: FloatArray, start: FloatArray | float, joint: int
) -> FloatArray:
    """What layouts leave of the aim, from their [..., reading, reading] blocks."""
    identity = np.eye(covariance.shape[-1])
    if joint:
        logs = np.linalg.slogdet(aimed + identity)[1] - np.linalg.slogdet(covariance + identity)[1]
        return start * np.exp(logs / (2 * joint))
    removed = np.einsum("...ij,...ij->...", np.linalg.inv(covariance + identity), aimed)
    return np.sqrt(np.maximum(start**2 - removed, 1e-300))
