"""NSGA-II (Deb and others 2002), on Kapelan's two objectives."""

from __future__ import annotations

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.operators.crossover.ux import UniformCrossover

from ....layouts.evolution import evolve
from ....layouts.front import Front, Watch, unwatched
from .coding import Coding, RandomGene
from .parts import TwoObjectives, assemble
from .tuning import Tuning


def nsga2(front: Front, tuning: Tuning, watch: Watch = unwatched) -> None:
    tuning = tuning.over(population=100, generations=300, crossover_rate=0.7, mutation_rate=0.9)
    coding = Coding.named(tuning.coding, front.space)
    crossover = UniformCrossover(prob=tuning.crossover_rate)
    mutation = RandomGene(coding, tuning.mutation_rate, by_gene=False)
    algorithm = assemble(coding, tuning.population, NSGA2, crossover=crossover, mutation=mutation)
    front.fill_at_random(np.random.default_rng(tuning.seed))
    problem = TwoObjectives(coding, front.evaluate)
    evolve([(algorithm, problem)], tuning.generations, tuning.seed, watch)
