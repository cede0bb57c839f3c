"""The sensors of a comparison with readings, as points."""

from __future__ import annotations

from ...contract.result import Result, plain
from .points import Points, Row


def sensor_points(result: Result) -> Points:
    """Errors are in the user's units, which each row names: loggers and meters share the layer."""
    rows = []
    for sensor in result["sensors"]:
        quantity, metric = ("flow", "lps") if sensor["kind"] == "flow" else ("pressure", "m")
        row: Row = {name: sensor[name] for name in ("sensor", "site", "kind", "status")}
        for name in ("bias", "rmse", "max_error"):
            error = plain(sensor[f"{name}_{metric}"])
            row[name] = None if error is None else round(error / result.units.size(quantity), 5)
        row["unit"] = result.units.symbol(quantity)
        rows.append(row | {name: sensor[name] for name in ("compared", "set_aside", "x", "y")})
    return Points("sensors", rows, None if result.schematic else result.study.output.crs)
