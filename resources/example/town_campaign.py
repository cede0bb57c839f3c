"""A simulated logging campaign in the example town. None of it was measured.

EPANET runs a copy of the town that differs from its model: the old iron pipes are rougher, a
valve has been left shut, and demands vary from day to day. Then some loggers are given faults.
"""

from __future__ import annotations

import datetime as dt
import sys
import tempfile
from pathlib import Path

import numpy as np
import wntr
from wntr.network import LinkStatus, WaterNetworkModel

SEED, DAYS, STEP_S = 16, 4, 900
FIRST_DAY = dt.datetime(2024, 5, 13)
LOGGERS_BY_DMA = {"Hillside": 2, "New_Town": 3, "Old_Town": 5, "Riverside": 2}
METERS = ("M-OldTown", "M-NewTown", "M-Riverside")
SHUT_PIPE = "P483"
IRON_BELOW_C, IRON_AGEING = 115, 0.75
FAST_CLOCK, SPIKED = "L07", "L03"


def real_town(model: Path, rng: np.random.Generator) -> WaterNetworkModel:
    town = WaterNetworkModel(str(model))
    for _, pipe in town.pipes():
        ageing = IRON_AGEING if pipe.roughness < IRON_BELOW_C else 1.0
        pipe.roughness *= ageing * rng.lognormal(0, 0.03)
    town.get_link(SHUT_PIPE).initial_status = LinkStatus.Closed
    for _, pattern in town.patterns():
        days = np.resize(pattern.multipliers, DAYS * 86_400 // STEP_S)
        pattern.multipliers = days * rng.lognormal(0, 0.015, len(days))
    town.options.time.duration = DAYS * 86_400 - STEP_S
    return town


def logger_sites(town: WaterNetworkModel) -> list[str]:
    """In each DMA, the junctions on the mains that lie farthest from one another."""
    sites = []
    for dma, count in LOGGERS_BY_DMA.items():
        names = [
            name
            for name, junction in town.junctions()
            if junction.tag == dma and len(town.get_links_for_node(name)) > 2
        ]
        places = np.array([town.get_node(name).coordinates for name in names])
        distances = np.linalg.norm(places - places.mean(axis=0), axis=1)
        for _ in range(count):
            sites.append(names[distances.argmax()])
            distances = np.minimum(
                distances, np.linalg.norm(places - places[distances.argmax()], axis=1)
            )
    return sites


def as_logged(name: str, pressures: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """With a logger's noise and zero, and in the van until the crew arrives."""
    values = np.roll(pressures, 3600 // STEP_S * (name == FAST_CLOCK))
    values[: 32 + int(name[1:])] = 0
    values += rng.normal(0, 0.08) + rng.normal(0, 0.03, len(values))
    values[[150, 291]] += 35 * (name == SPIKED)
    return values


def write_readings(path: Path, heading: str, values: np.ndarray) -> None:
    times = (FIRST_DAY + dt.timedelta(seconds=STEP_S * step) for step in range(len(values)))
    rows = (f"{time:%Y-%m-%d %H:%M},{value:.2f}" for time, value in zip(times, values))
    title = "Simulated readings. Nothing here was measured."
    path.write_text("\n".join([title, f"Time,{heading}", *rows, ""]), newline="\n")


def write_campaign(folder: Path) -> None:
    rng = np.random.default_rng(SEED)
    town = real_town(folder / "town.inp", rng)
    with tempfile.TemporaryDirectory() as scratch:
        run = wntr.sim.EpanetSimulator(town).run_sim(str(Path(scratch, "town")))
    pressure, flow = run.node["pressure"].astype(float), run.link["flowrate"].astype(float)
    readings, rows = folder / "simulated-readings", ["sensor,site,kind,unit"]
    readings.mkdir(exist_ok=True)
    for number, site in enumerate(logger_sites(town), start=1):
        name = f"L{number:02d}"
        values = as_logged(name, pressure[site].to_numpy(), rng)
        write_readings(readings / f"{name}.csv", "Pressure (m)", values)
        rows.append(f"{name},{site},pressure,m")
    write_readings(readings / "Tank.csv", "Level (m)", pressure["Tank"].to_numpy())
    rows.append("Tank,Tank,level,m")
    for meter in METERS:
        values = 1000 * flow[meter].to_numpy() * rng.normal(1, 0.005, len(flow))
        write_readings(readings / f"{meter}.csv", "Flow (L/s)", values)
        rows.append(f"{meter},{meter},flow,L/s")
    (folder / "simulated-sensors.csv").write_text("\n".join([*rows, ""]), newline="\n")


if __name__ == "__main__":
    write_campaign(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent)
