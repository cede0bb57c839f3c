"""The JSON of KELLER's loggers and cloud: times in UTC, and pressures in bar."""

from __future__ import annotations

import datetime as dt
import json
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from ....contract.errors import InputError
from ....contract.language import tr
from ...support.arrays import FloatArray
from ...tables.calendars import Calendar
from ...tables.timeline import Clock, Times
from ...tables.zones import zone_named
from ..channel import Channel, Log, in_order
from ..gaps import Dropped, no_readings

_DIFFERENCE, _P1, _P2, _BAROMETER, _COMPENSATED = 1, 2, 3, 7, 11
_LEAST_ABSOLUTE_SHARE = 0.9  # of the barometer's reading


def is_keller(start: str) -> bool:
    return start.lstrip().startswith("{") and ('"Header"' in start or '"Body"' in start)


def read_keller(text: str, path: Path, calendar: Calendar) -> Log:
    try:
        content = json.loads(text)
        header, body = content["Header"], content["Body"]
        numbers = [int(number) for number in header["MeasurementDefinitionsInBody"]]
        if header.get("IsBodyCompressed"):
            raise InputError(
                tr("{name} is compressed. Export it again without.").format(name=path.name)
            )
        utc = np.array([_utc_s(row["t"]) for row in body], dtype=np.intp)
        table = np.array([row["v"] for row in body], dtype=float).reshape(len(body), len(numbers))
        headings = _headings(dict(zip(numbers, table.T)), header)
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        problem = tr("{name} is damaged, or is not a KELLER measurement file.")
        raise InputError(problem.format(name=path.name), repr(error)) from error

    def place(row: int) -> str:
        return f"{path.name}, {body[row]['t']}"

    zone, dropped = calendar.zone, Dropped()
    with suppress(InputError):  # its times then stay in UTC, which a warning says
        zone = zone or zone_named(str(header.get("IanaTimeZoneName") or ""))
    columns = [table[:, numbers.index(number)].copy() for number in headings]
    for values in columns:
        gaps = no_readings(values)
        dropped.add(gaps.tolist(), lambda row: (str(body[row]["v"]), place(row)))
        values[gaps] = np.nan
    when, columns = in_order(Times(Clock.DATED, utc, np.zeros(len(utc))), zone, columns, place)
    names = (header.get(key) for key in ("DeviceName", "SerialNumber", "UniqueSerialNumber"))
    channels = [
        Channel(text, "", "bar", when, each) for text, each in zip(headings.values(), columns)
    ]
    return Log(path.name, channels, [str(name) for name in names if name], dropped.warnings())


def _utc_s(text: str) -> int:
    moment = dt.datetime.fromisoformat(text)
    return round((moment if moment.tzinfo else moment.replace(tzinfo=dt.UTC)).timestamp())


def _headings(columns: dict[int, FloatArray], header: dict[str, Any]) -> dict[int, str]:
    """The channels that give the water's pressure, by their numbers."""
    read = {number: values for number, values in columns.items() if not np.isnan(values).all()}
    if _COMPENSATED in read:
        return {_COMPENSATED: "Gauge pressure"}
    if _P1 not in read or (_DIFFERENCE in read and _BAROMETER not in read):
        return {number: "Pressure" for number in (_DIFFERENCE, _P2) if number in read}
    if _BAROMETER not in read:
        return {_P1: "Pressure"}
    is_vented = np.nanmedian(read[_P1]) < _LEAST_ABSOLUTE_SHARE * np.nanmedian(read[_BAROMETER])
    for calculation in header.get("ChannelCalculations") or ():
        stated = calculation.get("CalculationParameters") or {}
        is_vented |= str(stated.get("UseBarometricPressureToCompensate")) == "False"
    return (
        {_P1: "Gauge pressure"}
        if is_vented
        else {_P1: "Absolute pressure", _BAROMETER: "Barometer"}
    )
