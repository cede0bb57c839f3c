"""Settings of the field pack."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

from .declare import Kind, setting

PACK_NAME = "field-pack"  # of each file in a pack's folder
# A shapefile holds one layer, so those beside the loggers have files of their own.
PACK_SIDE_FILES = {name: f"{PACK_NAME}_{name}.shp" for name in ("backups", "flow_tests")}
PACK_VERSION = 2
LAYER_PREFIX = "loggerplan_"  # in a GeoPackage, so that we never replace a layer of the user's

_pack = partial(setting, commands=("pack",))


@dataclass(frozen=True)
class PackSettings:
    pack_folder: str | None = _pack(
        None,
        Kind.OUTPUT,
        "Folder for the field pack",
        "Gets a GeoPackage for QField, a spreadsheet, a shapefile, GPX and KML. QGIS adds the PDF.",
        advanced=False,
    )
    pack_title: str | None = _pack(
        None,
        Kind.TEXT,
        "Title",
        "Printed on every page. Default: the model's title.",
        advanced=False,
    )
    fit_on: str | None = _pack(
        None,
        Kind.TEXT,
        "Fit the loggers on",
        "A date, such as 2027-03-01. Default: next Monday.",
        advanced=False,
    )
    logging_days: int = setting(
        14,
        Kind.INTEGER,
        "Days of logging",
        "Until the loggers are collected or, for finding leaks, first read.",
        commands=("design", "pack"),
        minimum=1,
        maximum=366,
    )
    logging_interval: float | None = _pack(
        None,
        Kind.NUMBER,
        "Minutes between readings",
        "Default: 15, and 1 where there are flow tests.",
        above=0,
        maximum=60,
    )
    pack_purpose: str | None = _pack(
        None,
        Kind.CHOICE,
        "Judge backups for",
        "What the loggers are for: calibrating demands, finding leaks or calibrating roughness. "
        "Default: as the method, the preset or the flow tests suggest.",
        choices=("demands", "leaks", "roughness"),
    )
    backups: int = _pack(
        2,
        Kind.INTEGER,
        "Backup sites",
        "How many backup sites to find for each logger.",
        minimum=0,
        maximum=4,
    )
    backup_distance: float | None = _pack(
        None,
        Kind.NUMBER,
        "Backups within",
        "The farthest that a backup may be, along the pipes. "
        "Default: 300 m, or farther where there are too few candidates.",
        quantity="length",
        above=0,
    )
    start_at: str | None = _pack(
        None,
        Kind.TEXT,
        "Start the round near",
        "The id of the node nearest to the depot. Default: wherever makes the round shortest.",
    )
    count_reason: str | None = _pack(
        None,
        Kind.TEXT,
        "Reason for the count",
        "A sentence for the first page, which also says what one logger more or fewer would do.",
    )
    case_budgets: list[float] = _pack(
        [],
        Kind.NUMBERS,
        "Budgets to compare",
        "Up to three sums, such as 3000,6000,9000. They need the cost of a logger. "
        "Default: this plan, half as many loggers, and half as many again.",
        above=0,
    )
    skip_case: bool = _pack(
        False,
        Kind.FLAG,
        "Leave out the manager's page",
        "The page that compares budgets takes most of the time on a large network.",
    )
