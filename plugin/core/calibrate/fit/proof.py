"""How the fitted model does on readings that it was not fitted to."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...hydraulics.conditions import DAY_S
from ...readings.campaign import Campaign
from ...support.arrays import BoolArray, FloatArray
from ..replay import Replay
from .calibration import Calibration, Fitted
from .search import Estimate

_FULL_DAY = 0.5  # of the readings of the fullest


def held_back_days(campaign: Campaign, driven: list[bool], share: float) -> list[int]:
    """Evenly spread, and the last among them. A day with a hydrant test is always fitted."""
    compared = [each for each, drives in zip(campaign.records, driven) if not drives]
    days, counts = np.unique(
        np.concatenate([each.kept[0] // DAY_S for each in compared]), return_counts=True
    )
    full = days[counts >= _FULL_DAY * counts.max(initial=0)]
    free = full
    for record in campaign.records:
        times, values = record.kept
        if record.sensor.boundary and len(tested := np.unique(times[values > 0] // DAY_S)) < len(
            full
        ):
            free = np.setdiff1d(free, tested)
    count = min(max(round(share * len(full)), share > 0), len(free), len(full) - 1)
    if count < 1:
        return []
    held = free[len(free) - 1 - np.arange(count) * len(free) // count]
    # A logger that was out only then would not be fitted at all.
    for record in compared:
        if len(own := np.unique(record.kept[0] // DAY_S)) and np.isin(own, held).all():
            held = np.setdiff1d(held, own[0])
    return sorted(held.tolist())


def within(run: Replay, readings: list[BoolArray]) -> Replay:
    """With only these readings of each record."""
    records = [each.part(own) for each, own in zip(run.campaign.records, readings)]
    return replace(run, campaign=replace(run.campaign, records=records))


def left_out_errors(work: Calibration, estimate: Estimate, fitted: Fitted) -> dict[str, FloatArray]:
    """By logger, the errors of its readings had it been left out of the fit, to first order."""
    linear, loads, found = estimate.linear, work.loads, {}
    inverse, load = linear.inverse(), np.nonzero(work.search.rows)[1]
    for sensor, at in enumerate(loads.records[: len(loads.junctions)]):
        if not (own := linear.sensor == sensor).any():
            continue
        released = np.linalg.solve(inverse[np.ix_(own, own)], linear.weights[own])
        shift = np.full(len(loads.conditions) + 1, np.nan)
        shift[load[own]] = released - linear.covariance[own] @ (inverse[:, own] @ released)
        record = fitted.run.campaign.records[at]
        errors = record.values - fitted.run.values[at] - fitted.offsets_m[record.sensor.name]
        errors += shift[loads.members[sensor]]
        found[record.sensor.name] = errors[np.isfinite(errors)]
    return found
