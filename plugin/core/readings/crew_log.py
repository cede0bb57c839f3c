"""A field pack's spreadsheet or layer, as the crew filled it in: which logger was where, when."""

from __future__ import annotations

import os
from dataclasses import dataclass, field
from math import isnan

from ...contract.errors import InputError
from ...contract.language import tr
from ..tables import Table, read_tables
from ..tables.headings import UNIT_SIZES, folded, split_unit

PLANNED, SPARE, INSTALLED, INACCESSIBLE = "planned", "spare", "installed", "not accessible"
LOGGER, BACKUP, EARLIER = "logger", "backup", "earlier"  # a site's role in its pack
# What the crew records at a site. None is a number that is still to come.
BLANKS = {
    **{"serial": "", "file": "", "fitted_on": "", "removed_on": ""},
    **dict.fromkeys(("sensor_height", "level", "zero_check", "clock_fast")),
    **{"moved_to": "", "notes": ""},
}
_STATUS_BY_SPELLING = {
    **{folded(status): status for status in (PLANNED, SPARE, INSTALLED, INACCESSIBLE)},
    **dict.fromkeys(("inaccessible", "noaccess"), INACCESSIBLE),
    **dict.fromkeys(("fitted", "collected", "removed"), INSTALLED),
    "": PLANNED,
}
_SHAPEFILE_NAME = 10


@dataclass(frozen=True)
class Spot:
    """A site of the pack. Of any other place that the crew names, only `node` is known."""

    node: str  # a junction's id, or a hydrant's
    names: tuple[str, ...] = ()  # what else the pack calls it: its hydrant, or 2a
    near_node: str = ""  # the model's nearest junction, for a hydrant in the middle of a pipe
    ground_m: float | None = None


@dataclass(frozen=True)
class Entry:
    """One row. Times are as the crew wrote them, in local time."""

    place: str  # its file and line
    role: str  # empty in a row that the crew added
    status: str
    planned: Spot
    moved_to: Spot | None
    serial: str
    file: str
    fitted_on: str
    removed_on: str
    height_m: float | None  # of the sensor, above the ground
    level_m: float | None  # of the sensor, surveyed
    zero_m: float | None  # what it read when open to the air
    clock_fast_s: float | None  # how far its clock was ahead of local time

    @property
    def spot(self) -> Spot:
        return self.moved_to or self.planned

    @property
    def is_installed(self) -> bool:
        return self.status == INSTALLED or self.moved_to is not None

    @property
    def names(self) -> list[str]:
        """What its file or column of readings may be called, the most specific first."""
        names = self.file, self.serial, *self.spot.names, self.spot.node
        return list(dict.fromkeys(filter(None, names)))

    @property
    def elevation_m(self) -> float | None:
        """Of the sensor. Where it is None, add `height_m` to the model's elevation."""
        if self.level_m is not None or self.spot.ground_m is None:
            return self.level_m
        return self.spot.ground_m + (self.height_m or 0.0)


def read_crew_log(path: str | os.PathLike[str]) -> list[Entry]:
    """From every sheet or layer that has the columns node and status."""
    sheets = [_Sheet(table) for table in read_tables(path, "node", "status")]
    spots = [spot for sheet in sheets for spot in sheet.spots()]
    by_name = {name: spot for spot in spots for name in spot.names}
    by_name |= {spot.node: spot for spot in spots}
    return [entry for sheet in sheets for entry in sheet.entries(by_name)]


def loggers_in(entries: list[Entry]) -> list[Entry]:
    """Those that may have readings: the installed, and planned ones that nobody marked."""
    installed = [entry for entry in entries if entry.is_installed]
    used = {entry.spot.node for entry in installed}
    unmarked = (e for e in entries if e.status == PLANNED and e.role not in (BACKUP, EARLIER))
    return installed + [entry for entry in unmarked if entry.planned.node not in {"", *used}]


