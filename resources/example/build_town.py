"""Builds the example town and the files that go with it: `python build_town.py [FOLDER]`.

The town is invented. Wells by the river pump up to a tank through Hillside, which feeds the
Old Town and the New Town. Riverside, over the river, is fed through one PRV.
"""

from __future__ import annotations

import re
import sys
import tempfile
from pathlib import Path

import networkx as nx
import numpy as np
import wntr
from shapely import LineString, Point, ops
from town_campaign import write_campaign
from town_mains import lay_mains, route
from town_records import ORIGIN, write_records
from town_streets import HILL, NEW, OLD, RIVERSIDE, TANK, WELLS, elevation, streets
from wntr.network import WaterNetworkModel

SEED = 7
HOUR = 3600
HAZEN_WILLIAMS = {"CI": 90, "AC": 120, "DI": 130, "PVC": 140, "PE": 145}
MEAN_DEMAND_LPS = {OLD: 13.0, NEW: 21.0, HILL: 11.0, RIVERSIDE: 3.5, "industry": 6.5}
PATTERNS = {  # hourly, from midnight and from noon
    "homes": (
        [38, 30, 27, 27, 32, 55, 105, 160, 165, 135, 115, 110],
        [120, 125, 110, 95, 95, 108, 130, 152, 155, 125, 88, 55],
    ),
    "shops": (
        [35, 30, 28, 28, 30, 42, 70, 108, 135, 150, 152, 150],
        [158, 155, 125, 108, 115, 128, 138, 140, 128, 100, 70, 46],
    ),
    "works": (
        [30, 30, 30, 30, 35, 60, 120, 165, 180, 180, 175, 170],
        [135, 140, 170, 170, 160, 120, 70, 50, 40, 35, 30, 30],
    ),
}
# Pipes between DMAs, by a point near each. Every other such pipe has its valve shut.
INLETS = {
    "M-OldTown": (-65, 330),
    "M-NewTown": (-670, 100),
    "M-Avenue": (-265, -190),
    "M-Riverside": (450, 55),
}


def build(rng: np.random.Generator) -> WaterNetworkModel:
    """The town's model. Each junction's tag is its DMA, and each pipe's its material."""
    mains = lay_mains(streets(rng))
    town = WaterNetworkModel()
    town.title = ["LoggerPlan's example town (invented). Coordinates are in EPSG:25831."]
    town.options.hydraulic.inpfile_units = "LPS"
    town.options.time.duration = 24 * HOUR
    town.options.time.hydraulic_timestep = town.options.time.report_timestep = 900
    town.options.time.pattern_timestep = 900
    for name, hourly in PATTERNS.items():
        town.add_pattern(name, _quarter_hourly(hourly))
    _add_junctions(town, mains, rng)
    _add_pipes(town, mains)
    _add_supply(town, mains)
    _add_prv(town)
    return town


def _quarter_hourly(hourly: tuple[list[int], list[int]]) -> list[float]:
    values = np.interp(np.arange(96) / 4, np.arange(24), np.ravel(hourly), period=24)
    return np.round(values / values.mean(), 3).tolist()


def _on_map(point: tuple[float, float]) -> tuple[float, float]:
    return round(point[0] + ORIGIN[0], 1), round(point[1] + ORIGIN[1], 1)


def _add_junctions(town: WaterNetworkModel, mains: nx.Graph, rng: np.random.Generator) -> None:
    """Demand follows the length of street that a junction serves; trunk mains have no customers."""
    users, weights = {}, {}
    for node, district in mains.nodes(data="district"):
        served = [edge for *_, edge in mains.edges(node, data=True)]
        served = [edge for edge in served if edge["street"].diameter_mm < 250]
        industrial = any(edge["street"].industrial for edge in served)
        users[node] = "industry" if industrial else district
        frontage = sum(min(edge["line"].length, 130) for edge in served)
        weights[node] = frontage * rng.lognormal(0, 0.9 if industrial else 0.35)
    totals = {user: sum(weights[n] for n in mains if users[n] == user) for user in MEAN_DEMAND_LPS}
    by_district = sorted(mains, key=lambda n: (mains.nodes[n]["district"], -n[1], n[0]))
    for number, node in enumerate(by_district, 1):
        user = users[node]
        name = mains.nodes[node]["name"] = f"J{number}"
        town.add_junction(
            name,
            base_demand=round(MEAN_DEMAND_LPS[user] * weights[node] / totals[user], 3) / 1000,
            demand_pattern={"industry": "works", OLD: "shops"}.get(user, "homes"),
            elevation=round(elevation(*node), 1),
            coordinates=_on_map(node),
        )
        town.get_node(name).tag = mains.nodes[node]["district"].replace(" ", "_")


