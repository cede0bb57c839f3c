"""The elitist genetic algorithm of Jung, Choi and Kim (2016), section 2.5, on pymoo."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from pymoo.algorithms.base.genetic import GeneticAlgorithm
from pymoo.core.crossover import Crossover
from pymoo.core.mutation import Mutation
from pymoo.core.population import Population
from pymoo.core.problem import Problem
from pymoo.core.repair import Repair
from pymoo.core.selection import Selection
from pymoo.core.termination import Termination
from pymoo.operators.crossover.ux import UniformCrossover

from ...support.arrays import FloatArray, IndexArray
from .objective import Objective
from .territory import Territory

CROSSOVER_RATE, MUTATION_RATE = 0.85, 0.05


@dataclass(frozen=True)
class Recipe:
    """The parts in which the paper's search and ours differ."""

    weigh: Callable[[FloatArray], FloatArray]  # each solution's slice of the roulette wheel
    crossover: Crossover
    mutation: Mutation
    matings: int = 1  # evaluated together
    least_gain: float = 0.0  # a smaller share is no improvement to the stopping rule


class RandomGroups(Mutation):
    """Each gene may take any other value."""

    def _do(self, problem: Problem, X: IndexArray, random_state: Any, **_: Any) -> IndexArray:
        drawn = random_state.integers(problem.groups, size=X.shape)
        return np.where(random_state.random(X.shape) < MUTATION_RATE, drawn, X)


def papers_recipe() -> Recipe:
    return Recipe(np.reciprocal, UniformCrossover(prob=CROSSOVER_RATE), RandomGroups())


class GroupingProblem(Problem):
    def __init__(self, objective: Objective, junctions: int) -> None:
        self.objective, self.groups = objective, objective.screen.groups
        super().__init__(n_var=junctions, n_obj=1, xl=0, xu=self.groups - 1, vtype=int)

    def _evaluate(self, X: IndexArray, out: dict[str, Any], **_: Any) -> None:
        out["F"] = self.objective(X)


class Roulette(Selection):
    def __init__(self, weigh: Callable[[FloatArray], FloatArray]) -> None:
        super().__init__()
        self._weigh = weigh

    def _do(  # type: ignore[override]
        self, problem: Problem, pop: Population, matings: int, parents: int, **given: Any
    ) -> IndexArray:
        """Each mating draws its parents without replacement."""
        algorithm = given["algorithm"]
        waits = algorithm.random_state.exponential(size=(matings, len(pop)))
        return np.argsort(waits / self._weigh(algorithm.errors), axis=1)[:, :parents]


class InOnePiece(Repair):
    def __init__(self, territory: Territory) -> None:
        super().__init__()
        self._territory = territory

    def _do(self, problem: Problem, X: IndexArray, **_: Any) -> IndexArray:
        return np.array([self._territory.joined_up(labels) for labels in X])


class Patience(Termination):
    """Ends when the best solution has stood for so many matings."""

    def __init__(self, matings: int, least_gain: float) -> None:
        super().__init__()
        self._matings, self._least_gain = matings, least_gain
        self._best, self._since = np.inf, 0

    def _update(self, algorithm: Any) -> float:
        if algorithm.errors.min() < self._best * (1 - self._least_gain):
            self._best, self._since = algorithm.errors.min(), algorithm.matings
        return (algorithm.matings - self._since) / self._matings


class ElitistGA(GeneticAlgorithm):
    """Two children compete with their own parents, and can mate in the very next iteration."""

    def __init__(self, first: IndexArray, recipe: Recipe, repair: Repair | None) -> None:
        super().__init__(
            pop_size=len(first),
            sampling=first,
            selection=Roulette(recipe.weigh),
            crossover=recipe.crossover,
            mutation=recipe.mutation,
            repair=repair,
            eliminate_duplicates=False,
        )
        self._at_once, self.matings = recipe.matings, 0

    @property
    def best(self) -> IndexArray:
        return self.pop[self.errors.argmin()].X

    def _initialize_advance(self, infills: Any = None, **_: Any) -> None:
        self.errors: FloatArray = infills.get("F")[:, 0]

    def _infill(self) -> Population:
        mating, problem, rng = self.mating, self.problem, self.random_state
        self._parents = mating.selection.do(
            problem, self.pop, self._at_once, 2, False, algorithm=self
        )
        children = mating.crossover.do(problem, self.pop[self._parents], random_state=rng)
        return self.repair.do(problem, mating.mutation.do(problem, children, random_state=rng))

    def _advance(self, infills: Any = None, **_: Any) -> None:
        best_before = self.errors.min()
        for slots, children in zip(self._parents, infills.reshape(2, -1).T):
            for child in children:
                weaker = slots[self.errors[slots].argmax()]
                # A copy of a solution, however it numbers its groups, adds nothing.
                is_new = not (np.abs(self.errors - child.F[0]) <= 1e-12 * child.F[0]).any()
                if child.F[0] < self.errors[weaker] and is_new:
                    self.pop[weaker], self.errors[weaker] = child, child.F[0]
        self.matings += len(self._parents)
        if self.errors.min() < best_before:
            self.problem.objective.screen.anchor(self.best)

    def _set_optimum(self) -> None:
        self.opt = self.pop[[self.errors.argmin()]]
