"""The single-objective GAs: Kapelan's SOGA, and Banovec's simple and steady-state GAs.

One run finds one layout, so a front takes a run for each count, with all the weight on accuracy.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from pymoo.core.problem import Problem
from pymoo.core.selection import Selection
from pymoo.core.survival import Survival
from pymoo.operators.crossover.pntx import PointCrossover

from ....layouts.evolution import evolve
from ....layouts.front import Front, Space, Watch, unwatched
from ....support.arrays import FloatArray, IndexArray
from .coding import Coding, RandomGene
from .parts import assemble, outside
from .tuning import Tuning


def weighted_objective(
    merit: FloatArray, paid: IndexArray, space: Space, tuning: Tuning
) -> FloatArray:
    """Kapelan's equations 9 to 11, and Banovec's. A merit below 0 counts as a further penalty."""
    weight, order = tuning.accuracy_weight, tuning.norm_order
    accuracy, saving = np.maximum(merit, 0), 1 - paid / max(space.loggers, 1)
    combined = (weight * accuracy**order + (1 - weight) * saving**order) ** (1 / order)
    penalty = np.where(paid < space.counts[0], tuning.count_penalty[0], tuning.count_penalty[-1])
    return combined - penalty * outside(paid, space.counts) + np.minimum(merit, 0)


def soga(front: Front, tuning: Tuning, watch: Watch = unwatched) -> None:
    """Steady-state, with tournaments. One further run weighs accuracy against the count."""
    tuning = tuning.over(population=50, generations=200, crossover_rate=0.9, mutation_rate=0.05)

    def build(coding: Coding) -> Any:
        return _algorithm(coding, tuning, _Tournament(), cuts=1, steady=True)

    runs = _run_per_count(front, tuning, build)
    if len(front.space.counts) > 1:
        coding = Coding.named(tuning.coding, front.space)
        runs.append((build(coding), _OneObjective(coding, front, tuning)))
    evolve(runs, tuning.generations, tuning.seed, watch)


def banovec(front: Front, tuning: Tuning, watch: Watch = unwatched) -> None:
    """Roulette-wheel selection. The steady-state GA is always in integers, unless told not."""
    steady = tuning.ga_scheme == "steady-state"
    if steady:
        tuning = tuning.over(population=200, crossover_rate=0.85)
        tuning = replace(tuning, coding=tuning.coding.replace("auto", "integer"))
    tuning = tuning.over(population=100, generations=80, crossover_rate=0.75, mutation_rate=0.07)

    def build(coding: Coding) -> Any:
        return _algorithm(coding, tuning, _Roulette(), cuts=2 if steady else 1, steady=steady)

    evolve(_run_per_count(front, tuning, build), tuning.generations, tuning.seed, watch)


def _run_per_count(
    front: Front, tuning: Tuning, build: Callable[[Coding], Any]
) -> list[tuple[Any, Problem]]:
    front.fill_at_random(np.random.default_rng(tuning.seed))
    codings = (Coding.named(tuning.coding, front.space.only(n)) for n in front.space.counts)
    accuracy_only = replace(tuning, accuracy_weight=1.0, norm_order=1.0)
    return [
        (build(coding), _OneObjective(coding, front, accuracy_only))
        for coding in codings
        if len(coding.highest)
    ]


def _algorithm(
    coding: Coding, tuning: Tuning, selection: Selection, cuts: int, steady: bool
) -> Any:
    # Half of a steady population is new in each generation; of a simple one, all but the best.
    return assemble(
        coding,
        tuning.population,
        n_offsprings=tuning.population // 2 if steady else tuning.population - 1,
        selection=selection,
        crossover=PointCrossover(cuts, prob=tuning.crossover_rate),
        mutation=RandomGene(coding, tuning.mutation_rate, by_gene=True),
        survival=_Fittest() if steady else _BestAndNewest(),
    )


class _OneObjective(Problem):
    def __init__(self, coding: Coding, front: Front, tuning: Tuning) -> None:
        super().__init__(len(coding.highest), xl=0, xu=coding.highest, vtype=int)
        self._coding, self._front, self._tuning = coding, front, tuning

    def _evaluate(self, X: Any, out: dict[str, Any], *_: Any, **__: Any) -> None:
        coding = self._coding
        merit = self._front.evaluate(coding.decode(X))
        out["F"] = -weighted_objective(merit, coding.paid_for(X), coding.space, self._tuning)


def _fitness(population: Any) -> FloatArray:
    return -np.array([each.F[0] for each in population])


class _Tournament(Selection):
    def _do(
        self, problem: Any, pop: Any, n_select: int, *_: Any, random_state: Any, **__: Any
    ) -> IndexArray:
        first, second = random_state.integers(len(pop), size=(2, n_select, 2))
        fitness = _fitness(pop)
        return np.where(fitness[first] >= fitness[second], first, second)


class _Roulette(Selection):
    """A slot's width is the fitness above the lower quartile, as a penalty can make it negative."""

    def _do(
        self, problem: Any, pop: Any, n_select: int, *_: Any, random_state: Any, **__: Any
    ) -> IndexArray:
        fitness = _fitness(pop)
        width = np.maximum(fitness - np.quantile(fitness, 0.25), 1e-12)
        return random_state.choice(len(pop), (n_select, 2), p=width / width.sum())


class _Fittest(Survival):
    def _do(self, problem: Any, pop: Any, *_: Any, n_survive: Any, **__: Any) -> Any:
        return pop[np.argsort(-_fitness(pop), kind="stable")[:n_survive]]


class _BestAndNewest(Survival):
    def _do(self, problem: Any, pop: Any, *_: Any, n_survive: Any, **__: Any) -> Any:
        best, newest_first = _fitness(pop).argmax(), np.arange(len(pop))[::-1]
        return pop[np.append(best, newest_first[newest_first != best])[:n_survive]]
