"""A frozen instant is the simulated instant, whatever changes during a run."""

import numpy as np
import pytest

from loggerplan.plugin.core.hydraulics.conditions import simulate
from loggerplan.plugin.core.hydraulics.series import solve_all
from loggerplan.plugin.core.network.epanet import Node, Project
from loggerplan.plugin.core.network.read import read_network

HOURS = 12
# Flow units, their size in L/s, and pressure units with their size in metres.
UNITS = [("LPS", 1, "METERS", 1), ("CMH", 0.278, "KPA", 0.102), ("GPM", 0.0631, "PSI", 0.703)]
MAINS = ["R A", "A B", "B C", "A D", "D E", "E F", "C F"]


class RandomModel:
    """A ring of mains, with some of everything in EPANET's manual that can change."""

    def __init__(self, seed):
        self.rng, self.rows, self.actions, self.tanks = np.random.default_rng(seed), [], {}, []
        flow, self.lps, pressure, self.metres = self.one_of(*UNITS)
        self.m, self.mm = (3.28, 0.0394) if flow == "GPM" else (1, 1)
        self.add("OPTIONS", "UNITS", flow, "\nPRESSURE", pressure, "\nACCURACY 1e-5\nTRIALS 200")
        self.add("TIMES", "DURATION", HOURS, "\nPATTERN TIMESTEP", self.one_of(1, 2, "0:45"))
        self.add_mains()
        for number in range(self.one_of(0, 1, 1, 2)):
            self.add_tank(f"T{number}")
        for number in range(self.one_of(0, 1, 1, 2)):
            self.add_pump(f"U{number}")
        for number in range(self.one_of(0, 1, 2, 3)):
            self.add_valve(self.one_of("PRV", "PSV", "PBV", "FCV", "TCV", "PCV", "GPV"), number)
        for link in self.actions:
            self.add_operation(link)
        self.add_extras()

    def one_of(self, *choices):
        return choices[self.rng.integers(len(choices))]

    def between(self, low, high, unit=1):
        return round(self.rng.uniform(low, high) * unit, 3)

    def add(self, section, *words):
        self.rows.append((section, " ".join(map(str, words))))

    def text(self):
        order = ["JUNCTIONS", "RESERVOIRS", "TANKS", "PIPES", "PUMPS", "VALVES"]
        order += sorted({section for section, _ in self.rows} - set(order))
        parts = [[f"[{name}]", *(row for at, row in self.rows if at == name)] for name in order]
        return "\n".join(line for part in parts for line in part) + "\n[END]\n"

    def add_pipe(self, name, ends, status="OPEN"):
        sizes = self.between(100, 600, self.m), self.one_of(100, 150, 200) * self.mm
        self.add("PIPES", name, ends, *sizes, 110, 0, status)

    def add_mains(self):
        for name, low, high in (("day", 0.3, 1.7), ("tide", 0.9, 1.1), ("1", 0.8, 1.2)):
            self.add("PATTERNS", name, *(self.between(low, high) for _ in range(5)))
        self.add("PATTERNS", "shift", *(self.one_of(0, 0.8, 1, 1.1) for _ in range(4)))
        self.add("RESERVOIRS", "R", 60 * self.m, self.one_of("", "tide"))
        for name in "ABCDEF":
            demand = self.between(-0.5, 3, 1 / self.lps)
            self.add("JUNCTIONS", name, self.between(0, 15, self.m), demand, self.one_of("", "day"))
        for number, ends in enumerate(MAINS):
            self.add_pipe(f"P{number}", ends)
        self.add_pipe("X", "B E", status := self.one_of("OPEN", "CLOSED", "CV"))
        self.actions |= {} if status == "CV" else {"X": []}

    def add_tank(self, name):
        levels = self.one_of((1, 0, 3), (3, 0, 3), (0.5, 0.5, 2), (2, 2, 2), (1.3, 0.1, 2.7))
        sizes = [size * self.m for size in (*levels, self.one_of(0, 3, 6, 15))]
        rest = self.one_of("", "", "* YES", f"{name}shape")
        self.add("TANKS", name, self.between(48, 60, self.m), *sizes, 0, rest)
        for level, volume in ((0, 0), (1, 10), (4, 90)):
            self.add("CURVES", f"{name}shape", level * self.m, volume * self.m**3)
        self.add_pipe(f"P{name}", self.one_of(f"{name} C", f"F {name}"))
        self.tanks.append(name)

    def add_pump(self, name):
        self.add("RESERVOIRS", f"W{name}", 20 * self.m)
        points = self.one_of([(8, 42)], [(0, 55), (8, 42), (14, 20)], [(1, 50), (15, 25)])
        for flow, head in points:
            self.add("CURVES", name, flow / self.lps, head * self.m)
        drive = self.one_of(f"HEAD {name}", f"HEAD {name}", "POWER 4" if self.m > 1 else "")
        speed = self.one_of("", "SPEED 0", "SPEED 0.7", "SPEED 1.2", "PATTERN shift")
        outlet = self.one_of("D", "F", *self.tanks)
        self.add("PUMPS", name, f"W{name}", outlet, drive or f"HEAD {name}", speed)
        self.actions[name] = [0, 0.9, 1.15]

    def add_valve(self, kind, number):
        """On a main of its own, with a customer beside it."""
        name = f"{kind}{number}"
        low, high, unit = {
            **dict.fromkeys(("PRV", "PSV"), (35, 58, 1 / self.metres)),
            **{"PBV": (0.1, 2, 1 / self.metres), "FCV": (0.5, 6, 1 / self.lps)},
        }.get(kind, (5, 100, 1))
        settings = [0, self.between(low, high, unit), self.between(low, high, unit)]
        for end, main in (("in", self.one_of("R", "A", "B")), ("out", self.one_of("C", "E", "F"))):
            self.add("JUNCTIONS", name + end, 5 * self.m, self.one_of(0, 0.5) / self.lps)
            self.add_pipe(f"P{name}{end}", f"{main} {name}{end}")
        self.add("CURVES", name, 0, 0, f"\n{name}", 10 / self.lps, 4 * self.m)
        setting = name if kind == "GPV" else self.one_of(*settings)
        ends = f"{name}in {name}out"
        self.add("VALVES", name, ends, 100 * self.mm, kind, setting, self.one_of(0, 8))
        self.actions[name] = [] if kind == "GPV" else settings

    def add_operation(self, link):
        def action():
            return self.one_of("OPEN", "CLOSED", *self.actions[link])

        def clause():
            value = action()
            return f"LINK {link} {'STATUS' if isinstance(value, str) else 'SETTING'} IS {value}"

        levels = [(tank, self.between(0.5, 2.5, self.m)) for tank in self.tanks]
        node, limit = self.one_of(("E", self.between(42, 52, 1 / self.metres)), *levels)
        hour, side = self.between(0, HOURS), self.one_of("ABOVE", "BELOW")
        if self.one_of(True, False, False):
            self.add("STATUS", link, action())
        for _ in range(self.one_of(0, 1, 2)):
            when = f"AT TIME {self.between(0, HOURS)}", "AT CLOCKTIME 7 AM"
            is_astray = node == "E" and link.startswith("PCV")  # in EPANET itself; see Solver
            when = self.one_of(*when, *[f"IF NODE {node} {side} {limit}"] * (not is_astray))
            self.add("CONTROLS", "LINK", link, action(), when)
        if self.one_of(True, False, False):
            watched = self.one_of(f"SYSTEM TIME > {hour}", f"NODE {node} PRESSURE {side} {limit}")
            self.add("RULES", f"RULE {link}\nIF {watched}\nTHEN {clause()}\nELSE {clause()}")

    def add_extras(self):
        required = f"REQUIRED PRESSURE {50 / self.metres}"
        for section, row in (
            ("OPTIONS", "DEMAND MULTIPLIER 1.4"),
            ("OPTIONS", "SPECIFIC GRAVITY 1.1"),
            ("OPTIONS", "PATTERN day"),
            ("OPTIONS", f"DEMAND MODEL PDA\n{required}"),
            ("TIMES", "PATTERN START 3:00"),
            ("TIMES", "START CLOCKTIME 4 AM"),
            ("TIMES", "HYDRAULIC TIMESTEP 0:25"),
            ("DEMANDS", f"B {1 / self.lps} day\nB {0.5 / self.lps} shift"),
            ("EMITTERS", f"F {0.2 / self.lps}"),
            ("LEAKAGE", "P2 2 0.01"),
        ):
            if self.one_of(True, False, False, False):
                self.add(section, row)


def epanets_own_run(text):
    """The heads in metres at each of its steps, until one does not converge."""
    heads = {}
    with Project(text) as project:
        project.open_solver()
        project.call("initH", 0)
        now, length = 0, 1
        while length and len(heads) < 60 and project.solve():
            heads[now] = project.node_values(Node.HEAD) * project.units.size("length")
            now += (length := project.seconds("nextH"))
    return heads


@pytest.mark.parametrize("seed", range(120))
def test_frozen_instants_agree_with_epanets_run_to_a_millimetre(seed, write_model):
    text = RandomModel(seed).text()
    network, expected = read_network(write_model(text)), epanets_own_run(text)
    run = simulate(network, list(expected) or [0]).conditions[: len(expected)]
    in_turn, alone = solve_all(network, run), [solve_all(network, [each])[0] for each in run[::4]]
    for point in in_turn + alone:
        assert point.head_m == pytest.approx(expected[point.time_s], abs=0.001), point.time_s
        assert not point.cut_off.any()
