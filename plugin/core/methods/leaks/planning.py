"""Which counts to search for, and the layout and the bound that each of them gets."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate

import numpy as np

from ....contract.errors import InputError
from ....contract.language import tr
from ...jobs.job import Job
from ...support.arrays import IndexArray
from ...support.limits import MAX_LOGGERS
from ...support.monitor import Monitor
from .constraints import why_not
from .problem import search_problem
from .scores import Scorer
from .search.layouts import QUICK, Effort, ascend, phased, polish, prove, share_gains
from .search.objectives import WorstFailure
from .search.proof import Found

_ONE_SIDED_95 = 1.645
_FEW_LOGGERS = 12


@dataclass(frozen=True)
class Choice:
    loggers: IndexArray  # junctions: the pinned ones, then the most important first
    bound: float | None
    proven: bool


def phase_ends(job: Job) -> list[int]:
    """The count of new loggers after each phase. Pinned loggers are in the first."""
    study = job.study
    if any(size != int(size) for size in study.leaks.phases):
        raise InputError(tr("Loggers bought in each phase (--phases) must be whole numbers."))
    ends = list(accumulate(int(size) for size in study.leaks.phases))
    if ends and study.how_many.loggers and ends[-1] != study.counts[-1]:
        raise InputError(
            tr(
                "The phases buy {bought} loggers, but {asked} are asked for. "
                "Make them agree, or leave the count out."
            ).format(bought=ends[-1], asked=study.how_many.loggers)
        )
    if ends and (ends[-1] > MAX_LOGGERS or ends[0] < len(job.setup.pinned)):
        raise InputError(
            tr(
                "The phases may buy {most} loggers at most, and the first must buy those that are "
                "pinned ({pinned})."
            ).format(most=MAX_LOGGERS, pinned=len(job.setup.pinned))
        )
    if ends and study.leaks.target_share:
        raise InputError(
            tr("Give the phases (--phases) or a share to reach (--target-share), not both.")
        )
    return ends


def best_layouts(scorer: Scorer, counts: Iterable[int]) -> dict[int, IndexArray]:
    """The new loggers for each count that the study's constraints allow."""
    wanted = sorted(set(counts))
    planner = Planner(scorer, min(wanted[-1], MAX_LOGGERS), scorer.job.monitor)
    planner.explore()
    planner.founds = [found for found in planner.founds if planner.count(found) in wanted]
    if planner.founds:
        planner.finish()
    return {len(choice.loggers): choice.loggers for choice in planner.choices()}


def _effort(scorer: Scorer) -> Effort:
    """A search distance is dear to judge. A failure makes many local optima, so it needs kicks."""
    study = scorer.job.study
    if scorer.method == "locate":
        return Effort(1, 0, _FEW_LOGGERS, study.general.seed)
    return replace(
        QUICK, kicks=12 if study.leaks.survive_failure else QUICK.kicks, seed=study.general.seed
    )


