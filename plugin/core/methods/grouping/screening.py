"""The errors that the linearised filter is expected to make, in closed form.

With flows linear in demand, the eigenvectors of Q½HᵀR⁻¹HQ½ split the filter into scalar ones,
whose steady gains and errors are known. So no noise is drawn, and none can be fitted.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ...support.arrays import BoolArray, FloatArray, IndexArray
from .kalman import LEAST_VARIANCE
from .sums import GroupSums

TINY = 1e-30
_WORST_CONDITION = 1e15
# The meters observe a group if one set of readings gives its demand to within this share.
_OBSERVABLE_DOUBT = 0.5
# A mode that the meters hardly see never settles. With this much information over the square of
# the number of steps, its steady error equals its mean error over the trial.
_UNSETTLED = 6 ** (2 / 3)
_MEMORY_STEPS = 24  # for which the slopes at one point hold


@dataclass(frozen=True, eq=False)
class LinearModel:
    """The meters' response to demand at a few steps that stand for the whole trial."""

    sensitivities: FloatArray  # [point, meter, junction]
    mean_lps: FloatArray  # [point, junction]
    deviation_lps: FloatArray  # [point, meter]
    demand_noise: float
    meter_noise: float
    steps: int

    @property
    def whitened(self) -> FloatArray:
        """The sensitivities in standard deviations of each meter."""
        return self.sensitivities / self.deviation_lps[:, :, None]

    @property
    def reading_covariance(self) -> FloatArray:
        """[point, meter, meter] of whitened readings: the meters' noise and the demands'."""
        scatter = self.whitened * (self.demand_noise * self.mean_lps[:, None, :])
        return np.eye(scatter.shape[1]) + scatter @ scatter.mT

    @property
    def signatures(self) -> FloatArray:
        """[junction, feature]: alike for junctions that the meters cannot tell apart."""
        factors = np.linalg.cholesky(self.reading_covariance)
        by_point = np.linalg.solve(factors, self.whitened)
        features = by_point.reshape(-1, by_point.shape[2]).T
        return features / (np.linalg.norm(features, axis=1, keepdims=True) + TINY)


@dataclass(frozen=True)
class Expectation:
    """Of a batch of groupings."""

    group_rmse_lps: FloatArray  # [grouping, group]
    node_rmse_lps: FloatArray  # [grouping]
    # [grouping]: the sum of the groups' RMSE from the junctions' own errors, with no meters.
    # It is highest where the groups are even.
    scatter_lps: FloatArray
    blindness: FloatArray  # [grouping, group]; above 1, the meters do not observe the group
    ill_conditioned: BoolArray  # [grouping]; also where a group is empty


class Screen(Protocol):
    """Scores groupings from sums over their junctions."""

    groups: int
    signatures: FloatArray  # [junction, feature]: alike where the meters see junctions alike

    def anchor(self, labels: IndexArray) -> None:
        """Most of the groupings to come are near this one."""

    def expect(self, groupings: IndexArray) -> Expectation: ...


def has_empty_group(groupings: IndexArray, groups: int) -> BoolArray:
    return np.array([np.bincount(labels, minlength=groups).min() == 0 for labels in groupings])


class PapersScreen:
    """For demands that only scatter about the model's."""

    def __init__(self, model: LinearModel, groups: int) -> None:
        self.groups, self._unsettled = groups, _UNSETTLED / model.steps**2
        self._points, self._meters, count = model.sensitivities.shape
        self._noise = max(model.demand_noise**2, LEAST_VARIANCE)
        self._covariance = model.reading_covariance
        self._precision = np.linalg.inv(self._covariance)
        mean, whitened = model.mean_lps[:, None, :], model.whitened
        terms = [whitened * mean, whitened * mean**2, whitened * mean**3, mean, mean**2]
        self._sums = GroupSums(np.concatenate(terms, axis=1).reshape(-1, count).T.copy(), groups)
        self.signatures = model.signatures

    def anchor(self, labels: IndexArray) -> None:
        self._sums.anchor(labels)

    def expect(self, groupings: IndexArray) -> Expectation:
        """`groupings` is [grouping, junction]. The arrays here are [grouping, point, group]."""
        sums, meters = self._sums(groupings), self._meters
        sums = sums.reshape(len(groupings), self.groups, self._points, -1).swapaxes(1, 2)
        jacobian, by_group, by_node = (sums[..., i * meters : (i + 1) * meters] for i in range(3))
        mean, squares = sums[..., -2], np.maximum(sums[..., -1], 0)
        step_variance = 2 * self._noise * squares.sum(1) / ((mean**2).sum(1) + TINY)
        gain, variance, condition = self._steady_filter(jacobian, np.sqrt(step_variance))
        # Each error is the estimate's variance, less twice its covariance with the truth, plus
        # the truth's own variance.
        own = self._noise * squares
        group = mean**2 * variance - 2 * self._noise * mean * np.vecdot(gain, by_group) + own
        node = squares * variance - 2 * self._noise * np.vecdot(gain, by_node) + own
        return Expectation(
            np.sqrt(np.maximum(group.mean(1), 0)),
            np.sqrt(np.maximum(node.mean(1).sum(1), 0) / groupings.shape[1]),
            np.sqrt(own.mean(1)).sum(1),
            self._doubt(jacobian) / _OBSERVABLE_DOUBT,
            (condition > _WORST_CONDITION) | has_empty_group(groupings, self.groups),
        )

    def _steady_filter(
        self, jacobian: FloatArray, step_deviation: FloatArray
    ) -> tuple[FloatArray, FloatArray, FloatArray]:
        """The gain, each estimate's variance, and the condition of equation 4's matrix."""
        scale = step_deviation[:, None, :, None]
        scaled = jacobian * scale
        information, noise = self._with_memory(
            scaled @ scaled.mT, scaled @ self._covariance @ scaled.mT
        )
        information, modes = np.linalg.eigh(information)
        information = np.maximum(information, self._unsettled)
        forecast = (1 + np.sqrt(1 + 4 / information)) / 2
        kept = 1 / (1 + information * forecast)  # 1 − KH
        weighted = (forecast * kept)[..., None] * modes.mT
        gain = weighted @ scaled
        covariance = weighted @ noise @ weighted.mT / (1 - kept[..., :, None] * kept[..., None, :])
        modes = modes * scale
        return modes @ gain, np.vecdot(modes @ covariance, modes), 1 / kept.min(axis=(1, 2))

    def _with_memory(
        self, information: FloatArray, noise: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        """Adds to each point what the filter remembers of the other hours."""
        usual, modes = np.linalg.eigh(information.mean(axis=1, keepdims=True))
        usual = np.maximum(usual, 0)[..., None, :]
        recalled = modes * (usual / (1 + usual * _MEMORY_STEPS**2) + self._unsettled) @ modes.mT
        return information + recalled, noise + recalled

    def _doubt(self, jacobian: FloatArray) -> FloatArray:
        """How far one set of readings leaves each group's demand in doubt, as a share of it."""
        information = (jacobian @ self._precision @ jacobian.mT).mean(axis=1)
        ridge = 1e-4 + 1e-12 * information.max(axis=(1, 2), keepdims=True)
        covariance = np.linalg.inv(information + ridge * np.eye(self.groups))
        return np.sqrt(np.abs(covariance.diagonal(axis1=1, axis2=2)))
