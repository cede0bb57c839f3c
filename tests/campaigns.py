"""Campaigns in the example town, simulated by WNTR's EPANET and not by ours."""

import datetime as dt
import tempfile
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import wntr

import loggerplan

TOWN = loggerplan.example_model()
FIRST_DAY = dt.datetime(2024, 5, 13)
SITES = {"A": "J61", "B": "J234", "C": "J196", "D": "J298", "E": "J316", "F": "J343"}
SITES |= {"G": "J388", "H": "J368", "I": "J308", "K": "J502", "M": "J393"}


@cache
def _simulated(change, days):
    town = wntr.network.WaterNetworkModel(str(TOWN))
    town.options.time.duration, town.options.hydraulic.accuracy = days * 86_400 - 900, 1e-5
    if change:
        change(town)
    with tempfile.TemporaryDirectory() as scratch:
        run = wntr.sim.EpanetSimulator(town).run_sim(str(Path(scratch, "town")))
    table = pd.concat([run.node["pressure"], 1000 * run.link["flowrate"]], axis=1).astype(float)
    return table.set_axis(FIRST_DAY + pd.to_timedelta(table.index, "s")).rename_axis("time")


def readings(change=None, days=2, noise=0.0, **more_sites):
    """A column for each logger, in the town as `change` leaves it."""
    sites = SITES | more_sites
    table = _simulated(change, days)[list(sites.values())].set_axis(list(sites), axis=1)
    return (table + np.random.default_rng(1).normal(0, noise, table.shape)).round(4)


def sensors_file(folder, unit="m", rows=()):
    lines = [f"{name},{site},pressure,{unit}" for name, site in SITES.items()]
    path = folder / "sensors.csv"
    path.write_text("\n".join(["sensor,site,kind,unit", *lines, *rows]))
    return path


def check(folder, table, rows=(), **settings):
    table.to_csv(folder / "readings.csv")
    files = {"sensors": sensors_file(folder, rows=rows), "readings": folder / "readings.csv"}
    return loggerplan.check(TOWN, **files | settings)


def by_sensor(result):
    return {each["sensor"]: each for each in result["sensors"]}


def rougher(town):
    for _, pipe in town.pipes():
        pipe.roughness *= 0.7 if town.get_node(pipe.end_node_name).tag == "Old_Town" else 1
