"""Whole days of readings by the model's pattern periods, and the gaps in them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...contract.errors import some_of
from ...contract.language import tr
from ...contract.times import format_time
from ..network.document import Document
from ..support.arrays import FloatArray, IndexArray
from ..tables.moments import DAY_S
from .clock import local_time, simulation_start_s, usual_step
from .series import Series

LONGEST_BRIDGED_S = 2 * 3600


@dataclass(frozen=True)
class Gap:
    """The time between two readings of one instrument, where others are due."""

    instrument: str
    after: str
    before: str
    bridged: bool  # by a straight line; else the model fills it


class PeriodReadings:
    """A file's readings, repeated as often as a run needs."""

    def __init__(
        self, series: Series, document: Document, starts_s: IndexArray, period_s: int, until_s: int
    ) -> None:
        self.series, self.name = series, series.name
        self._starts_s, self._period_s = starts_s, period_s
        self._step_s = usual_step(series.times_s)
        self.gaps: list[Gap] = []
        first, end = int(series.times_s[0]), int(series.times_s[-1]) + self._step_s
        # A run needs readings from its start, so it waits for the first day that has them. Where
        # no whole day follows, the file's first 24 hours go by their time of day.
        start = simulation_start_s(document, first)
        start += (first - self._step_s - start + DAY_S) // DAY_S * DAY_S
        days = min((end - start) // DAY_S, -(-until_s // DAY_S))
        self._start_s, self._cycle_s = start, max(days, 1) * DAY_S
        self._from_s = max(start, first) if days > 0 else first

    def by_period(self, values: FloatArray, instrument: str) -> FloatArray:
        """[period] from [time of the file]. NaN in a gap that is too long to bridge."""
        times, starts = self.series.times_s, self._starts_s % self._cycle_s
        used = np.isfinite(values) & (self._from_s <= times)
        used &= times < self._from_s + self._cycle_s
        if not used.any():
            self._note(instrument, self._from_s, self._cycle_s)
            return np.full(len(starts), np.nan)
        due_s = max(self._step_s, min(usual_step(times[used]), LONGEST_BRIDGED_S))
        times, values = times[used], values[used]
        spans = np.diff(times, append=times[0] + self._cycle_s)
        for at in np.flatnonzero(spans > 1.5 * due_s):
            self._note(instrument, int(times[at]), int(spans[at]))
        order = np.argsort(elapsed := (times - self._start_s) % self._cycle_s)
        elapsed, values, spans = elapsed[order], values[order], spans[order]
        found = np.interp(starts, elapsed, values, period=self._cycle_s)
        last = np.searchsorted(elapsed, starts, side="right") - 1
        in_long_gap = spans[last] > max(LONGEST_BRIDGED_S, 1.5 * due_s)
        found[in_long_gap & ((starts - elapsed[last]) % self._cycle_s >= due_s)] = np.nan
        low, high = (np.searchsorted(elapsed, starts + end) for end in (0, self._period_s))
        totals, several = np.concatenate([[0.0], np.cumsum(values)]), high - low > 1
        found[several] = (totals[high] - totals[low])[several] / (high - low)[several]
        return found

    def _note(self, instrument: str, after_s: int, span_s: int) -> None:
        ends = self._clock(after_s), self._clock(after_s + span_s)
        if (gap := Gap(instrument, *ends, span_s <= LONGEST_BRIDGED_S)) not in self.gaps:
            self.gaps.append(gap)

    def _clock(self, time_s: int) -> str:
        if self.series.first_day is None:
            return format_time(time_s if time_s <= self._cycle_s else time_s % DAY_S)
        day = local_time(self.series.first_day, time_s).date()
        return f"{day} {format_time(time_s % DAY_S)}"

    def warnings(self) -> list[str]:
        spans: dict[tuple[str, bool], list[str]] = {}
        for gap in self.gaps:
            spans.setdefault((gap.instrument, gap.bridged), []).append(
                tr("from {first} to {last}").format(first=gap.after, last=gap.before)
            )
        alike: dict[tuple[str, bool], list[str]] = {}  # a fault of the telemetry hits every meter
        for (instrument, bridged), when in spans.items():
            alike.setdefault((some_of(when, 3), bridged), []).append(instrument)
        messages = {
            True: tr("{name} has no readings of {sensors} {when}. A straight line bridges that."),
            False: tr("{name} has no readings of {sensors} {when}. The model fills that in."),
        }
        return self.series.warnings + [
            messages[bridged].format(name=self.name, sensors=some_of(instruments), when=when)
            for (when, bridged), instruments in alike.items()
        ]
