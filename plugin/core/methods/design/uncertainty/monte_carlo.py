"""The paper's Monte Carlo variant: a design for each sample, and a vote among them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ....layouts.front import Front, Space, Watch, unwatched
from ....support.arrays import FloatArray, IndexArray
from ....support.parallel import Runner
from ..exchange import quick_exchange
from .samples import AnyEnsemble


@dataclass(frozen=True, eq=False)
class Votes:
    frequency: dict[int, FloatArray]  # by count: [site] the share of the designs that use it
    designs: int  # how many samples were optimised
    sample_evaluations: int

    def most_chosen(self, space: Space, count: int) -> IndexArray:
        """A tie goes to the site that the other counts use more."""
        order = np.lexsort((-np.sum([*self.frequency.values()], axis=0), -self.frequency[count]))
        loggers, meters = order[order < space.loggers], order[order >= space.loggers]
        return np.sort(np.append(loggers[:count], meters[: space.meters_with(count)]))


def vote(ensemble: AnyEnsemble, space: Space, runner: Runner, watch: Watch = unwatched) -> Votes:
    chosen = {count: np.zeros(space.loggers + space.meters) for count in space.counts}
    tasks = [(ensemble.part(slice(each, each + 1)), space) for each in range(len(ensemble))]
    designs = evaluations = 0
    for best, work in Runner(runner.executor).map(_design, tasks, ""):
        for count, layout in best.items():
            chosen[count][layout] += 1
        designs, evaluations = designs + 1, evaluations + work
        if watch(designs / len(tasks)):
            break
    return Votes({count: times / designs for count, times in chosen.items()}, designs, evaluations)


def _design(sample: AnyEnsemble, space: Space) -> tuple[dict[int, IndexArray], int]:
    problem = sample.problem(0)
    front = Front(space, problem.merit)
    quick_exchange(problem, front)
    return front.best, front.evaluations
