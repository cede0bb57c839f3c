"""What a result shows: sentences, maps, charts and tables, described without Qt.

Numbers are metric, and each names its quantity so that a front end can show the user's units.
A missing number is None.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from datetime import datetime, timedelta
from typing import Any

from .language import tr
from .units import Units

_EPOCH = datetime(1970, 1, 1)


@dataclass
class Statement:
    """A sentence whose figures follow the user's units. Make one with `statement`."""

    text: str
    figures: dict[str, list[Any]] = field(default_factory=dict)  # each a value and its quantity

    def shown(self, units: Units) -> dict[str, str]:
        return {
            name: _figure(value, quantity, units)
            if quantity and value is not None
            else _cell(value, "", units)
            for name, (value, quantity) in self.figures.items()
        }

    def say(self, units: Units) -> str:
        return self.text.format(**self.shown(units)) if self.figures else self.text


def _figure(value: float, quantity: str, units: Units) -> str:
    """A round number reads as one: 0.5 L/s, where 0.500 would claim a precision."""
    number, exact = units.number(value, quantity), f"{value / units.size(quantity):.9g}"
    shown = units.show(value, quantity)
    return shown.replace(number, exact, 1) if number.startswith(exact) else shown


def statement(text: str, **figures: Any) -> Statement:
    """Each figure is `(value, quantity)`, or a plain count or name. A headline stresses its first.

    `statement(tr("A crew starts {gap} from the average leak."), gap=(287.0, "length"))`
    """
    pairs = {name: [*f] if isinstance(f, tuple) else [f, ""] for name, f in figures.items()}
    return Statement(text, pairs)


@dataclass
class MapView:
    """One way to colour the network. `values` follows the result's `node_ids` or `link_ids`."""

    key: str
    title: str
    values: list[Any]
    kind: str = "graduated"  # or "categories", or "size"
    quantity: str = ""
    target: str = "nodes"  # or "links"
    # How firmly each element belongs to its category, from 0 to 1.
    strength: list[float | None] | None = None
    # A value that must be a class break, such as the logger's accuracy.
    threshold: float | None = None
    # Which values are good: "high", "low", "zero" (for a signed error), or "" for neither.
    good: str = ""
    # Of categories that are a judgement: True for the good, False for the bad. Others are grey.
    is_good: dict[str, bool] | None = None
    about: str = ""  # a sentence under the legend, which says what the numbers mean
    breaks: list[float] | None = None  # class limits that a standard fixes; else round ones


@dataclass
class Series:
    name: str
    x: list[float]
    y: list[float | None]
    style: str = "line"  # or "dashed", or "points"
    low: list[float | None] | None = None
    high: list[float | None] | None = None
    # The layout behind each point, where it is not the result's own layout of that count.
    nodes: list[list[str]] | None = None
    detail: bool = False  # drawn only one level down, as another paper's method is


@dataclass
class Chart:
    key: str
    title: str
    x_label: str
    y_label: str
    series: list[Series]
    x_quantity: str = ""
    y_quantity: str = ""
    by_count: bool = False  # x is a count of loggers, so a click picks a layout
    category: str | None = None  # shown when the user clicks this category, or sensor, on the map
    dated: bool = False  # x is `clock_seconds` of a date and time


def count_chart(key: str, title: str, label: str, quantity: str, series: list[Series]) -> Chart:
    """A figure against the number of loggers."""
    return Chart(key, title, tr("Loggers"), label, series, y_quantity=quantity, by_count=True)


def clock_seconds(moment: datetime) -> float:
    """Seconds since 1970 as the local clock reads, so that no front end needs a time zone."""
    return (moment.replace(tzinfo=None) - _EPOCH).total_seconds()


def clock_moment(seconds: float) -> datetime:
    return _EPOCH + timedelta(seconds=seconds)


@dataclass
class Column:
    label: str
    quantity: str = ""


@dataclass
class Table:
    key: str
    title: str
    columns: list[Column]
    rows: list[list[Any]] = field(default_factory=list)
    marked_row: int | None = None  # the recommended one
    # For each row, the nodes or links that a click on it shows on the map.
    ids: list[list[str]] | None = None
    target: str = "nodes"  # or "links"

    def headings(self, units: Units) -> list[str]:
        return [units.label(column.label, column.quantity) for column in self.columns]

    def texts(self, units: Units) -> list[list[str]]:
        return [
            [_cell(value, column.quantity, units) for value, column in zip(row, self.columns)]
            for row in self.rows
        ]


def _cell(value: Any, quantity: str, units: Units) -> str:
    if value is None:
        return ""
    if isinstance(value, float) or (quantity and isinstance(value, int)):
        return units.number(value, quantity)
    return str(value)
