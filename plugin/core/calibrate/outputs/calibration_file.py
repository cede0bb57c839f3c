"""EPANET's calibration files, for its own reports and graphs of measured against computed."""

from __future__ import annotations

import datetime as dt
from pathlib import Path

from ....contract.display import clock_seconds
from ....contract.errors import InputError
from ....contract.files import refuse_overwriting, staged
from ....contract.language import tr
from ....contract.result import Result
from ....contract.times import format_time
from ...network.document import quoted
from ...network.model import Network
from ...readings.files import OUR_MARK
from ...tables.moments import HOUR_S


def write_calibration_files(result: Result, path: Path, network: Network) -> list[Path]:
    """EPANET takes a file for each quantity, so flows go beside the pressures."""
    rows = {"pressure": list[str](), "flow": list[str]()}
    charts = {chart.key: chart for chart in result.charts}
    start = result.figures.get("start")
    for sensor in result.figures.get("sensors", ()):
        if not sensor["compared"]:
            continue
        quantity, shift = "flow", 0.0
        if sensor["kind"] != "flow":  # EPANET's pressures are above the model's own elevations
            ground = network.elevation_m[network.node_index[sensor["site"]]]
            quantity, shift = (
                "pressure",
                sensor["elevation_m"] * (sensor["kind"] == "pressure") - ground,
            )
        measured, size = (
            charts[f"sensor:{sensor['sensor']}"].series[0],
            network.units.size(quantity),
        )
        for x, y in zip(measured.x, measured.y):
            if y is not None:
                time_s = (
                    x - clock_seconds(dt.datetime.fromisoformat(start)) if start else x * HOUR_S
                )
                words = (
                    quoted(sensor["site"]),
                    format_time(round(time_s)),
                    f"{(y + shift) / size:.7g}",
                )
                rows[quantity].append("\t".join(words))
    paths = dict(zip(filter(rows.__getitem__, rows), (path, path.with_stem(f"{path.stem}_flow"))))
    if not paths:
        raise InputError(tr("No readings are left to compare with the model."))
    refuse_overwriting(paths.values(), result.study.input_paths())
    for side in list(paths.values())[1:]:
        if side.exists() and not side.read_bytes().startswith(OUR_MARK):
            raise InputError(
                tr("{path} exists, and is not ours. Choose another name.").format(path=side)
            )
    with staged(path) as draft:
        for quantity, target in paths.items():
            unit = network.units.symbol(quantity).replace("³", "3")
            head = [OUR_MARK.decode(), f";Site\tTime\t{quantity} ({unit})"]
            draft.with_name(target.name).write_text(
                "\n".join([*head, *rows[quantity], ""]), "utf-8"
            )
    return list(paths.values())
