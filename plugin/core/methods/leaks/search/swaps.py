"""Greedy choice and swaps, for any objective under any rules.

A plan is a layout in its order of installation. `ends` are the counts at which its phases end,
and its value is the sum of the objective over them. A plain layout is a plan of one phase.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from math import factorial, perm

import numpy as np

from ....support.arrays import BoolArray, FloatArray, IndexArray
from .objectives import Objective
from .rules import Rules

NO_SITES: IndexArray = np.zeros(0, dtype=np.intp)
_ROUND_OFF = 1e-10
_SAME_GAIN = 1e-6
_KICKED_OUT = 3
_FURTHER_SITES = 12


@dataclass(frozen=True)
class Problem:
    objective: Objective
    rules: Rules
    fixed: IndexArray  # the columns of existing and pinned loggers, which every layout has
    stopping: Callable[[], bool] = lambda: False
    # Chooses the loggers that the objective has no use for. Made only when there are some.
    spare: Callable[[], Objective] | None = None

    def value(self, plan: IndexArray, ends: Sequence[int] = ()) -> float:
        return sum(self.objective.value(self._whole(plan[:end])) for end in ends or [len(plan)])

    def extend(self, plan: IndexArray, count: int) -> IndexArray | None:
        """Adds the best site, again and again. None if the rules leave no way on."""
        while len(plan) < count:
            allowed = self.rules.allowed(plan, count)
            if not allowed.any():
                return None
            plan = np.append(plan, self._best_addition(plan, allowed))
        return plan if self.rules.met_by(plan) else None

    def one_more(self, plan: IndexArray) -> Iterator[IndexArray]:
        """The plan with each of the few best further sites, the best first."""
        whole, allowed = self._whole(plan), self.rules.allowed(plan, len(plan) + 1)
        if allowed.any():
            sites = self.objective.shortlist(whole, allowed)
            order = np.argsort(-self.objective.with_each(whole, sites), kind="stable")
            yield from (np.append(plan, site) for site in sites[order[:_FURTHER_SITES]])

    def improve(self, plan: IndexArray, ends: Sequence[int] = (), passes: float = 50) -> IndexArray:
        """Changes one logger at a time, until no change helps."""
        ends, settled = ends or [len(plan)], 0
        value = self.value(plan, ends)
        for turn in range(round(passes * len(plan))):
            if settled == len(plan) or self.stopping():
                break
            changed = self._best_change(plan, turn % len(plan), ends)
            new_value = value if changed is plan else self.value(changed, ends)
            if new_value > value + _ROUND_OFF * abs(value):
                plan, value, settled = changed, new_value, 0
            settled += 1
        return plan

    def shake(
        self, plan: IndexArray, kicks: int, seed: int, ends: Sequence[int] = ()
    ) -> IndexArray:
        """Leaves a local optimum: moves a few loggers at random, improves, and keeps any gain."""
        rng = np.random.default_rng([seed, len(plan)])
        for _ in range(kicks if len(plan) > 1 else 0):
            if self.stopping():
                break
            kicked = plan.copy()
            for place in rng.permutation(len(plan))[:_KICKED_OUT]:
                allowed = self.rules.allowed(np.delete(kicked, place), len(plan))
                kicked[place] = rng.choice(np.flatnonzero(allowed))
            plan = self.better([plan, self.improve(kicked, ends)], ends)
        return plan

    def better(self, plans: Sequence[IndexArray], ends: Sequence[int] = ()) -> IndexArray:
        """The best of them; of equals, the first."""
        values = np.array([self.value(plan, ends) for plan in plans])
        return plans[int((values >= values.max() - _ROUND_OFF * abs(values.max())).argmax())]

    def ranked(self, plan: IndexArray, ends: Sequence[int] = ()) -> IndexArray:
        """The same phases, each in the order in which its loggers add the most."""
        order = NO_SITES
        for end in ends or [len(plan)]:
            left = np.sort(plan[len(order) : end])
            while len(left):
                best = int(self.objective.with_each(self._whole(order), left).argmax())
                order, left = np.append(order, left[best]), np.delete(left, best)
        return order

    def by_loss(self, layout: IndexArray) -> IndexArray:
        """The logger that can least be spared first. Quicker than `ranked`."""
        layout = np.sort(layout)
        left = [self.value(np.delete(layout, place)) for place in range(len(layout))]
        return layout[np.argsort(left, kind="stable")]

    def plan_count(self, ends: Sequence[int]) -> int:
        count = perm(self.rules.size, ends[-1])
        for size in np.diff([0, *ends]).tolist():
            count //= factorial(size)
        return count

    def every_plan(self, ends: Sequence[int], start: IndexArray = NO_SITES) -> Iterator[IndexArray]:
        """All that meet the rules."""
        if not ends:
            yield from [start] if self.rules.met_by(start) else []
            return
        left = np.setdiff1d(np.arange(self.rules.size), start).tolist()
        for added in combinations(left, ends[0] - len(start)):
            yield from self.every_plan(ends[1:], np.array([*start, *added], dtype=np.intp))

    def _whole(self, layout: IndexArray) -> IndexArray:
        return np.concatenate([self.fixed, layout])

    def _best_addition(self, plan: IndexArray, allowed: BoolArray) -> int:
        whole = self._whole(plan)
        sites = self.objective.shortlist(whole, allowed)
        best = sites[_first_best(self.objective.with_each(whole, sites))]
        if self.spare and self.value(np.append(plan, best)) <= self.value(plan):
            best = sites[_first_best(self.spare().with_each(whole, sites))]
        return int(best)

    def _best_change(self, plan: IndexArray, place: int, ends: Sequence[int]) -> IndexArray:
        """Puts another site at `place`, or one from a later phase, which then changes places."""
        ends = [end for end in ends if end > place]
        rest = np.delete(plan, place)
        allowed = self.rules.allowed(rest, len(plan))
        outside = self.objective.shortlist(self._whole(rest[: ends[0] - 1]), allowed)
        sites = np.concatenate([outside, plan[ends[0] :]])
        places = np.concatenate([np.full(len(outside), len(plan)), np.arange(ends[0], len(plan))])
        gains = np.zeros(len(sites))
        for end in ends:
            absent = places >= end
            gains[absent] += self.objective.with_each(self._whole(rest[: end - 1]), sites[absent])
            if not absent.all():
                gains[~absent] += self.value(plan[:end])
        best = _first_best(gains)
        if sites[best] == plan[place]:
            return plan
        changed = plan.copy()
        changed[place] = sites[best]
        if places[best] < len(plan):
            changed[places[best]] = plan[place]
        return changed


def _first_best(values: FloatArray) -> int:
    """Sites come in order of preference, and round-off must not decide between equals."""
    top = values.max()
    return int((values >= top - _SAME_GAIN * (top - values.min())).argmax())
