"""Names and figures as a crew reads them."""

from __future__ import annotations

import textwrap

from ...contract.language import tr
from ...contract.result import Site
from ...contract.units import PRESSURE_UNITS, Units

BACKUP_LETTERS = "abcd"
_MILE_M = 1609.344
# Ranges in which pressure sensors are sold, and the room to leave for surges.
_SENSOR_RANGES = {"bar": (2.5, 4, 6, 10, 16, 25, 40), "psi": (30, 60, 100, 150, 200, 300, 500)}
_HEADROOM = 1.5


def long_distance(metres: float, units: Units) -> str:
    size, unit = (_MILE_M, "mi") if units.length == "ft" else (1000.0, "km")
    if metres < size:
        return f"{metres / units.size('length'):,.0f} {units.length}"
    return f"{metres / size:,.1f} {unit}"


def fitted(text: str, width: int, lines: int = 1) -> str:
    """For a box on a page, which would hide without a sign whatever did not fit."""
    rows = textwrap.wrap(text, width, break_on_hyphens=False) if lines > 1 else [text]
    rows[lines - 1 :] = [" ".join(" ".join(rows[lines - 1 :]).splitlines())]
    if len(rows[-1]) > width:
        rows[-1] = f"{rows[-1][: width - 1].rstrip()}…"
    return "\n".join(filter(None, rows))


def whole_percent(share: float) -> str:
    """Never 100% for less than all."""
    return f"{share if share > 1 - 1e-9 else min(share, 0.99):.0%}"


def name_of(node: str, site: Site) -> str:
    """The hydrant's own id, which is what the crew knows, or else the model's."""
    return site.hydrant or node


def pressure_range(site: Site, units: Units) -> str:
    if site.pressure_min_m is None or site.pressure_max_m is None:
        return tr("not supplied in the model")
    low, high = (units.number(p, "pressure") for p in (site.pressure_min_m, site.pressure_max_m))
    return f"{low if low == high else _span(low, high)} {units.pressure}"


def sensor_range(site: Site, units: Units) -> str:
    """The narrowest usual range with room for half as much again as the highest pressure."""
    if site.pressure_max_m is None:
        return ""
    unit = "psi" if units.pressure in ("psi", "ft") else "bar"
    needed = _HEADROOM * site.pressure_max_m / PRESSURE_UNITS[unit]
    top = next((top for top in _SENSOR_RANGES[unit] if top >= needed), round(needed))
    return f"{_span('0', f'{top:g}')} {unit}"


def _span(low: str, high: str) -> str:
    return tr("{low} to {high}").format(low=low, high=high)
