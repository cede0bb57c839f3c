"""A result as tables of points, which any of the writers takes."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any

from ...contract.display import MapView
from ...contract.errors import InputError
from ...contract.language import tr
from ...contract.result import Layout, Result, Site, plain
from ...contract.units import Units
from ..network.model import Network

Row = dict[str, Any]
_TEXT_COLUMNS = ("hydrant", "address")  # even where they are empty
_TEST_PRESSURES = {
    "before": "static_pressure_m",
    "drop": "expected_drop_m",
    "stop": "stop_pressure_m",
}
_METRIC_SUFFIXES = {"pressure": "m", "length": "m", "diameter": "m", "flow": "lps"}


@dataclass
class Points:
    """Each row has `x` and `y`, in `crs`. Its hydrant, or else its first column, names it."""

    name: str
    rows: list[Row]
    crs: str | None = None
    is_route: bool = False  # the rows are in the order of a visit

    @property
    def columns(self) -> list[str]:
        return list(dict.fromkeys(name for row in self.rows for name in row))

    def values(self, column: str) -> list[Any]:
        return [row.get(column) for row in self.rows]

    def type_of(self, column: str) -> type:
        """str, int or float."""
        if column in _TEXT_COLUMNS:
            return str
        given = [value for value in self.values(column) if value is not None]
        if not all(isinstance(value, (int, float)) for value in given):
            return str
        return int if given and all(isinstance(value, int) for value in given) else float


def points_of(
    result: Result, pick: int | str | None = None, network: Network | None = None
) -> list[Points]:
    """A layout's new loggers, then its new flow meters and its flow tests.

    A result with no layout gives its sites, or else every junction of `network`.
    """
    crs = None if result.schematic else result.study.output.crs
    if not result.layouts:
        found = [Points("sites", _site_rows(result, result.sites or _junctions(network)), crs)]
    else:
        layout = result.layout(pick)
        found = [Points("loggers", _logger_rows(result, layout), crs)]
        found += [Points("meters", _meter_rows(result, layout), crs)]
        found += [Points("flow_tests", flow_test_rows(result), crs)]
    if not any(points.rows for points in found):
        raise InputError(tr("This result has no sites to write. Save it as a .json file instead."))
    return [points for points in found if points.rows]


def site_columns(site: Site, units: Units) -> Row:
    """Where a site is, and the pressure to expect there."""
    row: Row = {"x": site.x, "y": site.y}
    row |= _measure("elev", site.elevation_m, "length", units)
    row |= _measure("p_min", site.pressure_min_m, "pressure", units)
    row |= _measure("p_max", site.pressure_max_m, "pressure", units)
    if site.hydrant is not None:
        row |= {"hydrant": site.hydrant, "address": site.address}
        row |= _measure("survey", site.surveyed_elevation_m, "length", units)
    return row


def flow_test_rows(result: Result) -> list[Row]:
    """Two for each test: the hydrant to open, and the one at which to read the gauge."""
    rows, tests = [], sorted(result.figures.get("flow_tests") or (), key=when_tested)
    for number, test in enumerate(tests, start=1):
        when = {"date": test["date"]} if "date" in test else {"day": test.get("day", 1)}
        figures = _measure("flow", test["flow_lps"], "flow", result.units)
        for name, key in _TEST_PRESSURES.items():
            figures |= _measure(name, test[key], "pressure", result.units)
        for action, node in (("open", test["node"]), ("gauge", test["gauge"])):
            site = result.sites[node]
            rows.append(
                {"node": node, "test": number, "action": action, "site": site.hydrant or node}
                | {**when, "time": test.get("clock_time", ""), **_rounded(figures)}
                | {"address": site.address or "", "x": site.x, "y": site.y}
            )
    return rows


def when_tested(test: Row) -> tuple[int, str]:
    """A crew numbers the tests in the order of their times."""
    return test.get("day", 1), test.get("clock_time", "")


def _rounded(figures: Row) -> Row:
    return {name: float(f"{value:.4g}") for name, value in figures.items()}


def _measure(name: str, value: float | None, quantity: str, units: Units) -> Row:
    """Metric for scripts, and beside it the user's own unit: `p_min_m`, `p_min_psi`."""
    suffix = re.sub(
        r"\W", "", units.symbol(quantity).lower().replace("³", "3").replace("l/s", "lps")
    )
    sizes = {_METRIC_SUFFIXES[quantity]: 1.0, suffix: units.size(quantity)}
    return {
        f"{name}_{unit}": None if value is None else float(f"{value / size:.7g}")
        for unit, size in sizes.items()
    }


def _logger_rows(result: Result, layout: Layout) -> list[Row]:
    rows = [
        {"node": node, "rank": rank, **site_columns(result.sites[node], result.units)}
        for rank, node in enumerate(layout.nodes, start=1)
    ]
    for name in ("phase", "repetitions"):
        for row, value in zip(rows, layout.figures.get(name) or ()):
            row[name] = value
    return rows


def _meter_rows(result: Result, layout: Layout) -> list[Row]:
    rows = []
    for rank, link in enumerate(layout.figures.get("meters") or (), start=1):
        site = result.figures["meter_sites"][link]
        diameter = _measure("diam", site["diameter_m"], "diameter", result.units)
        rows.append({"link": link, "rank": rank, "x": site["x"], "y": site["y"], **diameter})
    return rows


def _junctions(network: Network | None) -> dict[str, Site]:
    if network is None:
        return {}
    ids, elevations = network.node_ids[: network.junction_count], network.elevation_m.tolist()
    return {node: Site(x, y, z) for node, (x, y), z in zip(ids, network.xy.tolist(), elevations)}


def _site_rows(result: Result, sites: dict[str, Site]) -> list[Row]:
    place = {node: index for index, node in enumerate(result.node_ids)}
    views = [view for view in result.maps if view.target == "nodes"]
    rows = []
    for node, site in sites.items():
        known = site_columns(site, result.units).items()
        row = {"node": node, **{name: value for name, value in known if value is not None}}
        for view in views:
            shown = _view_columns(view, view.values[place[node]] if node in place else None, result)
            row |= {name: value for name, value in shown.items() if name not in row}
        rows.append(row)
    return rows


def _view_columns(view: MapView, value: Any, result: Result) -> Row:
    name = re.sub(r"\W", "_", view.key)
    value = int(value) if isinstance(value, bool) else plain(value)
    if view.quantity not in _METRIC_SUFFIXES:
        return {name: value}
    name = name.removesuffix(f"_{_METRIC_SUFFIXES[view.quantity]}")
    return _measure(name, value, view.quantity, result.units)
