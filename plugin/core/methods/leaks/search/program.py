"""The integer programs, for HiGHS.

x says which sites have a logger, and η what each leak is worth. For any level θ,
η ≤ θ + Σ max(value − θ, 0) x. With θ = 0 that is maximum cover, exactly. For Δp, levels are added
until the program's answer is worth what it claims.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from time import monotonic
from typing import Any

import numpy as np
from scipy.sparse import block_array, csr_array, diags_array, eye_array, vstack

from ....support.arrays import BoolArray, FloatArray, IndexArray
from .objectives import Values
from .rules import Rules

TOLERANCE = 1e-6  # a layout this close to its bound is proven best
# Past this many entries HiGHS overruns its time limit, and needs gigabytes.
MOST_ENTRIES = 600_000
_OPTIMAL, _INFEASIBLE = 0, 2


@dataclass(frozen=True)
class Answer:
    plan: IndexArray | None
    bound: float = np.inf  # -inf if no layout meets the rules
    final: bool = False  # more time would change nothing


def any_layout(rules: Rules, count: int, seconds: float) -> Answer:
    """One that meets the rules, if there is any."""
    if count > rules.size or count < rules.fewest:
        return Answer(None, -np.inf, final=True)
    if _spacing_entries(rules) > MOST_ENTRIES:
        return Answer(None, final=True)
    matrix, limits = _rule_rows(rules, count)
    found = _highs(np.zeros(rules.size), rules.size, matrix, limits, seconds)
    if found.x is None:
        return Answer(None, -np.inf if found.status == _INFEASIBLE else np.inf)
    return Answer(np.flatnonzero(found.x > 0.5), final=True)


def best_plan(
    values: Values,
    weights: FloatArray,
    rules: Rules,
    ends: Sequence[int],
    levels: list[FloatArray],
    seconds: float,
) -> Answer:
    """`levels` are [leak] θ to start from. Those that the program adds are appended to it."""
    deadline, bound = monotonic() + seconds, np.inf
    best, best_value = None, -np.inf
    while (left := deadline - monotonic()) > 0:
        answer = _solve(values, weights, rules, ends, levels, left)
        bound = min(bound, answer.bound)
        if answer.plan is None:
            return Answer(best, bound, answer.final)
        reached = [values[:, answer.plan[:end]].max(axis=1, initial=0) for end in ends]
        if (value := sum(weights @ each for each in reached)) > best_value:
            best, best_value = answer.plan, value
        if values.dtype == bool or bound <= best_value * (1 + TOLERANCE):
            return Answer(best, bound, answer.final)
        levels += reached
    return Answer(best, bound)


def _solve(
    values: Values,
    weights: FloatArray,
    rules: Rules,
    ends: Sequence[int],
    levels: list[FloatArray],
    seconds: float,
) -> Answer:
    size, phases, ceiling = rules.size, len(ends), values.max(axis=1).astype(float)
    cuts = _distinct_cuts(levels, ceiling)
    entries = sum(int((values[rows] > at[:, None]).sum()) for rows, at in cuts)
    if entries * phases + _spacing_entries(rules) > MOST_ENTRIES:
        return Answer(None, final=True)
    # Each η is a share of its leak's best value, and the objective's terms are near 1.
    gains = vstack([csr_array(np.maximum(values[rows] - at[:, None], 0)) for rows, at in cuts])
    rows, at = (np.concatenate(parts) for parts in zip(*cuts))
    gains = diags_array(1 / ceiling[rows]) @ gains
    worth = weights * ceiling
    scale = (
        worth.min() if values.dtype == bool and np.ptp(worth) < 1e4 * worth.min() else worth.mean()
    )
    blocks: list[list[Any]] = []
    limits = []

    def add(limit: FloatArray, parts: dict[int, Any]) -> None:
        blocks.append([parts.get(column) for column in range(2 * phases)])
        limits.append(limit)

    for phase, end in enumerate(ends):
        last = phase == phases - 1
        matrix, limit = _rule_rows(rules if last else Rules(size), min(end, size))
        add(limit, {phase: matrix})
        add(
            at / ceiling[rows],
            {phase: -gains, phases + phase: eye_array(len(worth), format="csr")[rows]},
        )
        if not last:
            add(np.zeros(size), {phase: eye_array(size), phase + 1: -eye_array(size)})
    objective = np.concatenate([np.zeros(phases * size), *[-worth / scale] * phases])
    matrix = block_array(blocks, format="csr")
    found = _highs(objective, phases * size, matrix, np.concatenate(limits), seconds)
    if found.status == _INFEASIBLE:
        return Answer(None, -np.inf, final=True)
    dual = found.get("mip_dual_bound")
    bound = -dual * scale if dual is not None and np.isfinite(dual) else np.inf
    if found.x is None:
        return Answer(None, bound)
    phases_in = (found.x[: phases * size] > 0.5).reshape(phases, size).sum(axis=0)
    plan = np.argsort(-phases_in, kind="stable")[: np.count_nonzero(phases_in)]
    return Answer(plan, bound, found.status == _OPTIMAL)


def _distinct_cuts(
    levels: list[FloatArray], ceiling: FloatArray
) -> list[tuple[IndexArray, FloatArray]]:
    """For each θ, the leaks for which it is new and below the ceiling, and its values there."""
    table = np.array(levels, dtype=float)
    cuts: list[tuple[IndexArray, FloatArray]] = []
    for index, level in enumerate(table):
        rows = np.flatnonzero((level < ceiling) & (table[:index] != level).all(axis=0))
        cuts.append((rows, level[rows]))
    return cuts


def _rule_rows(rules: Rules, count: int) -> tuple[csr_array, FloatArray]:
    """The count and the rules as A x ≤ b."""
    rows, limits = rules.totals()
    parts = [csr_array(np.vstack([np.ones(rules.size), -np.ones(rules.size), rows]))]
    bounds = [np.array([count, -count], dtype=float), limits]
    if rules.close is not None and rules.close.any():
        # A chosen site shuts out its neighbours. Cliques say less, but far more tightly.
        room = np.minimum(rules.close.sum(axis=1), count).astype(float)
        cliques = _cliques(rules.close)
        parts += [csr_array(rules.close) + diags_array(room), csr_array(cliques)]
        bounds += [room, np.ones(len(cliques))]
    return csr_array(vstack(parts, dtype=float)), np.concatenate(bounds)


def _cliques(close: BoolArray) -> BoolArray:
    """[clique, site]: sets whose sites are all too close together. Each site is in two or more."""
    degree, times, cliques = close.sum(axis=1), np.zeros(len(close), dtype=int), []
    for site in np.tile(np.argsort(degree, kind="stable"), 2).tolist():
        if times[site] >= 2 or not degree[site]:
            continue
        clique, joinable = np.arange(len(close)) == site, close[site].copy()
        neighbours = np.flatnonzero(joinable)
        shared = close[np.ix_(neighbours, neighbours)].sum(axis=1)
        for other in neighbours[np.argsort(-shared, kind="stable")].tolist():
            if joinable[other]:
                clique[other] = True
                joinable &= close[other]
        times += clique
        cliques.append(clique)
    return np.unique(cliques, axis=0)


def _spacing_entries(rules: Rules) -> int:
    return 0 if rules.close is None else int(np.count_nonzero(rules.close))


def _highs(
    objective: FloatArray,
    integers: int,
    matrix: csr_array,
    limits: FloatArray,
    seconds: float,
) -> Any:
    """Minimises over variables from 0 to 1. The first `integers` variables are whole numbers."""
    from scipy.optimize import Bounds, LinearConstraint, milp

    return milp(
        objective,
        integrality=np.arange(len(objective)) < integers,
        bounds=Bounds(0, 1),
        constraints=LinearConstraint(matrix, -np.inf, limits),
        options={"time_limit": seconds, "mip_rel_gap": TOLERANCE / 2},
    )
