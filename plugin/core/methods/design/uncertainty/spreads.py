"""Each group's distribution: the paper's by default, or the one in the user's table."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .....contract.errors import InputError, did_you_mean, some_of
from .....contract.language import tr
from .....contract.study import Study
from ....tables import Table, read_table
from .distributions import BOUNDED, SHAPES, Distribution, Guess

_OTHER_NAMES = {"gaussian": "normal", "gauss": "normal", "log-normal": "lognormal"}
_LARGEST_LOW = 20  # above this, the table surely holds Hazen-Williams coefficients


def default_distributions(study: Study) -> dict[str, Distribution]:
    defaults = {
        "roughness": Distribution("uniform", study.uncertainty.roughness_spread),
        "demand": Distribution("normal", study.uncertainty.demand_spread),
    }
    for kind, distribution in defaults.items():
        distribution.check(kind, f"--{kind}-spread")
    return defaults


def guesses_of(study: Study, roughness: Sequence[str], demand: Sequence[str]) -> list[Guess]:
    """A guess for each named group, those of roughness first."""
    defaults = default_distributions(study)
    guesses = [Guess("roughness", group, defaults["roughness"]) for group in roughness]
    guesses += [Guess("demand", group, defaults["demand"]) for group in demand]
    return (
        _with_table(guesses, read_table(study.uncertainty.spreads, "group"))
        if study.uncertainty.spreads
        else guesses
    )


def _with_table(guesses: list[Guess], table: Table) -> list[Guess]:
    if not (table.has("spread") or (table.has("low") and table.has("high"))):
        raise InputError(
            tr(
                "{name} needs a column headed 'spread', or two headed 'low' and 'high'. "
                "Its headings are: {names}."
            ).format(name=table.name, names=some_of(table.header, 12))
        )
    if not table.rows:
        raise InputError(
            tr("{name} has headings, but no row for any group.").format(name=table.name)
        )
    rows = zip(
        table.texts("group"),
        *(_words(table, column) for column in ("parameter", "distribution")),
        *(_shares(table, column) for column in ("spread", "low", "high")),
    )
    changed: dict[int, Guess] = {}
    for row, (group, kind, shape, spread, low, high) in enumerate(rows):
        place = table.place(row)
        index = _find(guesses, group, kind, place)
        guess = guesses[index]
        usual = guess.distribution.shape if np.isfinite(spread) else "uniform"
        distribution = _distribution(shape or usual, spread, low, high, place)
        distribution.check(guess.kind, place)
        if index in changed and changed[index].distribution != distribution:
            raise InputError(
                tr("{place}: {group} already has a distribution. Keep one row.").format(
                    place=place, group=group
                )
            )
        changed[index] = replace(guess, distribution=distribution)
    return [changed.get(index, guess) for index, guess in enumerate(guesses)]


def _words(table: Table, column: str) -> list[str]:
    texts = table.texts(column) if table.has(column) else [""] * len(table.rows)
    return [text.strip().casefold() for text in texts]


def _shares(table: Table, column: str) -> list[float]:
    """NaN where missing. A per cent sign may stand in the cell or in the heading."""
    if not table.has(column):
        return [np.nan] * len(table.rows)
    index = table.column(column)
    per_cent = [table.unit(index) == "%" or "%" in text for text in table.texts(index)]
    bare = replace(table, rows=[[cell.strip("±% ") for cell in row] for row in table.rows])
    return (bare.numbers(index, allow_missing=True) / np.where(per_cent, 100, 1)).tolist()


def _find(guesses: list[Guess], group: str, kind: str, place: str) -> int:
    if kind not in ("", "roughness", "demand"):
        raise InputError(
            tr("{place}: the parameter must be roughness or demand, not {kind}.").format(
                place=place, kind=kind
            )
        )
    of_kind = {index: each.group for index, each in enumerate(guesses) if kind in ("", each.kind)}
    found = [index for index, name in of_kind.items() if name == group]
    found = found or [index for index, name in of_kind.items() if name.lower() == group.lower()]
    if not found:
        names = list(of_kind.values())
        message = tr("{place}: there is no such group as '{group}'. The groups are {names}.")
        message = message.format(place=place, group=group, names=some_of(names, 20))
        raise InputError(message + did_you_mean(group, names))
    if len(found) > 1:
        raise InputError(
            tr(
                "{place}: {group} is both a pipe group and a demand group. Add a column "
                "headed 'parameter' that says roughness or demand."
            ).format(place=place, group=group)
        )
    return found[0]


def _distribution(shape: str, spread: float, low: float, high: float, place: str) -> Distribution:
    shape = _OTHER_NAMES.get(shape, shape)
    if shape not in SHAPES:
        raise InputError(
            tr("{place}: the distribution must be one of {names}, not {shape}.").format(
                place=place, names=", ".join(SHAPES), shape=shape
            )
        )
    given = np.isfinite([spread, low, high]).tolist()
    if given == [True, False, False]:
        if spread < 0:
            raise InputError(tr("{place}: the spread cannot be negative.").format(place=place))
        return Distribution(shape, spread)
    if given != [False, True, True]:
        raise InputError(
            tr("{place}: give either a spread, or both low and high.").format(place=place)
        )
    if shape not in BOUNDED:
        raise InputError(
            tr("{place}: a {shape} distribution has no ends. Give it a spread.").format(
                place=place, shape=shape
            )
        )
    if low > high:
        raise InputError(
            tr("{place}: low ({low:g}) is above high ({high:g}).").format(
                place=place, low=low, high=high
            )
        )
    if low > _LARGEST_LOW:
        raise InputError(
            tr(
                "{place}: low and high are multipliers on the model's value, such as 0.7 "
                "and 1.3, not {low:g} and {high:g}."
            ).format(place=place, low=low, high=high)
        )
    return Distribution(shape, (high - low) / 2, (high + low) / 2)
