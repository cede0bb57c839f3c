"""What telemetry writes in place of a reading: codes, error cells and impossible values."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...contract.errors import some_of
from ...contract.language import tr_count
from ..support.arrays import FloatArray, IndexArray

_NINES = [10.0**digits - last for digits in range(3, 10) for last in (1, 0.75, 0.1, 0.01, 0.001)]
_OTHER_CODES = [6999, 7999, 8888, 32_767, 32_768, 65_535, 2**31 - 1, 2**31, 2**32 - 1]
_CODES = [*_NINES, *_OTHER_CODES, *(-code for code in (*_NINES, *_OTHER_CODES)), -99, -99.9, -99.99]
_NEAR = 0.1  # a code this near to ordinary readings is one of them
_ABSURD, _LARGE, _OUT_OF_SCALE = 1e12, 1e4, 100
_LISTED = 3


def no_readings(values: FloatArray) -> IndexArray:
    """Where one instrument's values are codes, or out of all scale with the rest."""
    sizes = np.abs(values)
    if not (sizes >= 99).any():
        return np.empty(0, np.intp)
    is_code, found = np.isin(values, _CODES), sizes > _ABSURD
    ordinary = values[~is_code & ~found & ~np.isnan(values)]
    for code in np.unique(values[is_code]).tolist():
        if not (np.abs(ordinary - code) < _NEAR * abs(code)).any():
            found |= values == code
    rising = np.sort(np.abs(ordinary[ordinary != 0]))
    leaps = np.flatnonzero(rising[1:] > np.maximum(_OUT_OF_SCALE * rising[:-1], _LARGE))
    if len(leaps) and leaps[-1] + 1 >= 0.8 * len(rising):
        found |= sizes > rising[leaps[-1]]
    return np.flatnonzero(found)


class Dropped:
    """The cells of one file that were taken for gaps."""

    def __init__(self) -> None:
        self._count = 0
        self._examples: dict[str, str] = {}

    def add(self, rows: list[int], cell_at: Callable[[int], tuple[str, str]]) -> None:
        """`cell_at` gives a row's text and place."""
        self._count += len(rows)
        for text, place in map(cell_at, rows[:_LISTED]):
            self._examples.setdefault(place, text.strip()[:30])

    def warnings(self) -> list[str]:
        if not self._count:
            return []
        cells = [f"{text} ({place})" for place, text in self._examples.items()][:_LISTED]
        message = tr_count(
            "{cells} is no reading, and was taken for a gap.",
            "{count:,} values are no readings, and were taken for gaps, such as {cells}.",
            self._count,
        )
        return [message.format(count=self._count, cells=some_of(cells))]
