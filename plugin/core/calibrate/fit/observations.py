"""A campaign of any length, boiled down to a few steady loads.

Moments at which the model behaves alike share a load. Its target is the model's own value under
that load, plus the mean error of the whole replay over those moments. So every reading counts,
and tanks and controls are EPANET's, though the fit solves only steady states.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...hydraulics.conditions import DAY_S, Conditions
from ...parameters.errors import ErrorModel
from ...readings.campaign import Measure
from ...support.arrays import BoolArray, FloatArray, IndexArray
from ..replay import Replay, replay
from .day_slots import DaySlots

_READINGS_PER_FIT = 1200
_FEWEST_LOADS, _MOST_LOADS = 6, 24
_MOMENTS_FOR_CORRELATION = 1000
_DAILY_SHARE = 0.3  # of a passing error's variance: a wrong pattern is wrong again the next day
_OUTLIER_DEVIATIONS = 4.0


@dataclass(frozen=True, eq=False, repr=False)
class Sensors:
    """Those that are compared with the model: heads, and then flows."""

    records: list[int]  # in the campaign
    junctions: IndexArray
    links: IndexArray
    drawing: IndexArray  # the junctions whose outflow was measured, and so is not in doubt

    @classmethod
    def of(cls, run: Replay) -> Sensors:
        heads, flows, drawing = {}, {}, []
        for index, record in enumerate(run.campaign.records):
            is_flow = record.sensor.kind is Measure.FLOW
            if run.driven[index]:
                drawing += [record.sensor.element] * is_flow
            elif np.isfinite(run.values[index][record.used]).any():
                (flows if is_flow else heads)[index] = record.sensor.element
        sites = (
            np.array(list(each), np.intp) for each in (heads.values(), flows.values(), drawing)
        )
        return cls([*heads, *flows], *sites)

    @property
    def most_loads(self) -> int:
        return int(np.clip(_READINGS_PER_FIT // len(self.records), _FEWEST_LOADS, _MOST_LOADS))


@dataclass(frozen=True, eq=False, repr=False)
class Observations:
    sensors: Sensors
    conditions: list[Conditions]
    slot: IndexArray  # [load] its time of day
    correlation: FloatArray  # [load, load] of passing errors, which averaging makes less than 1
    load_of: list[IndexArray]  # [sensor][reading], -1 for one that is not used
    target: FloatArray  # [sensor, load], NaN where the sensor read nothing

    def aimed(self, run: Replay, steady: FloatArray) -> Observations:
        """With the targets that follow from one model's replay and its [sensor, load] values."""
        target = np.full(steady.shape, np.nan)
        for sensor, (record, load_of) in enumerate(zip(self.sensors.records, self.load_of)):
            errors = run.campaign.records[record].values - run.values[record]
            for load in range(len(self.conditions)):
                if len(own := errors[(load_of == load) & np.isfinite(errors)]):
                    target[sensor, load] = steady[sensor, load] + _robust_mean(own)
        return replace(self, target=target)

    def among(self, loads: IndexArray) -> Observations:
        number = np.full(len(self.conditions) + 1, -1)
        number[loads] = np.arange(len(loads))
        return Observations(
            self.sensors,
            [self.conditions[load] for load in loads],
            self.slot[loads],
            self.correlation[np.ix_(loads, loads)],
            [number[each] for each in self.load_of],
            self.target[:, loads],
        )

    def most_unlike(self, count: int) -> Observations:
        """So many loads that span the rest, and that between them hear from every sensor."""
        known = np.isfinite(self.target)
        profiles = _filled(self.target[: len(self.sensors.junctions) or None].T)
        chosen = [int(np.argmin(profiles.sum(axis=1)))]
        while len(chosen) < min(count, len(profiles)):
            gaps = np.linalg.norm(profiles[:, None] - profiles[chosen], axis=2).min(axis=1)
            gaps[chosen] = -1
            unheard = known[~known[:, chosen].any(axis=1)].sum(axis=0)
            chosen.append(int(np.lexsort((gaps, unheard))[-1]))
        return self.among(np.sort(chosen))


