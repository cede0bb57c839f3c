"""Fonseca and Fleming's multiobjective GA, as Kapelan, Savic and Walters (2005) use it."""

from __future__ import annotations

from typing import Any

import numpy as np
from pymoo.core.selection import Selection
from pymoo.core.survival import Survival
from pymoo.operators.crossover.ux import UniformCrossover

from ....layouts.evolution import evolve
from ....layouts.front import Front, Watch, unwatched
from ....support.arrays import FloatArray, IndexArray
from .coding import Coding, RandomGene
from .parts import TwoObjectives, assemble
from .tuning import Tuning

# The paper's settings for its small case, and for its real one.
_BINARY = {"population": 50, "niche_radius": 0.02, "mating_radius": 0.10}
_INTEGER = {"population": 100, "niche_radius": 0.05, "mating_radius": 0.25}


def moga(front: Front, tuning: Tuning, watch: Watch = unwatched) -> None:
    coding = Coding.named(tuning.coding, front.space)
    tuning = tuning.over(**(_BINARY if coding.binary else _INTEGER))
    tuning = tuning.over(generations=500, crossover_rate=0.7, mutation_rate=0.9)
    algorithm = assemble(
        coding,
        tuning.population,
        selection=_RestrictedMating(tuning.niche_radius, tuning.mating_radius),
        crossover=UniformCrossover(prob=tuning.crossover_rate),
        mutation=RandomGene(coding, tuning.mutation_rate, by_gene=False),
        survival=_NextGeneration(filter_infeasible=False),
    )
    front.fill_at_random(np.random.default_rng(tuning.seed))
    problem = TwoObjectives(coding, front.evaluate)
    evolve([(algorithm, problem)], tuning.generations, tuning.seed, watch)


def pareto_rank(objectives: FloatArray, violation: FloatArray) -> IndexArray:
    """One plus the number of chromosomes that dominate each. [chromosome, objective] are minimised.

    One that is nearer to the allowed counts dominates one that is farther.
    """
    no_worse = np.logical_and.reduce([each[:, None] <= each for each in objectives.T])
    dominates = no_worse & ~no_worse.T & (violation[:, None] == violation)
    return 1 + (dominates | (violation[:, None] < violation)).sum(axis=0)


def shared_fitness(rank: IndexArray, distance: FloatArray, niche_radius: float) -> FloatArray:
    """The reciprocal of the rank, divided by the niche count."""
    return 1 / rank / np.maximum(1 - distance / niche_radius, 0).sum(axis=1)


def universal_sample(fitness: FloatArray, count: int, rng: np.random.Generator) -> IndexArray:
    """Stochastic universal sampling: one spin of a wheel that has `count` even pointers."""
    edges = np.cumsum(fitness)
    return np.searchsorted(edges, (rng.random() + np.arange(count)) / count * edges[-1])


def mates(distance: FloatArray, radius: float, rng: np.random.Generator) -> IndexArray:
    """For each row of [parent, suitor], any suitor within the radius, or else the nearest."""
    return np.where(distance < radius, -rng.random(distance.shape), distance).argmin(axis=1)


def _objectives(population: Any) -> tuple[FloatArray, FloatArray]:
    return np.array([each.F for each in population]), np.array([each.G[0] for each in population])


class _RestrictedMating(Selection):
    def __init__(self, niche_radius: float, mating_radius: float) -> None:
        super().__init__()
        self._niche_radius, self._mating_radius = niche_radius, mating_radius

    def _do(
        self, problem: Any, pop: Any, n_select: int, *_: Any, random_state: Any, **__: Any
    ) -> IndexArray:
        objectives, violation = _objectives(pop)
        scaled = objectives / [1, len(problem.coding.space.counts)]
        distance = np.hypot(*(each[:, None] - each for each in scaled.T))
        fitness = shared_fitness(pareto_rank(objectives, violation), distance, self._niche_radius)
        pool = random_state.permutation(universal_sample(fitness, len(pop), random_state))
        parents = np.resize(pool, n_select)
        apart = np.where(parents[:, None] == pool, np.inf, distance[np.ix_(parents, pool)])
        return np.column_stack([parents, pool[mates(apart, self._mating_radius, random_state)]])


class _NextGeneration(Survival):
    """The offspring replace their parents, but for those that nothing dominates."""

    def _do(self, problem: Any, pop: Any, *_: Any, n_survive: Any, **__: Any) -> Any:
        newest_first = pop[::-1]
        objectives, violation = _objectives(newest_first)
        best = np.flatnonzero(pareto_rank(objectives, violation) == 1)
        elite = best[np.unique(objectives[best, 1], return_index=True)[1]][-(n_survive // 2) :]
        others = np.setdiff1d(np.arange(len(pop)), elite)
        return newest_first[np.concatenate([elite, others])[:n_survive]]
