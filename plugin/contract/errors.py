"""One family of errors: a message for the user, and details for "More info"."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from difflib import get_close_matches

from .language import tr


class LoggerPlanError(Exception):
    """Names the place, the cause and the way out, in the user's words."""

    def __init__(self, message: str, details: str = "") -> None:
        super().__init__(message, details)
        self.message = message
        self.details = details

    def __str__(self) -> str:
        return self.message


class InputError(LoggerPlanError):
    """A setting, table or study that cannot be used."""


class ModelError(InputError):
    """A model file that cannot be read."""


class SolveError(InputError):
    """A model, or a load on it, that EPANET cannot solve."""


class LimitError(InputError):
    """A job past a stated limit, or past the free memory."""


class OutputError(LoggerPlanError):
    """A file that cannot be written."""


class WorkerError(LoggerPlanError):
    """The worker process is missing, died or failed."""


def error_named(name: str, message: str, details: str = "") -> LoggerPlanError:
    """The error that the worker reported by its class name."""
    kinds = (InputError, ModelError, SolveError, LimitError, OutputError)
    return next((kind for kind in kinds if kind.__name__ == name), WorkerError)(message, details)


def some_of(names: Sequence[str], limit: int = 5) -> str:
    """'J1, J2 and 7 more'."""
    if len(names) > limit:
        first = ", ".join(names[:limit])
        return tr("{names} and {count:,} more").format(names=first, count=len(names) - limit)
    if len(names) > 1:
        return tr("{names} and {last}").format(names=", ".join(names[:-1]), last=names[-1])
    return "".join(names)


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """' Did you mean J8?', or nothing."""
    by_folded = {other.casefold(): other for other in known}
    close = get_close_matches(name.casefold(), by_folded, n=1, cutoff=0.7)
    return " " + tr("Did you mean {name}?").format(name=by_folded[close[0]]) if close else ""


def without_flags(text: str) -> str:
    """For those who have no command line, to whom ' (--crs)' means nothing."""
    return re.sub(r" \(--[a-z][a-z-]*(?: [^()]*)?\)", "", text)
