"""Settings that several commands share."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from ..commands import ALL
from ..units import FLOW_UNITS, LENGTH_UNITS, PRESSURE_UNITS
from .declare import Kind, setting


@dataclass(init=False, repr=False, eq=False)
class GeneralSettings:
    loggers: str | None = setting(
        None,
        Kind.COUNTS,
        "Loggers",
        "How many new loggers: a count, or a range to have one recommended. Default 1-12.",
        commands=("place", "design"),
        advanced=False,
    )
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
    logger_accuracy: float = setting(
        0.01,
        Kind.NUMBER,
        "Logger accuracy (Δp min)",
        "The smallest change of pressure that a logger notices.",
        commands=("place", "score", "design", "pack"),
        quantity="pressure",
        above=0,
    )
    demand_groups: str | dict[str, Any] | None = setting(
        None,
        Kind.NODE_TABLE,
        "Demand groups",
        "Your own groups of junctions: a table with the columns node and group.",
        commands=("place", "design", "group", "pack"),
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
    crs: str | None = setting(
        None,
        Kind.TEXT,
        "Coordinate system",
        "The CRS of the model's coordinates, such as EPSG:25831.",
        commands=ALL,
        advanced=False,
    )
    out: str | None = setting(
        None,
        Kind.OUTPUT,
        "Output file",
        "Write the result for a GIS or a spreadsheet. The extension picks the format.",
        commands=ALL,
        advanced=False,
    )
    pick: str | None = setting(
        None,
        Kind.TEXT,
        "Layout to write",
        "A count, or 'recommended'. Default: the count asked for, or a range's recommended one.",
        commands=("place", "design"),
    )
    pressure_unit: str | None = setting(
        None,
        Kind.CHOICE,
        "Show pressures in",
        "For text, maps and sheets. Default: the model's.",
        commands=ALL,
        choices=tuple(PRESSURE_UNITS),
    )
    flow_unit: str | None = setting(
        None,
        Kind.CHOICE,
        "Show flows in",
        "For text, maps and sheets. Default: the model's.",
        commands=ALL,
        choices=tuple(FLOW_UNITS),
    )
    length_unit: str | None = setting(
        None,
        Kind.CHOICE,
        "Show lengths in",
        "For text, maps and sheets. Default: the model's.",
        commands=ALL,
        choices=tuple(LENGTH_UNITS),
    )
