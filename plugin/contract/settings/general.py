"""What is studied, and when."""

from __future__ import annotations

from dataclasses import dataclass

from .declare import Kind, setting


@dataclass(frozen=True)
class GeneralSettings:
    preset: str | None = setting(
        None,
        Kind.CHOICE,
        "Preset",
        "Sound settings for a common job. Any other setting overrides the preset's.",
        commands=("place", "score", "design", "pack"),
        choices=("field-test", "leak-monitoring"),
        advanced=False,
    )
    nodes: str | list[str] | None = setting(
        None,
        Kind.NODES,
        "Layout",
        "The junctions that have a logger.",
        commands=("score", "pack"),
        advanced=False,
    )
    at: str | None = setting(
        None,
        Kind.TIME,
        "Reference time",
        "Time since the start of the simulation, such as 8:30. Default: peak demand.",
        commands=("inspect", "place", "score", "design", "sites", "pack"),
    )
    working_points: int = setting(
        96,
        Kind.INTEGER,
        "Working points (k)",
        "How many moments of the first day to study. 1 uses the reference time alone.",
        commands=("place", "score", "pack"),
        minimum=1,
        maximum=1440,
    )
    seed: int = setting(
        0,
        Kind.INTEGER,
        "Random seed",
        "The same seed gives the same result.",
        commands=("place", "score", "design", "group", "pack"),
        minimum=0,
        maximum=2**31 - 1,
    )
