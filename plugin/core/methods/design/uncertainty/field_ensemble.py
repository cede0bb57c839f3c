"""The samples' problems under the error model, on a shortlist of sites."""

from __future__ import annotations

from concurrent.futures import Executor
from dataclasses import dataclass, replace

import numpy as np

from ....support.arrays import FloatArray, IndexArray
from ....support.parallel import Runner
from ..field.problem import ReadingProblem, left_by, readings_of

_TASK_NUMBERS = 300_000
_STACKED = ("covariance", "aimed", "start", "least")


@dataclass(frozen=True, eq=False, repr=False)
class FieldEnsemble:
    """A ReadingProblem for each sample, along a first axis. It serves as an Ensemble does."""

    covariance: FloatArray
    aimed: FloatArray
    start: FloatArray
    least: FloatArray
    each: int
    joint: int

    @classmethod
    def blank(cls, count: int, sites: int, each: int, joint: int) -> FieldEnsemble:
        shape = count, (sites + 1) * each, (sites + 1) * each
        return cls(np.zeros(shape), np.zeros(shape), np.ones(count), np.ones(count), each, joint)

    def put(self, sample: int, problem: ReadingProblem) -> None:
        for name in _STACKED:
            getattr(self, name)[sample] = getattr(problem, name)

    def paste(self, start: int, other: FieldEnsemble) -> None:
        for name in _STACKED:
            getattr(self, name)[start : start + len(other)] = getattr(other, name)

    def __len__(self) -> int:
        return len(self.start)

    @property
    def size_bytes(self) -> int:
        return 2 * self.covariance.nbytes

    def part(self, samples: slice) -> FieldEnsemble:
        return replace(self, **{name: getattr(self, name)[samples] for name in _STACKED})

    def problem(self, sample: int) -> ReadingProblem:
        own = {name: getattr(self, name)[sample] for name in _STACKED}
        return ReadingProblem(**own, each=self.each, joint=self.joint)

    def merits(
        self,
        layouts: IndexArray,
        samples: IndexArray | None = None,
        rough: bool = False,
        threads: Executor | None = None,
    ) -> FloatArray:
        """[layout, sample]. None is `rough`, as nothing here needs a sketch."""
        samples = np.arange(len(self)) if samples is None else samples
        places = readings_of(layouts % (self.covariance.shape[1] // self.each), self.each)
        step = max(1, _TASK_NUMBERS // (len(samples) * max(places.shape[1], 1) ** 2))
        tasks = [(places[top : top + step], samples) for top in range(0, len(layouts), step)]
        return np.vstack(list(Runner(threads).map(self._merits, tasks, "")))

    def _merits(self, places: IndexArray, samples: IndexArray) -> FloatArray:
        size = self.covariance.shape[1]
        block = (places[:, :, None] * size + places[:, None])[:, None]
        block = block + size**2 * samples[:, None, None]
        matrices = self.covariance.take(block), self.aimed.take(block)
        return self.least[samples] / left_by(*matrices, self.start[samples], self.joint)
