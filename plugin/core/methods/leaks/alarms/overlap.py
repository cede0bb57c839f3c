"""The alarms of a whole layout.

A leak is credited to its best logger alone. Where loggers overlap, a second may pass its threshold
by luck when the first does not, and every logger adds false alarms. So the thresholds rise, until
the loggers together notice the share that was credited, or until the whole layout has the false
alarms of one logger.
"""

from __future__ import annotations

from bisect import bisect_left

import numpy as np

from ....support.arrays import FloatArray, IndexArray
from .field import FieldAlarm

_TRIALS = 6000
_RATES = 16


def rate_in_layout(
    alarm: FieldAlarm, sites: IndexArray, signals: FloatArray, weights: FloatArray
) -> float:
    """Each logger's rate of false alarms. `signals` is [size, leak, site], and `weights` [leak]."""
    rng, sites, columns = np.random.default_rng(0), np.sort(sites), np.argsort(sites)
    leaks = np.searchsorted(np.cumsum(weights), (np.arange(_TRIALS) + 0.5) / _TRIALS)
    signal = signals[np.arange(_TRIALS) % len(signals), leaks][:, columns]
    roughness = rng.standard_normal((_TRIALS, 1))
    mean, spread = alarm.drop(signal, roughness, alarm.growing_share[sites])
    drops = mean + spread * _errors(alarm, sites, rng)
    best = alarm.chance(signal, sites).argmax(axis=1)
    credited = (drops[np.arange(_TRIALS), best] > 1).sum()

    def within_credit(rate: float) -> bool:
        raised = alarm.thresholds_at(rate, sites) / alarm.thresholds_m[0, sites]
        return bool((drops > raised).any(axis=1).sum() <= credited)

    rates = np.geomspace(alarm.rate, alarm.rate / len(sites), _RATES).tolist()
    return float(rates[bisect_left(rates[:-1], True, key=within_credit)])


def _errors(alarm: FieldAlarm, sites: IndexArray, rng: np.random.Generator) -> FloatArray:
    """[trial, site] of unit variance, and as alike between sites as their errors are."""
    wander = alarm.daily.wander_m[sites].astype(float)
    root = np.linalg.cholesky(wander @ wander.T + np.diag(alarm.daily.own_m2[sites]))
    return rng.standard_normal((_TRIALS, len(sites))) @ root.T / np.sqrt(alarm.variance_m2[sites])
