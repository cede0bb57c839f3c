"""Changes values in a Document, by id and in the model's own units."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import TypeVar

from .document import Document, Row

T = TypeVar("T")
FACTORS_PER_ROW = 6


def word(number: float) -> str:
    return f"{number:.10g}"


def set_roughness(document: Document, pipes: Mapping[str, float]) -> None:
    for words, value in _rows(document, pipes, "PIPES"):
        _set(words, 5, value)


def set_minor_loss(document: Document, links: Mapping[str, float]) -> None:
    """Of pipes or valves."""
    for words, value in _rows(document, links, "PIPES", "VALVES"):
        _set(words, 6, value)


def set_setting(document: Document, valves: Mapping[str, float]) -> None:
    """The setting at the start. A valve that was fixed open or closed then follows it."""
    for words, value in _rows(document, valves, "VALVES"):
        _set(words, 5, value)
    for words, value in _rows(document, valves, "STATUS"):
        if words[1].isalpha():
            words[1] = word(value)
        _set(words, 1, value)


def set_status(document: Document, links: Mapping[str, bool]) -> None:
    """Opens or shuts them at the start. A pipe that is shut loses its check valve."""
    states = {link: "OPEN" if is_open else "CLOSED" for link, is_open in links.items()}
    left = dict(states)
    for words, state in _rows(document, states, "STATUS"):
        words[1] = state
        left.pop(words[0], None)
    for words, state in _rows(document, dict(left), "PIPES"):
        if (words[7], state) != ("CV", "OPEN"):
            words[7] = state
        del left[words[0]]
    document.rows("STATUS").extend(Row([link, state]) for link, state in left.items())


def scale_demands(document: Document, junctions: Mapping[str, float]) -> None:
    """Every category of each."""
    for words, at, factor in demand_rows(document, junctions):
        _set(words, at, float(words[at]) * factor)


def set_demand_pattern(document: Document, junctions: Mapping[str, str]) -> None:
    for words, at, pattern in demand_rows(document, junctions):
        words[at + 1 :] = [pattern]


def set_pattern(document: Document, name: str, factors: Iterable[float]) -> None:
    """Of a new pattern, or in place of an old one's."""
    rows, values = document.rows("PATTERNS"), list(factors)
    old = [factor for row in rows if row.words[0] == name for factor in row.words[1:]]
    words = old if len(old) == len(values) else list(map(word, values))
    for at, value in enumerate(values):
        _set(words, at, value)
    rows[:] = [row for row in rows if row.words[0] != name]
    starts = range(0, len(words), FACTORS_PER_ROW)
    rows.extend(Row([name, *words[at : at + FACTORS_PER_ROW]]) for at in starts)


def set_head(document: Document, reservoirs: Mapping[str, float], pattern: str = "") -> None:
    """Without a `pattern`, each keeps its own."""
    for words, value in _rows(document, reservoirs, "RESERVOIRS"):
        _set(words, 1, value)
        words[2:] = [pattern] if pattern else words[2:]


def _rows(
    document: Document, values: Mapping[str, T], *sections: str
) -> Iterator[tuple[list[str], T]]:
    for section in sections:
        for row in document.rows(section):
            if row.words[0] in values:
                yield row.words, values[row.words[0]]


def demand_rows(document: Document, values: Mapping[str, T]) -> Iterator[tuple[list[str], int, T]]:
    """The rows that count, and where their demand is: [DEMANDS] replaces [JUNCTIONS]."""
    replaced = set(document.ids("DEMANDS"))
    for words, value in _rows(document, values, "JUNCTIONS"):
        if words[2:] and words[0] not in replaced:
            yield words, 2, value
    for words, value in _rows(document, values, "DEMANDS"):
        yield words, 1, value


def _set(words: list[str], at: int, value: float) -> None:
    """A value that is the same keeps its spelling."""
    if word(float(words[at])) != word(value):
        words[at] = word(value)
