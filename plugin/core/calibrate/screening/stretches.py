"""Faults that last for a part of a record: open air, a stuck sensor, spikes."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.ndimage import median_filter

from ...readings.campaign import Measure, Record
from ...readings.clock import usual_step
from ...support.arrays import BoolArray, FloatArray, IndexArray
from ...tables.moments import HOUR_S

_DRY_M, _DRY_SHARE, _IN_SERVICE_M = 1.5, 0.04, 6.0
_MOST_DRY_SPELLS = 2  # any more, and the supply is intermittent
_FLAT_S, _FLAT_READINGS, _FLAT_TIMES_USUAL, _EXPECTED_CHANGE = 3 * HOUR_S, 5, 4, 0.1
_SPIKE_M, _SPIKE_TIMES_USUAL, _ECHO_SHARE, _ECHO_TIMES_USUAL = 5.0, 6, 0.15, 3


def runs(marked: BoolArray) -> IndexArray:
    """[run, 2] where each run of marked readings starts, and the place after its end."""
    return np.flatnonzero(np.diff(marked, prepend=False, append=False)).reshape(-1, 2)


def dry(record: Record, ground_m: float, others: Sequence[Record] = ()) -> BoolArray:
    """No pressure at an end of a record, or in an abrupt spell that no other logger felt."""
    pressure, found = record.values - ground_m, np.zeros(len(record.values), dtype=bool)
    in_service = pressure[pressure > max(_IN_SERVICE_M, 0.1 * np.percentile(pressure, 95))]
    if len(in_service) < _FLAT_READINGS:
        return found
    usual = float(np.median(in_service))
    limit = max(_DRY_M, _DRY_SHARE * usual)
    spells = runs(pressure < limit).tolist()
    inner = [
        (start, end) for start, end in spells if start and end < len(found) and end - start > 2
    ]
    longest = max(end - start for start, end in inner) if len(inner) > _MOST_DRY_SPELLS else 0
    for start, end in spells:
        beside = [at for at in (start - 2, end + 1) if 0 <= at < len(found)]
        is_abrupt = all(pressure[at] > usual / 2 for at in beside)
        # A pressure that only sinks low is not so steady as the open air.
        is_at_end = (start == 0 or end == len(found)) and (
            is_abrupt or np.ptp(np.percentile(pressure[start:end], (10, 90))) < limit / 2
        )
        if end - start > longest and (is_at_end or (is_abrupt and end - start > 2)):
            first, last = record.times_s[[start, end - 1]]
            found[start:end] = is_at_end or not any(_sags(other, first, last) for other in others)
    return _with_edges(found, pressure) if found.any() else found


def _with_edges(found: BoolArray, pressure: FloatArray) -> BoolArray:
    wet = runs(~found)
    for start, end in wet.tolist():  # a short visit to some other hydrant
        if start and end < len(found) and end - start < 0.1 * np.diff(wet).max():
            found[start:end] = True
    beside = np.convolve(found, [1, 1, 1])[1:-1] > 0
    if beside.all():
        return found
    # A mean over the minutes in which the tap was turned.
    return found | (beside & (pressure < np.percentile(pressure[~beside], 1) - _DRY_M))


def _sags(record: Record, first_s: int, last_s: int) -> bool:
    """Whether its pressure is far down for just that time, as when the supply is cut."""
    start, end = np.searchsorted(record.times_s, (first_s, last_s + 1))
    if not 2 <= start < end <= len(record.values) - 2:
        return False
    around = record.values[[start - 2, end + 1]].min()
    return bool(around - np.median(record.values[start:end]) > _least_spike_m(record))


def flat(record: Record, modelled: FloatArray | None) -> BoolArray:
    """One value for hours, from a sensor that otherwise moves.

    A regulating valve, a full tank or an idle pump holds a value too, but comes back to it.
    """
    times, values = record.times_s, record.values
    found = np.zeros(len(values), dtype=bool)
    starts = np.flatnonzero(np.diff(values, prepend=np.nan))
    ends = np.append(starts[1:], len(values))
    counts, lasting = ends - starts, times[ends - 1] - times[starts]
    for run in np.flatnonzero((lasting >= _FLAT_S) & (counts >= _FLAT_READINGS)).tolist()[:1000]:
        part, value = slice(starts[run], ends[run]), values[starts[run]]
        others = np.arange(len(starts)) != run
        recurs = (others & (values[starts] == value) & (counts > counts[run] / 4)).any()
        is_usual = others.any() and counts[run] < _FLAT_TIMES_USUAL * np.percentile(
            counts[others], 90
        )
        if recurs or is_usual or (record.sensor.kind is Measure.FLOW and value == 0):
            continue
        if modelled is None:
            found[part] = others.sum() > _FLAT_READINGS
        else:
            found[part] = _span(modelled[part]) > _EXPECTED_CHANGE * (1 if others.any() else 3)
    return found


def _span(values: FloatArray) -> float:
    return float(np.nan_to_num(np.fmax.reduce(values) - np.fmin.reduce(values)))


def leaps(record: Record, modelled: FloatArray | None) -> FloatArray:
    """How far each lone reading stands out, where that is beyond all its habits. Else 0."""
    found, values = np.zeros(len(record.values)), record.values[record.used]
    if len(values) < 10:
        return found
    leap = _beyond_neighbours(values)
    is_flow = record.sensor.kind is Measure.FLOW
    least = 2 * np.percentile(np.abs(values), 95) if is_flow else _least_spike_m(record)
    is_far = np.abs(leap) > least
    if not is_far.any() or not least:
        return found
    if modelled is not None and np.isfinite(own := modelled[record.used]).all():
        # A pump's start is no spike, and the day's own swings need not hide one.
        unexplained = _beyond_neighbours(values - own)
        is_far &= (np.abs(unexplained) > least) & (_is_rare(unexplained) | _is_rare(leap))
    else:
        is_far &= _is_rare(leap)
    if not is_far.all():  # a pump that runs for one step takes it where it has been before
        is_far &= (values < values[~is_far].min()) | (values > values[~is_far].max())
    found[record.used] = np.where(is_far, leap, 0)
    return found


def _least_spike_m(record: Record) -> float:
    """A share of the pressure, as its unit may be wrong."""
    return max(_SPIKE_M, 0.1 * (float(np.median(record.values)) - record.sensor.datum_m))


def _beyond_neighbours(values: FloatArray) -> FloatArray:
    return values - median_filter(values, 5, mode="mirror")


def _is_rare(leap: FloatArray) -> BoolArray:
    return np.abs(leap) > _SPIKE_TIMES_USUAL * np.percentile(np.abs(leap), 90)


def echoed(times_s: IndexArray, leap: FloatArray, other: Record) -> BoolArray:
    """Whether another logger felt these leaps too, which makes them the water's doing."""
    times, values = other.kept
    if len(times) < 10:
        return np.zeros(len(times_s), dtype=bool)
    step = usual_step(times[:1000])
    at = np.searchsorted(times, times_s - step // 2).clip(0, len(times) - 1)
    own = values[at] - np.median(
        values[at.clip(2, len(times) - 3)[:, None] + np.arange(-2, 3)], axis=1
    )
    habit = _ECHO_TIMES_USUAL * np.percentile(np.abs(_beyond_neighbours(values[:5000])), 90)
    is_then = np.abs(times[at] - times_s) <= step
    return is_then & (own / leap > _ECHO_SHARE) & (np.abs(own) > habit)
