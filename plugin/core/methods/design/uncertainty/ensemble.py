"""The design problems of many samples, stacked so that a layout is scored on all at once."""

from __future__ import annotations

from concurrent.futures import Executor
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from ....support.arrays import FloatArray, IndexArray
from ....support.parallel import Runner
from ..problem import MISSED, REGULARISER, DesignProblem, lengths, sample_targets

_TASK_NUMBERS = 600_000
_TASK_SAMPLES = 256
_CACHED_NUMBERS = 150_000  # arrays of this size stay in the processor's cache
# From this many layouts on, it pays to multiply out each target's pairs of entries.
_MANY_LAYOUTS = 4


@dataclass(frozen=True, eq=False, repr=False)
class Ensemble:
    """Each sample is in its own DesignProblem's coordinates, padded to one shape.

    Where all sites together cannot see a direction in some sample, that sample scores a layout on
    the directions that they do see.
    """

    criterion: str
    rows: FloatArray  # [sample, site, reading, direction]; a last site of zeros is the empty slot
    kept: FloatArray  # [sample, direction, direction] the information of the kept instruments
    targets: FloatArray  # [sample, direction, target]: Σ √(tᵀ Cov t) is 1/accuracy
    sketch: FloatArray  # a few targets that stand for all, to screen with
    sizes: IndexArray  # [sample] how many directions it sees

    @classmethod
    def blank(
        cls, criterion: str, shape: tuple[int, ...], dtype: Any, targets: int, sketched: int = 0
    ) -> Ensemble:
        """Room to `put` samples in. `shape` counts samples, sites, readings and directions."""
        count, sites, readings, size = shape
        return cls(
            criterion,
            np.zeros((count, sites + 1, readings, size), dtype),
            np.tile(np.eye(size), (count, 1, 1)),
            np.zeros((count, size, targets), dtype),
            np.zeros((count, size, sketched), dtype),
            np.zeros(count, dtype=np.intp),
        )

    def put(self, sample: int, problem: DesignProblem) -> None:
        size = self.sizes[sample] = problem.size
        self.rows[sample, :-1, : problem.rows.shape[1], :size] = problem.rows
        self.kept[sample, :size, :size] = problem.kept
        for stack in (self.targets, self.sketch):
            if stack.size:
                chosen = sample_targets(problem.targets, stack.shape[2])
                stack[sample, :size, : len(chosen)] = chosen.T / lengths(chosen).sum()

    def paste(self, start: int, other: Ensemble) -> None:
        for ours, theirs in zip(self._arrays().values(), other._arrays().values()):
            ours[start : start + len(other)] = theirs

    def __len__(self) -> int:
        return len(self.sizes)

    def _arrays(self) -> dict[str, Any]:
        return {each.name: getattr(self, each.name) for each in fields(self)[1:]}

    @property
    def size_bytes(self) -> int:
        return sum(array.nbytes for array in self._arrays().values())

    def part(self, samples: slice) -> Ensemble:
        return replace(self, **{name: array[samples] for name, array in self._arrays().items()})

    def problem(self, sample: int) -> DesignProblem:
        """One sample on its own, for a deterministic search."""
        size = self.sizes[sample]
        values, directions = np.linalg.eigh(self.kept[sample, :size, :size])
        return DesignProblem(
            self.rows[sample, :-1, :, :size].astype(float),
            self.targets[sample, :size].T.astype(float),
            "d" if self.criterion == "d" else "prediction",
            (directions * np.sqrt(np.maximum(values, 0))).T,
        )

    def merits(
        self,
        layouts: IndexArray,
        samples: IndexArray | None = None,
        rough: bool = False,
        threads: Executor | None = None,
    ) -> FloatArray:
        """[layout, sample], each as `DesignProblem.merit` gives it. `rough` uses the sketch."""
        samples = np.arange(len(self)) if samples is None else samples
        targets = self.sketch if rough else self.targets
        size = self.kept.shape[1]
        each = layouts.shape[1] * self.rows[0, 0].size + 4 * size**2
        most = max(1, _TASK_NUMBERS // each)
        merits = np.empty((len(layouts), len(samples)))
        across = min(max(1, most // len(layouts)), _TASK_SAMPLES)
        blocks = [
            (slice(top, top + most), slice(left, left + across))
            for top in range(0, len(layouts), most)
            for left in range(0, len(samples), across)
        ]
        tasks = [(layouts[down], samples[along], targets) for down, along in blocks]
        for block, found in zip(blocks, Runner(threads).map(self._merits, tasks, "")):
            merits[block] = found.T
        return merits

    def _merits(self, layouts: IndexArray, samples: IndexArray, targets: FloatArray) -> FloatArray:
        """[sample, layout]"""
        _, sites, readings, size = self.rows.shape
        places = samples[:, None, None] * sites + layouts % sites
        rows = self.rows.reshape(-1, readings, size).take(places, axis=0).astype(float, copy=False)
        rows = rows.reshape(len(samples), len(layouts), -1, size)
        information = rows.swapaxes(2, 3) @ rows
        information += self.kept[samples, None]
        roots, missed = _covariance_roots(information.reshape(-1, size, size))
        if self.criterion == "d":
            logs = np.log(np.einsum("iin->in", roots)).sum(axis=0).reshape(len(samples), -1)
            score = np.exp(-logs / self.sizes[samples, None])
        else:
            stacked = np.ascontiguousarray(roots.transpose(2, 0, 1), targets.dtype)
            score = 1 / _summed_sd(stacked.reshape(information.shape), targets, samples)
        return score - missed.reshape(score.shape)


def _covariance_roots(information: FloatArray) -> tuple[FloatArray, FloatArray]:
    """[row, column, matrix] W with Cov = WᵀW, and how many directions each matrix misses."""
    roots = _inverse_cholesky(information, 1e-4 * MISSED)
    missed = np.zeros(len(information))
    doubtful = np.flatnonzero(~(np.einsum("ijn,ijn->n", roots, roots) < 0.5 / MISSED))
    if len(doubtful):
        missed[doubtful] = (np.linalg.eigvalsh(information[doubtful]) < MISSED).sum(axis=1)
        short = np.flatnonzero(missed)
        roots[:, :, short] = _inverse_cholesky(information[short], REGULARISER)
    return roots, missed


def _inverse_cholesky(matrices: FloatArray, ridge: float) -> FloatArray:
    """L⁻¹ of each LLᵀ, with the matrices along the last axis.

    Whole-array steps are four times faster than a LAPACK call for each small matrix.
    """
    factor = np.ascontiguousarray(matrices.transpose(1, 2, 0))
    factor = factor.copy() if np.shares_memory(factor, matrices) else factor
    inverse = np.zeros_like(factor)
    for step in range(len(factor)):
        row, column = factor[step, :step], factor[step:, step]
        column -= np.einsum("ikn,kn->in", factor[step:, :step], row)
        scale = 1 / np.sqrt(np.maximum(column[0], 0) + ridge)
        column *= scale
        inverse[step, :step] = -scale * np.einsum("kn,kin->in", row, inverse[:step, :step])
        inverse[step, step] = scale
    return inverse


def _summed_sd(roots: FloatArray, targets: FloatArray, samples: IndexArray) -> FloatArray:
    """[sample, layout] Σ ‖W t‖ over the targets t, for [sample, layout, row, column] W."""
    _, layouts, size, _ = roots.shape
    many = layouts >= max(size // 2, _MANY_LAYOUTS)
    variances, weights = (_by_pairs, _paired(roots)) if many else (_by_roots, roots)
    height = weights.shape[2] + layouts if many else layouts * size
    step = max(1, _CACHED_NUMBERS // (height * targets.shape[2]))
    sums, ones = np.empty(roots.shape[:2]), np.ones(targets.shape[2], targets.dtype)
    in_a_row = (np.diff(samples) == 1).all()  # which spares a copy
    theirs = targets[samples[0] : samples[-1] + 1] if in_a_row else targets[samples]
    for start in range(0, len(samples), step):
        some = slice(start, start + step)
        variance = variances(weights[some], theirs[some])
        sums[some] = np.sqrt(variance, out=variance) @ ones
    return sums


def _by_roots(roots: FloatArray, targets: FloatArray) -> FloatArray:
    samples, layouts, size, _ = roots.shape
    spread = (roots.reshape(samples, -1, size) @ targets).reshape(samples, layouts, size, -1)
    return np.einsum("slit,slit->slt", spread, spread)


def _paired(roots: FloatArray) -> FloatArray:
    """[sample, layout, pair] the upper triangle of Cov, doubled off the diagonal."""
    samples, layouts, size, _ = roots.shape
    first, second = np.triu_indices(size)
    covariance = (roots.swapaxes(2, 3) @ roots.copy()).reshape(samples, layouts, -1)
    doubled = np.where(first == second, 1, 2).astype(roots.dtype)
    return covariance.take(first * size + second, axis=2) * doubled


def _by_pairs(pairs: FloatArray, targets: FloatArray) -> FloatArray:
    samples, size, count = targets.shape
    products, start = np.empty((samples, pairs.shape[2], count), targets.dtype), 0
    for row in range(size):
        end = start + size - row
        np.multiply(targets[:, row, None], targets[:, row:], products[:, start:end])
        start = end
    variance = pairs @ products
    return np.abs(variance, out=variance)  # round-off can leave a tiny one below 0
