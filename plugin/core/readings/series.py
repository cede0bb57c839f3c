"""Meters' and tanks' readings side by side, on a clock whose steps stay even."""

from __future__ import annotations

import datetime as dt
import os
import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from ...contract.display import clock_moment
from ...contract.errors import InputError, did_you_mean, some_of
from ...contract.language import tr
from ...contract.units import Units
from ..support.arrays import FloatArray, IndexArray
from ..support.limits import require_memory
from ..tables.calendars import Calendar
from ..tables.headings import UNIT_SIZES, find_column, split_unit
from ..tables.moments import DAY_S, date_of
from ..tables.timeline import Clock
from ..tables.zones import undo_clock_changes
from .channel import Channel, LocalTimes
from .files import read_logs
from .quantities import is_bare_quantity, quantity_named

_QUANTITY = {"flow": "flow", "head": "length", "level": "length", "pressure": "pressure"}
_OF_A_LOGGER = (".prn", ".sli", ".json")


@dataclass
class Series:
    name: str
    times_s: IndexArray  # rising, since midnight of the first day
    channels: list[Channel]
    first_day: dt.date | None = None
    warnings: list[str] = field(default_factory=list)

    def find(self, element: str, measure: str) -> Channel | None:
        """The flow, head, pressure or level of an id: headed 'V1 flow', 'flow_V1' or 'V1'."""
        for spelt in (str, _without_case):
            matches = [(_fit(c, spelt(element), measure, spelt), c) for c in self.channels]
            if best := max(fit for fit, _ in matches):
                break
        found = [channel for fit, channel in matches if fit == best > 0]
        if len(found) > 1:
            raise InputError(
                tr("{name} gives the {measure} of {element} twice. Keep one.").format(
                    name=self.name, measure=measure, element=element
                )
            )
        return found[0] if found else None

    def readings(self, element: str, measure: str, units: Units) -> FloatArray:
        """[time] in L/s or metres. `units` apply where the file names none."""
        if (channel := self.find(element, measure)) is None:
            names = list(dict.fromkeys(channel.name for channel in self.channels))
            problem = tr("{name} has no {measure} for {element}. It has {names}.{hint}")
            parts = {"names": some_of(names), "hint": did_you_mean(element, names)}
            raise InputError(
                problem.format(name=self.name, measure=measure, element=element, **parts)
            )
        sizes = UNIT_SIZES[_QUANTITY[measure]]
        ends_like_unit = split_unit(element)[1] == channel.unit  # an id such as 'Box (2)'
        if not channel.unit or (channel.heading == element and ends_like_unit):
            return channel.values * units.size(_QUANTITY[measure])
        if channel.unit not in sizes:
            raise InputError(
                tr(
                    "{name}: the {measure} of {element} is in {unit}. Give it in one of: {names}."
                ).format(
                    name=self.name,
                    measure=measure,
                    element=element,
                    unit=channel.unit,
                    names=", ".join(sizes),
                )
            )
        if _QUANTITY[measure] == "pressure":
            return channel.values * units.metres_per(channel.unit)
        return channel.values * sizes[channel.unit]


def _without_case(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold()


def _fit(channel: Channel, element: str, measure: str, spelt: Callable[[str], str]) -> int:
    """2 if the channel names the element and the measure, 1 if it could be meant, else 0."""
    headings = spelt(channel.name), spelt(channel.heading)
    if element in headings:
        if stated := quantity_named(channel.quantity):
            return 2 * (stated == measure)
        is_known = any(channel.unit in sizes for sizes in UNIT_SIZES.values())
        return int(not is_known or channel.unit in UNIT_SIZES[_QUANTITY[measure]])
    name = re.escape(element)
    for heading in headings:
        words = re.fullmatch(rf"{name}[ _.:-]+(.+)|(.+?)[ _.:-]+{name}", heading)
        if words and find_column([words[1] or words[2]], measure):
            return 2
    return 0


def read_series(path: str | os.PathLike[str], calendar: Calendar | None = None) -> Series:
    """From a table, a logger's file, or a folder of them."""
    logs = read_logs(path, calendar or Calendar())
    found = []
    for file, each in logs.by_file.items():
        for log in each:
            is_own_file = (
                len(logs.by_file) > 1 or len(each) > 1 or file.suffix.lower() in _OF_A_LOGGER
            )
            device = next(iter(log.devices), file.stem)
            found += [
                _named(channel, device) if is_own_file else channel for channel in log.channels
            ]
    is_dated = all(channel.when.clock is Clock.DATED for channel in found)
    steady = {
        when: undo_clock_changes(when.times_s) if is_dated else when.times_s
        for when in dict.fromkeys(channel.when for channel in found)
    }
    times = np.unique(np.concatenate(list(steady.values())))
    require_memory(8 * len(times) * len(found), tr("Reading {path}").format(path=logs.name), "")
    first_day = int(times[0]) // DAY_S if is_dated else 0
    common = LocalTimes(Clock.OF_DAY, times - first_day * DAY_S)
    series = Series(
        logs.name, common.times_s, [], date_of(first_day) if is_dated else None, logs.warnings
    )
    for channel in found:
        values = np.full(len(times), np.nan)
        values[np.searchsorted(times, steady[channel.when])] = channel.values
        _add(series.channels, replace(channel, when=common, values=values))
    moved = [when.times_s[even != when.times_s] for when, even in steady.items()]
    if changes := [int(each[0]) for each in moved if len(each)]:
        note = tr(
            "{name}: the clocks changed at {time}. "
            "Later readings keep to the time of the first one."
        )
        series.warnings.append(note.format(name=logs.name, time=clock_moment(min(changes))))
    return series


def _named(channel: Channel, device: str) -> Channel:
    """A logger's file heads its columns 'Flow' or 'Value', and says elsewhere whose they are."""
    is_bare = not channel.quantity and is_bare_quantity(channel.heading)
    return replace(channel, heading=device, quantity=channel.heading) if is_bare else channel


def _add(channels: list[Channel], new: Channel) -> None:
    """An instrument's readings may go on in another file."""
    for old in channels:
        is_same = (old.heading, old.quantity, old.unit) == (new.heading, new.quantity, new.unit)
        if is_same and not (np.abs(old.values - new.values) > 0).any():
            old.values = np.fmax(old.values, new.values)
            return
    channels.append(new)
