"""A small looped model with a place for any device, and plain EPANET runs of it to compare with."""

from dataclasses import dataclass, field

import numpy as np
import pytest

from loggerplan.plugin.contract.units import FLOW_UNITS
from loggerplan.plugin.core.hydraulics.conditions import simulate
from loggerplan.plugin.core.hydraulics.series import solve_all
from loggerplan.plugin.core.network.epanet import Link, Node, Option, Project
from loggerplan.plugin.core.network.read import read_network

KEYWORDS = ["CFS", "GPM", "MGD", "IMGD", "AFD", "LPS", "LPM", "MLD", "CMH", "CMD", "CMS"]
FLOWS = dict(zip(KEYWORDS, FLOW_UNITS.values()))
DEMANDS_LPS = np.array([1.0, 2.0, 1.5, 0.5, 1.0, 3.0, 2.0])
PIPES = [
    ("R", "J1", 400, 200),
    ("J1", "J2", 350, 150),
    ("J2", "J3", 300, 100),
    ("J1", "J3", 500, 100),
    ("J3", "J4", 100, 150),
    ("J5", "J6", 300, 100),
    ("J6", "J7", 250, 80),
    ("J5", "J7", 450, 80),
    ("J7", "T", 900, 80),
]


@dataclass
class Rig:
    """The device X joins J4, on the reservoir's side, to J5, on the tank's."""

    device: str = "[PIPES]\nX J4 J5 50 100 {roughness} 2"
    formula: str = "H-W"
    units: str = "LPS"
    tank_m: float = 50.0
    more: str = ""
    demand_factor: float = 1.0
    roughness_factors: np.ndarray = field(default_factory=lambda: np.ones(len(PIPES)))

    def text(self, extra_lps=0.0):
        is_us = list(FLOWS).index(self.units) < 5
        metre, millimetre = (1 / 0.3048, 1 / 25.4) if is_us else (1, 1)
        roughness = {"H-W": 110, "D-W": 0.5 * metre, "C-M": 0.012}[self.formula]
        demands = (DEMANDS_LPS * self.demand_factor + extra_lps) / FLOWS[self.units]
        junctions = [f"J{n + 1} {(10 + n) * metre} {d:.14g}" for n, d in enumerate(demands)]
        pipes = [
            f"P{n} {a} {b} {length * metre} {bore * millimetre} {roughness * factor} {n % 3 * 4}"
            for n, ((a, b, length, bore), factor) in enumerate(zip(PIPES, self.roughness_factors))
        ]
        return "\n".join(
            [
                *("[JUNCTIONS]", *junctions, f"[RESERVOIRS]\nR {70 * metre}"),
                f"[TANKS]\nT {(self.tank_m - 3) * metre} {3 * metre} 0 {6 * metre} {20 * metre} 0",
                *("[PIPES]", *pipes, self.device.format(roughness=roughness)),
                f"[OPTIONS]\nUNITS {self.units}\nHEADLOSS {self.formula}\n{self.more}\n",
            ]
        )

    def epanet(self, extra_lps=0.0):
        """Heads and flows from a fresh run of the text, which shares no state with ours."""
        with Project(self.text(extra_lps)) as project:
            project.call("setoption", Option.ACCURACY, 1e-5 if "PBV" in self.device else 1e-8)
            project.open_solver()
            project.call("initH", 0)
            assert project.solve()
            heads = project.node_values(Node.HEAD)[: len(DEMANDS_LPS)] * project.units.size(
                "length"
            )
            return heads, project.link_values(Link.FLOW) * FLOWS[self.units]


@pytest.fixture
def rig():
    return Rig


@pytest.fixture
def solved(write_model):
    def solve(text, time_s=0):
        network = read_network(write_model(text))
        return network, solve_all(network, simulate(network, [time_s]).conditions)[0]

    return solve
