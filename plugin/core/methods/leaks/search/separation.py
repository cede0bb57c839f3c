"""A smooth stand-in for the search distance, cheap enough to search on.

Two leaks whose signatures lie δ apart, in units of the noise and at the most misleading size, are
confused in proportion to a kernel of δ. A leak's expected miss is the kernel's mean distance.
"""

from __future__ import annotations

import numpy as np
from scipy.linalg import solve_triangular

from ....support.arrays import BoolArray, FloatArray, IndexArray

_KERNEL_WIDTH = 3.0
_FAMILIES = 48
_SCREENED_PER_FAMILY = 6
_SUSPECTS_SCREENED = 24
_LEAKS_AT_ONCE = 16
# With fewer loggers a new one changes the leaks' likely sizes too much for the screening.
_SCREENING_HOLDS_FROM = 4
_SHORTLIST = 20
_BEST_SCREENED = 3
_NEGLIGIBLE = 40  # an exponent past which single precision gets slow
_TINY = np.float32(1e-12)


class Separation:
    """Minus the expected distance from a leak to the junction suspected."""

    def __init__(
        self,
        signatures: FloatArray,
        wander: list[FloatArray],
        noise: FloatArray | float,
        sizes: tuple[float, float],
        distances: FloatArray,
        weights: FloatArray,
    ) -> None:
        """`signatures` is [time, leak, site], and `sizes` the range of a leak as multiples of them.

        `wander` is a [site, draw] factor of the demand error's covariance for each time, `noise`
        each site's own σ, and `distances` [leak, leak].
        """
        self._signatures = (signatures / noise).astype(np.float32)
        self._wander = [(each.T / noise).T.astype(np.float32) for each in wander]
        self._variances = [1 + (each.astype(float) ** 2).sum(axis=1) for each in self._wander]
        self._sizes, self._distances = sizes, distances.astype(np.float32)
        self._weights = (weights / weights.sum()).astype(np.float32)
        self._families = _families(self._signatures[0])
        self._known: dict[frozenset[int], float] = {}
        self._covariances: dict[int, FloatArray] = {}

    def value(self, layout: IndexArray) -> float:
        if (key := frozenset(layout.tolist())) not in self._known:
            self._known[key] = self._value(self._state(np.sort(layout), layout[:0])[0])
        return self._known[key]

    def with_each(self, layout: IndexArray, sites: IndexArray) -> FloatArray:
        gram, news = self._state(layout, sites)
        return np.array([self._value(gram + _gram(news[:, :, n])) for n in range(len(sites))])

    def shortlist(self, layout: IndexArray, allowed: BoolArray) -> IndexArray:
        """Each family's steepest sites are screened. The best of them, and of other families."""
        sites = np.flatnonzero(allowed)
        if len(sites) <= _SHORTLIST:
            return sites
        gram, news = self._state(layout, sites)
        kernel, sizes = self._kernel(gram)
        kernel /= kernel.sum(axis=1, keepdims=True)
        steepest = np.argsort(-self._slopes(kernel, sizes, news), kind="stable")
        kept = steepest[_rank_in_family(self._families[sites[steepest]]) < _SCREENED_PER_FAMILY]
        misses = self._screened(kernel, sizes, news[:, :, kept])
        order = sites[kept[np.argsort(misses, kind="stable")]]
        leaders = order[_rank_in_family(self._families[order]) == 0]
        few = len(layout) < _SCREENING_HOLDS_FROM
        return np.union1d(order[:_BEST_SCREENED], leaders[: _SHORTLIST if few else _BEST_SCREENED])

    def _slopes(self, kernel: FloatArray, sizes: FloatArray, news: FloatArray) -> FloatArray:
        """[site] the first-order gain. It overrates a strong signal, which soon saturates."""
        misses = np.einsum("ij,ij->i", kernel, self._distances)[:, None]
        stakes = self._weights[:, None] * kernel * (self._distances - misses)
        form = np.diag(stakes.sum(axis=1) + (stakes * sizes**2).sum(axis=0)) - 2 * stakes * sizes
        return np.sum([((form @ each) * each).sum(axis=0) for each in news], axis=0)

    def _screened(self, kernel: FloatArray, sizes: FloatArray, news: FloatArray) -> FloatArray:
        """[site] about the miss with it: on a few likely suspects for each leak, at their sizes."""
        leaks, own = np.arange(len(kernel))[:, None], kernel.diagonal()[:, None]
        # Suspects are drawn at even steps of their likelihood times what they would cost.
        costs = self._distances + np.einsum("ij,ij->i", kernel, self._distances)[:, None] + _TINY
        stakes = kernel * costs
        np.fill_diagonal(stakes, 0)
        ladder = np.cumsum(stakes, axis=1)
        steps = ladder[:, -1:] / _SUSPECTS_SCREENED
        rungs = steps * (np.arange(_SUSPECTS_SCREENED, dtype=np.float32) + 0.5)
        suspects = np.array([each.searchsorted(at) for each, at in zip(ladder, rungs)])
        odds = steps / costs[leaks, suspects]
        terms = np.stack([odds, odds * self._distances[leaks, suspects]], axis=1)
        sizes, misses = sizes[leaks, suspects, None], np.zeros(news.shape[2])
        news = np.ascontiguousarray(news * np.float32(_KERNEL_WIDTH**-0.5))
        for first in range(0, len(kernel), _LEAKS_AT_ONCE):
            rows = slice(first, first + _LEAKS_AT_ONCE)
            apart = np.zeros((*suspects[rows].shape, len(misses)), np.float32)
            for each in news:
                gap = each[suspects[rows]]
                gap *= sizes[rows]
                gap -= each[rows, None]
                apart -= np.square(gap, out=gap)
            sums = terms[rows] @ np.exp(np.maximum(apart, -_NEGLIGIBLE, out=apart), out=apart)
            misses += self._weights[rows] @ (sums[:, 1] / (own[rows] + sums[:, 0]))
        return misses

    def _state(self, layout: IndexArray, sites: IndexArray) -> tuple[FloatArray, FloatArray]:
        """The whitened signatures' products [leak, leak], and what each site would add to them:
        [time, leak, site], the part of its signal that the layout's readings do not predict.
        """
        if not len(layout):
            spread = np.sqrt([each[sites] for each in self._variances], dtype=np.float32)
            return np.zeros_like(self._distances), self._signatures[:, :, sites] / spread[:, None]
        rows = np.array([self._covariance(site) for site in layout.tolist()])
        channels, news = [], []
        for time, signatures in enumerate(self._signatures):
            wander = self._wander[time][layout].astype(float)
            factor = np.linalg.cholesky(wander @ wander.T + np.eye(len(layout)))
            both = np.hstack([signatures[:, layout].T, rows[:, time, sites]])
            solved = solve_triangular(factor, both, lower=True, check_finite=False)
            seen, shared = np.hsplit(solved.astype(np.float32), [len(signatures)])
            left = np.maximum(self._variances[time][sites] - (shared**2).sum(axis=0), 1)
            channels.append(seen)
            news.append((signatures[:, sites] - seen.T @ shared) / np.sqrt(left, dtype=np.float32))
        return _gram(np.vstack(channels)), np.array(news)

    def _covariance(self, site: int) -> FloatArray:
        """[time, site]"""
        if site not in self._covariances:
            self._covariances[site] = np.array([each @ each[site] for each in self._wander])
        return self._covariances[site]

    def _kernel(self, gram: FloatArray) -> tuple[FloatArray, FloatArray]:
        """[leak, suspect] how alike they look, and the suspect's size at which they do."""
        energy = gram.diagonal()
        sizes = gram * (1 / (energy + _TINY))
        np.clip(sizes, *self._sizes, out=sizes)
        apart = sizes * energy
        apart -= gram
        apart -= gram
        apart *= sizes
        apart += energy[:, None]
        apart *= -1 / _KERNEL_WIDTH
        np.clip(apart, -_NEGLIGIBLE, 0, out=apart)
        np.fill_diagonal(apart, 0)
        return np.exp(apart, out=apart), sizes

    def _value(self, gram: FloatArray) -> float:
        kernel = self._kernel(gram)[0]
        misses = np.einsum("ij,ij->i", kernel, self._distances) / kernel.sum(axis=1)
        return -float(self._weights @ misses)


def _gram(channels: FloatArray) -> FloatArray:
    return channels.T * channels if len(channels) == 1 else channels.T @ channels


def _rank_in_family(families: IndexArray) -> IndexArray:
    """How many of the same label come before each."""
    order, ranks = np.argsort(families, kind="stable"), np.empty(len(families), dtype=np.intp)
    ranks[order] = np.arange(len(order)) - np.searchsorted(families[order], families[order])
    return ranks


def _families(signatures: FloatArray) -> IndexArray:
    """[site] a label that is the same for sites that see much the same, by farthest points."""
    columns = np.ascontiguousarray(np.arcsinh(signatures.T))
    squares = (columns**2).sum(axis=1)
    nearest, labels = np.full(len(columns), np.inf), np.zeros(len(columns), dtype=np.intp)
    for family in range(_FAMILIES):
        head = int(nearest.argmax())
        apart = squares + squares[head] - 2 * columns @ columns[head]
        labels[apart < nearest] = family
        nearest = np.minimum(nearest, apart)
    return labels
