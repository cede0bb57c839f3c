"""A campaign of any length as a few steady loads, each of which stands for many readings.

A load is a time of day, or a state unlike the rest of that time, such as a hydrant test. What is
fitted there is the mean of its readings' errors in a whole run of the model.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...hydraulics.conditions import DAY_S, Conditions
from ...readings.campaign import Campaign, Measure, Record
from ...support.arrays import BoolArray, FloatArray, IndexArray
from ..replay import Replay

_SLOTS_S = tuple(hours * 3600 for hours in (1, 2, 3, 4, 6, 8, 12, 24))
_MOST_ROWS = 1300  # sensors times loads: the size of the dense system
_MOST_ROWS_TIMES_LINKS, _FEWEST_LOADS = 2_000_000, 4
_MOMENTS_PER_HOUR, _MOMENTS_PER_DRAW = 8, 6
_UNLIKE_M = 1.0
_WHOLE_FLOW_M = 3.0  # a meter's largest flow counts as this much head, in telling states apart
_FURTHER_LOADS, _LOADS_PER_DRAW = 3, 3
_OUTLYING = 4.5  # median deviations: three standard ones


@dataclass(frozen=True, eq=False, repr=False)
class Loads:
    records: IndexArray  # [sensor] its place in the campaign: heads first, then flows
    junctions: IndexArray  # of the heads
    links: IndexArray  # of the flows
    drawn: IndexArray  # junctions whose outflow was measured
    conditions: list[Conditions]
    slot_s: int
    members: list[IndexArray]  # [sensor] the load of each of its readings, or -1

    @property
    def times_s(self) -> IndexArray:
        return np.array([each.time_s for each in self.conditions], dtype=np.intp)

    @property
    def slots(self) -> IndexArray:
        return self.times_s % DAY_S // self.slot_s

    @property
    def counts(self) -> IndexArray:
        """[sensor, load] of readings."""
        size = len(self.conditions)
        return np.array([np.bincount(each[each >= 0], minlength=size) for each in self.members])

    def errors(self, run: Replay) -> FloatArray:
        """[sensor, load] measured less modelled, or NaN. No stray reading moves it far."""
        found = np.full((len(self.records), len(self.conditions)), np.nan)
        for sensor, (record, member) in enumerate(zip(self.records, self.members)):
            error = run.campaign.records[record].values - run.values[record]
            member = np.where(np.isnan(error), -1, member)
            for load in np.unique(member[member >= 0]):
                found[sensor, load] = _steady_mean(error[member == load])
        return found


def most_loads(sensors: int, links: int) -> int:
    return max(min(_MOST_ROWS, _MOST_ROWS_TIMES_LINKS // links) // sensors, _FEWEST_LOADS)


def slot_length_s(most: int, metered: bool, pattern_step_s: int) -> int:
    """Hourly where flows tell the demand's course, and longer where there may be few loads."""
    fitting = [slot for slot in _SLOTS_S[0 if metered else 1 :] if DAY_S // slot <= most]
    whole = [slot for slot in fitting if metered and slot % pattern_step_s == 0]
    return (whole or fitting)[0]


def moments_to_keep(campaign: Campaign) -> list[int]:
    """Those that may stand for a load: some of each hour of the day, and of each hydrant test."""
    times = np.unique(np.concatenate([each.kept[0] for each in campaign.records]))
    hours = times % DAY_S // _SLOTS_S[0]
    kept = [_spread(times[hours == hour], _MOMENTS_PER_HOUR) for hour in range(24)]
    for record in campaign.records:
        if record.sensor.boundary:
            flowing = record.times_s[record.used & (record.values > 0)]
            kept.append(_spread(flowing, _MOMENTS_PER_DRAW))
    return np.unique(np.concatenate(kept)).tolist()


def loads_of(run: Replay, fitted: list[BoolArray], slot_s: int, most: int) -> Loads:
    """`fitted` marks the readings to fit of each record. The run has kept `moments_to_keep`."""
    records = run.campaign.records
    usable = [use & np.isfinite(values) for use, values in zip(fitted, run.values)]
    compared = [at for at, use in enumerate(usable) if use.any()]
    heads = [at for at in compared if not _is_flow(records[at])]
    flows = [at for at in compared if _is_flow(records[at])]
    states = _States(run, heads, flows, slot_s)
    kept = np.array([time for time in run.kept_s if states.is_known(time)], dtype=np.intp)
    days = np.concatenate([records[at].times_s[usable[at]] for at in compared]) // DAY_S
    if (on_fitted_days := np.isin(kept // DAY_S, days)).any():
        kept = kept[on_fitted_days]
    drawn = [each.sensor.element for each in records if each.sensor.boundary]
    chosen = states.representatives(kept, most, _FURTHER_LOADS + _LOADS_PER_DRAW * len(drawn))
    load_of_kept = states.nearest(kept, chosen)
    return Loads(
        np.array(heads + flows, dtype=np.intp),
        np.array([records[at].sensor.element for at in heads], dtype=np.intp),
        np.array([records[at].sensor.element for at in flows], dtype=np.intp),
        np.array(drawn, dtype=np.intp),
        [_mean_conditions(run, time, kept[load_of_kept == at]) for at, time in enumerate(chosen)],
        slot_s,
        [
            np.where(usable[at], states.nearest(records[at].times_s, chosen), -1)
            for at in heads + flows
        ],
    )


class _States:
    """Moments are alike if the model gives the sensors like values then."""

    def __init__(self, run: Replay, heads: list[int], flows: list[int], slot_s: int) -> None:
        self._starts_s, self._slot_s = run.steps_s[:-1], slot_s
        values = run.series[:, heads + flows]
        self._known = np.asarray(np.isfinite(values).any(axis=1))
        values = np.where(np.isnan(values), np.nanmean(values, axis=0), values)
        largest = np.maximum(np.abs(values[:, len(heads) :]).max(axis=0), 1.0)
        values[:, len(heads) :] *= _WHOLE_FLOW_M / largest
        self._values = values

    def is_known(self, time_s: int) -> bool:
        return bool(self._known[self._steps(np.array([time_s]))[0]])

    def representatives(self, kept: IndexArray, most: int, further: int) -> IndexArray:
        """The most typical moment of each slot, and then those that are least like them."""
        slots, values, chosen = self._slots(kept), self._values[self._steps(kept)], []
        for slot in np.unique(slots):
            own = values[slots == slot]
            chosen.append(kept[slots == slot][np.abs(own - own.mean(axis=0)).max(axis=1).argmin()])
        for _ in range(min(further, max(most - len(chosen), _FEWEST_LOADS))):
            nearest = np.array(chosen)[self.nearest(kept, np.array(chosen))]
            gap = np.abs(values - self._values[self._steps(nearest)]).max(axis=1)
            if gap.max() < _UNLIKE_M:
                break
            chosen.append(kept[gap.argmax()])
        return np.sort(chosen)

    def nearest(self, times_s: IndexArray, chosen: IndexArray) -> IndexArray:
        """[time] an index into `chosen`, within its own slot; -1 where that has none."""
        slots, steps, found = self._slots(times_s), self._steps(times_s), np.full(len(times_s), -1)
        for slot in np.unique(self._slots(chosen)):
            loads, own = np.flatnonzero(self._slots(chosen) == slot), slots == slot
            if len(loads) > 1:
                gaps = self._values[steps[own], None] - self._values[self._steps(chosen[loads])]
                loads = loads[np.abs(gaps).max(axis=2).argmin(axis=1)]
            found[own] = loads
        return found

    def _steps(self, times_s: IndexArray) -> IndexArray:
        return np.searchsorted(self._starts_s, times_s, side="right") - 1

    def _slots(self, times_s: IndexArray) -> IndexArray:
        return times_s % DAY_S // self._slot_s


def _mean_conditions(run: Replay, time_s: int, members_s: IndexArray) -> Conditions:
    own = run.conditions(int(time_s))
    others = (run.conditions(time) for time in members_s.tolist() if time != time_s)
    alike = [own, *(each for each in others if np.array_equal(each.state, own.state))]
    return replace(own, demand_lps=np.mean([each.demand_lps for each in alike], axis=0))


def _steady_mean(errors: FloatArray) -> float:
    if len(errors) > 4:
        middle = np.median(errors)
        reach = _OUTLYING * np.median(np.abs(errors - middle))
        errors = errors.clip(middle - reach, middle + reach)
    return float(errors.sum() / len(errors))


def _spread(times_s: IndexArray, most: int) -> IndexArray:
    return times_s[np.linspace(0, len(times_s) - 1, min(most, len(times_s))).round().astype(int)]


def _is_flow(record: Record) -> bool:
    return record.sensor.kind is Measure.FLOW
