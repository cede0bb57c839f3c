"""Round ticks for a chart's axes, and where a value falls between them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil, floor

from qgis.PyQt.QtCore import QLocale

from ...contract.display import clock_moment
from ...gis.class_limits import round_step

DAY_S = 86_400
_CLOCK_STEPS_S = (300, 900, 1800, 3600, 3 * 3600, 6 * 3600, 12 * 3600)
_LEAST_SPAN = 0.02  # of the values' size


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    ticks: list[float]

    def share(self, value: float) -> float:
        return (value - self.low) / (self.high - self.low)


def value_axis(values: Sequence[float], from_zero: bool = False) -> Axis:
    """From a round number to a round number. It never blows a tiny change up to full height."""
    low, high = min(values, default=0.0), max(values, default=1.0)
    if from_zero or 0 < low <= 0.4 * high or low == high:
        low, high = min(low, 0.0), max(high, 0.0)
    lacking = max(_LEAST_SPAN * max(abs(low), abs(high)) - (high - low), 0.0)
    low, high = low - lacking / 2, high + lacking / 2
    step = round_step((high - low or 1.0) / 4)
    first, last = floor(low / step + 1e-9), ceil(high / step - 1e-9)
    ticks = [number * step for number in range(first, max(last, first + 1) + 1)]
    return Axis(ticks[0], ticks[-1], ticks)


def span_axis(values: Sequence[float], whole: bool) -> Axis:
    """Just wide enough for the values. `whole` ticks are for counts."""
    low, high = min(values, default=0.0), max(values, default=1.0)
    step = round_step((high - low or 1.0) / (12 if whole and high < 100 else 6))
    step = max(step, 1.0) if whole else step
    margin = 0.03 * (high - low) or 1.0
    ticks = [number * step for number in range(ceil(low / step), floor(high / step) + 1)]
    return Axis(low - margin, high + margin, ticks)


def clock_axis(seconds: Sequence[float]) -> Axis:
    """Ticks at round hours, or at midnights."""
    low, high = min(seconds, default=0.0), max(seconds, default=DAY_S)
    least = (high - low) / 5
    step = next((s for s in _CLOCK_STEPS_S if s >= least), DAY_S * ceil(least / DAY_S))
    ticks = [float(number * step) for number in range(ceil(low / step), floor(high / step) + 1)]
    return Axis(low, max(high, low + 1), ticks)


def clock_label(seconds: float) -> str:
    """The date at midnight, and else the time."""
    moment = clock_moment(seconds)
    return f"{moment:%H:%M}" if seconds % DAY_S else str(QLocale().toString(moment.date(), "d MMM"))


def number_label(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.6g}"
