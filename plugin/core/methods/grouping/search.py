"""The searches for the best grouping."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from math import comb, factorial

import numpy as np

from ....contract.errors import LimitError
from ....contract.language import tr
from ...support.arrays import FloatArray, IndexArray
from .genetic import ElitistGA, GroupingProblem, InOnePiece, Patience, Recipe, papers_recipe
from .moves import border_recipe
from .objective import Objective
from .territory import Territory, in_order

MAX_ENUMERATED = 1_000_000
_ENUMERATION_BATCH = 2048
_CLUSTERING_ROUNDS = 10

# Told the share done and the best so far. The search ends if it returns True.
Watcher = Callable[[float, IndexArray], bool]


@dataclass(frozen=True, eq=False)
class Search:
    objective: Objective
    territory: Territory
    connected: bool
    watch: Watcher = lambda share, best: False  # noqa: E731

    @property
    def groups(self) -> int:
        return self.objective.screen.groups

    def papers(
        self, seeds: list[IndexArray], population: int, patience: int, seed: int
    ) -> tuple[IndexArray, list[tuple[int, float]]]:
        """An engineer's groupings among random ones, scattered crossover and random mutation."""
        shape = population, len(self.territory.demand_lps)
        first = np.random.default_rng(seed).integers(self.groups, size=shape)
        first[: len(seeds)] = seeds
        return self._evolve(first, papers_recipe(), patience, seed)

    def by_borders(
        self, seeds: list[IndexArray], population: int, patience: int, seed: int
    ) -> tuple[IndexArray, list[tuple[int, float]]]:
        """Starts from areas, and from clusters of junctions that the meters see alike."""
        rng, demand, first = np.random.default_rng(seed), self.territory.demand_lps, list(seeds)
        while len(first) < population:
            centres = rng.choice(len(demand), self.groups, replace=False)
            if len(first) % 2:
                first.append(self.territory.around(centres))
            else:
                first.append(_clustered(self.objective.screen.signatures, demand, centres))
        return self._evolve(np.array(first), border_recipe(self.territory), patience, seed)

    def enumerated(self) -> IndexArray:
        junctions = len(self.territory.demand_lps)
        total = count_groupings(junctions, self.groups)
        groupings, done = _groupings(junctions, self.groups), 0
        best, least = self.territory.resized(np.zeros(junctions, dtype=int), self.groups), np.inf
        pieces_allowed = self.territory.pieces(best).max() if self.connected else junctions
        while batch := list(islice(groupings, _ENUMERATION_BATCH)):
            done, tried = done + len(batch), np.array(batch)
            values = self.objective(tried)
            for at in np.argsort(values, kind="stable")[: np.count_nonzero(values < least)]:
                if self.territory.pieces(tried[at]).max() <= pieces_allowed:
                    best, least = tried[at], values[at]
                    break
            if self.watch(done / total, best):
                break
        return best

    def _evolve(
        self, first: IndexArray, recipe: Recipe, patience: int, seed: int
    ) -> tuple[IndexArray, list[tuple[int, float]]]:
        algorithm = ElitistGA(first, recipe, InOnePiece(self.territory) if self.connected else None)
        problem = GroupingProblem(self.objective, first.shape[1])
        algorithm.setup(problem, termination=Patience(patience, recipe.least_gain), seed=seed)
        history: list[tuple[int, float]] = []
        while algorithm.has_next():
            algorithm.next()
            history.append((algorithm.matings, float(algorithm.errors.min())))
            if self.watch(algorithm.matings / (algorithm.matings + 6 * patience), algorithm.best):
                break
        return in_order(algorithm.best), history


def count_groupings(junctions: int, groups: int) -> int:
    """A Stirling number of the second kind. Refuses one that is too large to enumerate."""
    terms = ((-1) ** i * comb(groups, i) * (groups - i) ** junctions for i in range(groups + 1))
    total = sum(terms) // factorial(groups)
    if total > MAX_ENUMERATED:
        problem = tr(
            "{junctions:,} junctions can form {groups} groups in about 10^{power} ways, and "
            "enumeration stops at {most:,}. Use the search 'border'."
        )
        power = int(total.bit_length() * 0.30103)
        raise LimitError(
            problem.format(junctions=junctions, groups=groups, power=power, most=MAX_ENUMERATED)
        )
    return total


def _groupings(junctions: int, groups: int) -> Iterator[tuple[int, ...]]:
    """Each grouping once, numbered in the order of its groups' first junctions."""
    waiting: list[tuple[tuple[int, ...], int]] = [((0,), 1)]
    while waiting:
        start, used = waiting.pop()
        if len(start) == junctions:
            yield start
            continue
        must_open = groups - used == junctions - len(start)
        for label in range(used if must_open else 0, min(used + 1, groups)):
            waiting.append(((*start, label), max(used, label + 1)))


def _clustered(signatures: FloatArray, demand_lps: FloatArray, first: IndexArray) -> IndexArray:
    """k-means, weighted by demand, from the junctions `first`."""
    centres = signatures[first]
    for _ in range(_CLUSTERING_ROUNDS):
        labels = ((centres**2).sum(axis=1) - 2 * signatures @ centres.T).argmin(axis=1)
        weights = np.eye(len(first))[labels].T * demand_lps
        centres = weights @ signatures / np.maximum(weights.sum(axis=1, keepdims=True), 1e-30)
    return labels
