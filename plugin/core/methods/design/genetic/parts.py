"""What the GAs are assembled from."""

from __future__ import annotations

from typing import Any

import numpy as np
from pymoo.algorithms.base.genetic import GeneticAlgorithm
from pymoo.core.duplicate import DuplicateElimination
from pymoo.core.problem import Problem

from ....layouts.front import Objective
from ....support.arrays import FloatArray, IndexArray
from .coding import Coding, EveryCount


class TwoObjectives(Problem):
    """Minimises -merit and the number of loggers, within the counts (Kapelan 2005, eq. 6-8)."""

    def __init__(self, coding: Coding, objective: Objective) -> None:
        highest = coding.highest
        super().__init__(len(highest), n_obj=2, n_ieq_constr=1, xl=0, xu=highest, vtype=int)
        self.coding, self._objective = coding, objective

    def _evaluate(self, X: Any, out: dict[str, Any], *_: Any, **__: Any) -> None:
        paid = self.coding.paid_for(X)
        out["F"] = np.column_stack([-self._objective(self.coding.decode(X)), paid])
        out["G"] = outside(paid, self.coding.space.counts)


def outside(paid: IndexArray, counts: range) -> FloatArray:
    """How many loggers too few or too many."""
    return np.abs(paid - np.clip(paid, counts[0], counts[-1])).astype(float)


class SameLayout(DuplicateElimination):
    """Chromosomes are the same if they differ only in the order of their genes."""

    def __init__(self, coding: Coding) -> None:
        super().__init__()
        self._unordered = 0 if coding.binary else coding.logger_genes

    def _do(self, pop: Any, other: Any, is_duplicate: Any) -> Any:
        seen = set() if other is None else set(self._keys(other))
        for row, key in enumerate(self._keys(pop)):
            is_duplicate[row] = key in seen
            seen.add(key)
        return is_duplicate

    def _keys(self, population: Any) -> list[bytes]:
        genes = np.array([each.X for each in population], dtype=np.intp)
        genes[:, : self._unordered].sort(axis=1)
        return [row.tobytes() for row in genes]


def assemble(coding: Coding, population: int, kind: type = GeneticAlgorithm, **parts: Any) -> Any:
    """An algorithm of these operators, whose offspring are new layouts."""
    algorithm = kind(
        pop_size=population,
        sampling=EveryCount(coding),
        eliminate_duplicates=SameLayout(coding),
        **parts,
    )
    # pymoo would try a hundred times to replace the last duplicate of each generation.
    algorithm.mating.n_max_iterations = 3
    return algorithm
