"""Dates and times of day in their many spellings."""

from __future__ import annotations

import datetime as dt
import re
from dataclasses import dataclass
from functools import lru_cache

from ...contract.settings.campaign import DATE_ORDERS
from .headings import folded

DAY_S = 86_400
HOUR_S = 3_600
_MONTHS = (
    "jan ene gen,feb fev,mar mrz,apr abr avr,may mai mag mei,jun juin giu,jul juil lug,"
    "aug ago aou,sep set,oct okt ott out,nov,dec dez dic"
)
_MONTH = {word: n for n, words in enumerate(_MONTHS.split(","), 1) for word in words.split()}
_HOURS_AHEAD = {
    **{"z": 0, "utc": 0, "gmt": 0, "bst": 1, "wet": 0, "west": 1, "cet": 1, "cest": 2},
    **{"eet": 2, "eest": 3, "est": -5, "edt": -4, "cst": -6, "cdt": -5},
    **{"mst": -7, "mdt": -6, "pst": -8, "pdt": -7},
}
_OFFSET = r"(?:(?P<sign>[+-])(?P<ahead>\d\d?)(?::?(?P<ahead_minutes>\d\d))?)?"
_ZONE = re.compile(rf"(?<![a-z])(?P<zone>utc|gmt|bst|[cew]es?t|[cemp][sd]t)(?![a-z]) ?{_OFFSET}")
_CLOCK = re.compile(
    r"(?<![\d:])(?P<hours>\d{1,5})"
    r"(?:(?::|h(?=\d))(?P<minutes>[0-5]?\d)(?::(?P<seconds>[0-5]?\d(?:[.,]\d+)?))?|(?= ?[ap]\.?m))"
    r" ?(?:(?P<half>[ap])\.? ?m\.?)? ?(?P<zone>z|utc|gmt|bst|[cemp][sd]t|[cew]es?t)?"
    rf" ?{_OFFSET}(?![\d:])"
)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_EPOCH = dt.date(1970, 1, 1)
_LAST_SHORT_YEAR = 69


@dataclass(frozen=True)
class Moment:
    days: dict[str, int]  # since 1970, by each order in which it can be read; none without a date
    clock_s: int | None  # None for a date alone
    ahead_s: int | None = None  # of UTC
    twelve_hour: bool = False


@lru_cache(maxsize=2**15)
def parse_moment(cell: str) -> Moment | None:
    text = _WEEKDAY.sub("", " ".join(cell.lower().split()))
    if len(text) > 60:
        return None
    text = re.sub(r"^(\d{8})[t ]?(\d\d)(\d\d)(\d\d)?", r"\1 \2:\3:0\4", text)
    text = re.sub(r":0(\d\d)", r":\1", re.sub(r"(?<=[ t])(\d\d?)\.(\d\d)$", r"\1:\2", text))
    if not (clock := _CLOCK.search(text)):
        return Moment(days, None) if (days := _dates(text)) else None
    rest = f"{text[: clock.start()].removesuffix('t')} {text[clock.end() :]}".strip(" ,")
    days = _dates(rest) if rest else {}
    hours = int(clock["hours"])
    if (rest and not days) or (days and hours > 24):
        return None
    if clock["half"] and hours <= 12:
        hours = hours % 12 + 12 * (clock["half"] == "p")
    seconds = round(float((clock["seconds"] or "0").replace(",", ".")))
    clock_s = HOUR_S * hours + 60 * int(clock["minutes"] or 0) + seconds
    return Moment(days, clock_s, _ahead(clock), bool(clock["half"]))


def offset_in(text: str) -> int | None:
    """Seconds ahead of UTC, from a heading such as 'Date Time, GMT+01:00'."""
    zone = _ZONE.search(text.lower())
    return _ahead(zone) if zone else None


def _ahead(clock: re.Match[str]) -> int | None:
    if clock["sign"]:
        ahead = HOUR_S * int(clock["ahead"]) + 60 * int(clock["ahead_minutes"] or 0)
        return -ahead if clock["sign"] == "-" else ahead
    return HOUR_S * _HOURS_AHEAD[clock["zone"]] if clock["zone"] else None


@lru_cache(maxsize=2**12)
def _dates(text: str) -> dict[str, int]:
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
        orders = {"in full": (numbers[0], numbers[1], numbers[2])}
    else:
        first, second, last = numbers
        ways = (last, second, first), (last, first, second), (first, second, last)
        orders = dict(zip(DATE_ORDERS, ways))
    dates = {}
    for order, (year, month, day) in orders.items():
        century = 0 if len(year) == 4 else 2000 if int(year) <= _LAST_SHORT_YEAR else 1900
        try:
            date = dt.date(int(year) + century, int(month), int(day))
        except ValueError:
            continue
        if len(year) in (2, 4) and 1900 <= date.year < 2200:
            dates[order] = (date - _EPOCH).days
    if len(orders) == 1 and dates:  # it fits whichever order the other rows have
        return dict.fromkeys(DATE_ORDERS, dates.popitem()[1])
    return dates


def date_of(day: int) -> dt.date:
    return _EPOCH + dt.timedelta(day)
