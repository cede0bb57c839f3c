"""The best layout for each count, and the best order of installation."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import combinations
from time import monotonic

import numpy as np

from ....support.arrays import IndexArray
from .objectives import BestResponse, WorstFailure
from .program import any_layout
from .proof import Found, Prover
from .relaxation import failure_bound
from .rules import Rules
from .swaps import NO_SITES, Problem

_FEASIBILITY_S = 3.0
_WINDING_UP = 0.2  # of a time limit: HiGHS finishes the step that it is in
_MOST_ENUMERATED = 30_000
_FEW_SWAPS = 6


@dataclass(frozen=True)
class Effort:
    passes: int  # of swaps over all of a count's loggers
    kicks: int
    thorough_up_to: int  # a larger count is the one below it and one more, after a few swaps
    seed: int = 0


QUICK = Effort(passes=4, kicks=3, thorough_up_to=40)


def ascend(problem: Problem, most: int, effort: Effort) -> Iterator[Found]:
    """A good layout for each count in turn, for as long as the rules can be met.

    None depends on `most`, so a count has the same layout in every range.
    """
    plan = NO_SITES
    for count in range(problem.rules.fewest, most + 1):
        start = _start(problem, plan, count)
        if start is None:
            return
        if count <= effort.thorough_up_to:
            plan = problem.improve(start, passes=effort.passes)
        else:  # the loggers take turns
            plan = np.roll(problem.improve(start, passes=_FEW_SWAPS / count), -_FEW_SWAPS)
        yield Found(plan, (count,), problem.value(plan))


def _start(problem: Problem, smaller: IndexArray, count: int) -> IndexArray | None:
    for base in (smaller, NO_SITES):
        if (plan := problem.extend(base, count)) is not None:
            return plan
    plan = _packed(problem.rules, count)
    return any_layout(problem.rules, count, _FEASIBILITY_S).plan if plan is None else plan


def _packed(rules: Rules, count: int) -> IndexArray | None:
    """With no eye on the objective: each time, the site that shuts out the fewest others."""
    plan = NO_SITES
    while rules.close is not None and len(plan) < count:
        sites = np.flatnonzero(rules.allowed(plan, count))
        if not len(sites):
            return None
        plan = np.append(plan, sites[rules.close[np.ix_(sites, sites)].sum(axis=1).argmin()])
    return plan if len(plan) == count and rules.met_by(plan) else None


def conflict(rules: Rules, count: int) -> tuple[list[str], bool]:
    """The fewest rules that no layout of `count` meets together, and whether that is proven."""
    for size in range(1, len(rules.names) + 1):
        for names in combinations(rules.names, size):
            if any_layout(rules.only(names), count, _FEASIBILITY_S).bound == -np.inf:
                return list(names), True
    return rules.names, False


def polish(problem: Problem, found: Found, effort: Effort) -> None:
    plan = problem.improve(found.plan, found.ends)
    found.offer(problem, problem.shake(plan, effort.kicks, effort.seed, found.ends))


def share_gains(problem: Problem, founds: Sequence[Found]) -> None:
    """A layout may gain from the next one less a logger, and from the last one and a logger more.

    Gains go down by one count only, so that no layout depends on how far the counts go.
    """
    pairs = [(a, b) for a, b in zip(founds, founds[1:]) if len(b.plan) == len(a.plan) + 1]
    for found, larger in pairs:
        if not found.proven and problem.rules.met_by(plan := problem.by_loss(larger.plan)[:-1]):
            found.offer(problem, plan)
    for smaller, found in pairs:
        if not found.proven:
            found.offer(problem, problem.extend(smaller.plan, len(found.plan)))


def phased(problem: Problem, founds: Sequence[Found], ends: Sequence[int], effort: Effort) -> Found:
    """Starts from each phase's own best layout, thinned for earlier phases and grown for later."""
    free = replace(problem, rules=problem.rules.only(()))
    starts = [found.plan for found in founds if len(found.plan) in ends]
    grown = (problem.extend(free.ranked(start), ends[-1]) for start in [NO_SITES, *starts])
    plan = problem.better([problem.improve(each, ends) for each in grown if each is not None], ends)
    found = Found(plan, tuple(ends), problem.value(plan, ends))
    polish(problem, found, effort)
    return found


def prove(
    problem: Problem, founds: Sequence[Found], seconds: float, progress: Callable[[float], None]
) -> None:
    """Gives each its bound, where the objective has one. The most wanted come first."""
    objective, start = problem.objective, monotonic()
    if isinstance(objective, BestResponse):
        prover = Prover(problem, objective, max(len(found.plan) for found in founds))
        for found in founds:
            prover.first_bound(found)
        prover.prove(founds, (1 - _WINDING_UP) * seconds - (monotonic() - start), progress)
    elif isinstance(objective, WorstFailure) and isinstance(objective.intact, BestResponse):
        deadline = monotonic() + seconds
        for found in founds:
            _enumerate(problem, found, deadline)
        _bound_failure(problem, objective.intact, founds, deadline - monotonic(), progress)


def _enumerate(problem: Problem, found: Found, deadline: float) -> None:
    if problem.plan_count(found.ends) > _MOST_ENUMERATED:
        return
    for plan in problem.every_plan(found.ends):
        if len(plan) and _past(problem, deadline):
            return
        if problem.value(plan, found.ends) > found.value:
            found.offer(problem, plan)
    found.bound = found.value


def _bound_failure(
    problem: Problem,
    intact: BestResponse,
    founds: Sequence[Found],
    seconds: float,
    progress: Callable[[float], None],
) -> None:
    """After a failure one logger fewer is left, so the best layout of that count is a bound too."""
    deadline = monotonic() + seconds
    waiting = [found for found in founds if not found.proven and len(found.ends) == 1]
    rules = problem.rules.only({*problem.rules.names} - {"quotas"})
    plain = replace(problem, objective=intact, rules=rules)
    fewer = []
    for found in waiting:
        plan = plain.improve(plain.ranked(found.plan)[:-1], passes=2)
        fewer.append(Found(plan, (len(plan),), plain.value(plan)))
    if fewer:
        prove(plain, fewer, seconds / 2, progress)
    for found, other in zip(waiting, fewer):
        if (start := problem.extend(other.plan, len(found.plan))) is not None:
            found.offer(problem, problem.improve(start))
        found.bound = max(other.bound, found.value)
    for done, found in enumerate(waiting):
        if not found.proven and (left := deadline - monotonic()) > 0:
            stopping = partial(
                _past, problem, monotonic() + min(2 * left / (len(waiting) - done), left)
            )
            arrays = intact.values, intact.weights, found.plan, problem.fixed
            bound = failure_bound(*arrays, found.value, stopping)
            found.bound = max(min(found.bound, bound), found.value)


def _past(problem: Problem, deadline: float) -> bool:
    return monotonic() > deadline or problem.stopping()
