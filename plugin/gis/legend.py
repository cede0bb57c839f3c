"""The classes in which a MapView is drawn, with their labels in the user's units."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from itertools import cycle
from math import inf
from typing import Any

from qgis.core import QgsGradientColorRamp, QgsGradientStop
from qgis.PyQt.QtGui import QColor

from ..contract.classes import span
from ..contract.display import MapView
from ..contract.language import tr
from ..contract.units import Units
from .class_limits import class_limits, even_limits
from .symbols import BLUE, GREEN, GREY, ORANGE, PINK, SKY, VERMILION, WINE, YELLOW

# Blue is good and brown is bad on every map. Both ramps start at the middle.
_GOOD = ("#a6d3ec", "#4a9bd1", "#14549a")
_BAD = ("#fbd98a", "#ee9a32", "#9c4306")
_PLAIN = ("#ece2f3", "#b795d1", "#4d1a7f")  # for values that are neither
_BELOW_ZERO = ("#f3c9e2", "#d879b4", "#8e1260")  # as bad as brown, the other way
# No palette tells more than about eight colours apart, so further categories change shape.
_COLOURS = (BLUE, ORANGE, GREEN, PINK, SKY, YELLOW, "#332288", VERMILION)
_ALARMS = (VERMILION, WINE, ORANGE, PINK, YELLOW)
_SHAPES = ("circle", "square", "triangle", "diamond", "pentagon", "star")
_HALO_MM = (6.8, 11.0)  # wider than a logger, which stands on top


@dataclass(frozen=True)
class Entry:
    """One line of a legend: a category, or the values above `low` up to `high` in shown units."""

    label: str
    colour: str
    shape: str = "circle"
    size_mm: float = 2.3
    category: str | None = None
    low: float = -inf
    high: float = inf


def legend_title(view: MapView, units: Units) -> str:
    return units.label(tr(view.title), view.quantity)


def legend_of(view: MapView, units: Units) -> list[Entry]:
    if view.kind == "categories":
        entries = category_legend(view.values)
        return entries if view.is_good is None else _judged(entries, view.is_good)
    size = units.size(view.quantity)
    values = sorted(value / size for value in view.values if value is not None)
    if view.kind == "size":
        values = [value for value in values if value > 0]
    if not values:
        return []
    threshold = None if view.threshold is None else view.threshold / size
    if view.breaks:
        breaks = sorted(limit / size for limit in view.breaks)
    elif view.kind == "size":
        breaks = even_limits(values)
    elif view.good == "zero" and values[0] < 0:
        limits = [limit for limit in class_limits(sorted(map(abs, values)), threshold) if limit > 0]
        breaks = sorted(sign * limit for limit in limits[-3:] for sign in (-1, 1))
    else:
        breaks = class_limits(values, threshold)
    ends = [0.0 if view.kind == "size" else -inf, *breaks, inf]
    colours, labels = _colours(view.good, breaks, threshold), _labels(view, values, breaks)
    entries = []
    for number, (low, high) in enumerate(zip(ends, ends[1:])):
        share = number / len(breaks) if breaks else 0.5
        halo_mm = _HALO_MM[0] + (_HALO_MM[1] - _HALO_MM[0]) * share
        size_mm = halo_mm if view.kind == "size" else 2.5
        entries.append(Entry(labels[number], colours[number], size_mm=size_mm, low=low, high=high))
    return entries


def _colours(good: str, breaks: list[float], threshold: float | None) -> list[str]:
    """From the lowest class up. A threshold parts the good from the bad."""
    count = len(breaks) + 1
    if not good:
        return _shades(_PLAIN, count)
    if good == "zero" and breaks and breaks[0] < 0:
        below = sum(limit < 0 for limit in breaks)
        return [*_shades(_BELOW_ZERO, below)[::-1], _GOOD[1], *_shades(_BAD, count - below - 1)]
    rises = good == "high"
    lower = breaks.index(threshold) + 1 if threshold in breaks else (count + (not rises)) // 2
    first, second = (_BAD, _GOOD) if rises else (_GOOD, _BAD)
    return [*_shades(first, lower)[::-1], *_shades(second, count - lower)]


def _shades(ramp: tuple[str, str, str], count: int) -> list[str]:
    light, middle, dark = map(QColor, ramp)
    gradient = QgsGradientColorRamp(light, dark, False, [QgsGradientStop(0.5, middle)])
    return [gradient.color(n / (count - 1) if count > 1 else 0.5).name() for n in range(count)]


def _labels(view: MapView, values: list[float], breaks: list[float]) -> list[str]:
    if view.kind == "size" and not view.quantity:  # how often each site was chosen
        ends = [0.0, *breaks, inf]
        classes = ([v for v in values if low < v <= high] for low, high in zip(ends, ends[1:]))
        spans = [span(each) if each else "" for each in classes]
        return [tr("once") if s == "1" else tr("{count} times").format(count=s) for s in spans]
    if not breaks:
        same = _number(values[0]) == _number(values[-1])
        return [_number(values[0]) if same else f"≈ {_number(values[len(values) // 2])}"]
    between = "…" if breaks[0] < 0 else "–"
    inner = [f"{_number(low)} {between} {_number(high)}" for low, high in zip(breaks, breaks[1:])]
    return [f"≤ {_number(breaks[0])}", *inner, f"> {_number(breaks[-1])}"]


def category_legend(values: Iterable[Any]) -> list[Entry]:
    names = sorted({str(value) for value in values if value is not None}, key=natural_order)
    entries = []
    for number, name in enumerate(names):
        round_number, place = divmod(number, len(_COLOURS))
        shape = _SHAPES[round_number % len(_SHAPES)]
        entries.append(Entry(name, _COLOURS[place], shape, 2.6, category=name))
    return entries


def _judged(entries: list[Entry], is_good: Mapping[str, bool]) -> list[Entry]:
    alarms = cycle(_ALARMS)

    def styled(entry: Entry) -> Entry:
        if (good := is_good.get(entry.label)) is False:
            return replace(entry, colour=next(alarms), shape="diamond", size_mm=3.2)
        return replace(entry, colour=_GOOD[2] if good else GREY, shape="circle")

    return [*map(styled, entries)]


def natural_order(name: str) -> list[Any]:
    """Sorts 'Zone 2' before 'Zone 10'."""
    parts = re.split(r"(\d+)", name.casefold())
    return [int(part) if place % 2 else part for place, part in enumerate(parts)]


def _number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
