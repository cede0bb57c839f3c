"""The Kalman filter of Jung, Choi and Kim (2016), equations 1 to 6, on arrays.

The state is each group's demand divided by its mean, x/μ. That turns the paper's transition
A = diag(μₖ/μₖ₋₁) into the identity, and keeps it defined where a pattern falls to zero.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.linalg import cho_factor, cho_solve
from scipy.sparse import csr_array

from ...support.arrays import BoolArray, FloatArray, IndexArray

LEAST_VARIANCE = 1e-10  # of a multiplier, so that the filter still listens when nothing varies
_MOST_PASSES = 3
_TOLERATED_MISS = 3.0  # standard deviations of a reading


@dataclass(frozen=True)
class Prediction:
    """What the meters should read at one step."""

    flow_lps: FloatArray  # h, [meter]
    jacobian: FloatArray  # H, [meter, state]
    covariance: FloatArray  # R, [meter, meter]


@dataclass(frozen=True)
class Process:
    """How the state moves between steps."""

    rest: FloatArray  # the state before any reading: 1 for each multiplier, then 0 for any others
    first_covariance: FloatArray  # P₀
    covariance: Callable[[int], FloatArray]  # Q, at a step
    transition: Callable[[int], FloatArray]  # A, of the departure from rest. The paper's is I
    seen: int  # the readings depend on so many of its first entries

    @classmethod
    def independent(cls, first: FloatArray, variance: FloatArray, memory: FloatArray) -> Process:
        """Of multipliers alone, from their [group] first variance and [step, group] added one.

        `memory` is [step] the share of a departure that lasts from the step before.
        """
        size = len(first)
        return cls(
            np.ones(size),
            np.diag(first),
            lambda at: np.diag(variance[at]),
            lambda at: memory[at] * np.eye(size),
            size,
        )

    @classmethod
    def partly_steady(
        cls,
        rest: FloatArray,
        spread: Callable[[int], FloatArray],
        steady: float,
        memory: FloatArray,
    ) -> Process:
        """Departures of covariance `spread`, of which the share `steady` lasts and the rest fades.

        The state holds them, and then their steady part.
        """
        return cls(
            np.r_[rest, np.zeros(len(rest))],
            np.kron([[1, steady], [steady, steady]], spread(0)),
            lambda at: np.kron([[(1 - steady) * (1 - memory[at] ** 2), 0], [0, 0]], spread(at)),
            lambda at: np.kron([[memory[at], 1 - memory[at]], [0, 1]], np.eye(len(rest))),
            len(rest),
        )


@dataclass(frozen=True)
class Track:
    multiplier: FloatArray  # [step, group]
    deviation: FloatArray  # [step, group], the multiplier's standard deviation
    residual_lps: FloatArray  # [step, meter]: the reading less the flow at the estimate, or NaN

    @property
    def used(self) -> BoolArray:
        """[step, meter]: the reading updated the estimate."""
        return np.isfinite(self.residual_lps)


class MeasurementModel(Protocol):
    def predict(self, step: int, multipliers: FloatArray) -> Prediction | None:
        """None if the network cannot be solved."""

    def relinearised(self, step: int) -> Prediction | None:
        """The last prediction, with slopes taken at its very point."""


def run_filter(
    readings: FloatArray,
    process: Process,
    model: MeasurementModel,
    on_step: Callable[[int], None] = lambda step: None,
) -> Track:
    """`readings` is [step, meter], NaN where missing."""
    rest, groups = process.rest, int(np.count_nonzero(process.rest))
    state, covariance = rest, process.first_covariance
    track = Track(
        np.empty((len(readings), groups)),
        np.empty((len(readings), groups)),
        np.full(readings.shape, np.nan),
    )
    for step, reading in enumerate(readings):
        on_step(step)
        transition = process.transition(step)
        state = rest + transition @ (state - rest)  # equation 1
        covariance = transition @ covariance @ transition.T + process.covariance(step)  # equation 5
        if np.isfinite(reading).any() and (
            prediction := model.predict(step, state[: process.seen])
        ):
            forecast = state, covariance
            state, covariance, flows = _update(model, step, reading, *forecast, prediction, groups)
            track.residual_lps[step] = reading - flows
        track.multiplier[step] = state[:groups]
        track.deviation[step] = np.sqrt(covariance.diagonal()[:groups])
    return track


def _update(
    model: MeasurementModel,
    step: int,
    reading: FloatArray,
    forecast: FloatArray,
    covariance: FloatArray,
    prediction: Prediction,
    groups: int,
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """x⁺, P⁺ and the flows at x⁺. The first pass is the paper's equation 3.

    Near a reversal, a flow is far from linear in demand and that pass overshoots. So where the
    network disagrees with the slopes, the update is made again around the new estimate.
    """
    seen, around, width = np.isfinite(reading), forecast, prediction.jacobian.shape[1]
    for passes_left in reversed(range(_MOST_PASSES)):
        jacobian = np.pad(prediction.jacobian, ((0, 0), (0, len(forecast) - width)))
        noise = prediction.covariance[np.ix_(seen, seen)]
        gain, updated = _gain(covariance, jacobian[seen], noise)
        innovation = reading - prediction.flow_lps - jacobian @ (forecast - around)
        state = forecast + gain @ innovation[seen]
        state[:groups] = np.maximum(state[:groups], 0)
        flows: FloatArray = prediction.flow_lps + jacobian @ (state - around)
        if (solved := model.predict(step, state[:width])) is None:
            break
        miss, flows = (solved.flow_lps - flows)[seen], solved.flow_lps
        is_linear = (miss**2 <= _TOLERATED_MISS**2 * noise.diagonal()).all()
        if is_linear or not passes_left or (afresh := model.relinearised(step)) is None:
            break
        prediction, around = afresh, state
    return state, updated, flows


def _gain(
    covariance: FloatArray, jacobian: FloatArray, noise: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """K and P⁺ (equations 4 and 6). Joseph's form keeps P⁺ positive for very precise meters."""
    spread = jacobian @ covariance
    factors = cho_factor(spread @ jacobian.T + noise, check_finite=False)
    gain = cho_solve(factors, spread, check_finite=False).T
    kept = np.eye(len(covariance)) - gain @ jacobian
    return gain, kept @ covariance @ kept.T + gain @ noise @ gain.T


def members(labels: IndexArray) -> csr_array:
    """[junction, group] of 0s and 1s."""
    return csr_array((np.ones(len(labels)), (np.arange(len(labels)), labels)))


def group_sums(values: FloatArray, labels: IndexArray) -> FloatArray:
    """[..., junction] summed into [..., group]."""
    return values @ np.eye(labels.max() + 1)[labels]


def multipliers(demand_lps: FloatArray, mean_lps: FloatArray) -> FloatArray:
    """x/μ, and 1 where nothing is drawn."""
    return np.divide(demand_lps, mean_lps, out=np.ones_like(demand_lps), where=mean_lps > 0)


def step_variance(demand_lps: FloatArray, mean_lps: FloatArray) -> FloatArray:
    """Q: the variance of xₖ − Axₖ₋₁ as a share of μₖ², from [step, group] training demands."""
    change = mean_lps[1:] * np.diff(multipliers(demand_lps, mean_lps), axis=0)
    scale = np.maximum((mean_lps[1:] ** 2).sum(axis=0), np.finfo(float).tiny)
    return np.maximum((change**2).sum(axis=0) / scale, LEAST_VARIANCE)
