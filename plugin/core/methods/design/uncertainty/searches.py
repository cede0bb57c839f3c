"""Runs the search that the study names, on the samples."""

from __future__ import annotations

from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import Any

from ....layouts.enumeration import check_enumerable, enumerate_layouts, layout_count
from ....layouts.front import Front, Watch, unwatched
from ....support.arrays import IndexArray
from ..exchange import never_falling
from ..field.plan import FieldPlan
from ..plan import Plan
from ..searches import fill_front
from .fitness import Cached, FullModel
from .monte_carlo import Votes, vote
from .racing import race_swaps
from .samples import AnyEnsemble

_MOST_ENUMERATED = 250_000_000  # layouts times samples


def check_searchable(plan: Plan, samples: int) -> None:
    if plan.job.study.design.search == "enumerate":
        check_enumerable(plan.space, _MOST_ENUMERATED // samples)


@dataclass(frozen=True)
class Deterministic:
    """The design for the model as it is."""

    best: Mapping[int, IndexArray]
    bounds: Mapping[int, float | None]
    evaluations: int


class RobustSearch:
    """Its `front` holds the best so far, and the rest says what that took."""

    def __init__(self, plan: Plan, ensemble: AnyEnsemble, deterministic: Deterministic) -> None:
        self._plan, self.deterministic = plan, deterministic
        executor = plan.job.runner.executor
        # The samples are in this process's memory, and too many to send to another for each call.
        threads = executor if isinstance(executor, ThreadPoolExecutor) else None
        self.model = FullModel(ensemble, plan.job.study.uncertainty.robust_objective, threads)
        self._upwards = isinstance(plan, FieldPlan) and plan.job.study.design.search == "exchange"
        space = plan.space
        if isinstance(plan, FieldPlan) and self._upwards:
            space = replace(plan.ladder, counts=range(plan.ladder.counts[0], space.counts.stop))
        self.front = Front(space, self.model)
        self.bounds: Mapping[int, float | None] = {}
        self.votes: Votes | None = None
        self.tally: dict[str, Any] = {}

    def keep_deterministic(self) -> None:
        """Where every sample is the model itself, that search was this one."""
        self.front.best, self.bounds = dict(self.deterministic.best), self.deterministic.bounds
        self.model.evaluations = self.model.sample_evaluations = self.deterministic.evaluations

    def run(self, watch: Watch = unwatched) -> None:
        monitor = self._plan.job.monitor
        if not monitor.stopping:
            self._search(watch)
        if isinstance(self._plan, FieldPlan) and not (self._upwards or monitor.stopping):
            never_falling(self._plan.problem, self.front)
        if monitor.stopping:
            # A search that is cut short may not have caught up with these.
            for layout in self.deterministic.best.values():
                self.front.evaluate(layout[None])

    def vote(self, samples: int, watch: Watch = unwatched) -> Votes:
        """Designs for each of the first few samples on its own."""
        voters = self.model.ensemble.part(slice(samples))
        self.votes = votes = vote(voters, self._plan.space, self._plan.job.runner, watch)
        self.model.sample_evaluations += votes.sample_evaluations
        self.tally["optimised_samples"] = votes.designs
        return votes

    def _search(self, watch: Watch) -> None:
        study, space = self._plan.job.study, self.front.space
        if study.design.search == "mcs":
            votes = self.vote(len(self.model.ensemble), watch)
            for count in space.counts:
                self.front.evaluate(votes.most_chosen(space, count)[None])
        elif study.design.search == "enumerate" or layout_count(space) == len(space.counts):
            enumerate_layouts(self.front, watch)
        elif study.design.search == "exchange":
            starts, seed = self.deterministic.best, study.general.seed
            race_swaps(self.model, self.front, starts, seed, watch, self._upwards)
        elif study.design.search in ("nsga2", "moga-ann"):
            self._evolve(watch)
        else:
            self.front.objective = Cached(self.model)
            fill_front(self._plan, self.front, watch)

    def _evolve(self, watch: Watch) -> None:
        from .noisy_ga import Adaptation, full_nsga2, moga_ann

        plan, study = self._plan, self._plan.job.study
        if study.design.search == "nsga2":
            self.tally |= vars(full_nsga2(plan.problem, self.front, plan.tuning, watch))
            return
        from .surrogate import Surrogate

        surrogate = Surrogate(plan.problem, study.uncertainty.hidden_neurons, study.general.seed)
        adaptation = Adaptation(
            study.uncertainty.best_fronts,
            study.uncertainty.training_generations,
            study.uncertainty.retrain_every,
        )
        tally = moga_ann(plan.problem, self.front, surrogate, plan.tuning, adaptation, watch)
        self.tally |= vars(tally)
