"""A real district, fitted on its first day and judged by EPANET itself on the others."""

from __future__ import annotations

import csv
from collections.abc import Iterator, Mapping
from pathlib import Path

import numpy as np

import loggerplan
from loggerplan.plugin.core.network.read import read_network
from loggerplan.plugin.core.support.arrays import FloatArray

from ..measure import Finding, MissingModel, timed
from .simulated import run_epanet

FOLDER = Path(__file__).resolve().parents[3] / "shared" / "field" / "exning"
DAY = 24


class District:
    """Its readings, read with none of the product's code."""

    def __init__(self) -> None:
        if not FOLDER.is_dir():
            raise MissingModel(f"the measured district is not in {FOLDER}")
        self.model = FOLDER / "exning.inp"
        self.network = network = read_network(self.model)
        sensors, rows = (
            list(csv.DictReader((FOLDER / name).read_text("utf-8").splitlines()))
            for name in ("sensors.csv", "readings.csv")
        )
        *loggers, inlet = sensors
        self.names = [each["sensor"] for each in loggers]
        self.nodes = np.array([network.node_index[each["site"]] for each in loggers])
        pressures = np.array([[float(row[name]) for name in self.names] for row in rows])
        self.head_m = pressures + network.elevation_m[self.nodes]
        self.inlet = network.node_index[inlet["site"]]
        self.inlet_m = np.array([float(row[inlet["sensor"]]) for row in rows])
        self.first_day = {
            "sensors": FOLDER / "sensors.csv",
            "readings": FOLDER / "readings.csv",
            "until": rows[DAY - 1]["time"],
        }

    def later_error_m(self, model: Path, offsets_m: Mapping[str, float]) -> float:
        run = run_epanet(
            model.read_text("utf-8"), len(self.head_m), heads={self.inlet: self.inlet_m}
        )
        offsets = [offsets_m.get(name, 0.0) for name in self.names]
        return rms((self.head_m - run.head_m[:, self.nodes] - offsets)[DAY:])


def rms(values: FloatArray) -> float:
    return float(np.sqrt(np.mean(values**2)))


def run(folder: Path) -> Iterator[Finding]:
    district, fitted = District(), folder / "exning.inp"
    result, seconds = timed(
        lambda: loggerplan.calibrate(district.model, out=fitted, **district.first_day)
    )
    before = district.later_error_m(district.model, {})
    after = district.later_error_m(fitted, result["offsets_m"])
    yield Finding(
        "Exning, fitted on day 1: RMSE on days 2 to 4, in EPANET",
        f"{after:.3f} m, from {before:.2f} m, in {seconds:.1f} s",
        "≤ 0.45 m",
        after <= 0.45,
    )
    network = read_network(fitted)
    low, high = (float(end(network.roughness[network.is_pipe])) for end in (np.min, np.max))
    yield Finding("Its C", f"{low:.0f} to {high:.0f}", "30 to 160", low >= 30 and high <= 160)
    valve = result["valves"][0]
    yield Finding(
        "Its first suspect", f"{valve['links'][0]}, {valve['state']}, {valve['probability']:.0%}"
    )
