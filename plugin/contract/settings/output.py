"""Where a result goes, and in what units."""

from __future__ import annotations

from dataclasses import dataclass

from ..commands import ALL
from ..units import FLOW_UNITS, LENGTH_UNITS, PRESSURE_UNITS
from .declare import Kind, setting


@dataclass(frozen=True)
class OutputSettings:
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
