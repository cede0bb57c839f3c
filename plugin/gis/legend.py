"""The classes in which a MapView is drawn, with their labels in the user's units."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass
from math import inf
from typing import Any

from ..contract.display import MapView
from ..contract.language import tr
from ..contract.units import Units
from .symbols import BLUE, GREEN, ORANGE, PINK, SKY, VERMILION, YELLOW

# Viridis from light to dark, which keeps its order for every kind of colour vision.
_RAMP = ("#fde725", "#a0da39", "#4ac16d", "#1fa187", "#277f8e", "#365c8d", "#46327e", "#440154")
# No palette tells more than about eight colours apart, so further categories change shape.
_COLOURS = (BLUE, ORANGE, GREEN, PINK, SKY, YELLOW, "#332288", VERMILION)
_SHAPES = ("circle", "square", "triangle", "diamond", "pentagon", "star")
_CLASSES = 5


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
        return category_legend(view.values)
    size = units.size(view.quantity)
    values = sorted(value / size for value in view.values if value is not None)
    if view.kind == "size":
        values = [value for value in values if value > 0]
    if not values:
        return []
    breaks = _breaks(values, None if view.threshold is None else view.threshold / size)
    ends = [0.0 if view.kind == "size" else -inf, *breaks, inf]
    entries = []
    for number, (low, high) in enumerate(zip(ends, ends[1:])):
        share = number / len(breaks) if breaks else 0.5
        label = _range_label(breaks, number) if breaks else _number(values[0])
        colour = _RAMP[round(share * (len(_RAMP) - 1))]
        size_mm = 2.4 + 4.6 * share if view.kind == "size" else 2.3
        entries.append(Entry(label, colour, size_mm=size_mm, low=low, high=high))
    return entries


def category_legend(values: Iterable[Any]) -> list[Entry]:
    names = sorted({str(value) for value in values if value is not None}, key=natural_order)
    entries = []
    for number, name in enumerate(names):
        round_number, place = divmod(number, len(_COLOURS))
        shape = _SHAPES[round_number % len(_SHAPES)]
        entries.append(Entry(name, _COLOURS[place], shape, 2.6, category=name))
    return entries


def natural_order(name: str) -> list[Any]:
    """Sorts 'Zone 2' before 'Zone 10'."""
    parts = re.split(r"(\d+)", name.casefold())
    return [int(part) if place % 2 else part for place, part in enumerate(parts)]


def _breaks(values: list[float], threshold: float | None) -> list[float]:
    """Round numbers that share sorted `values` about evenly among the classes."""
    quantiles = [values[len(values) * step // _CLASSES] for step in range(1, _CLASSES)]
    breaks: set[float] = set()
    for digits in (2, 3, 4):
        rounded = {float(f"{value:.{digits}g}") for value in quantiles}
        breaks = {value for value in rounded if values[0] <= value < values[-1]}
        if len(breaks) >= min(3, len(set(quantiles) - {values[-1]})):
            break
    if not breaks and values[0] < values[-1]:
        breaks = {values[0]}
    if threshold is not None:
        apart = {value for value in breaks if abs(value - threshold) > 0.15 * abs(threshold)}
        breaks = apart | {threshold}
    return sorted(breaks)


def _range_label(breaks: list[float], number: int) -> str:
    if number == 0:
        return f"≤ {_number(breaks[0])}"
    if number == len(breaks):
        return f"> {_number(breaks[-1])}"
    return f"{_number(breaks[number - 1])} – {_number(breaks[number])}"


def _number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"
