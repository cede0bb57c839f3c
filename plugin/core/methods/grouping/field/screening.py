"""The errors that one set of readings is expected to leave, in closed form.

With flows linear in the errors, the best estimate of a group's demand is its regression on the
readings. Both its variance and what the readings explain of it are sums over the junctions.
"""

from __future__ import annotations

import numpy as np
from scipy.sparse import hstack

from ....support.arrays import IndexArray
from ..blocks import Blocks
from ..case import Case
from ..screening import TINY, Expectation, has_empty_group
from ..sums import GroupSums
from .errors import FieldErrors

_OBSERVABLE_SHARE = 0.9  # the meters observe a group if they leave less than this of its error
_EVERY_OTHER = slice(None, None, 2)  # of the points: the errors differ little from hour to hour


class FieldScreen:
    """Its groupings are of blocks."""

    def __init__(self, case: Case, errors: FieldErrors, groups: int, blocks: Blocks) -> None:
        self.groups, self._errors, linear = groups, errors, case.linear
        means, loadings = linear.mean_lps[_EVERY_OTHER], []
        for at in range(len(case.points))[_EVERY_OTHER]:
            by_departure = linear.sensitivities[at] * linear.mean_lps[at]
            crossed = errors.with_departures(by_departure)
            readings = crossed @ by_departure.T + errors.of_network(case.points[at])
            flows = case.points[at].flow_lps[case.metering.meters]
            readings += np.diag(np.hypot(*errors.deviations_lps(flows)) ** 2)
            loadings.append(np.linalg.solve(np.linalg.cholesky(readings), crossed))
        # [point, meter, junction]: how each departure follows from the whitened readings.
        loading, mean = np.array(loadings), means[:, None, :]
        self._points, self._meters, self._count = loading.shape
        summing = blocks.summing
        self.signatures = summing @ loading.reshape(-1, self._count).T / summing.sum(1)[:, None]
        terms = np.concatenate([loading * mean, loading * mean**2, mean, mean**2], axis=1)
        self._sums = GroupSums(summing @ terms.reshape(-1, self._count).T, groups)
        shared = hstack([errors.shared * each[:, None] for each in means], format="csr")
        self._shared_sums = GroupSums(summing @ shared, groups)

    def anchor(self, labels: IndexArray) -> None:
        self._sums.anchor(labels)
        self._shared_sums.anchor(labels)

    def expect(self, groupings: IndexArray) -> Expectation:
        """`groupings` is [grouping, block]. The arrays here are [grouping, group, point]."""
        shape, errors = (len(groupings), self.groups, self._points, -1), self._errors
        sums, shared = (each(groupings).reshape(shape) for each in (self._sums, self._shared_sums))
        by_group, by_node = sums[..., : self._meters], sums[..., self._meters : -2]
        mean, squares = sums[..., -2], np.maximum(sums[..., -1], 0)
        before = np.vecdot(shared, shared) + errors.own_variance * squares
        left = np.maximum(before - np.vecdot(by_group, by_group), 0)
        gain = by_group / np.where(mean > 1e-9, mean, np.inf)[..., None]
        variance = errors.area_deviation**2 + errors.own_variance
        node = squares * (variance + np.vecdot(gain, gain)) - 2 * np.vecdot(gain, by_node)
        rmse, no_meters = np.sqrt(left.mean(2)), np.sqrt(before.mean(2))
        return Expectation(
            rmse + TINY,
            np.sqrt(np.maximum(node.mean(2).sum(1), TINY) / self._count),
            np.sqrt(errors.own_variance * squares.mean(2)).sum(1),
            rmse / (no_meters + TINY) / _OBSERVABLE_SHARE,
            has_empty_group(groupings, self.groups),
        )
