"""What a layout's accuracy is likely to be, from samples that no search has seen."""

from __future__ import annotations

from concurrent.futures import Executor
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from ....support.arrays import FloatArray, IndexArray
from .fitness import LOW_SHARE, key_of
from .samples import SampleSet

CONFIDENCE = 0.95
_RESAMPLES = 400


@dataclass(frozen=True, eq=False, repr=False)
class Score:
    accuracy: FloatArray  # [sample]; 0 where the layout does not identify every parameter
    uncertainty_m: FloatArray  # [sample] F1; infinite there

    @property
    def mean(self) -> float:
        return float(self.accuracy.mean())

    @property
    def interval(self) -> tuple[float, float]:
        low, high = mean_interval(self.accuracy)
        return max(low, 0.0), min(high, 1.0)

    @property
    def low(self) -> float:
        return float(np.quantile(self.accuracy, LOW_SHARE))

    @property
    def high(self) -> float:
        return float(np.quantile(self.accuracy, 1 - LOW_SHARE))

    def uncertainty_at(self, share: float) -> float:
        return float(np.quantile(self.uncertainty_m, share, method="inverted_cdf"))


@dataclass(frozen=True)
class Gain:
    """Of one layout over another, on the same samples."""

    value: float
    interval: tuple[float, float]


class Scorer:
    """Scores each layout once."""

    def __init__(
        self, fresh: SampleSet, criterion: str, identifiable: bool, threads: Executor | None
    ) -> None:
        """Where no layout identifies the model's own groups, every accuracy is 0."""
        self._fresh, self._criterion = fresh, criterion
        self._ceiling, self._threads = float(identifiable), threads
        self._scores: dict[bytes, Score] = {}

    def __call__(self, layout: IndexArray) -> Score:
        if (key := key_of(layout)) not in self._scores:
            self._scores[key] = self._score(np.sort(layout)[None])
        return self._scores[key]

    def __len__(self) -> int:
        return len(self._scores)

    def outsider(self) -> Score:
        accuracy, uncertainty_m = np.array([each.outsider for each in self._fresh.solved]).T
        return Score(accuracy, uncertainty_m)

    def _score(self, layouts: IndexArray) -> Score:
        fresh = self._fresh
        merits = {
            criterion: fresh.ensemble(criterion).merits(layouts, threads=self._threads)[0]
            for criterion in fresh.ensembles
        }
        least_m = np.array([each.least_uncertainty_m for each in fresh.solved])
        with np.errstate(divide="ignore"):
            uncertainty_m = least_m / np.maximum(merits["prediction"], 0)
        return Score(np.clip(merits[self._criterion], 0, self._ceiling), uncertainty_m)


def mean_interval(values: FloatArray) -> tuple[float, float]:
    """Student's interval. A Latin hypercube's mean varies less, so this errs on the wide side."""
    count = len(values)
    half = stdtrit(count - 1, (1 + CONFIDENCE) / 2) * values.std(ddof=1) / np.sqrt(count)
    return float(values.mean() - half), float(values.mean() + half)


def gain(ours: Score, other: Score, objective: str) -> Gain:
    """In the mean, or in the 5th percentile with a paired bootstrap."""
    if objective == "mean":
        return Gain(ours.mean - other.mean, mean_interval(ours.accuracy - other.accuracy))
    count, rng = len(ours.accuracy), np.random.default_rng(0)
    pair = np.array([ours.accuracy, other.accuracy])
    lows = np.array(
        [
            np.quantile(pair[:, rng.integers(count, size=count)], LOW_SHARE, axis=1)
            for _ in range(_RESAMPLES)
        ]
    )
    low, high = np.quantile(lows[:, 0] - lows[:, 1], [(1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2])
    return Gain(ours.low - other.low, (float(low), float(high)))