def _add_pipes(town: WaterNetworkModel, mains: nx.Graph) -> None:
    def number(node: tuple[float, float]) -> int:
        return int(mains.nodes[node]["name"][1:])

    def from_tank(node: tuple[float, float]) -> float:
        return Point(node).distance(Point(TANK))

    pipes = sorted(mains.edges, key=lambda ends: sorted(map(number, ends)))
    borders = [e for e in pipes if len({mains.nodes[n]["district"] for n in e}) == 2]
    names = {
        min(borders, key=lambda e: mains.edges[e]["line"].distance(Point(near))): name
        for name, near in INLETS.items()
    }
    shut = [ends for ends in borders if ends not in names]
    names |= {ends: f"BV{i}" for i, ends in enumerate(shut, 1)}
    for i, ends in enumerate(pipes, 1):
        start, end = sorted(ends, key=from_tank)
        street, line = mains.edges[ends]["street"], route(mains, start, end)
        name = names.get(ends, f"P{i}")
        town.add_pipe(
            name,
            mains.nodes[start]["name"],
            mains.nodes[end]["name"],
            length=round(line.length, 1),
            diameter=street.diameter_mm / 1000,
            roughness=HAZEN_WILLIAMS[street.material],
            initial_status="CLOSED" if ends in shut else "OPEN",
        )
        pipe = town.get_link(name)
        pipe.vertices = [_on_map(point) for point in line.coords[1:-1]]
        pipe.tag, pipe.year = street.material, street.year


def _add_supply(town: WaterNetworkModel, mains: nx.Graph) -> None:
    """The wells with their pump, and the tank whose level switches it."""
    top, bottom = (mains.nodes[end]["name"] for end in (TANK, WELLS))
    town.add_tank("Tank", 292.5, 4.0, 0.3, 6, 22, coordinates=_on_map((TANK[0] - 20, TANK[1] + 60)))
    town.add_pipe("M-Tank", "Tank", top, length=63.2, diameter=0.25, roughness=HAZEN_WILLIAMS["DI"])
    town.add_reservoir("Wells", 214, coordinates=_on_map((WELLS[0] + 55, WELLS[1] + 55)))
    town.add_curve("WellPump", "HEAD", [(0.0, 125.0), (0.064, 90.0), (0.09, 58.0)])
    town.add_pump("Pump", "Wells", bottom, "HEAD", "WellPump")
    tank, pump = town.get_node("Tank"), town.get_link("Pump")
    town.get_link("M-Tank").tag, town.get_link("M-Tank").year = "DI", 1988
    controls, status = wntr.network.controls, wntr.network.LinkStatus
    for name, side, level, state in (
        ("on", "<", 4.2, status.Open),
        ("off", ">", 5.7, status.Closed),
    ):
        condition = controls.ValueCondition(tank, "level", side, level)
        action = controls.ControlAction(pump, "status", state)
        town.add_control(name, controls.Control(condition, action))


def _add_prv(town: WaterNetworkModel) -> None:
    """End the north bridge's pipe a little early, and put the valve in the gap."""
    bridge = town.get_link("M-Riverside")
    outlet = bridge.end_node
    line = LineString([bridge.start_node.coordinates, *bridge.vertices, outlet.coordinates])
    *kept, inlet = np.round(ops.substring(line, 0, line.length - 40).coords, 1).tolist()
    name = f"J{town.num_junctions + 1}"
    town.add_junction(name, elevation=outlet.elevation, coordinates=tuple(inlet))
    town.get_node(name).tag = RIVERSIDE
    bridge.end_node, bridge.vertices = town.get_node(name), [tuple(p) for p in kept[1:]]
    bridge.length = round(line.length - 40, 1)
    town.add_valve("PRV1", name, outlet.name, 0.15, "PRV", initial_setting=45.0)


def write_model(town: WaterNetworkModel, path: Path) -> None:
    """Without WNTR's padding and time stamp, so that the same town is the same file."""
    wntr.network.write_inpfile(town, str(path), units="LPS")
    text = re.sub(r"Pump (Pump \w+ IF) Tank", r"LINK \1 NODE", path.read_text())  # as EPANET writes
    lines = text[text.index("[TITLE]") :].splitlines()
    path.write_text("".join(re.sub(r"  +", "  ", line).rstrip(" ;") + "\n" for line in lines))


def main(folder: Path) -> None:
    rng = np.random.default_rng(SEED)
    town = build(rng)
    write_model(town, folder / "town.inp")
    with tempfile.TemporaryDirectory() as scratch:
        write_records(town, ["Pump", "M-Tank", *INLETS], folder, Path(scratch), rng)
    write_campaign(folder)


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent)
