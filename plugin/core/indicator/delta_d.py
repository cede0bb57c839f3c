"""The search for Δd (Van Eeckhout 2022, table 1), by bisection on the doubtful junctions."""

from __future__ import annotations

from collections.abc import Callable
from math import ceil

import numpy as np

from ...contract.language import tr
from ..hydraulics.point import WorkingPoint
from ..hydraulics.responses import Responses, respond
from ..hydraulics.sensitivity import Linearisation
from ..jobs.job import Job
from ..network.model import Network
from ..support.arrays import FloatArray, IndexArray
from ..support.parallel import Runner
from .sample import tried_junctions

STEP_LPS = 0.01
LARGEST_LPS = 10.0
_LAST_STEP = round(LARGEST_LPS / STEP_LPS)
_SURE = 1.02  # a margin for the error of the solves
_SLOPES_AT_ONCE = 32  # more fall out of the processor's cache on a large network
_SLOPES_PER_TASK = 500

# Δp_meas* for a flow at each of some junctions.
Measure = Callable[[float, IndexArray], FloatArray]


def find_delta_d(
    job: Job, sites: IndexArray, runner: Runner, tried: IndexArray | None = None
) -> float:
    """The study's Δd, or else the smallest that shows. Its responses at `sites` are then cached."""
    study, network, point = job.study, job.network, job.reference
    if study.placement.delta_d:
        return study.placement.delta_d
    sources = tried_junctions(job)[0] if tried is None else tried
    unwatched = Runner(runner.executor)

    def try_some(flow_lps: float, rows: IndexArray) -> FloatArray:
        return _largest(respond(network, point, flow_lps, sources[rows], sites[:0], unwatched))

    def try_all(flow_lps: float, _: IndexArray) -> FloatArray:
        return _largest(job.responses(flow_lps, sites, sources, runner=runner.stretch(0.3, 1.0)))

    def search() -> float:
        batches = np.array_split(sources, len(sources) // _SLOPES_PER_TASK + 1)
        tasks = [(network, point, batch) for batch in batches]
        slopes = runner.stretch(0, 0.15).map(
            _slopes, tasks, tr("Finding the smallest flow to notice")
        )
        return smallest_delta_d(np.concatenate([*slopes]), *criteria, try_some, try_all)

    criteria = study.accuracy.logger_accuracy, study.placement.delta_d_share
    return job.remember(("delta d", point.time_s, sources, criteria), search, lasting=True)


def _largest(responses: Responses) -> FloatArray:
    return np.where(responses.unstable, np.inf, responses.largest_m)


def _slopes(network: Network, point: WorkingPoint, sources: IndexArray) -> FloatArray:
    linear, usable, slopes = Linearisation(network, point), np.flatnonzero(point.usable), []
    for batch in np.array_split(sources, len(sources) // _SLOPES_AT_ONCE + 1):
        slopes.append(np.abs(linear.block(usable, batch).times(np.eye(len(batch)))).max(axis=0))
    return np.concatenate(slopes)


def smallest_delta_d(
    slopes: FloatArray, accuracy_m: float, share: float, try_some: Measure, try_all: Measure
) -> float:
    """The least multiple of 0.01 L/s that shows at `share` of the junctions, up to 10 L/s.

    `slopes` is each junction's linear Δp_meas* per L/s. It only says where to look: the search
    tries the weakest junctions, and a sweep of all of them confirms the answer or reopens it.
    """
    everyone = np.arange(len(slopes))
    may_fail = len(slopes) - ceil(share * len(slopes) - 1e-9)
    weakest = np.argsort(slopes, kind="stable")
    guess = accuracy_m / max(slopes[weakest[may_fail]], 1e-12) / STEP_LPS
    doubtful, too_small = np.sort(weakest[: 2 * may_fail + 20]), 0
    while True:
        steps = _search(doubtful, may_fail, too_small, guess, accuracy_m, try_some)
        failing = everyone[try_all(_flow(steps), everyone) <= accuracy_m]
        if len(failing) <= may_fail or steps == _LAST_STEP:
            return _flow(steps)
        doubtful, too_small, guess = failing, steps, steps + 1


def _search(
    doubtful: IndexArray,
    may_fail: int,
    too_small: int,
    guess: float,
    accuracy_m: float,
    measure: Measure,
) -> int:
    """A junction that shows at one flow shows at any larger, so the doubtful ones thin out."""
    enough, certain_failures = _LAST_STEP, 0
    least = np.zeros(len(doubtful))  # Δp over the square of the steps, where last it showed
    while enough - too_small > 1:
        steps = min(max(ceil(guess), too_small + 1), enough - 1)
        # A junction that would show even if Δp fell with the square is not tried again. Should it
        # fail after all, the sweep finds it.
        largest = least * steps**2
        unsure = largest <= _SURE * accuracy_m
        largest[unsure] = measure(_flow(steps), doubtful[unsure])
        failing = largest <= accuracy_m
        deciding = np.sort(largest)[may_fail - certain_failures]
        if deciding > accuracy_m:
            enough, certain_failures = steps, certain_failures + int(failing.sum())
            doubtful, least = doubtful[~failing], largest[~failing] / steps**2
        else:
            too_small, doubtful, least = steps, doubtful[failing], least[failing]
        # Δp grows between the first and the second power of the flow.
        guess = steps * (accuracy_m / max(deciding, 1e-9)) ** 0.75
    return enough


def _flow(steps: int) -> float:
    return round(steps * STEP_LPS, 2)
