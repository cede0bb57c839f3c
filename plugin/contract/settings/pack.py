"""Settings of the field pack."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

from .declare import Kind, setting

PACK_NAME = "field-pack"  # of each file in a pack's folder
PACK_VERSION = 1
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
        "Leave out the case for the order",
        "The page that compares budgets takes most of the time on a large network.",
    )
