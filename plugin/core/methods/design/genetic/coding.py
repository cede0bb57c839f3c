"""Chromosomes for layouts (Kapelan 2005), and the operators that know their genes."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from pymoo.core.mutation import Mutation
from pymoo.core.sampling import Sampling

from ....layouts.front import Space
from ....support.arrays import IndexArray

_BINARY_UP_TO = 24


@dataclass(frozen=True)
class Coding:
    """Binary: a gene per site. Integer: a gene per logger, holding its site plus 1, or 0 for none.

    Either way an integer gene follows for each flow meter.
    """

    space: Space
    binary: bool = False

    @classmethod
    def named(cls, name: str, space: Space) -> Coding:
        """'auto' is binary, as in the papers, only where the sites are few or mostly taken."""
        few = space.loggers <= max(_BINARY_UP_TO, 2 * space.counts[-1])
        return cls(space, few if name == "auto" else name == "binary")

    @property
    def logger_genes(self) -> int:
        return self.space.loggers if self.binary else self.space.counts[-1]

    @cached_property
    def highest(self) -> IndexArray:
        """[gene]"""
        space = self.space
        meters = max(map(space.meters_with, space.counts))
        loggers = [1 if self.binary else space.loggers] * self.logger_genes
        return np.array(loggers + [space.meters - 1] * meters)

    def encode(self, layout: IndexArray) -> IndexArray:
        genes, first_meter = np.zeros(len(self.highest), dtype=np.intp), self.space.loggers
        loggers, meters = layout[layout < first_meter], layout[layout >= first_meter]
        if self.binary:
            genes[loggers] = 1
        else:
            genes[: len(loggers)] = loggers + 1
        genes[self.logger_genes :][: len(meters)] = meters - first_meter
        return genes

    def paid_for(self, genes: IndexArray) -> IndexArray:
        """[chromosome] its loggers. Two on one site both cost, though only one measures."""
        return np.count_nonzero(genes[:, : self.logger_genes], axis=1)

    def decode(self, genes: IndexArray) -> IndexArray:
        """[chromosome, slot] ascending distinct sites, with -1 in an empty slot."""
        space = self.space
        loggers, meters = np.split(genes, [self.logger_genes], axis=1)
        loggers = (loggers * np.arange(1, space.loggers + 1) if self.binary else loggers) - 1
        counts = np.clip(self.paid_for(genes), space.counts[0], space.counts[-1]).tolist()
        bought = np.arange(meters.shape[1]) < np.array([*map(space.meters_with, counts)])[:, None]
        sites = np.sort(np.hstack([loggers, np.where(bought, meters + space.loggers, -1)]), axis=1)
        sites[:, 1:][sites[:, 1:] == sites[:, :-1]] = -1
        sites.sort(axis=1)
        return sites[:, (sites >= 0).any(axis=0)]


class EveryCount(Sampling):
    """Random layouts, spread evenly over the counts."""

    def __init__(self, coding: Coding) -> None:
        super().__init__()
        self._coding = coding

    def _do(self, problem: Any, n_samples: int, *_: Any, random_state: Any, **__: Any) -> Any:
        coding, space = self._coding, self._coding.space
        counts = np.linspace(space.counts[0] - 0.49, space.counts[-1] + 0.49, n_samples).round()
        layouts = (space.random_layout(int(count), random_state) for count in counts)
        genes = np.array([coding.encode(layout) for layout in layouts])
        loggers = genes[:, : coding.logger_genes]
        if not coding.binary:
            loggers[:] = random_state.permuted(loggers, axis=1)
        return genes


class RandomGene(Mutation):
    """Changes each gene with the probability `rate`, or one gene of that share of chromosomes."""

    def __init__(self, coding: Coding, rate: float, by_gene: bool) -> None:
        super().__init__(prob=1.0 if by_gene else rate)
        self._coding, self._rate = coding, rate if by_gene else None

    def _do(self, problem: Any, X: Any, *_: Any, random_state: Any, **__: Any) -> Any:
        coding, space = self._coding, self._coding.space
        fresh = random_state.integers(0, coding.highest + 1, X.shape)
        loggers = fresh[:, : coding.logger_genes]
        if coding.binary:
            loggers[:] = 1 - X[:, : coding.logger_genes]
        elif len(space.counts) > 1:
            # Among hundreds of sites a uniform draw would hardly ever take a logger away.
            loggers[random_state.random(loggers.shape) < 0.2] = 0
        draws = random_state.random(X.shape)
        changed = draws == draws.min(axis=1)[:, None] if self._rate is None else draws < self._rate
        return np.where(changed, fresh, X)
