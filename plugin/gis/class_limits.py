"""Round, distinct limits for a map's classes."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from math import ceil, floor, log10

_CLASSES = 5
_ALIKE = 0.02  # values that differ by less than this share of their size are one class


def class_limits(values: Sequence[float], threshold: float | None = None) -> list[float]:
    """The roundest limits that share sorted `values` about evenly, and leave no class empty."""
    options = [_filled(values, limits, threshold) for limits in _roundest_first(values)]

    def largest_share(limits: list[float]) -> float:
        ends = [0, *(bisect_right(values, limit) for limit in limits), len(values)]
        return max(high - low for low, high in zip(ends, ends[1:])) / len(values)

    for limits in options:
        if len(limits) >= _CLASSES - 2 and largest_share(limits) <= 0.5:
            return limits
    return min(options, key=lambda limits: (round(largest_share(limits), 1), -len(limits)))


def even_limits(values: Sequence[float]) -> list[float]:
    """Equal steps from zero, for counts, of which 93 and 96 are much alike."""
    step = round_step(values[-1] / _CLASSES)
    return _filled(values, [_rounded(n * step, 6) for n in range(1, _CLASSES)], None)


def round_step(least: float) -> float:
    """1, 2 or 5 times a power of ten."""
    power = 10.0 ** floor(log10(least))
    return next(factor * power for factor in (1, 2, 5, 10) if factor * power >= least * (1 - 1e-9))


def _roundest_first(values: Sequence[float]) -> Iterator[list[float]]:
    low, high = values[0], values[-1]
    if high - low <= _ALIKE * max(abs(low), abs(high)):
        yield []
        return
    quantiles = [values[len(values) * step // _CLASSES] for step in range(1, _CLASSES)]
    yield [round_step(0.7 * value) if value > 0 else _rounded(value, 1) for value in quantiles]
    yield [_rounded(value, 1) for value in quantiles]
    step = round_step((high - low) / _CLASSES)
    yield [_rounded(n * step, 6) for n in range(ceil(low / step), floor(high / step) + 1)]
    yield [_rounded(value, 2) for value in quantiles]
    if high - low < 0.2 * high:
        yield [_rounded(value, 3) for value in quantiles]


def _filled(values: Sequence[float], limits: list[float], threshold: float | None) -> list[float]:
    if threshold is not None:
        apart = [limit for limit in limits if abs(limit - threshold) > 0.15 * abs(threshold)]
        limits = [*apart, threshold]
    kept, below = [], 0
    for limit in sorted(set(limits)):
        count = bisect_right(values, limit)
        if below < count < len(values) or limit == threshold:
            kept.append(limit)
            below = count
    return kept


def _rounded(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")
