"""How a setting is declared, and how a value given for it is checked."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from enum import Enum
from math import isfinite
from typing import Any
from unicodedata import normalize

from ..errors import InputError
from ..language import tr
from ..times import LATEST_HOUR, format_time, parse_time


class Kind(Enum):
    """What a setting holds. A list given as one text is split at its commas."""

    FLAG = "flag"
    INTEGER = "integer"
    NUMBER = "number"
    NUMBERS = "numbers"
    TEXT = "text"
    TEXTS = "texts"  # the flag repeats; commas stay, as an id may hold one
    CHOICE = "choice"
    TIME = "time"  # '8:30'
    TIMES = "times"
    COUNTS = "counts"  # '6' or '3-12'
    NODES = "nodes"  # a file, or a list of ids
    LINKS = "links"
    NODE_TABLE = "node table"  # a file, or {id: value}
    LINK_TABLE = "link table"
    FEATURES = "features"  # a GIS file, or a GeoJSON-like mapping
    FILE = "file"
    OUTPUT = "output"


# A text value of these kinds is a path.
PATH_KINDS = frozenset(
    {Kind.NODES, Kind.LINKS, Kind.NODE_TABLE, Kind.LINK_TABLE}
    | {Kind.FEATURES, Kind.FILE, Kind.OUTPUT}
)


@dataclass(frozen=True)
class Setting:
    kind: Kind
    label: str
    help: str
    commands: tuple[str, ...]
    quantity: str = ""
    choices: tuple[str, ...] = ()
    minimum: float | None = None
    maximum: float | None = None
    above: float | None = None
    advanced: bool = True
    # Forms show the setting only while each of these others has one of the listed values.
    when: Mapping[str, tuple[Any, ...]] = field(default_factory=dict)

    def clean(self, name: str, value: Any) -> Any:
        """The value in its stored form."""
        try:
            value = _READERS[self.kind](value)
            if self.choices and value not in self.choices:
                value = self._in_another_case(value)
            if self.kind in (Kind.INTEGER, Kind.NUMBER, Kind.NUMBERS):
                for number in value if self.kind is Kind.NUMBERS else [value]:
                    self._check_range(number)
        except ValueError as error:
            raise InputError(
                tr("{label} ({flag}) must be {wanted}, not {value!r:.60}.").format(
                    label=tr(self.label), flag=flag_of(name), wanted=error, value=value
                )
            ) from None
        return value

    def _in_another_case(self, value: str) -> str:
        for choice in self.choices:
            if _folded(choice) == _folded(value):
                return choice
        raise ValueError(tr("one of {choices}").format(choices=", ".join(self.choices)))

    def _check_range(self, number: float) -> None:
        if self.minimum is not None and number < self.minimum:
            raise ValueError(tr("at least {limit:,g}").format(limit=self.minimum))
        if self.above is not None and number <= self.above:
            raise ValueError(tr("more than {limit:,g}").format(limit=self.above))
        if self.maximum is not None and number > self.maximum:
            raise ValueError(tr("at most {limit:,.10g}").format(limit=self.maximum))


def setting(default: Any, kind: Kind, label: str, help: str, **details: Any) -> Any:
    """A dataclass field that carries its Setting."""
    metadata = {"setting": Setting(kind, label, help, **details)}
    if isinstance(default, (list, dict)):
        return field(default_factory=default.copy, metadata=metadata)
    return field(default=default, metadata=metadata)


def name_of(keyword: str) -> str:
    """A name that Python reserves is written with a last underscore there: `from_`."""
    return keyword.rstrip("_")


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")


def _folded(text: str) -> str:
    """So that m3/h will do for m³/h."""
    return normalize("NFKC", text).casefold()


def _flag(value: Any) -> bool:
    if value not in (True, False):
        raise ValueError(tr("true or false"))
    return bool(value)


def _number(value: Any) -> float:
    try:
        if isfinite(float(value)) and not isinstance(value, bool):
            return float(value)
    except (TypeError, ValueError, OverflowError):
        pass
    raise ValueError(tr("a number"))


def _integer(value: Any) -> int:
    if not _number(value).is_integer():
        raise ValueError(tr("a whole number"))
    return int(_number(value))


def _text(value: Any) -> str:
    if isinstance(value, (list, tuple, dict, bool)) or value is None:
        raise ValueError(tr("text"))
    return str(value)


def _items(value: Any) -> list[Any]:
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def _listed(read: Callable[[Any], Any]) -> Callable[[Any], list[Any]]:
    return lambda value: [
        read(item) for item in (value.split(",") if isinstance(value, str) else _items(value))
    ]


def _time(value: Any) -> str:
    if (time_s := parse_time(str(value))) > LATEST_HOUR * 3600:
        raise ValueError(tr("at most {limit} hours").format(limit=LATEST_HOUR))
    return format_time(time_s)


def _counts(value: Any) -> str:
    if isinstance(value, range) and value:
        value = (value[0], value[-1])
    match = re.fullmatch(r"(\d{1,9})(?:\s*[-–]\s*(\d{1,9}))?", "-".join(map(str, _items(value))))
    if not match or not 1 <= int(match[1]) <= int(match[2] or match[1]):
        raise ValueError(tr("a count from 1 up, such as 6, or a range, such as 3-12"))
    return "-".join(str(int(part)) for part in match.groups() if part)


def _path(value: Any) -> str:
    if not isinstance(value, (str, os.PathLike)) or not str(value) or "\0" in str(value):
        raise ValueError(tr("a file's path"))
    return os.fspath(value)


def _ids(value: Any) -> str | list[str]:
    if isinstance(value, (str, os.PathLike)):
        return _path(value)
    return [_text(item) for item in _items(value)]


def _mapping(value: Any) -> str | dict[str, Any]:
    if isinstance(value, Mapping):
        return {str(key): item for key, item in value.items()}
    return _path(value)


_READERS: dict[Kind, Callable[[Any], Any]] = {
    Kind.FLAG: _flag,
    Kind.INTEGER: _integer,
    Kind.NUMBER: _number,
    Kind.NUMBERS: _listed(_number),
    Kind.TEXT: _text,
    Kind.TEXTS: lambda value: [_text(item) for item in _items(value)],
    Kind.CHOICE: lambda value: _text(value).strip(),
    Kind.TIME: _time,
    Kind.TIMES: _listed(_time),
    Kind.COUNTS: _counts,
    Kind.NODES: _ids,
    Kind.LINKS: _ids,
    Kind.NODE_TABLE: _mapping,
    Kind.LINK_TABLE: _mapping,
    Kind.FEATURES: _mapping,
    Kind.FILE: _path,
    Kind.OUTPUT: _path,
}
