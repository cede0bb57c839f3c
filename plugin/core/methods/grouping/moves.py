"""Our operators for the genetic algorithm: they move areas, where the paper's move single genes."""

from __future__ import annotations

from typing import Any

import numpy as np
from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation
from pymoo.core.problem import Problem

from ...support.arrays import FloatArray, IndexArray
from .genetic import Recipe
from .territory import Territory

_MATINGS_AT_ONCE = 12
_LEAST_GAIN = 2e-3
_CROSSOVER_RATE = 0.3
_HALVING_RANKS = 4


def border_recipe(territory: Territory) -> Recipe:
    crossover, mutation = LendGroup(2, 2, prob=_CROSSOVER_RATE), ShiftBorder(territory)
    return Recipe(_by_rank, crossover, mutation, _MATINGS_AT_ONCE, _LEAST_GAIN)


def _by_rank(errors: FloatArray) -> FloatArray:
    """Good groupings differ by a few percent, which a wheel by fitness would hardly notice."""
    return 0.5 ** (errors.argsort().argsort() / _HALVING_RANKS)


class LendGroup(Crossover):
    """Each child is one parent, with one group of the other laid over it."""

    def _do(self, problem: Problem, X: IndexArray, random_state: Any, **_: Any) -> IndexArray:
        children = X.copy()
        lenders = X[::-1].reshape(-1, X.shape[2])
        for child, lender in zip(children.reshape(lenders.shape), lenders):
            area = lender == random_state.integers(problem.groups)
            if area.any():
                overlap = np.bincount(child[area], minlength=problem.groups)
                either = np.bincount(child, minlength=problem.groups) + area.sum() - overlap
                child[area] = (overlap / either).argmax()
        return children


class ShiftBorder(Mutation):
    """Mostly, a patch of junctions crosses a border. Now and then it jumps, or a group moves."""

    def __init__(self, territory: Territory) -> None:
        super().__init__()
        self._territory = territory
        self._sides = np.ascontiguousarray(territory.borders.T)

    def _do(self, problem: Problem, X: IndexArray, random_state: Any, **_: Any) -> IndexArray:
        for labels in X:
            move = random_state.random()
            if move < 0.7:
                self._shift(labels, random_state)
            elif move < 0.85:
                self._jump(labels, random_state.integers(problem.groups), random_state)
            else:
                self._move_group(labels, random_state.integers(problem.groups), random_state)
        return X

    def _shift(self, labels: IndexArray, rng: np.random.Generator) -> None:
        here, there = self._sides
        if len(border := np.flatnonzero(labels[here] != labels[there])):
            crossing = border[rng.integers(len(border))]
            labels[self._patch(labels, here[crossing], rng)] = labels[there[crossing]]

    def _jump(self, labels: IndexArray, group: int, rng: np.random.Generator) -> None:
        labels[self._patch(labels, rng.integers(len(labels)), rng)] = group

    def _move_group(self, labels: IndexArray, group: int, rng: np.random.Generator) -> None:
        """A neighbour absorbs the group, which starts again somewhere else."""
        here, there = labels[self._sides]
        beside = there[(here == group) & (there != group)]
        if len(beside):
            labels[labels == group] = beside[rng.integers(len(beside))]
        self._jump(labels, group, rng)

    def _patch(self, labels: IndexArray, start: Any, rng: np.random.Generator) -> list[int]:
        """Of any size from one junction to all but one of the group, small ones most often."""
        size = np.count_nonzero(labels == labels[start]) ** rng.random()
        return self._territory.patch(labels.tolist(), int(start), int(size))
