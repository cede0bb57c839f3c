"""The readings that came back from the field."""

from __future__ import annotations

from dataclasses import dataclass

from .declare import Kind, setting


@dataclass(frozen=True)
class CampaignSettings:
    readings: str | None = setting(
        None,
        Kind.FILE,
        "Real meter readings",
        "Estimate each group's demand from these: a table with a time column and a column for "
        "each meter. Columns for tank levels are used too.",
        commands=("group",),
    )
    field_status: str | None = setting(
        None,
        Kind.FILE,
        "Status from the field",
        "A field pack's GeoPackage or spreadsheet, as the crew filled it in. Installed loggers "
        "count as existing, sites that were not accessible as forbidden, and the count defaults "
        "to the loggers that are left.",
        commands=("place", "score", "design", "pack"),
    )