class Planner:
    """`explore`, then `finish`. After either, `choices` gives the best so far."""

    def __init__(self, scorer: Scorer, most: int, monitor: Monitor) -> None:
        """`most` is the largest count of new loggers to look for."""
        self._scorer, self._job, self._monitor, self.most = scorer, scorer.job, monitor, most
        self._problem, self._junctions = search_problem(scorer)
        self._pinned, self._effort = self._job.setup.pinned, _effort(scorer)
        self.founds: list[Found] = []
        self.order: Found | None = None  # of installation, where there are phases

    def count(self, found: Found) -> int:
        return len(found.plan) + len(self._pinned)

    def explore(self, enough: Callable[[IndexArray], bool] = lambda _: False) -> bool:
        """Each count up to the most, or up to the first whose loggers are `enough`.

        False if the constraints stop it sooner.
        """
        for found in ascend(self._problem, self.most - len(self._pinned), self._effort):
            if count := self.count(found):
                self._monitor.progress(0.4 * count / self.most, tr("Choosing the layouts"))
                self.founds.append(found)
                if count == self.most or enough(self._loggers(found.plan)):
                    return True
        return False

    def why_not(self, count: int) -> str:
        return why_not(self._job, self._problem.rules, count)

    @property
    def fewest(self) -> int:
        return max(self._problem.rules.fewest + len(self._pinned), 1)

    def finish(self, ends: Sequence[int] = (), wanted: Sequence[int] = ()) -> None:
        """Improves and proves the layouts, the `wanted` counts first. `ends` are the phases'."""
        problem, founds = self._problem, self.founds
        for done, found in enumerate(founds):
            self._monitor.progress(0.4 + 0.2 * done / len(founds), tr("Improving the layouts"))
            if len(found.plan) <= self._effort.thorough_up_to:
                polish(problem, found, self._effort)
        if ends:
            free_ends = [end - len(self._pinned) for end in ends if end > len(self._pinned)]
            self.order = phased(problem, founds, free_ends or [0], self._effort)
            self._add_earlier_counts(self.order.plan)

        def progress(share: float) -> None:
            self._monitor.progress(0.6 + 0.4 * share, tr("Proving the layouts best"))

        seconds = self._job.study.leaks.proof_seconds
        if self.order:
            prove(problem, [self.order], seconds / 2, progress)
            # An early phase need not meet the quotas, so its bound must not assume them.
            rules = problem.rules.only({*problem.rules.names} - {"quotas"})
            problem, seconds = replace(problem, rules=rules), seconds / 2
        first = {count: rank for rank, count in enumerate(dict.fromkeys(wanted))}
        in_turn = sorted(
            self.founds,
            key=lambda each: (first.get(self.count(each), len(first)), -len(each.plan)),
        )
        prove(problem, in_turn, seconds, progress)
        if not self.order:
            share_gains(problem, self.founds)

    def choices(self) -> list[Choice]:
        problem = self._problem
        if isinstance(problem.objective, WorstFailure):
            problem = replace(problem, objective=problem.objective.intact)
        if self.order:
            order = problem.ranked(self.order.plan, self.order.ends)
            return [self._choice(order[: len(found.plan)], found) for found in self.founds]
        rank = problem.by_loss if self._scorer.method == "locate" else problem.ranked
        plans = [found.plan for found in self.founds]
        if self._scorer.alarm.errors.field:
            plans = self._never_falling(plans)
        return [self._choice(rank(plan), found) for plan, found in zip(plans, self.founds)]

    def _never_falling(self, plans: list[IndexArray]) -> list[IndexArray]:
        """Where the search went by a stand-in or a sample, the score itself may say that a count
        does worse than the last. It then gives way to the last and one logger more.
        """
        scorer, problem, kept = self._scorer, self._problem, plans[:1]
        sign = -1 if scorer.method == "locate" else 1

        def score(plan: IndexArray) -> float:
            return sign * scorer.objective(self._loggers(plan))

        for plan in plans[1:]:
            last = kept[-1]
            further = problem.one_more(last) if len(plan) == len(last) + 1 else iter(())
            while score(plan) < score(last) and (other := next(further, None)) is not None:
                plan = max(plan, other, key=score)
            kept.append(plan)
        return kept

    def _add_earlier_counts(self, order: IndexArray) -> None:
        """An order of installation passes through the counts that are too few for the quotas."""
        plans = (order[:size] for size in range(len(self.founds[0].plan)))
        earlier = [Found(plan, (len(plan),), self._problem.value(plan)) for plan in plans]
        self.founds = [found for found in earlier if self.count(found)] + self.founds

    def _loggers(self, plan: IndexArray) -> IndexArray:
        return np.concatenate([self._pinned, self._junctions[plan]]).astype(np.intp)

    def _choice(self, plan: IndexArray, found: Found) -> Choice:
        scorer, loggers = self._scorer, self._loggers(plan)
        if not np.isfinite(found.bound):
            return Choice(loggers, None, False)
        value = scorer.objective(loggers)
        if sample := scorer.searched.tried.sample:
            margin = _ONE_SIDED_95 * self._spread(found) / np.sqrt(len(sample.by_stratum))
            return Choice(loggers, max(min(found.bound + margin, 1.0), value), False)
        if replace(found, value=self._problem.value(plan)).proven:
            return Choice(loggers, value, True)
        return Choice(loggers, max(found.bound, value), False)

    @cached_property
    def _mean_square(self) -> float:
        scorer = self._scorer
        return float(
            scorer.searched.weights @ scorer.searched.best(scorer.method, scorer.sites) ** 2
        )

    def _spread(self, found: Found) -> float:
        """The largest standard deviation that one leak's score can have, for the best layout.

        That layout is unknown, but the sample's bound holds for it too, so only its own sampling
        error has to be added. A score lies between 0 and what loggers everywhere would see.
        """
        leaks = self._scorer.searched
        mean = min(max(found.value, 0.5), found.bound)
        variance = min(mean * (1 - mean), self._mean_square - found.value**2)
        return float(np.sqrt(max(variance, 1 / len(leaks.sources) ** 2)))
