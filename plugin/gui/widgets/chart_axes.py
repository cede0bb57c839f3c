"""Round ticks for a chart's axes, and where a value falls between them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil, floor, log10


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    ticks: list[float]

    def share(self, value: float) -> float:
        return (value - self.low) / (self.high - self.low)


def value_axis(values: Sequence[float]) -> Axis:
    """From a round number to a round number, and from zero unless that would flatten the line."""
    low, high = min(values, default=0.0), max(values, default=1.0)
    if 0 < low <= 0.6 * high or low == high:
        low, high = min(low, 0.0), max(high, 0.0)
    step = _round_step((high - low or 1.0) / 5)
    first, last = floor(low / step + 1e-9), ceil(high / step - 1e-9)
    ticks = [number * step for number in range(first, max(last, first + 1) + 1)]
    return Axis(ticks[0], ticks[-1], ticks)


def span_axis(values: Sequence[float], whole: bool) -> Axis:
    """Just wide enough for the values. `whole` ticks are for counts."""
    low, high = min(values, default=0.0), max(values, default=1.0)
    step = _round_step((high - low or 1.0) / (12 if whole and high < 100 else 6))
    step = max(step, 1.0) if whole else step
    margin = 0.03 * (high - low) or 1.0
    ticks = [number * step for number in range(ceil(low / step), floor(high / step) + 1)]
    return Axis(low - margin, high + margin, ticks)


def _round_step(least: float) -> float:
    power = 10.0 ** floor(log10(least))
    return next(factor * power for factor in (1, 2, 5, 10) if factor * power >= least * (1 - 1e-9))
