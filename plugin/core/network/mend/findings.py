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

    def note(self, text: str) -> None:
        self.document.warnings.append(f"{self.document.name}: {text}")

    def hint(self, word: str, known: Collection[str]) -> str:
        """Rationed: thousands of errors in a large model would take hours to compare."""
        if self._comparisons > _COMPARISONS_FOR_HINTS or len(word) > 200:
            return ""
        self._comparisons += len(known) + 500
        return did_you_mean(word, sorted(known))

    def refers(self, row: Row, at: int, kind: str, phrase: str) -> bool:
        """Checks the id in word `at`. `phrase` leads up to it: 'pipe P8 ends at'."""
        if (word := row.words[at]) in self.known[kind]:
            return True
        hint = self.hint(word, self.known[kind])
        self.error(row, f"{phrase} {word}, which is not in the model.{hint}")
        return False

    def choice(self, row: Row, at: int, subject: str, choices: Sequence[str]) -> str:
        """Mends word `at` to one of `choices`, and returns it or ''."""
        if found := keyword(row.words[at], choices):
            row.words[at] = found
        else:
            hint = self.hint(row.words[at], choices)
            listed = ", ".join(choices)
            self.error(row, f"{subject} is {row.words[at]}, but must be one of {listed}.{hint}")
        return found

    def number(self, row: Row, at: int, subject: str, lowest: float = ANY) -> float:
        """Mends word `at` and returns its value, or NaN after an error."""
        written = row.words[at]
        word = re.sub(r"(?<=\d)[dD](?=[+-]\d)", "e", written.replace("−", "-"))
        if "," in word and (self._has_decimal_commas() or not _THOUSANDS.fullmatch(word)):
            word = word.replace(",", ".")
        if (value := to_number(word)) is None:
            problem = "is not a number."
            if _THOUSANDS.fullmatch(word):
                problem = (
                    f"could be {word.replace(',', '.')} or {word.replace(',', '')}. Write one."
                )
            self.error(row, f"{subject} is {written}, which {problem}")
        elif value < lowest:
            bound = "be above zero" if lowest > 0 else "not be negative"
            self.error(row, f"{subject} is {written}, but must {bound}.")
        else:
            if "," in written:
                self.repair(row, f"{written} was read as {word}.", "decimal comma")
            row.words[at] = word if len(word) <= LONGEST_NUMBER else repr(value)
            return value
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
            self.error(row, f"{subject} is {written or 'missing'}. Write it as 8:30 or 8.5.")
            return
        if hours >= _LONGEST_HOURS:
            message = tr("{subject} is {value}, but must be under {limit:,} hours.")
            self.error(row, message.format(subject=subject, value=written, limit=_LONGEST_HOURS))
            return
        is_plain = re.fullmatch(r"\d{1,6}(\.\d{1,12}|(:\d\d){1,2})?", written, re.ASCII)
        row.words[at:] = [written if is_plain else format_time(round(3600 * hours))]
        if "," in written or re.match(r"(1[3-9]|2\d)\b.*[AP]M", written.upper()):
            self.repair(row, f"{written} was read as {row.words[at]}.", "time")

    def conclude(self) -> None:
        name, warnings = self.document.name, self.document.warnings
        if self.errors:
            raise self._failure()
        for text, lines in self._repairs.values():
            more = f" The same goes for {len(lines) - 1:,} more." if lines[1:] else ""
            warnings.append(f"{_place(name, lines[0])}: {text}{more}")
        warnings[:] = dict.fromkeys(warnings)

    def _failure(self) -> ModelError:
        name, errors = self.document.name, sorted(dict.fromkeys(self.errors), key=lambda e: e[0])
        lines = [f"{_place(name, line)}: {text[:500]}" for line, text in errors]
        shown = lines[:_ERRORS_IN_MESSAGE]
        if hidden := lines[_ERRORS_IN_MESSAGE:]:
            rest = ", ".join(str(line) for line, _ in errors[_ERRORS_IN_MESSAGE:][:200])
            shown.append(f"There are {len(hidden):,} more errors, on lines {rest}.")
        if not self.document.ended and not self.document.option("UNITS"):
            shown.insert(0, cut_off(name))
        return ModelError("\n".join(shown), "\n".join(hidden))


def _place(name: str, line: int) -> str:
    return f"{name}, line {line}" if line else name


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