def observe(
    run: Replay, sensors: Sensors, chosen: list[BoolArray], slots: DaySlots, errors: ErrorModel
) -> Observations:
    """Of the readings that are `chosen`, [record][reading]. They have no targets yet."""
    records = run.campaign.records
    used = [chosen[each] & np.isfinite(run.values[each]) for each in sensors.records]
    steps = [
        np.searchsorted(run.steps_s, records[each].times_s, side="right") - 1
        for each in sensors.records
    ]
    moments = np.unique(np.concatenate([step[own] for step, own in zip(steps, used)]))
    times_s, values = run.steps_s[moments], _filled(run.series[np.ix_(moments, sensors.records)])
    noise = np.hypot(errors.meter_lps, errors.meter_share * np.abs(values).mean(axis=0))
    noise[: len(sensors.junctions)] = errors.noise_m
    groups = _alike(values / noise, slots.of(times_s), sensors.most_loads)
    load = np.full(len(run.steps_s), -1)
    typical = []
    for number, members in enumerate(groups):
        load[moments[members]] = number
        typical.append(int(times_s[members[np.argmin(_scatter(values[members] / noise))]]))
    kept = replay(run.network, run.campaign, keep_s=typical)
    return Observations(
        sensors,
        [kept.conditions(time) for time in typical],
        slots.of(np.array(typical)),
        _correlation([times_s[members] for members in groups], errors),
        [np.where(own, load[step], -1) for step, own in zip(steps, used)],
        np.full((len(steps), len(groups)), np.nan),
    )


def _alike(values: FloatArray, slot: IndexArray, most: int) -> list[IndexArray]:
    """Starts from the times of day, and halves the most scattered group of moments each time."""
    groups = [np.flatnonzero(slot == each) for each in np.unique(slot)]
    scatter = [_scatter(values[members]).sum() for members in groups]
    while len(groups) < most and max(scatter) > 1e-2:
        members = groups.pop(worst := int(np.argmax(scatter)))
        centred = values[members] - values[members].mean(axis=0)
        upper = centred @ np.linalg.eigh(centred.T @ centred)[1][:, -1] > 0
        halves = [members[upper], members[~upper]]
        del scatter[worst]
        groups += halves
        scatter += [_scatter(values[half]).sum() for half in halves]
    return sorted(groups, key=lambda members: members[0])


def _scatter(values: FloatArray) -> FloatArray:
    return ((values - values.mean(axis=0)) ** 2).sum(axis=1)


def _filled(values: FloatArray) -> FloatArray:
    """With each column's mean in its gaps."""
    known = np.isfinite(values)
    mean = np.where(known, values, 0).sum(axis=0) / np.maximum(known.sum(axis=0), 1)
    return np.where(known, values, mean)


def _correlation(times_s: list[IndexArray], errors: ErrorModel) -> FloatArray:
    """Of the mean errors of groups of moments."""
    each = _MOMENTS_FOR_CORRELATION // len(times_s)
    times_s = [times[:: -(-len(times) // each)] for times in times_s]
    sizes = np.array([len(times) for times in times_s])
    mean, times = np.repeat(np.diag(1 / sizes), sizes, axis=1), np.concatenate(times_s)
    daily = errors.correlation(times % DAY_S)
    return mean @ ((1 - _DAILY_SHARE) * errors.correlation(times) + _DAILY_SHARE * daily) @ mean.T


def _robust_mean(errors: FloatArray) -> float:
    """A burst, or a pump that ran at another time than the model's, must not drag it."""
    middle = np.median(errors)
    reach = _OUTLIER_DEVIATIONS * 1.48 * np.median(np.abs(errors - middle))
    return float(np.clip(errors, middle - reach, middle + reach).mean())
