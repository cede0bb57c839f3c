"""Brings pumps that fill unlogged tanks into step with the real ones.

A pump that is 2% too strong starts hours early by the second day. No steady load shows that, so
each pump's speed is tried in whole runs of the model.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import TypeVar

import numpy as np

from ....contract.errors import SolveError
from ....contract.language import tr
from ...support.monitor import Monitor
from .changes import Changes

T = TypeVar("T")
_TRIED = (0.25, -0.25, 0.5, -0.5, 1.0, -1.0, 1.5, -1.5, 2.5, -2.5)  # standard deviations
_LEAST_GAIN = 0.9  # of the mean squared error
_MOST_RUNS = 60


def in_step(
    changes: Changes,
    deviations: dict[str, float],
    run: Callable[[Changes], tuple[float, T]],
    start: tuple[float, T],
    runs: int,
    monitor: Monitor,
) -> T:
    """The best that `run` gives with its error, which is `start` for these changes.

    `deviations` are those of each pump's speed, the largest pump first. `runs` may be spent.
    """
    best, pumps = start, list(deviations)[: min(runs, _MOST_RUNS) // len(_TRIED)]
    for done, pump in enumerate(pumps):
        monitor.progress(done / len(pumps), tr("Fitting the model"))
        goal, before = _LEAST_GAIN * best[0], changes
        for step in np.multiply(_TRIED, deviations[pump]):
            if monitor.stopping:
                return best[1]
            speed = before.devices.get(pump, 0.0) + float(step)
            tried = replace(before, devices=before.devices | {pump: speed})
            with suppress(SolveError):
                if (found := run(tried))[0] < min(goal, best[0]):
                    best, changes = found, tried
    return best[1]
