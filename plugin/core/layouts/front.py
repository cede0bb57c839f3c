"""What every search shares: the layouts that it may try, and the best that it has seen."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..support.arrays import BoolArray, FloatArray, IndexArray

# The merit of each row of [layout, slot] distinct sites, with -1 in an empty slot. Higher is
# better, and a merit above 0 is an accuracy.
Objective = Callable[[IndexArray], FloatArray]
# Is told the share of the search that is done, and answers whether to stop.
Watch = Callable[[float], bool]
# A smaller gain is a tie, which the layout that came first keeps.
TIE = 1e-9


def unwatched(share: float) -> bool:
    return False


@dataclass(frozen=True)
class Space:
    """The first `loggers` sites take a logger, and the next `meters` take a flow meter."""

    loggers: int
    counts: range  # of loggers to place
    meters: int = 0
    meter_counts: Mapping[int, int] = field(default_factory=dict)  # by the count of loggers

    def meters_with(self, count: int) -> int:
        return self.meter_counts.get(count, 0)

    @cached_property
    def is_meter(self) -> BoolArray:
        """[site]"""
        return np.arange(self.loggers + self.meters) >= self.loggers

    def free(self, layout: IndexArray, meter: bool, among: BoolArray | bool = True) -> IndexArray:
        """The sites of one kind that the layout leaves empty."""
        free = (self.is_meter == meter) & among
        free[layout] = False
        return np.flatnonzero(free)

    def only(self, count: int) -> Space:
        return Space(self.loggers, range(count, count + 1), self.meters, self.meter_counts)

    def random_layout(self, count: int, rng: np.random.Generator) -> IndexArray:
        meters = rng.choice(self.meters, self.meters_with(count), replace=False)
        return np.append(rng.choice(self.loggers, count, replace=False), self.loggers + meters)


class Front:
    """The best layout of each count among all that were evaluated."""

    def __init__(self, space: Space, objective: Objective) -> None:
        self.space, self.objective = space, objective
        self.best: dict[int, IndexArray] = {}  # ascending sites
        self.merit: dict[int, float] = {}
        self.evaluations = 0

    def evaluate(self, layouts: IndexArray) -> FloatArray:
        merits = self.objective(layouts)
        self.evaluations += len(layouts)
        loggers = ((layouts >= 0) & (layouts < self.space.loggers)).sum(axis=1)
        meters = (layouts >= self.space.loggers).sum(axis=1)
        for count in set(loggers.tolist()).intersection(self.space.counts):
            allowed = (loggers == count) & (meters == self.space.meters_with(count))
            best = first_best(np.where(allowed, merits, -np.inf))
            if allowed[best]:
                self.offer(count, layouts[best], float(merits[best]))
        return merits

    def offer(self, count: int, layout: IndexArray, merit: float) -> None:
        if count not in self.best or beats(merit, self.merit[count]):
            self.best[count], self.merit[count] = np.sort(layout[layout >= 0]), merit

    def fill_at_random(self, rng: np.random.Generator) -> None:
        """Gives every count a layout, so that a search can be stopped at any time."""
        for count in self.space.counts:
            if count not in self.best:
                self.evaluate(self.space.random_layout(count, rng)[None])


def beats(merit: float, other: float) -> bool:
    return merit > other + TIE * abs(other)


def first_best(merits: FloatArray) -> int:
    top = merits.max()
    return int(np.argmax(merits >= top - TIE * abs(top)))
