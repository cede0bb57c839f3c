"""How many loggers to buy."""

from __future__ import annotations

from dataclasses import dataclass

from .declare import Kind, setting
from .leaks import LEAK_METHODS

_FOR_LEAKS = {"method": LEAK_METHODS}


@dataclass(frozen=True)
class HowManySettings:
    loggers: str | None = setting(
        None,
        Kind.COUNTS,
        "Loggers",
        "How many new loggers: a count, or a range to have one recommended. Default 1-12.",
        commands=("place", "design"),
        advanced=False,
    )
    pick: str | None = setting(
        None,
        Kind.TEXT,
        "Layout to write",
        "A count, or 'recommended'. Default: the count asked for, or a range's recommended one.",
        commands=("place", "design"),
    )
    least_gain: float = setting(
        0.02,
        Kind.NUMBER,
        "Least that a logger must add",
        "The recommended count goes up while each logger adds this share of what a logger on "
        "every candidate would give.",
        commands=("place", "design"),
        quantity="share",
        above=0,
        maximum=1,
    )
    cost: float | None = setting(
        None,
        Kind.NUMBER,
        "Cost of a logger (C)",
        "With a weight, recommends the count past which a logger is not worth its cost.",
        commands=("place", "score", "design", "pack"),
        above=0,
    )
    weight: float | None = setting(
        None,
        Kind.NUMBER,
        "Worth of a metre of mean Δp (W)",
        "What a gain of one metre in mean Δp is worth, in the cost's currency.",
        commands=("place",),
        above=0,
    )
    budget: float | None = setting(
        None,
        Kind.NUMBER,
        "Budget",
        "The most that the new loggers may cost. It needs the cost of a logger, or of each site.",
        commands=("place", "design"),
        above=0,
        when=_FOR_LEAKS,
    )
