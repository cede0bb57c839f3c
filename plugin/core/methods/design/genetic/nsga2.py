"""NSGA-II (Deb and others 2002), on Kapelan's two objectives."""

from __future__ import annotations

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.crossover import Crossover
from pymoo.operators.crossover.ux import UniformCrossover

from ..front import Front, Watch, unwatched
from .coding import Coding, RandomGene
from .evolution import TwoObjectives, assemble, evolve
from .tuning import Tuning


def nsga2_algorithm(
    coding: Coding, population: int, crossover: Crossover, mutation_rate: float
) -> NSGA2:
    mutation = RandomGene(coding, mutation_rate, by_gene=False)
    return assemble(coding, population, NSGA2, crossover=crossover, mutation=mutation)


def nsga2(front: Front, tuning: Tuning, watch: Watch = unwatched) -> None:
    tuning = tuning.over(population=100, generations=300, crossover_rate=0.7, mutation_rate=0.9)
    coding = Coding.named(tuning.coding, front.space)
    crossover = UniformCrossover(prob=tuning.crossover_rate)
    algorithm = nsga2_algorithm(coding, tuning.population, crossover, tuning.mutation_rate)
    front.fill_at_random(np.random.default_rng(tuning.seed))
    problem = TwoObjectives(coding, front.evaluate)
    evolve(algorithm, problem, tuning.generations, tuning.seed, watch)
