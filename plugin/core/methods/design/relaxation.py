"""A bound on accuracy, from letting each site take a fraction of an instrument.

The square of each criterion's accuracy is concave in the information M and proportional to it.
So for any M and any layout's M*, accuracy(M*)² ≤ accuracy(M)² tr(G M*), where G = Cov B Cov is
the gradient of its logarithm. The bound therefore holds however far the iteration gets.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ...layouts.front import Space
from ...support.arrays import FloatArray, IndexArray
from .problem import MISSED

_ROUNDS, _STEPS = 8, 20
_CLOSE_ENOUGH = 1e-3
_NEGLIGIBLE = 1e-3  # of a site's first share


class Relaxable(Protocol):
    """See DesignProblem."""

    rows: FloatArray
    kept: FloatArray
    criterion: str
    size: int

    def emphasis(self, covariance: FloatArray, exact: bool = False) -> FloatArray: ...

    def accuracy_of(self, information: FloatArray) -> float: ...


@dataclass(frozen=True, eq=False)
class Relaxation:
    bound: float
    shares: FloatArray  # [site]


def relax(
    problem: Relaxable,
    space: Space,
    count: int,
    rounds: int = _ROUNDS,
    start: FloatArray | None = None,
) -> Relaxation:
    """By the multiplicative algorithm of optimal design, with each share held to at most 1.

    The shares `start` in proportion to these [site] weights, by default even ones.
    """
    kinds = [
        (slice(0, space.loggers), count),
        (slice(space.loggers, space.loggers + space.meters), space.meters_with(count)),
    ]
    even = _shared_out(np.ones(len(problem.rows)), kinds)
    shares, floor = even if start is None else _shared_out(start, kinds), _NEGLIGIBLE * even
    for _ in range(rounds):
        shares = _improved(problem, shares, kinds, np.flatnonzero(shares > floor))
        information = _information(problem, problem.rows, shares)
        gradient = _gradient(problem, information, exact=True)
        gains = _gains(problem.rows, gradient)
        best = [sites.start + np.argsort(-gains[sites])[:number] for sites, number in kinds]
        rise = float(np.sum(gradient * problem.kept) + gains[np.concatenate(best)].sum())
        if rise < 1 + _CLOSE_ENOUGH:
            break
        # A site that was dropped too early comes back.
        shares[np.concatenate(best)] += 0.01
    reached = problem.accuracy_of(information)
    return Relaxation(min(1.0, reached * rise**0.5), shares)


def _improved(
    problem: Relaxable, shares: FloatArray, kinds: list[tuple[slice, int]], live: IndexArray
) -> FloatArray:
    rows, part = problem.rows[live], shares[live]
    live_kinds = [
        (slice(*np.searchsorted(live, [sites.start, sites.stop])), number)
        for sites, number in kinds
    ]
    for _ in range(_STEPS):
        gains = _gains(rows, _gradient(problem, _information(problem, rows, part)))
        part = _shared_out(part * gains ** (1.0 if problem.criterion == "d" else 0.8), live_kinds)
    shares = np.zeros(len(shares))
    shares[live] = part
    return shares


def _information(problem: Relaxable, rows: FloatArray, shares: FloatArray) -> FloatArray:
    weighted = (rows * np.sqrt(shares)[:, None, None]).reshape(-1, problem.size)
    return problem.kept + weighted.T @ weighted + MISSED * np.eye(problem.size)


def _gradient(problem: Relaxable, information: FloatArray, exact: bool = False) -> FloatArray:
    covariance = np.linalg.inv(information)
    return covariance @ problem.emphasis(covariance, exact) @ covariance


def _gains(rows: FloatArray, gradient: FloatArray) -> FloatArray:
    turned = (rows.reshape(-1, len(gradient)) @ gradient).reshape(rows.shape)
    return np.maximum(np.einsum("sri,sri->s", turned, rows), 0.0)


def _shared_out(weights: FloatArray, kinds: list[tuple[slice, int]]) -> FloatArray:
    """Shares of at most 1, in proportion to the weights, that add up to each kind's number."""
    shares = np.zeros(len(weights))
    for sites, number in kinds:
        if number and len(part := weights[sites] + 1e-100):
            rising = np.sort(part)
            below = np.cumsum(rising)[::-1][:number]  # all but the largest 0, 1, 2...
            shares[sites] = np.minimum(1.0, part * ((number - np.arange(len(below))) / below).max())
    return shares
