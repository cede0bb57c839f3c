"""Which logger was where: from a table of sensors, a field pack, or the user's own hand."""

from __future__ import annotations

from dataclasses import dataclass, replace
from math import isnan

import numpy as np

from ...contract.errors import InputError
from ...contract.language import tr
from ...contract.settings.campaign import CampaignSettings
from ..network.model import Network
from ..tables import Table, read_labels, read_table
from ..tables.headings import find_column, folded
from ..tables.table import search_table
from .crew_log import Entry, loggers_in, read_crew_log
from .quantities import BAROMETER, HEAD_UNITS, OTHER, is_absolute, quantity_named, unit_in

_FOOT_M = HEAD_UNITS["ft"]


@dataclass(frozen=True)
class Posting:
    """One sensor's stay at one site."""

    name: str
    site: str
    place: str  # where the user said so, to open a message
    aliases: tuple[str, ...] = ()  # what else its file or column may be called
    quantity: str = ""
    unit: str = ""
    absolute: bool | None = None
    elevation_m: float | None = None
    height_m: float = 0.0  # above the model's elevation, where none was surveyed
    offset: float = 0.0
    offset_unit: str = ""  # else that of its readings
    clock_fast_s: int = 0
    fitted_on: str = ""
    removed_on: str = ""
    expected: bool = True  # so that it is worth a warning if it has no readings


def read_postings(
    settings: CampaignSettings, network: Network, warnings: list[str]
) -> list[Posting]:
    postings = _listed(settings.sensors, network, warnings) if settings.sensors else []
    assigned = read_labels(settings.assign or {}, "sensor", "site", allow_missing=True)
    place = tr("Sites assigned by hand")
    for name, site in assigned.items():
        if not any(posting.name == name for posting in postings):
            postings.insert(0, Posting(name, site, place))
        postings = [
            replace(posting, site=site, place=place, elevation_m=None)
            if posting.name == name and posting.site != site
            else posting
            for posting in postings
        ]
    return postings


def _listed(path: str, network: Network, warnings: list[str]) -> list[Posting]:
    pack, _ = search_table(path, ("node", "status"))
    if pack and "node" in map(folded, pack.header) and "kind" not in map(folded, pack.header):
        return [_of_entry(entry, network) for entry in loggers_in(read_crew_log(path))]
    return _of_table(read_table(path, "sensor", "site"), network, warnings)


def _of_entry(entry: Entry, network: Network) -> Posting:
    spot = entry.spot
    return Posting(
        name=next(iter(spot.names), spot.node),
        site=spot.node if spot.node in network.node_index else spot.near_node or spot.node,
        place=entry.place,
        aliases=tuple(entry.names),
        quantity="pressure",
        elevation_m=entry.elevation_m,
        height_m=entry.height_m or 0.0,
        offset=-(entry.zero_m or 0.0),
        offset_unit="m",
        clock_fast_s=round(entry.clock_fast_s or 0),
        fitted_on=entry.fitted_on,
        removed_on=entry.removed_on,
        expected=entry.is_installed,
    )


def _of_table(table: Table, network: Network, warnings: list[str]) -> list[Posting]:
    def texts(name: str) -> list[str]:
        columns = find_column(table.header, name)
        return table.texts(columns[0]) if columns else [""] * len(table.rows)

    names, sites = table.texts("sensor"), table.texts("site")
    elevations = _elevations(table, sites, network, warnings)
    offsets, offset_unit = np.zeros(len(names)), ""
    if table.has("offset"):
        offsets = np.nan_to_num(table.numbers("offset", allow_missing=True))
        offset_unit = _unit(table.unit("offset"), table.name)
    more = [texts(name) for name in ("kind", "unit", "serial", "file", "fitted_on", "removed_on")]
    postings: dict[tuple[str, str], Posting] = {}
    for row, (name, site, kind, unit, serial, file, *stay) in enumerate(zip(names, sites, *more)):
        place, quantity = table.place(row), _quantity(kind, table.place(row))
        if quantity == OTHER:
            continue
        if not name or not (site or BAROMETER in (quantity, quantity_named(name))):
            raise table.lacking(row, table.header[table.column("site" if name else "sensor")])
        posting = Posting(
            *(str(name), str(site), place, tuple(filter(None, (file, serial)))),
            quantity=quantity if site else BAROMETER,
            unit=_unit(unit, place),
            absolute=is_absolute(f"{kind} {unit}"),
            elevation_m=None if isnan(elevations[row]) else elevations[row],
            offset=float(offsets[row]),
            offset_unit=offset_unit,
            fitted_on=stay[0],
            removed_on=stay[1],
        )
        first = postings.setdefault((name, quantity), posting)
        if replace(first, place=place) != posting:
            problem = tr("{place}: {sensor} is listed twice. Keep one row.")
            raise InputError(problem.format(place=place, sensor=name))
    return list(postings.values())


def _quantity(kind: str, place: str) -> str:
    if kind and not (quantity := quantity_named(kind)) and is_absolute(kind) is None:
        problem = tr(
            "{place}: the kind is '{kind}'. Write pressure, head, level, flow or barometer."
        )
        raise InputError(problem.format(place=place, kind=kind))
    return (quantity or "pressure") if kind else ""


def _unit(text: str, place: str) -> str:
    if text and not unit_in(text):
        problem = tr(
            "{place}: {unit} is no unit that we know. Write m, bar, kPa, psi, L/s or m3/h."
        )
        raise InputError(problem.format(place=place, unit=text))
    return unit_in(text)


def _elevations(
    table: Table, sites: list[str], network: Network, warnings: list[str]
) -> list[float]:
    """In metres, unless the heading says otherwise or they are plainly the model's feet."""
    if not table.has("elevation"):
        return [np.nan] * len(sites)
    values = table.numbers("elevation", allow_missing=True)
    if unit := _unit(table.unit("elevation"), table.name):
        return (values * HEAD_UNITS.get(unit, 1.0)).tolist()
    nodes = [network.node_index.get(site, -1) for site in sites]
    own = np.append(network.elevation_m, np.nan)[nodes]
    if network.units.length == "ft" and (
        np.nansum(np.abs(values * _FOOT_M - own)) < np.nansum(np.abs(values - own))
    ):
        warnings.append(tr("The elevations in {name} were taken for feet.").format(name=table.name))
        values = values * _FOOT_M
    return values.tolist()
