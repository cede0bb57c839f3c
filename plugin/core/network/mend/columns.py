"""Checks a section a column at a time, so that only doubtful rows are looked at one by one."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import zip_longest

from ....contract.language import tr
from ..document import Row
from .findings import ANY, LARGEST, LONGEST_NUMBER, Findings
from .wording import element, value_of


@dataclass(frozen=True)
class Number:
    name: str
    lowest: float = ANY


@dataclass(frozen=True)
class Reference:
    kind: str
    message: str  # for an id that the model lacks


@dataclass(frozen=True)
class Choice:
    name: str
    choices: Sequence[str]


Column = Number | Reference | Choice | None


def are_plain_numbers(words: Collection[str], lowest: float = ANY) -> bool:
    """Whether C reads each word as Python does, and all are in range."""
    if not words:
        return True
    try:
        values = list(map(float, words))
    except ValueError:
        return False
    joined = "".join(words)
    return (
        joined.isascii()
        and not any(mark in joined for mark in "_ \t")
        and max(map(len, words)) <= LONGEST_NUMBER
        and sum(map(abs, values)) < LARGEST
        and min(values) >= lowest
    )


def check_columns(findings: Findings, rows: list[Row], noun: str, *columns: Column) -> None:
    """`columns` describe the words after the id. Words beyond them are dropped."""
    for row in [row for row in rows if len(row.words) > len(columns) + 1]:
        findings.ignored(row, row.words[len(columns) + 1 :], noun)
        del row.words[len(columns) + 1 :]
    written = list(zip_longest(*[row.words for row in rows]))[1:]
    for at, (column, cells) in enumerate(zip(columns, written), start=1):
        words = set(cells)
        words.discard(None)
        if isinstance(column, Choice):
            _check_choices(findings, rows, at, noun, column, words)
        elif isinstance(column, Reference):
            for row in _having(rows, at, words.difference(findings.known[column.kind])):
                findings.refers(row, at, column.kind, column.message, noun)
        elif column and not are_plain_numbers(words, column.lowest):
            doubtful = {word for word in words if not are_plain_numbers([word], column.lowest)}
            for row in _having(rows, at, doubtful):
                subject = value_of(column.name, noun, row)
                findings.number(row, at, subject, column.lowest)


def _check_choices(
    findings: Findings, rows: list[Row], at: int, noun: str, column: Choice, words: set[str]
) -> None:
    respelt = {word: word.upper() for word in words if word.upper() in column.choices}
    for row in _having(rows, at, words.difference(column.choices)):
        if word := respelt.get(row.words[at]):
            row.words[at] = word
        else:
            findings.choice(row, at, value_of(column.name, noun, row), column.choices)


def _having(rows: list[Row], at: int, words: set[str]) -> list[Row]:
    return [r for r in rows if len(r.words) > at and r.words[at] in words] if words else []


def complete_rows(findings: Findings, section: str, noun: str, needs: Sequence[str]) -> list[Row]:
    """The section's rows, less those that lack one of the values that `needs` names."""
    rows = findings.document.rows(section)
    if short := [row for row in rows if len(row.words) <= len(needs)]:
        for row in short:
            message, value = tr("{element} has no {value}."), needs[len(row.words) - 1]
            findings.error(row, message.format(element=element(noun, row), value=value))
        rows[:] = [row for row in rows if len(row.words) > len(needs)]
    return rows
