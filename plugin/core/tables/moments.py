"""Dates and times of day in their many spellings, as seconds since the first midnight."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

from ...contract.errors import InputError
from .headings import folded

DAY_S = 86_400
HOUR_S = 3_600
_MONTHS = (
    "jan ene gen,feb fev,mar mrz,apr abr avr,may mai mag mei,jun juin giu,jul juil lug,"
    "aug ago aou,sep set,oct okt ott out,nov,dec dez dic"
)
_MONTH = {word: n for n, words in enumerate(_MONTHS.split(","), 1) for word in words.split()}
_CLOCK = re.compile(
    r"(?<![\d:])(?P<hours>\d{1,5})"
    r"(?:(?::|h(?=\d))(?P<minutes>[0-5]?\d)(?::(?P<seconds>[0-5]?\d(?:[.,]\d+)?))?|(?= ?[ap]\.?m))"
    r" ?(?:(?P<half>[ap])\.? ?m\.?)? ?(?P<zone>z|utc|gmt|bst|[cemp][sd]t|[cew]es?t)?"
    r" ?(?:(?P<sign>[+-])(?P<ahead>\d\d?)(?::?(?P<ahead_minutes>\d\d))?)?(?![\d:])"
)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_FIRST_SPREADSHEET_DAY = dt.date(1899, 12, 30)


@dataclass
class Moment:
    days: dict[str, dt.date]  # by each order in which its date can be read; none without a date
    clock_s: int
    ahead_s: int | None = None  # of UTC, or of standard time for a named zone


def parse_moment(cell: str) -> Moment | None:
    text = _WEEKDAY.sub("", " ".join(cell.lower().split()))
    if len(text) > 60:
        return None
    text = re.sub(r"^(\d{8})[t ]?(\d\d)(\d\d)(\d\d)?", r"\1 \2:\3:0\4", text)
    text = re.sub(r":0(\d\d)", r":\1", re.sub(r"(?<=[ t])(\d\d?)\.(\d\d)$", r"\1:\2", text))
    if not (clock := _CLOCK.search(text)):
        return Moment(days, 0) if (days := _dates(text)) else None
    rest = f"{text[: clock.start()].removesuffix('t')} {text[clock.end() :]}".strip(" ,")
    days = _dates(rest) if rest else {}
    hours = int(clock["hours"])
    if (rest and not days) or (days and hours > 24):
        return None
    if clock["half"] and hours <= 12:
        hours = hours % 12 + 12 * (clock["half"] == "p")
    seconds = round(float((clock["seconds"] or "0").replace(",", ".")))
    return Moment(days, HOUR_S * hours + 60 * int(clock["minutes"] or 0) + seconds, _ahead(clock))


def _ahead(clock: re.Match[str]) -> int | None:
    if clock["sign"]:
        ahead = HOUR_S * int(clock["ahead"]) + 60 * int(clock["ahead_minutes"] or 0)
        return -ahead if clock["sign"] == "-" else ahead
    if zone := clock["zone"]:
        return HOUR_S * (zone == "bst" or zone.endswith("dt") or len(zone) == 4)
    return None


def _dates(text: str) -> dict[str, dt.date]:
    if re.fullmatch(r"(19|20)\d{6}", text):
        text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
    words = re.findall(
        r"\d+|[^\W\d]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b|\b(de|of|at)\b|[年月日]", " ", text)
    )
    numbers = [word for word in words if word.isdecimal()]
    if len(words) != 3 or len(numbers) < 2 or any(len(number) > 4 for number in numbers):
        return {}
    if len(numbers) == 2:
        name = folded(next(word for word in words if not word.isdecimal()))
        month = str(_MONTH.get(name[:4]) or _MONTH.get(name[:3], 0))
        first, last = numbers
        orders = {"named": (first, month, last) if len(first) == 4 else (last, month, first)}
    elif len(numbers[0]) == 4:
        orders = {"year first": (numbers[0], numbers[1], numbers[2])}
    else:
        first, second, last = numbers
        orders = {"day first": (last, second, first), "month first": (last, first, second)}
    dates = {}
    for order, (year, month, day) in orders.items():
        try:
            dates[order] = dt.date(int(year) + 2000 * (len(year) <= 2), int(month), int(day))
        except ValueError:
            continue
    if len(orders) == 1 and dates:  # it fits whichever order the other rows have
        return dict.fromkeys(("day first", "month first"), dates.popitem()[1])
    return dates


def moment_of_serial(number: float) -> Moment:
    """From a spreadsheet's count of days, or Unix's of seconds or milliseconds."""
    if number > 1e8:
        number = number / (1000 if number > 1e11 else 1) / DAY_S + 25_569
    days, clock_s = divmod(round(number * DAY_S), DAY_S)
    return Moment({"day first": _FIRST_SPREADSHEET_DAY + dt.timedelta(days)}, clock_s, 0)


def choose_dates(
    moments: list[Moment], cells: list[str], place: Callable[[int], str], warnings: list[str]
) -> list[dt.date]:
    """Reads every date in one order: the only one that fits, or the one without gaps."""
    orders = {"day first", "month first"}
    for row, moment in enumerate(moments):
        if not (orders := orders & set(moment.days)):
            raise InputError(
                f"{place(row)}: {cells[row]} is not written like the dates above it. "
                "Write them all as year-month-day."
            )
    readings = {order: [moment.days[order] for moment in moments] for order in sorted(orders)}
    offsets = {tuple(day - days[0] for day in days) for days in readings.values()}
    if len(offsets) == 1:
        return next(iter(readings.values()))
    row = next(row for row, moment in enumerate(moments) if len(set(moment.days.values())) > 1)
    for order, days in readings.items():
        if all((b - a).days == 1 for a, b in pairwise(sorted(set(days)))):
            warnings.append(
                f"{place(row)}: {cells[row]} and the other dates were read {order}, "
                "which makes the days follow one another."
            )
            return days
    raise InputError(
        f"{place(row)}: {cells[row]} could have the day or the month first. "
        "Write the dates as year-month-day."
    )
