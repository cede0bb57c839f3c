"""A study's files and sensors, put together as a campaign on the model's clock."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...contract.display import clock_moment
from ...contract.errors import InputError, some_of
from ...contract.language import tr
from ...contract.study import Study
from ..network.document import Document, time_option
from ..network.model import Network
from ..network.read import document_of
from ..support.arrays import FloatArray, IndexArray
from ..support.monitor import Monitor
from ..tables.calendars import Calendar
from ..tables.moments import DAY_S, HOUR_S
from ..tables.timeline import Clock
from .campaign import Campaign, Fault, Measure, Record, Sensor, Unmatched
from .clock import moment_s, simulation_start_s
from .conversion import Air, sensor_of, size_of
from .files import read_logs
from .matching import Matches, Source, match
from .postings import Posting, read_postings
from .quantities import BAROMETER, FLOW, HEAD, is_absolute


def read_campaign(study: Study, network: Network, monitor: Monitor | None = None) -> Campaign:
    """All its readings. None is yet screened, or cut to the dates that the study asks for."""
    settings, calendar, warnings = study.campaign, Calendar.of(study.campaign), list[str]()
    postings = read_postings(settings, network, warnings)
    others = {*study.input_paths(), *study.output_paths()} - {settings.readings}
    logs = read_logs(settings.readings or "", calendar, monitor, tuple(others))
    matches = match(logs, postings, None if settings.sensors else network)
    warnings += logs.warnings + _lacking(postings, matches)
    unmatched = [_unmatched(name, source) for name, source in matches.unmatched]
    found = {p: each for p, each in matches.sources.items() if p.site and p.quantity != BAROMETER}
    if not found:
        return Campaign([], None, unmatched, warnings)
    clock = _ModelClock(found, document_of(network), settings.start, calendar)
    any_marked = any(p.absolute or is_absolute(s.about) for p, each in found.items() for s in each)
    air, records = Air(matches.barometers, any_marked), []
    gravity = network.units.gravity
    warnings += _other_units(found)
    for posting, sources in found.items():
        sensor = sensor_of(posting, sources[0], network)
        parts = [
            (clock.times_s(s, posting), _values(s, posting, sensor, air, gravity)) for s in sources
        ]
        if sum(other.name == posting.name for other in found) > 1:
            sensor = replace(sensor, name=f"{sensor.name} {posting.quantity or sensor.site}")
        records.append(_record(sensor, parts, warnings))
        records[-1] = _within_stay(records[-1], posting, clock, calendar)
        for source in sources:  # a year of readings must not be in memory twice
            if sum(source in each for each in found.values()) == 1:
                source.channel.values = source.channel.values[:0].copy()
    start = clock_moment(clock.start_s) if clock.is_dated else None
    return Campaign(records, start, unmatched, warnings + air.warnings())


class _ModelClock:
    def __init__(
        self,
        found: dict[Posting, list[Source]],
        document: Document,
        start: str | None,
        calendar: Calendar,
    ) -> None:
        clocks = [
            (source.channel.when, posting) for posting, each in found.items() for source in each
        ]
        firsts = {
            clock: [int(w.times_s[0]) - p.clock_fast_s for w, p in clocks if w.clock is clock]
            for clock in Clock
        }
        dated, of_day = firsts[Clock.DATED], firsts[Clock.OF_DAY]
        self.is_dated, self.start_s = bool(dated or start), 0
        if start:
            day = moment_s(start, "--start", calendar)[0] // DAY_S * DAY_S
            self.start_s = day + time_option(document, "START CLOCKTIME") % DAY_S
        elif dated:
            day, first = divmod(min(dated), DAY_S)
            self.start_s = day * DAY_S + simulation_start_s(document, first)
        self._zeros = {Clock.DATED: self.start_s, Clock.ELAPSED: 0}
        self._zeros[Clock.OF_DAY] = simulation_start_s(document, min(of_day, default=0))
        self._shifted: dict[tuple[int, int], IndexArray] = {}

    def times_s(self, source: Source, posting: Posting) -> IndexArray:
        when = source.channel.when
        zero = self._zeros[when.clock] + posting.clock_fast_s
        if (key := (id(when.times_s), zero)) not in self._shifted:
            self._shifted[key] = when.times_s - zero
        return self._shifted[key]


def _values(
    source: Source, posting: Posting, sensor: Sensor, air: Air, gravity: float
) -> FloatArray:
    own = replace(sensor, unit=source.unit or posting.unit or sensor.unit)
    shift = posting.offset * size_of(posting.offset_unit or posting.unit or own.unit, gravity)
    shift += sensor.datum_m * (sensor.kind is Measure.PRESSURE)
    values = source.channel.values * size_of(own.unit, gravity)
    return values + (shift - air.under(source, posting, own) / gravity)


def _record(
    sensor: Sensor, parts: list[tuple[IndexArray, FloatArray]], warnings: list[str]
) -> Record:
    """Demands follow the clock on the wall, so of an hour that comes twice, the first is used."""
    times, values = parts[0] if len(parts) == 1 else map(np.concatenate, zip(*parts))
    if np.isnan(values).any():
        times, values = times[~np.isnan(values)], values[~np.isnan(values)]
    if (np.diff(times) <= 0).any():
        times, first, slots = np.unique(times, return_index=True, return_inverse=True)
        clashes = np.abs(values - values[first][slots]) > 1e-3
        values = values[first]
        if clashes.any() and np.ptp(times[slots[clashes]]) >= HOUR_S and len(parts) > 1:
            problem = tr(
                "Two files give different readings of {sensor} at the same times. Keep one."
            )
            raise InputError(problem.format(sensor=sensor.name))
        if clashes.any():
            warnings.append(tr("Where the clocks went back, the first of the two hours is used."))
    return Record(sensor, times, values, np.zeros(len(times), np.int8))


def _within_stay(
    record: Record, posting: Posting, clock: _ModelClock, calendar: Calendar
) -> Record:
    if not clock.is_dated:
        return record
    times = record.times_s
    if posting.fitted_on:
        fitted, _ = moment_s(posting.fitted_on, posting.place, calendar, clock.start_s + times[0])
        record = record.without(times < fitted - clock.start_s, Fault.DRY)
    if posting.removed_on:
        _, removed = moment_s(
            posting.removed_on, posting.place, calendar, clock.start_s + times[-1]
        )
        record = record.without(times > removed - clock.start_s, Fault.DRY)
    return record


def _unmatched(name: str, source: Source) -> Unmatched:
    kind = {FLOW: Measure.FLOW, HEAD: Measure.HEAD}.get(source.quantity, Measure.PRESSURE)
    return Unmatched(
        name, source.log.name, kind, source.unit, int(np.isfinite(source.channel.values).sum())
    )


def _lacking(postings: list[Posting], matches: Matches) -> list[str]:
    absent = [each.name for each in postings if each.expected and each not in matches.sources]
    loose = list(dict.fromkeys(name for name, _ in matches.unmatched))
    return [
        message.format(sensors=some_of(names))
        for message, names in (
            (tr("No readings were found of {sensors}."), absent),
            (tr("No site is known for {sensors}, whose readings are not used."), loose),
        )
        if names
    ]


def _other_units(found: dict[Posting, list[Source]]) -> list[str]:
    names = [
        p.name for p, each in found.items() if p.unit and {s.unit for s in each} - {"", p.unit}
    ]
    message = tr(
        "The files of {sensors} name another unit than the table of sensors. The files' is used."
    )
    return [message.format(sensors=some_of(names))] if names else []
