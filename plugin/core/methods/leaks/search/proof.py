"""Closes the gap between the best layouts found and the best that could be, within a time limit."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from math import floor
from time import monotonic

import numpy as np

from ....support.arrays import FloatArray, IndexArray
from .objectives import BestResponse, gains_over
from .program import TOLERANCE, best_plan
from .reduction import merged, rivals
from .relaxation import relax
from .swaps import Problem

# HiGHS cannot be interrupted, so it gets short turns first, and Stop is heard between them.
_FIRST_TURN_S = 1.0
_TURN_GROWTH = 4.0


@dataclass
class Found:
    """The best plan so far, and the most that any plan of its phases could be worth."""

    plan: IndexArray
    ends: tuple[int, ...]
    value: float
    bound: float = np.inf

    @property
    def proven(self) -> bool:
        return self.bound <= self.value + TOLERANCE * abs(self.value)

    def offer(self, problem: Problem, plan: IndexArray | None) -> None:
        if plan is not None and problem.better([self.plan, plan], self.ends) is not self.plan:
            self.plan, self.value = plan, problem.value(plan, self.ends)


@dataclass
class _Open:
    """What the relaxation leaves for HiGHS."""

    found: Found
    sites: IndexArray
    levels: list[FloatArray] = field(default_factory=list)
    final: bool = False


class Prover:
    def __init__(self, problem: Problem, whole: BestResponse, most: int) -> None:
        """`whole` is the problem's objective, and `most` the largest count to prove."""
        self._problem, rules = problem, problem.rules
        given, values = whole.best(problem.fixed), whole.values[:, : rules.size]
        self._binary = values.dtype == bool
        if given.any():
            values = (
                values > given[:, None] if self._binary else np.maximum(values - given[:, None], 0)
            )
        self._given = float(whole.weights @ given)
        self._values, self._weights = merged(values, whole.weights)
        self._grain = _grain(self._weights) if self._binary else 0.0
        self._rivals: IndexArray = np.zeros(rules.size, dtype=np.intp)
        if self._binary and rules.close is None:
            self._rivals = rivals(self._values, rules, self._rivals_needed(most))

    def first_bound(self, found: Found) -> None:
        """At once: what loggers everywhere are worth, or the layout and its best additions."""
        weights, values = self._weights, self._values
        gains = np.sort(gains_over(values, weights, self._reached(found.plan)))[::-1]
        everywhere = self._given + weights @ values.max(axis=1, initial=0)
        self._lower(found, len(found.ends) * everywhere)
        if len(found.ends) == 1:
            self._lower(found, found.value + gains[: len(found.plan)].sum())

    def prove(
        self, founds: Sequence[Found], seconds: float, progress: Callable[[float], None]
    ) -> None:
        """Improves each plan and its bound in place. The most wanted come first."""
        start = monotonic()

        def left() -> float:
            progress((monotonic() - start) / max(seconds, 1e-9))
            return 0.0 if self._problem.stopping() else start + seconds - monotonic()

        waiting = [found for found in founds if not found.proven]
        cases = []
        for done, found in enumerate(waiting):
            if not found.proven and (spare := left()) > 0:
                share = min(3 / (len(waiting) - done + 2), 1)
                cases.append(self._relax(found, monotonic() + share * spare))
                if len(found.ends) == 1:
                    self._bound_all(waiting, cases[-1].levels[-1])
        turn = _FIRST_TURN_S
        while cases := [case for case in cases if not (case.final or case.found.proven)]:
            for case in cases:
                if left() <= 0:
                    return
                self._solve(case, min(left(), turn * (_TURN_GROWTH if case is cases[0] else 1)))
            turn *= _TURN_GROWTH

    def _bound_all(self, founds: Sequence[Found], levels: FloatArray) -> None:
        """Levels that suit one count bound every other, and its neighbours closely."""
        gains = np.sort(gains_over(self._values, self._weights, levels))[::-1]
        for found in (each for each in founds if len(each.ends) == 1):
            self._lower(
                found, self._given + self._weights @ levels + gains[: len(found.plan)].sum()
            )

    def _rivals_needed(self, count: int) -> int:
        """Under a budget or quotas even a redundant logger has its use, as a cheap one to add."""
        return count if self._problem.rules.names else 1

    def _reached(self, layout: IndexArray) -> FloatArray:
        return self._values[:, layout].max(axis=1, initial=0)

    def _lower(self, found: Found, bound: float) -> None:
        if self._grain and np.isfinite(bound):
            bound = found.value + self._grain * floor((bound - found.value) / self._grain + 0.01)
        found.bound = min(found.bound, max(bound, found.value))

    def _relax(self, found: Found, deadline: float) -> _Open:
        problem, count = self._problem, len(found.plan)
        case = _Open(found, np.flatnonzero(self._rivals < self._rivals_needed(count)))
        case.levels = [self._reached(found.plan[:end]) for end in found.ends]
        if len(found.ends) > 1 or len(case.sites) <= count:
            return case
        for _ in range(3):  # a better layout rules out more sites
            known = found.value - self._given
            relaxed = relax(
                self._values
                if len(case.sites) == problem.rules.size
                else self._values[:, case.sites],
                self._weights,
                problem.rules.only({*problem.rules.names} - {"close"}).among(case.sites),
                count,
                case.levels[-1],
                known,
                known + max(0.99 * self._grain, TOLERANCE * found.value),
                lambda: monotonic() > deadline or problem.stopping(),
            )
            start, case.sites = case.sites[relaxed.layout], case.sites[relaxed.sites]
            case.levels = [case.levels[0], relaxed.levels]
            self._lower(found, self._given + relaxed.bound)
            if not found.proven and problem.rules.met_by(start):
                found.offer(problem, problem.improve(start))
            if found.proven or found.value - self._given == known or monotonic() > deadline:
                break
        case.levels[0] = self._reached(found.plan)
        return case

    def _solve(self, case: _Open, seconds: float) -> None:
        problem, found, sites = self._problem, case.found, case.sites
        values, weights, levels = self._values[:, sites], self._weights, case.levels
        if self._binary:
            values, weights = merged(values, weights)
            levels = [np.zeros(len(weights))]
        else:
            values = np.maximum(values, 1e-12)  # so that every leak keeps its row and its levels
        answer = best_plan(values, weights, problem.rules.among(sites), found.ends, levels, seconds)
        if answer.plan is not None:
            plan = problem.extend(sites[answer.plan], len(found.plan))
            found.offer(problem, None if plan is None else problem.improve(plan, found.ends))
        self._lower(found, self._given * len(found.ends) + answer.bound)
        case.final = answer.final


def _grain(weights: FloatArray) -> float:
    """The step between the values that a cover can have, if its weights are multiples of one."""
    for divisor in range(1, 13) if len(weights) else ():
        multiples = weights / weights.min() * divisor
        if multiples.max() < 1e5 and np.abs(multiples - multiples.round()).max() < 1e-8:
            return float(weights.min() / divisor)
    return 0.0
