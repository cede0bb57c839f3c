"""The loop of every genetic algorithm on layouts."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from pymoo.config import Config
from pymoo.core.problem import Problem

from .front import Watch

# Without its compiled parts pymoo would say so on standard output, which carries our JSON.
Config.warnings["not_compiled"] = False

# Gives an algorithm the fitness of its offspring in a numbered generation.
Step = Callable[[Any, Any, int], None]


def in_full(algorithm: Any, offspring: Any, generation: int) -> None:
    algorithm.evaluator.eval(algorithm.problem, offspring, algorithm=algorithm)
    algorithm.tell(offspring)


def evolve(
    runs: Sequence[tuple[Any, Problem]],
    generations: int,
    seed: int,
    watch: Watch,
    step: Step = in_full,
) -> None:
    """Advances pymoo's algorithms in step, so that a stop leaves them all equally far on.

    Each problem's objective keeps what was found. We count the generations, of which the first is
    the random one: pymoo's own loop would end at the first that happens to bring no new layout.
    """
    for number, (algorithm, problem) in enumerate(runs):
        algorithm.setup(problem, termination=("n_gen", generations), seed=seed + number)
    for generation in range(generations):
        for algorithm, _ in runs:
            # There are no offspring when a tiny space has no new layout left.
            if (offspring := algorithm.ask()) is not None:
                step(algorithm, offspring, generation)
        if watch((generation + 1) / generations):
            return
