"""Progress that says how long is left."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import replace

from .....contract.language import tr
from ....support.monitor import Monitor

_SETTLING_S = 1.0


def with_time_left(monitor: Monitor, now: Callable[[], float] = time.monotonic) -> Monitor:
    """A monitor that adds to each report the time left at the pace so far."""
    started = now()

    def report(share: float, doing: str) -> None:
        spent = now() - started
        if spent >= _SETTLING_S and 0 < share < 1:
            doing = tr("{doing}, about {time} left").format(
                doing=doing, time=_duration(spent * (1 - share) / share)
            )
        monitor.progress(share, doing)

    return replace(monitor, on_progress=report, start=0.0, end=1.0)


def numbered(steps: list[Monitor]) -> list[Monitor]:
    """Monitors whose reports start with 'Step 2 of 3'."""

    def step(number: int, monitor: Monitor) -> Monitor:
        def report(share: float, doing: str) -> None:
            monitor.progress(
                share,
                tr("Step {number} of {count}: {doing}").format(
                    number=number, count=len(steps), doing=doing
                ),
            )

        return replace(monitor, on_progress=report, start=0.0, end=1.0)

    return [step(*each) for each in enumerate(steps, start=1)]


def _duration(seconds: float) -> str:
    if seconds < 90:
        return f"{max(1, round(seconds)) if seconds < 20 else 5 * round(seconds / 5)} s"
    if seconds < 90 * 60:
        return f"{round(seconds / 60)} min"
    return f"{seconds / 3600:.1f} h"
