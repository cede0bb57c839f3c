"""The readings that came back from the field."""

from __future__ import annotations

from dataclasses import dataclass

from .declare import Kind, setting

COMPARING = ("check", "calibrate")
_READING_DATES = (*COMPARING, "group", "place", "score", "design", "sites", "pack", "split", "dmas")
DATE_ORDERS = ("day-first", "month-first", "year-first")


@dataclass(frozen=True)
class CampaignSettings:
    readings: str | None = setting(
        None,
        Kind.FILE,
        "Readings",
        "What the loggers and meters recorded: one table, or a folder of their files.",
        commands=("group", *COMPARING),
        advanced=False,
    )
    sensors: str | None = setting(
        None,
        Kind.FILE,
        "Which logger was where",
        "A table with the columns sensor, site, kind and unit, or a field pack's spreadsheet or "
        "GeoPackage as the crew filled it in. Default: each logger is named after its site.",
        commands=COMPARING,
        advanced=False,
    )
    assign: str | dict[str, str] | None = setting(
        None,
        Kind.NODE_TABLE,
        "Sites assigned by hand",
        "The site of each named file or sensor. It overrides the table of sensors.",
        commands=COMPARING,
    )
    time_zone: str | None = setting(
        None,
        Kind.TEXT,
        "Time zone",
        "The model's, such as Europe/Madrid or +01:00. Times that carry an offset are brought to "
        "it. Default: the zone or offset that the files name.",
        commands=_READING_DATES,
    )
    date_order: str | None = setting(
        None,
        Kind.CHOICE,
        "Order of dates",
        "How to read a date such as 5/3/24. Default: the order that spaces the readings evenly.",
        commands=_READING_DATES,
        choices=DATE_ORDERS,
    )
    start: str | None = setting(
        None,
        Kind.TEXT,
        "The model's first day",
        "Its date, such as 2024-03-04. Default: that of the first reading.",
        commands=COMPARING,
    )
    from_: str | None = setting(
        None,
        Kind.TEXT,
        "Use readings from",
        "A date, or a date and a time, such as 2024-03-04 08:00.",
        commands=COMPARING,
    )
    until: str | None = setting(
        None,
        Kind.TEXT,
        "Use readings until",
        "The last time that is used. A date alone takes in that whole day.",
        commands=COMPARING,
    )
    keep: list[str] = setting(
        [],
        Kind.TEXTS,
        "Use as recorded",
        "Overrules the screening, for a sensor (L3) or for one of its faults (L3:spike).",
        commands=COMPARING,
    )
    correct: list[str] = setting(
        [],
        Kind.TEXTS,
        "Correct and use",
        "A sensor whose wrong clock, unit, site or elevation is put right, and not set aside.",
        commands=COMPARING,
    )
    leave_out: list[str] = setting(
        [],
        Kind.TEXTS,
        "Leave out",
        "A sensor that you do not trust.",
        commands=COMPARING,
    )
    pressure_tolerance: float | None = setting(
        None,
        Kind.NUMBER,
        "Own tolerance on pressure",
        "Judge by this, in place of the WRc bands.",
        commands=COMPARING,
        quantity="pressure",
        above=0,
    )
    flow_tolerance: float | None = setting(
        None,
        Kind.NUMBER,
        "Own tolerance on flow",
        "A share of the measured flow, in place of the WRc bands.",
        commands=COMPARING,
        quantity="share",
        above=0,
        maximum=1,
    )
    pass_share: float = setting(
        0.95,
        Kind.NUMBER,
        "Readings that must be within tolerance",
        "For flows, and for your own tolerance on pressure.",
        commands=COMPARING,
        quantity="share",
        above=0,
        maximum=1,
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
