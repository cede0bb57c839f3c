"""NSGA-II on the full model, with or without a neural network (Behzadian, figure 2)."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.operators.crossover.pntx import SinglePointCrossover
from pymoo.operators.crossover.ux import UniformCrossover
from pymoo.util.nds.non_dominated_sorting import NonDominatedSorting

from ....layouts.evolution import evolve
from ....layouts.front import Front, Watch, unwatched
from ....support.arrays import FloatArray, IndexArray
from ..genetic.coding import Coding, RandomGene
from ..genetic.parts import TwoObjectives, assemble
from ..genetic.tuning import Tuning
from ..plan import Problem
from .fitness import Cached

if TYPE_CHECKING:
    from .surrogate import Surrogate

_PAPERS_FRONTS = 3
_LEAST_LEVERAGE = 0.01  # of the mean: a site that is blind in the model may see in a sample


@dataclass(frozen=True)
class Adaptation:
    """When the full model corrects and retrains the neural network."""

    best_fronts: int | None
    training_generations: int
    retrain_every: int


@dataclass(frozen=True)
class Tally:
    """Where the fitness of the individuals came from (figure 7). The rest met the full model."""

    individuals: int
    cached: int
    estimated: int = 0
    trainings: int = 0


def full_nsga2(nominal: Problem, front: Front, tuning: Tuning, watch: Watch = unwatched) -> Tally:
    tuning, coding, algorithm = _papers_algorithm(nominal, front, tuning)
    cache = Cached(front.evaluate)
    evolve([(algorithm, TwoObjectives(coding, cache))], tuning.generations, tuning.seed, watch)
    front.fill_at_random(np.random.default_rng(tuning.seed))
    return Tally(len(cache.merit) + cache.hits, cache.hits)


def moga_ann(
    nominal: Problem,
    front: Front,
    surrogate: Surrogate,
    tuning: Tuning,
    adaptation: Adaptation,
    watch: Watch = unwatched,
) -> Tally:
    tuning, coding, algorithm = _papers_algorithm(nominal, front, tuning)
    best_fronts = adaptation.best_fronts
    if best_fronts is None:
        # A front has a layout of each count, and one that cannot survive is not worth evaluating.
        best_fronts = min(max(tuning.population // len(front.space.counts), 1), _PAPERS_FRONTS)
    fitness = _AdaptiveFitness(front, coding, surrogate, adaptation)
    problem = TwoObjectives(coding, fitness.estimate)

    def step(algorithm: Any, offspring: Any, generation: int) -> None:
        if generation >= adaptation.training_generations:
            fitness.train_if_due()
        algorithm.evaluator.eval(problem, offspring, algorithm=algorithm)
        if generation:
            fitness.correct_best_fronts(offspring, algorithm.pop, best_fronts)
        algorithm.tell(offspring)
        fitness.correct(algorithm.pop)

    evolve([(algorithm, problem)], tuning.generations, tuning.seed, watch, step)
    front.fill_at_random(np.random.default_rng(tuning.seed))
    return fitness.tally()


def _papers_algorithm(nominal: Problem, front: Front, tuning: Tuning) -> tuple[Tuning, Coding, Any]:
    """Section 5: integer genes, binary tournament, and one-point crossover."""
    tuning = tuning.over(population=50, generations=500, crossover_rate=0.9, mutation_rate=0.25)
    coding = Coding(front.space, binary=tuning.coding == "binary")
    kind = SinglePointCrossover if len(coding.highest) > 1 else UniformCrossover
    crossover = kind(prob=tuning.crossover_rate)
    mutation = _InformedGene(nominal, coding, tuning.mutation_rate)
    algorithm = assemble(coding, tuning.population, NSGA2, crossover=crossover, mutation=mutation)
    return tuning, coding, algorithm


class _InformedGene(RandomGene):
    """Draws a logger's new site by its share of all sites' information in the unvaried model.

    Among hundreds of sites, even draws leave it to luck whether the few that matter are tried.
    """

    def __init__(self, nominal: Problem, coding: Coding, rate: float) -> None:
        super().__init__(coding, rate, by_gene=False)
        leverage = nominal.leverage[: coding.space.loggers]
        leverage = leverage + _LEAST_LEVERAGE * (leverage.mean() or 1.0)
        self._odds = leverage / leverage.sum()
        self._site_genes = 0 if coding.binary else coding.logger_genes

    def _do(self, problem: Any, X: Any, *_: Any, random_state: Any, **__: Any) -> Any:
        genes = super()._do(problem, X, random_state=random_state)
        sites = genes[:, : self._site_genes]
        moved = (sites != X[:, : self._site_genes]) & (sites > 0)
        sites[moved] = 1 + random_state.choice(len(self._odds), moved.sum(), p=self._odds)
        return genes


class _AdaptiveFitness:
    """Takes a fitness from the cache, the neural network or the full model."""

    def __init__(
        self, front: Front, coding: Coding, surrogate: Surrogate, adaptation: Adaptation
    ) -> None:
        self._front, self._coding = front, coding
        self._surrogate, self._adaptation = surrogate, adaptation
        self._cache = Cached(self._in_full)
        self._individuals = self._cached = self._since_training = 0

    def estimate(self, layouts: IndexArray) -> FloatArray:
        known = self._cache.knows(layouts)
        self._individuals += len(layouts)
        self._cached += int(known.sum())
        if not self._surrogate.trainings:
            return self._cache(layouts)
        merits = self._surrogate(layouts)
        merits[known] = self._cache(layouts[known])
        return merits

    def train_if_due(self) -> None:
        if not self._surrogate.trainings or self._since_training >= self._adaptation.retrain_every:
            self._surrogate.train()
            self._since_training = 0

    def correct_best_fronts(self, offspring: Any, parents: Any, fronts: int) -> None:
        feasible = offspring[offspring.get("G")[:, 0] <= 0]
        if len(feasible):
            objectives = np.vstack([feasible.get("F"), parents.get("F")])
            _, rank = NonDominatedSorting().do(objectives, return_rank=True)
            self.correct(feasible[rank[: len(feasible)] < fronts])

    def correct(self, individuals: Any) -> None:
        """Replaces each estimate by the full model's value."""
        if len(individuals):
            objectives = individuals.get("F")
            objectives[:, 0] = -self._cache(self._coding.decode(individuals.get("X")))
            individuals.set("F", objectives)

    def tally(self) -> Tally:
        estimated = self._individuals - self._cached - len(self._cache.merit)
        return Tally(self._individuals, self._cached, estimated, self._surrogate.trainings)

    def _in_full(self, layouts: IndexArray) -> FloatArray:
        merits = self._front.evaluate(layouts)
        self._surrogate.learn(layouts, merits)
        self._since_training += len(layouts)
        return merits
