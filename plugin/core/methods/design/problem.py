"""How well a layout calibrates, by first-order second-moment analysis (Kapelan 2005, eq. 2-8)."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...layouts.swaps import Screen
from ...support.arrays import BoolArray, FloatArray, IndexArray
from .updates import gains

# A direction is unseen below this share of the strongest: EPANET's own error lies not far under.
_UNSEEN = 1e-6
# A layout misses a direction of which it has less than this share of all sites' information.
MISSED = 1e-10
REGULARISER = 1e-8
PART_OF_A_MISS = 1e-3
_MOST_TARGETS = 2_000
_MOST_PRODUCTS = 4_000_000
_BATCH_NUMBERS = 400_000


@dataclass(frozen=True, eq=False, repr=False)
class Assessment:
    """A layout's figures. A standard deviation is infinite where the layout cannot tell."""

    accuracy: float
    missed: int  # how many directions of the parameters it does not see
    root: FloatArray  # [parameter, direction]: Cov_a = root rootᵀ, along those that it sees
    blind: FloatArray  # [parameter, direction]: orthonormal changes that no reading shows

    @property
    def unidentified(self) -> BoolArray:
        return np.linalg.norm(self.blind, axis=1) > PART_OF_A_MISS

    @property
    def parameter_sd(self) -> FloatArray:
        return np.where(self.unidentified, np.inf, np.linalg.norm(self.root, axis=1))

    def prediction_sd(self, predictions: FloatArray) -> FloatArray:
        """√diag(Jz Cov_a Jzᵀ), equation 4, for [..., parameter] rows of Jz."""
        unknown = lengths(predictions @ self.blind) > PART_OF_A_MISS * lengths(predictions)
        return np.where(unknown, np.inf, lengths(predictions @ self.root))


