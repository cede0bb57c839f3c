"""The constraints on a layout: a budget, a least spacing, and a quota for each zone."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from ....support.arrays import BoolArray, FloatArray, IndexArray

_ROUND_OFF = 1e-9


@dataclass(frozen=True)
class Budget:
    costs: FloatArray  # [site]
    money: float

    @property
    def limit(self) -> float:
        return self.money + _ROUND_OFF * abs(self.money)


@dataclass(frozen=True)
class Quotas:
    zones: IndexArray  # [site]
    least: IndexArray  # [zone]

    def lacking(self, layout: IndexArray) -> IndexArray:
        return np.maximum(self.least - np.bincount(self.zones[layout], None, len(self.least)), 0)


@dataclass(frozen=True)
class Rules:
    size: int  # the sites to choose from are the first `size` columns
    budget: Budget | None = None
    close: BoolArray | None = None  # [site, site] too close together; false on the diagonal
    quotas: Quotas | None = None

    @property
    def names(self) -> list[str]:
        """The fields of the constraints in force."""
        return [name for name in ("budget", "close", "quotas") if getattr(self, name) is not None]

    @property
    def fewest(self) -> int:
        return int(self.quotas.least.sum()) if self.quotas else 0

    def only(self, names: Collection[str]) -> Rules:
        return Rules(self.size, **{name: getattr(self, name) for name in names})

    def among(self, sites: IndexArray) -> Rules:
        """The same rules, with `sites` renumbered from 0."""
        return Rules(
            len(sites),
            self.budget and Budget(self.budget.costs[sites], self.budget.money),
            None if self.close is None else self.close[np.ix_(sites, sites)],
            self.quotas and Quotas(self.quotas.zones[sites], self.quotas.least),
        )

    def met_by(self, layout: IndexArray) -> bool:
        return not (
            (self.budget and self.budget.costs[layout].sum() > self.budget.limit)
            or (self.close is not None and self.close[np.ix_(layout, layout)].any())
            or (self.quotas and self.quotas.lacking(layout).any())
        )

    def allowed(self, layout: IndexArray, count: int) -> BoolArray:
        """[site]: may join `layout` on the way to `count`. Exact for the last; else a forecast."""
        free = np.ones(self.size, dtype=bool)
        free[layout] = False
        later = count - len(layout) - 1
        if self.close is not None:
            free &= ~self.close[layout].any(axis=0)
        allowed = free.copy()
        if self.quotas:
            lacking = self.quotas.lacking(layout)
            allowed &= lacking.sum() - (lacking[self.quotas.zones] > 0) <= later
        if self.budget:
            costs = self.budget.costs
            reserved = np.sort(costs[free])[:later].sum() if later else 0.0
            allowed &= costs <= self.budget.limit - costs[layout].sum() - reserved
        return allowed

    def totals(self) -> tuple[FloatArray, FloatArray]:
        """The budget and the quotas as A x ≤ b, with entries near 1."""
        rows: list[FloatArray] = [np.zeros((0, self.size))]
        limits: list[FloatArray] = [np.zeros(0)]
        if self.budget:
            scale = self.budget.costs.mean() or 1.0
            rows.append(self.budget.costs[None] / scale)
            limits.append(np.array([self.budget.limit / scale]))
        if self.quotas:
            zones = np.flatnonzero(self.quotas.least)
            rows.append(-1.0 * (self.quotas.zones == zones[:, None]))
            limits.append(-1.0 * self.quotas.least[zones])
        return np.vstack(rows), np.concatenate(limits)
