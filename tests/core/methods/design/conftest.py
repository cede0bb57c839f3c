"""A looped village of three materials, and plain EPANET runs of it to compare with."""

from dataclasses import dataclass

import numpy as np
import pytest

import loggerplan
from loggerplan.plugin.core.methods.design.planning import make_plan
from loggerplan.plugin.core.network.epanet import Link, Node, Option, Project
from loggerplan.plugin.core.run.session import Session

DEMANDS_LPS = np.array([1.0, 2.0, 1.5, 0.5, 1.0, 3.0, 2.0, 1.2, 0.8, 1.6])
ELEVATIONS_M = np.array([10.0, 12, 11, 14, 13, 15, 12, 16, 18, 34])
PIPES = [
    ("R", "J0", 900, 200, "DI"),
    ("J0", "J1", 350, 150, "DI"),
    ("J1", "J2", 300, 100, "CI"),
    ("J0", "J2", 500, 100, "CI"),
    ("J2", "J3", 400, 100, "CI"),
    ("J1", "J4", 450, 150, "DI"),
    ("J4", "J5", 300, 100, "PE"),
    ("J3", "J5", 350, 80, "CI"),
    ("J5", "J6", 250, 80, "PE"),
    ("J4", "J7", 420, 80, "PE"),
    ("J7", "J6", 380, 80, "PE"),
    ("J3", "J8", 200, 80, "CI"),
    ("J7", "J9", 150, 63, "PE"),
]
MATERIALS = ["CI", "DI", "PE"]


@dataclass
class Village:
    """J9 stands on a hill at the end of a branch. Junction n is in the demand group n % 2."""

    folder: object
    formula: str = "H-W"
    more: str = ""
    errors: str = "paper"

    def text(self, roughness=(1, 1, 1), demand=1.0, opened=None):
        usual = {"H-W": 110, "D-W": 0.5, "C-M": 0.012}[self.formula]
        demands = DEMANDS_LPS * np.resize(demand, len(DEMANDS_LPS))
        for junction, flow in (opened or {}).items():
            demands[int(junction[1:])] += flow
        lines = ["[JUNCTIONS]"]
        lines += [f"J{n} {z} {q:.14g}" for n, (z, q) in enumerate(zip(ELEVATIONS_M, demands))]
        lines += ["[RESERVOIRS]", "R 62", "[PIPES]"]
        lines += [
            f"P{n} {a} {b} {length} {bore} {usual * roughness[MATERIALS.index(kind)]:.14g}"
            for n, (a, b, length, bore, kind) in enumerate(PIPES)
        ]
        lines += ["[TAGS]", *(f"LINK P{n} {pipe[-1]}" for n, pipe in enumerate(PIPES))]
        return "\n".join([*lines, f"[OPTIONS]\nUNITS LPS\nHEADLOSS {self.formula}", self.more, ""])

    def epanet(self, *changes, **named):
        """Pressures and flows from a fresh run of the text, which shares no state with ours."""
        with Project(self.text(*changes, **named)) as project:
            project.call("setoption", Option.ACCURACY, 1e-8)
            project.open_solver()
            project.call("initH", 0)
            assert project.solve()
            heads = project.node_values(Node.HEAD)[: len(DEMANDS_LPS)]
            return heads - ELEVATIONS_M, project.link_values(Link.FLOW)

    def study(self, **settings):
        (path := self.folder / "village.inp").write_text(self.text())
        by_material = {} if "pipe_groups" in settings else {"pipe_groups_by": "material"}
        usual = {
            "errors": self.errors,
            "loggers": "3-5",
            "demand_factors": [0.6, 1.2],
            **by_material,
        }
        return loggerplan.Study.build("design", str(path), usual | settings)

    def design(self, **settings):
        return Session().run(self.study(**settings))

    def plan(self, **settings):
        return make_plan(Session().job(self.study(**settings)))

    def table(self, text):
        (path := self.folder / "table.csv").write_text(text, "utf-8")
        return str(path)


@pytest.fixture
def village(tmp_path):
    return Village(tmp_path)
