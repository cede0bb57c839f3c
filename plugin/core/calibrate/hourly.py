"""Measured and modelled values hour by hour, so that sensors with different steps compare."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..support.arrays import BoolArray, FloatArray
from ..tables.moments import HOUR_S
from .replay import Replay

LAGS = sorted(range(-11, 13), key=abs)  # hours; none comes first
_LEAST_HOURS = 12


@dataclass(frozen=True, eq=False)
class Hourly:
    measured: FloatArray  # [record, hour]; NaN where either is not known
    modelled: FloatArray

    def median(self, values: FloatArray, hours: BoolArray | None = None) -> FloatArray:
        """[record] of [record, hour] values, at these [24] hours of the day. NaN if it has none."""
        chosen = values if hours is None else values[:, np.resize(hours, values.shape[1])]
        return (
            np.ma.median(np.ma.masked_invalid(chosen), axis=1).filled(np.nan)
            if chosen.size
            else np.full(len(values), np.nan)
        )

    @property
    def errors(self) -> FloatArray:
        return self.measured - self.modelled


def hourly(run: Replay) -> Hourly:
    records = run.campaign.records
    count = max(int(record.times_s[-1]) for record in records) // HOUR_S + 1
    means = np.full((2, len(records), count), np.nan)
    for index, record in enumerate(records):
        times, measured = record.kept
        modelled = measured if run.driven[index] else run.at(index, times)
        known = np.isfinite(modelled)
        hours = times[known] // HOUR_S
        readings = np.bincount(hours, minlength=count)
        for side, values in enumerate((measured, modelled)):
            totals = np.bincount(hours, values[known], count)
            np.divide(totals, readings, out=means[side, index], where=readings > 0)
    return Hourly(*means)


def correlations(first: FloatArray, second: FloatArray, lag: int = 0) -> FloatArray:
    """[first's row, second's row] of series around zero, where the first comes `lag` hours later.

    0 where they have under half a day in common.
    """
    late, early, hours = max(lag, 0), max(-lag, 0), max(first.shape[1] - abs(lag), 0)
    first, second = first[:, late : late + hours], second[:, early : early + hours]
    has_first, has_second = np.isfinite(first).astype(float), np.isfinite(second).astype(float)
    first, second = np.nan_to_num(first), np.nan_to_num(second)
    sizes = np.sqrt((first**2 @ has_second.T) * (has_first @ second.T**2))
    is_enough = (has_first @ has_second.T >= _LEAST_HOURS) & (sizes > 1e-9)
    return np.divide(first @ second.T, sizes, out=np.zeros_like(sizes), where=is_enough)


def match_with_model(hours: Hourly) -> FloatArray:
    """[lag, record] how well its hourly changes then follow the model's."""
    measured, modelled = np.diff(hours.measured), np.diff(hours.modelled).round(3)
    return np.array([np.diag(correlations(measured, modelled, lag)) for lag in LAGS])