class DesignProblem:
    """Scores layouts of sites on the criterion 'prediction', 'd' or 'a'.

    `readings` and `kept` are [site, load, parameter] rows of W^½ J, and `predictions` is Jz.
    The work is done in coordinates in which all sites together have the identity as their
    information JᵀWJ, so that even a small layout's is well scaled.
    """

    def __init__(
        self,
        readings: FloatArray,
        predictions: FloatArray,
        criterion: str = "prediction",
        kept: FloatArray | None = None,
        freedom: FloatArray | None = None,
    ) -> None:
        size = readings.shape[2]
        kept_rows = np.empty((0, size)) if kept is None else kept.reshape(-1, size)
        freedom = np.eye(size) if freedom is None else freedom
        strength, directions = _spectrum(
            np.vstack([readings.reshape(-1, size), kept_rows]) @ freedom
        )
        seen = strength > _UNSEEN * max(strength[0], 1.0)
        self.criterion, self.predictions = criterion, predictions
        self.scaling = freedom @ directions[:, seen] / strength[seen]  # [parameter, direction]
        self.unseen = freedom @ directions[:, ~seen]  # by any layout
        self.size = int(seen.sum())
        self.rows: FloatArray = readings @ self.scaling  # [site, reading, direction]
        if self.rows.shape[1] > self.size > 0:
            self.rows = triangle(self.rows)
        self.kept_rows = kept_rows @ self.scaling
        self.kept: FloatArray = self.kept_rows.T @ self.kept_rows  # their information
        # The mean of √(t Cov tᵀ) over these rows t is 1/accuracy, but for 'd'.
        targets = self.scaling if criterion == "a" else predictions @ self.scaling
        self.targets = targets / max(lengths(targets).sum(), 1e-300) * len(targets)

    def merit(self, layouts: IndexArray) -> FloatArray:
        """The accuracy of each row of [layout, slot] distinct sites. An empty slot holds -1.

        A layout that misses a direction scores below 0: by its rank, then by a regularised score.
        """
        per_layout = layouts.shape[1] * self._padded_rows[0].size + self.size**2
        per_layout += len(self.sampled_targets)
        step = max(1, _BATCH_NUMBERS // per_layout)
        batches = (layouts[start : start + step] for start in range(0, len(layouts), step))
        return np.concatenate([self.merit_of(self.information(batch)) for batch in batches])

    def information(self, layouts: IndexArray) -> FloatArray:
        """[layout, direction, direction] JᵀWJ."""
        rows = self._padded_rows[layouts].reshape(len(layouts), -1, self.size)
        return self.kept + rows.transpose(0, 2, 1) @ rows

    def merit_of(self, information: FloatArray) -> FloatArray:
        identity, missed = np.eye(self.size), np.zeros(len(information))
        factor = np.linalg.cholesky(information + 1e-4 * MISSED * identity)
        root = np.linalg.inv(factor)
        doubtful = np.flatnonzero(np.einsum("lij,lij->l", root, root) > 0.5 / MISSED)
        if len(doubtful):
            missed[doubtful] = (np.linalg.eigvalsh(information[doubtful]) < MISSED).sum(axis=1)
            short = missed > 0
            factor[short] = np.linalg.cholesky(information[short] + REGULARISER * identity)
            root[short] = np.linalg.inv(factor[short])
        if self.criterion == "d":
            score = np.exp(np.log(np.einsum("lii->li", factor)).mean(axis=1))
        else:
            first, second = self._pairs
            covariance = (root.transpose(0, 2, 1) @ root)[:, first, second]
            score = 1 / np.sqrt(covariance @ self._products).mean(axis=1)
        return score - missed - self.unseen.shape[1]

    def accuracy_of(self, information: FloatArray) -> float:
        """Of one information matrix of full rank, over every target."""
        values, directions = np.linalg.eigh(information)
        return self._accuracy(np.sqrt(values), directions)

    def emphasis(self, covariance: FloatArray, exact: bool = False) -> FloatArray:
        """B, such that tr(B Cov) changes as -2 log(accuracy) does, near this covariance."""
        if self.criterion == "d":
            return np.linalg.inv(covariance) / self.size
        targets = self.targets if exact else self.sampled_targets
        sd = np.sqrt(np.einsum("ti,ti->t", targets @ covariance, targets))
        return (targets.T / np.maximum(sd, 1e-300)) @ targets / sd.sum()

    def screen(self, layout: IndexArray) -> Screen:
        """Without an emphasis sites are ranked by the determinant, which also puts rank first."""
        values, directions = np.linalg.eigh(self.information(layout[None])[0])
        ridge, emphasis = 10 * MISSED, None  # a ridge keeps the updates well conditioned
        if values[0] >= MISSED:
            ridge = max(1e-4 * values[0], 1e-2 * MISSED)
            if self.criterion != "d":
                emphasis = self.emphasis(directions / values @ directions.T)
        return lambda rest, sites: gains(
            self.rows[sites], self.information(rest[None])[0], ridge, emphasis
        )

    @property
    def site_count(self) -> int:
        return len(self.rows)

    @property
    def leverage(self) -> FloatArray:
        """[site] its share of all sites' information."""
        return np.square(self.rows).sum(axis=(1, 2))

    def described(self, layouts: IndexArray) -> FloatArray:
        """[layout, figure]: the merit, then each parameter's log variance."""
        information = self.information(layouts)
        covariance = np.linalg.inv(information + REGULARISER * np.eye(self.size))
        variance = np.einsum("lpi,pi->lp", self.scaling @ covariance, self.scaling)
        return np.column_stack([self.merit_of(information), np.log(np.maximum(variance, 1e-300))])

    def assess(self, sites: IndexArray) -> Assessment:
        """Of these sites with the kept instruments."""
        return self._assessed(np.vstack([*self.rows[sites], self.kept_rows]))

    def assess_readings(self, readings: FloatArray) -> Assessment:
        """Of instruments anywhere, and those alone."""
        return self._assessed(readings.reshape(-1, len(self.scaling)) @ self.scaling)

    def _assessed(self, rows: FloatArray) -> Assessment:
        strength, directions = _spectrum(rows)
        seen = strength**2 >= MISSED
        root = directions[:, seen] / strength[seen]
        blind = np.hstack([self.unseen, self.scaling @ directions[:, ~seen]])
        if blind.size:
            return Assessment(0.0, blind.shape[1], self.scaling @ root, np.linalg.qr(blind)[0])
        return Assessment(self._accuracy(strength, directions), 0, self.scaling @ root, blind)

    def _accuracy(self, strength: FloatArray, directions: FloatArray) -> float:
        if self.criterion == "d":
            return float(np.exp(np.log(strength).mean()))
        return float(1 / lengths(self.targets @ (directions / strength)).mean())

    def proven_bound(self, best: IndexArray) -> float | None:
        """The accuracy of the best of all layouts by `merit`, unless a sample had to judge them."""
        accuracy = self.assess(best).accuracy
        sampled = self.criterion != "d" and len(self.sampled_targets) < len(self.targets)
        return None if self.unseen.size or (sampled and accuracy) else accuracy

    @cached_property
    def sampled_targets(self) -> FloatArray:
        """The targets that searches use."""
        most = min(_MOST_TARGETS, 2 * _MOST_PRODUCTS // self.size**2)
        return sample_targets(self.targets, most)

    @cached_property
    def _padded_rows(self) -> FloatArray:
        return np.concatenate([self.rows, np.zeros((1, *self.rows.shape[1:]))])

    @cached_property
    def _pairs(self) -> tuple[IndexArray, ...]:
        return np.triu_indices(self.size)

    @cached_property
    def _products(self) -> FloatArray:
        """[pair, target], so that one matrix product gives many layouts' variances."""
        (first, second), targets = self._pairs, self.sampled_targets.T
        return targets[first] * targets[second] * np.where(first == second, 1, 2)[:, None]


def sample_targets(targets: FloatArray, most: int) -> FloatArray:
    """Past `most` rows, an even sample in proportion to their length, whose mean must be 1."""
    if len(targets) <= most:
        return targets
    sizes = lengths(targets)
    order = np.lexsort((sizes, np.abs(targets).argmax(axis=1)))
    marks = (np.arange(most) + 0.5) / most * sizes.sum()
    chosen = order[np.searchsorted(np.cumsum(sizes[order]), marks)]
    return targets[chosen] / sizes[chosen, None]


def lengths(rows: FloatArray) -> FloatArray:
    return np.sqrt(np.einsum("...i,...i->...", rows, rows))


def triangle(rows: FloatArray) -> FloatArray:
    """The R of QR: the fewest rows that have the same information."""
    return np.asarray(np.linalg.qr(rows, mode="r"))


def _spectrum(rows: FloatArray) -> tuple[FloatArray, FloatArray]:
    """A singular value for every column, and the right singular vectors as columns."""
    size = rows.shape[1]
    square = triangle(np.vstack([rows, np.zeros((size, size))]))
    _, strength, directions = np.linalg.svd(square)
    return strength, directions.T
