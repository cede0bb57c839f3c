"""The full fitness model: a layout's accuracy on every sample (Behzadian, equation 4)."""

from __future__ import annotations

from concurrent.futures import Executor

import numpy as np

from ....layouts.front import Objective
from ....support.arrays import BoolArray, FloatArray, IndexArray
from .samples import AnyEnsemble

LOW_SHARE = 0.05
_MERITS_AT_ONCE = 250_000


def robust_merit(merits: FloatArray, objective: str) -> FloatArray:
    """The mean or the 5th percentile of the accuracy, along the last axis of samples.

    Where that is 0 the answer is below 0, and orders layouts by how near they come to identifying
    every parameter.
    """
    accuracy = np.maximum(merits, 0)
    if objective == "mean":
        value, fallback = accuracy.mean(axis=-1), merits.mean(axis=-1)
    else:
        value, fallback = np.quantile(accuracy, LOW_SHARE, axis=-1), merits.mean(axis=-1) - 1
    return np.where(value > 0, value, fallback)


class FullModel:
    """An Objective that counts its work."""

    def __init__(
        self, ensemble: AnyEnsemble, objective: str = "mean", threads: Executor | None = None
    ) -> None:
        self.ensemble, self.objective, self.threads = ensemble, objective, threads
        self.evaluations = 0  # layouts scored on every sample
        self.sample_evaluations = 0  # scores of one layout on one sample, screening included

    def __call__(self, layouts: IndexArray) -> FloatArray:
        step = max(1, _MERITS_AT_ONCE // len(self.ensemble))
        batches = (layouts[start : start + step] for start in range(0, len(layouts), step))
        return np.concatenate(
            [robust_merit(self.by_sample(batch), self.objective) for batch in batches]
        )

    def by_sample(self, layouts: IndexArray) -> FloatArray:
        """[layout, sample]"""
        self.evaluations += len(layouts)
        self.sample_evaluations += len(layouts) * len(self.ensemble)
        return self.ensemble.merits(layouts, threads=self.threads)

    def roughly(self, layouts: IndexArray, samples: IndexArray) -> FloatArray:
        """[layout, sample] on some of the samples, and a few of the predictions."""
        self.sample_evaluations += len(layouts) * len(samples)
        return self.ensemble.merits(layouts, samples, rough=True, threads=self.threads)


class Cached:
    """An Objective that evaluates no layout twice."""

    def __init__(self, objective: Objective) -> None:
        self._objective = objective
        self.merit: dict[bytes, float] = {}
        self.hits = 0

    def __call__(self, layouts: IndexArray) -> FloatArray:
        keys = [key_of(layout) for layout in layouts]
        new = {key: row for row, key in enumerate(keys) if key not in self.merit}
        self.hits += len(keys) - len(new)
        if new:
            self.merit.update(zip(new, self._objective(layouts[list(new.values())]).tolist()))
        return np.array([self.merit[key] for key in keys])

    def knows(self, layouts: IndexArray) -> BoolArray:
        return np.array([key_of(layout) in self.merit for layout in layouts], dtype=bool)


def key_of(layout: IndexArray) -> bytes:
    return np.sort(layout[layout >= 0]).astype(np.intp).tobytes()