@dataclass
class _Sheet:
    table: Table
    _stems: list[str] = field(init=False)

    def __post_init__(self) -> None:
        self._stems = [folded(split_unit(heading)[0]) for heading in self.table.header]

    def spots(self) -> list[Spot]:
        surveyed, modelled = self._numbers("survey", "length"), self._numbers("elev", "length")
        columns = map(self._texts, ("site", "code", "near_node"))
        return [
            Spot(node, tuple(filter(None, (site, code))), near, model if own is None else own)
            for node, site, code, near, own, model in zip(
                self.table.texts("node"), *columns, surveyed, modelled
            )
        ]

    def entries(self, spots: dict[str, Spot]) -> list[Entry]:
        texts = {name: self._texts(name) for name in ("role", *BLANKS)}
        heights, levels = self._numbers("sensor_height", "length"), self._numbers("level", "length")
        zeros, minutes = self._numbers("zero_check", "pressure"), self._numbers("clock_fast")
        entries = []
        for row, planned in enumerate(self.spots()):
            move, fast = texts["moved_to"][row], minutes[row]
            entries.append(
                Entry(
                    self.table.place(row),
                    folded(texts["role"][row]) if "role" in self._stems else LOGGER,
                    self._status(row, planned.node, move, texts["fitted_on"][row]),
                    planned,
                    spots.get(move, Spot(move)) if move else None,
                    texts["serial"][row],
                    texts["file"][row],
                    texts["fitted_on"][row],
                    texts["removed_on"][row],
                    heights[row],
                    levels[row],
                    zeros[row],
                    None if fast is None else 60 * fast,
                )
            )
        return entries

    def _status(self, row: int, node: str, move: str, fitted_on: str) -> str:
        written = self.table.rows[row][self.table.column("status")]
        status = _STATUS_BY_SPELLING.get(folded(written))
        if status in (PLANNED, SPARE) and fitted_on:
            status = INSTALLED
        if status is None:
            problem = tr(
                "{place}: the status of {node} is '{written}'. "
                "Write planned, installed or not accessible."
            )
        elif move and status in (PLANNED, SPARE):
            problem = tr(
                "{place}: the logger of {node} was moved to {move}, but its status is {status}. "
                "Write installed, or clear moved_to."
            )
        elif not (node or move) and status in (INSTALLED, INACCESSIBLE):
            problem = tr("{place}: a site is {status}, but names no node.")
        else:
            return status
        place = self.table.place(row)
        raise InputError(
            problem.format(place=place, node=node, written=written, move=move, status=status)
        )

    def _column(self, name: str) -> int | None:
        spellings = folded(name), folded(name[:_SHAPEFILE_NAME])
        return next((n for n, stem in enumerate(self._stems) if stem in spellings), None)

    def _texts(self, name: str) -> list[str]:
        column = self._column(name)
        return [""] * len(self.table.rows) if column is None else self.table.texts(column)

    def _numbers(self, name: str, quantity: str = "") -> list[float | None]:
        if (column := self._column(name)) is None:
            return [None] * len(self.table.rows)
        values = self.table.numbers(column, allow_missing=True)
        if quantity:
            unit = self.table.unit(column) or self._own_unit(quantity)
            if unit not in UNIT_SIZES[quantity]:
                problem = tr("{name}: the unit of {heading} is not known.")
                heading = self.table.header[column]
                raise InputError(problem.format(name=self.table.name, heading=heading))
            values = values * UNIT_SIZES[quantity][unit]
        return [None if isnan(value) else value for value in values.tolist()]

    def _own_unit(self, quantity: str) -> str:
        """A layer's form asks for the user's unit, in which it also has the model's figures."""
        stem = "elev" if quantity == "length" else "pmax"
        units = [self.table.unit(n) for n, own in enumerate(self._stems) if own == stem]
        return next((unit for unit in units if unit not in ("", "m")), "m")
