"""The errors and repairs found in a model, and the checks of single words."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Sequence

from ....contract.errors import ModelError, did_you_mean
from ....contract.language import tr
from ....contract.times import format_time
from ..document import HYDRAULIC_SECTIONS, LINK_SECTIONS, NODE_SECTIONS, Document, Row
from ..recognise import cut_off
from .wording import LINK, NO_ELEMENT, element

ANY, NOT_NEGATIVE, POSITIVE = -math.inf, 0.0, 1e-30  # the lowest value allowed
LONGEST_NUMBER = 24
LARGEST = 1e30
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_HOURS_IN = {"SEC": 1 / 3600, "MIN": 1 / 60, "H": 1.0, "DAY": 24.0}
_LONGEST_HOURS = 500_000  # EPANET counts seconds in 32 bits on Windows
_ERRORS_IN_MESSAGE = 25
_COMPARISONS_FOR_HINTS = 200_000


def to_number(word: str) -> float | None:
    if len(word) < 400 and _NUMBER.fullmatch(word) and abs(value := float(word)) < LARGEST:
        return value
    return None


def keyword(word: str, choices: Sequence[str]) -> str:
    """The choice that `word` begins like, or ''. EPANET reads about four letters."""
    upper = word.upper()
    if upper in choices:
        return upper
    return next((choice for choice in choices if upper.startswith(choice[:4])), "")


class Findings:
    def __init__(self, document: Document) -> None:
        self.document = document
        self.errors: list[tuple[int, str]] = []
        self._repairs: dict[str, tuple[str, list[int]]] = {}
        self._comparisons = 0
        self._decimal_commas: bool | None = None
        self.known: dict[str, Collection[str]] = {
            "node": set(document.ids(*NODE_SECTIONS)),
            "link": set(document.ids(*LINK_SECTIONS)),
            "pattern": set(document.ids("PATTERNS")),
            "curve": set(document.ids("CURVES")),
        }

    def error(self, row: Row | None, text: str) -> None:
        self.errors.append((row.line if row else 0, text))

    def repair(self, row: Row, text: str, kind: str = "") -> None:
        """Of the repairs of one `kind`, the first is told and the rest are counted."""
        self._repairs.setdefault(kind or text, (text, []))[1].append(row.line)

    def respelt(self, row: Row, written: str, meant: str, kind: str = "") -> None:
        self.repair(
            row, tr("{written} was read as {meant}.").format(written=written, meant=meant), kind
        )

    def ignored(self, row: Row, words: list[str], kind: str = "") -> None:
        text = tr("'{words}' is of no use to EPANET, and was ignored.")
        self.repair(row, text.format(words=" ".join(words)[:60]), kind)

    def filled(self, row: Row, subject: str, used: str, kind: str) -> None:
        text = tr("{subject} is missing: {value} was used.")
        self.repair(row, text.format(subject=subject, value=used), kind)

    def note(self, text: str) -> None:
        self.document.warnings.append(f"{self.document.name}: {text}")

    def hint(self, word: str, known: Collection[str]) -> str:
        """Rationed: thousands of errors in a large model would take hours to compare."""
        if self._comparisons > _COMPARISONS_FOR_HINTS or len(word) > 200:
            return ""
        self._comparisons += len(known) + 500
        return did_you_mean(word, sorted(known))

    def refers(
        self, row: Row, at: int, kind: str, message: str = NO_ELEMENT, noun: str = LINK
    ) -> bool:
        """Checks the id in word `at`. The `message` and the row's `noun` are wording's."""
        if (word := row.words[at]) in self.known[kind]:
            return True
        text = tr(message).format(element=element(noun, row), name=word)
        self.error(row, text + self.hint(word, self.known[kind]))
        return False

    def choice(self, row: Row, at: int, subject: str, choices: Sequence[str]) -> str:
        """Mends word `at` to one of `choices`, and returns it or ''."""
        if found := keyword(row.words[at], choices):
            row.words[at] = found
        else:
            hint = self.hint(row.words[at], choices)
            text = tr("{subject} is {value}, but must be one of {choices}.")
            listed = ", ".join(choices)
            self.error(
                row, text.format(subject=subject, value=row.words[at], choices=listed) + hint
            )
        return found

    def number(self, row: Row, at: int, subject: str, lowest: float = ANY) -> float:
        """Mends word `at` and returns its value, or NaN after an error."""
        written = row.words[at]
        word = re.sub(r"(?<=\d)[dD](?=[+-]\d)", "e", written.replace("−", "-"))
        if "," in word and (self._has_decimal_commas() or not _THOUSANDS.fullmatch(word)):
            word = word.replace(",", ".")
        if (value := to_number(word)) is None and _THOUSANDS.fullmatch(word):
            message = tr("{subject} is {value}, which could be {small} or {large}. Write one.")
        elif value is None:
            message = tr("{subject} is {value}, which is not a number.")
        elif value < lowest and lowest > 0:
            message = tr("{subject} is {value}, but must be above zero.")
        elif value < lowest:
            message = tr("{subject} is {value}, but must not be negative.")
        else:
            if "," in written:
                self.respelt(row, written, word, "comma")
            row.words[at] = word if len(word) <= LONGEST_NUMBER else repr(value)
            return value
        small, large = word.replace(",", "."), word.replace(",", "")
        self.error(row, message.format(subject=subject, value=written, small=small, large=large))
        return math.nan

    def _has_decimal_commas(self) -> bool:
        """Whether some number, such as 20,5, can be read in no other way."""
        if self._decimal_commas is None:
            rows = (row for section in HYDRAULIC_SECTIONS for row in self.document.rows(section))
            words = {word for row in rows for word in row.words[1:] if "," in word}
            self._decimal_commas = any(
                re.fullmatch(r"-?\d+,\d+", word) and not _THOUSANDS.fullmatch(word)
                for word in words.difference(*self.known.values())
            )
        return self._decimal_commas

    def time(self, row: Row, at: int, subject: str) -> None:
        """Mends the words from `at` on, a time and any unit, to one word without a unit."""
        written = " ".join(row.words[at:])
        if (hours := _hours(written)) is None:
            message = tr("{subject} is {value}. Write it as 8:30 or 8.5.")
            self.error(row, message.format(subject=subject, value=written or tr("missing")))
            return
        if hours >= _LONGEST_HOURS:
            message = tr("{subject} is {value}, but must be under {limit:,} hours.")
            self.error(row, message.format(subject=subject, value=written, limit=_LONGEST_HOURS))
            return
        is_plain = re.fullmatch(r"\d{1,6}(\.\d{1,12}|(:\d\d){1,2})?", written, re.ASCII)
        row.words[at:] = [written if is_plain else format_time(round(3600 * hours))]
        if "," in written or re.match(r"(1[3-9]|2\d)\b.*[AP]M", written.upper()):
            self.respelt(row, written, row.words[at], "time")

    def conclude(self) -> None:
        name, warnings = self.document.name, self.document.warnings
        if self.errors:
            raise self._failure()
        for text, lines in self._repairs.values():
            more = tr("The same goes for {count:,} more.").format(count=len(lines) - 1)
            warnings.append(f"{place(name, lines[0])}: {text}" + f" {more}" * bool(lines[1:]))
        warnings[:] = dict.fromkeys(warnings)

    def _failure(self) -> ModelError:
        name, errors = self.document.name, sorted(dict.fromkeys(self.errors), key=lambda e: e[0])
        lines = [f"{place(name, line)}: {text[:500]}" for line, text in errors]
        shown = lines[:_ERRORS_IN_MESSAGE]
        if hidden := lines[_ERRORS_IN_MESSAGE:]:
            rest = ", ".join(str(line) for line, _ in errors[_ERRORS_IN_MESSAGE:][:200])
            shown.append(
                tr("There are {count:,} more errors, on lines {rest}.").format(
                    count=len(hidden), rest=rest
                )
            )
        if not self.document.ended and not self.document.option("UNITS"):
            shown.insert(0, cut_off(name))
        return ModelError("\n".join(shown), "\n".join(hidden))


def place(name: str, line: int) -> str:
    return tr("{file}, line {line}").format(file=name, line=line) if line else name


def _hours(text: str) -> float | None:
    match = re.fullmatch(r"([\d.,:E+]*[\d.:]) ?([A-Z.]*)", text.upper(), re.ASCII)
    if not match:
        return None
    parts = [to_number(part) for part in match[1].replace(",", ".").rstrip(":").split(":")]
    if None in parts or any(parts[3:]):
        return None
    hours = sum((part or 0) / 60**place for place, part in enumerate(parts))
    unit = match[2].replace(".", "")
    if unit in ("AM", "PM"):
        if hours >= 13:
            return hours if hours <= 24 else None
        return hours % 12 + 12 * (unit == "PM")
    size = next((size for start, size in _HOURS_IN.items() if (unit or "H").startswith(start)), 0)
    if not size or (len(parts) > 1 and size != 1):
        return None
    return hours * size
