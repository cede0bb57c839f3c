"""From what an instrument wrote to heads in metres and flows in L/s."""

from __future__ import annotations

import numpy as np

from ...contract.errors import InputError, did_you_mean, some_of
from ...contract.language import tr
from ...contract.units import FLOW_UNITS
from ..network.model import Network, NodeKind
from ..support.arrays import FloatArray, IndexArray
from .campaign import Measure, Sensor
from .matching import Source
from .postings import Posting
from .quantities import FLOW, HEAD, HEAD_UNITS, is_absolute

_LENGTHS = ("m", "cm", "mm", "ft", "in")
_AIR_M = (6.5, 11.2)  # from a high plateau to an anticyclone
_AIR_UNITS = ("hPa", "kPa", "bar", "m", "psi", "Pa", "mmHg", "inHg")
_AIR_REACH_S = 12 * 3600


def sensor_of(posting: Posting, source: Source, network: Network) -> Sensor:
    site, unit = posting.site, source.unit or posting.unit
    node, link = network.node_index.get(site), network.link_index.get(site)
    quantity = posting.quantity or source.quantity_as(posting.name)
    is_flow = quantity == FLOW or (
        not quantity and (unit in FLOW_UNITS or (node is None and link is not None))
    )
    unit = unit or (network.units.flow if is_flow else "")
    if unit and (unit in FLOW_UNITS) != is_flow:
        problem = tr("{place}: {sensor} is in {unit}, which does not suit its kind or its site.")
        raise InputError(problem.format(place=posting.place, sensor=posting.name, unit=unit))
    if is_flow and link is not None:
        return Sensor(posting.name, site, Measure.FLOW, link, unit=unit)
    if node is None or (is_flow and node >= network.junction_count):
        known = network.link_index if is_flow else network.node_index
        problem = (
            tr("{place}: {sensor} is at {site}, which is not a link of {model}.{hint}")
            if is_flow
            else tr("{place}: {sensor} is at {site}, which is not a node of {model}.{hint}")
        )
        parts = {"place": posting.place, "sensor": posting.name, "site": site}
        raise InputError(
            problem.format(**parts, model=network.name, hint=did_you_mean(site, known))
        )
    if is_flow:
        return Sensor(posting.name, site, Measure.FLOW, node, boundary=True, unit=unit)
    is_reservoir = network.node_kind[node] == NodeKind.RESERVOIR
    kind = Measure.HEAD if quantity == HEAD or (is_reservoir and not quantity) else Measure.PRESSURE
    if is_reservoir and kind is Measure.PRESSURE and posting.elevation_m is None:
        problem = tr(
            "{place}: {sensor} is at a reservoir. Give its elevation, or its readings as heads."
        )
        raise InputError(problem.format(place=posting.place, sensor=posting.name))
    datum = posting.elevation_m
    datum = float(network.elevation_m[node]) + posting.height_m if datum is None else datum
    is_length = kind is Measure.HEAD or node >= network.junction_count
    unit = unit or (network.units.length if is_length else network.units.pressure)
    return Sensor(posting.name, site, kind, node, datum, unit=unit)


def size_of(unit: str, gravity: float = 1.0) -> float:
    """In L/s, or in metres of water that has this specific gravity."""
    return FLOW_UNITS.get(unit) or HEAD_UNITS[unit] / (1.0 if unit in _LENGTHS else gravity)


class Air:
    """The air's pressure, which an absolute logger reads on top of the water's."""

    def __init__(self, barometers: list[Source], any_marked: bool) -> None:
        """Where no sensor is marked absolute, a barometer among the readings means that all are."""
        sizes = {source: _size_for_air(source) for source in barometers}
        self._sizes = {source: size for source, size in sizes.items() if size}
        self._any_marked = any_marked
        self._measured: list[str] = []
        self._assumed: list[str] = []

    def under(self, source: Source, posting: Posting, sensor: Sensor) -> FloatArray | float:
        """What to take from each reading, in metres."""
        own = [each for each in self._sizes if each.log is source.log]
        marks = is_absolute(source.about), posting.absolute
        stated = next((mark for mark in marks if mark is not None), None)
        implied = bool(self._sizes) and not self._any_marked
        if sensor.kind is not Measure.PRESSURE or not (implied if stated is None else stated):
            return 0.0
        times = source.channel.when.times_s
        for barometer in own + list(self._sizes):
            air_times, air = _known(barometer)
            if air_times[0] - _AIR_REACH_S <= np.median(times) <= air_times[-1] + _AIR_REACH_S:
                air = np.interp(times, air_times, air * self._sizes[barometer])
                lowest = np.nanmedian(source.channel.values) * size_of(sensor.unit)
                if stated is None and lowest < air.min():
                    return 0.0
                self._measured.append(sensor.name)
                return air
        if not stated:
            return 0.0
        self._assumed.append(sensor.name)
        return (
            10.332 * max(1 - 2.25577e-5 * sensor.datum_m, 0) ** 5.25588
        )  # the standard atmosphere

    def warnings(self) -> list[str]:
        messages = {
            tr(
                "The barometer's readings were taken from the absolute pressures of {sensors}."
            ): self._measured,
            tr(
                "No barometer covers the absolute pressures of {sensors}, so the usual air "
                "pressure was taken from them. The weather moves that by up to 0.3 m."
            ): self._assumed,
        }
        return [
            message.format(sensors=some_of(list(dict.fromkeys(names))))
            for message, names in messages.items()
            if names
        ]


def _known(source: Source) -> tuple[IndexArray, FloatArray]:
    channel = source.channel
    known = ~np.isnan(channel.values)
    times, first = np.unique(channel.when.times_s[known], return_index=True)
    return times, channel.values[known][first]


def _size_for_air(source: Source) -> float:
    """Air pressure varies so little that its size tells its unit. 0 if it is no air pressure."""
    usual = float(np.nanmedian(source.channel.values))
    sizes = (HEAD_UNITS[unit] for unit in (source.unit, *_AIR_UNITS) if unit in HEAD_UNITS)
    return next((size for size in sizes if _AIR_M[0] < usual * size < _AIR_M[1]), 0.0)
