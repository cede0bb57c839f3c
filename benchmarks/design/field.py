"""Layouts chosen among installed loggers, with `calibrate` as the judge."""

from __future__ import annotations

from collections.abc import Iterator
from concurrent.futures import Executor
from itertools import combinations
from pathlib import Path
from typing import NamedTuple

import numpy as np

import loggerplan
from loggerplan.plugin.core.support.arrays import FloatArray

from ..measure import Finding
from .districts import District, simulated

_BEATEN, _WITHIN = 0.8, 3.0
_DISTRICTS, _INSTALLED, _CHOSEN, _RANDOM = 8, 16, 3, 4


class Outcome(NamedTuple):
    promised_m: float
    real_m: float
    random_m: FloatArray

    @property
    def beaten(self) -> float:
        return float((self.real_m < self.random_m).mean())


def measured(
    name: str, district: District, counts: str, rivals: int, pool: Executor, target: bool
) -> Iterator[Finding]:
    outcomes = judged(district, counts, rivals, pool)
    beaten = np.mean([each.beaten for each in outcomes])
    by_count = ", ".join(f"{each.beaten:.0%}" for each in outcomes)
    yield Finding(
        f"{name}, {counts} loggers: random layouts beaten",
        f"{beaten:.0%} ({by_count})",
        *((f"at least {_BEATEN:.0%}", bool(beaten >= _BEATEN)) if target else ()),
    )
    real, promised, typical = (
        ", ".join(f"{value:.2f}" for value in values)
        for values in zip(*((x.real_m, x.promised_m, np.median(x.random_m)) for x in outcomes))
    )
    ratios = np.array([each.real_m / each.promised_m for each in outcomes])
    yield Finding(
        f"{name}: real error against the promised",
        f"{real} m against {promised} m (the median random layout: {typical} m)",
        f"within {_WITHIN:g}x",
        bool(np.maximum(ratios, 1 / ratios).max() <= _WITHIN),
    )


def in_simulation(name: str, model: Path, pool: Executor) -> Iterator[Finding]:
    districts = (simulated(model, _INSTALLED, seed) for seed in range(_DISTRICTS))
    outcomes = [judged(each, str(_CHOSEN), _RANDOM, pool)[0] for each in districts]
    promised, real, random = (np.sqrt(np.mean(np.square(part))) for part in zip(*outcomes))
    case = f"{_DISTRICTS} wrong versions of {name}, {_CHOSEN} of {_INSTALLED} loggers"
    beaten = np.mean([each.beaten for each in outcomes])
    yield Finding(f"{case}: random layouts beaten", f"{beaten:.0%}")
    yield Finding(
        "The same: real error against the promised",
        f"{real:.2f} m against {promised:.2f} m (random layouts: {random:.2f} m)",
        f"within {_WITHIN:g}x",
        bool(1 / _WITHIN <= real / promised <= _WITHIN),
    )


def judged(district: District, counts: str, rivals: int, pool: Executor) -> list[Outcome]:
    """For each count, our layout and so many others."""
    result = loggerplan.design(district.model, loggers=counts, candidates=district.sites)
    rng, outcomes = np.random.default_rng(0), []
    for ours in result.layouts:
        others = [[*x] for x in combinations(district.sites, ours.count) if {*x} != {*ours.nodes}]
        drawn = [others[each] for each in rng.permutation(len(others))[:rivals]]
        real_m, *random_m = pool.map(district.error_m, [ours.nodes, *drawn])
        outcomes.append(Outcome(ours.uncertainty_m, real_m, np.array(random_m)))
    return outcomes
