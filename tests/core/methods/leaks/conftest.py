"""Two small districts behind their meters, and WNTR's own answers about them."""

from functools import cache
from itertools import product

import numpy as np
import pytest

import loggerplan

CELLS = list(product(range(3), repeat=2))


def districts_text():
    rng = np.random.default_rng(7)
    junctions, places = ["T 10 0"], ["R 0 -400", "T 0 0"]
    pipes = ["Main R T 400 300 120", "MA T A00 300 200 110", "MB T B00 500 200 110"]
    for zone, side in (("A", -1), ("B", 1)):
        for x, y in CELLS:
            name = f"{zone}{x}{y}"
            junctions.append(f"{name} {rng.uniform(0, 25):.1f} {rng.uniform(0.2, 1.2):.2f} day")
            places.append(f"{name} {side * (300 + 200 * x)} {200 * y}")
            for other in (f"{zone}{i}{j}" for i, j in ((x + 1, y), (x, y + 1)) if max(i, j) < 3):
                size = f"{rng.integers(120, 400)} {(125, 65, 50, 40)[x + y]} 110"
                pipes.append(f"{name}{other} {name} {other} {size}")
    sections = {
        "JUNCTIONS": junctions,
        "RESERVOIRS": ["R 70"],
        "PIPES": pipes,
        "PATTERNS": [
            "day .6 .5 .4 .3 .2 .3 .7 1.1 1.4 1.2 1 1",
            "day 1 1 1 1 1 1.1 1.2 1.1 1 .9 .8 .7",
        ],
        "TIMES": ["Duration 24:00", "Pattern Timestep 1:00"],
        "OPTIONS": ["Units LPS", "Accuracy 0.00001"],
        "COORDINATES": places,
    }
    return "".join(f"[{name}]\n" + "\n".join(rows) + "\n" for name, rows in sections.items())


class Districts:
    meters = ["MA", "MB"]

    def __init__(self, folder):
        import networkx
        import wntr

        self.path, self._scratch = folder / "districts.inp", str(folder / "run")
        self.path.write_text(districts_text())
        self.model = wntr.network.WaterNetworkModel(str(self.path))
        self.model.add_pattern("flat", [1.0])
        self.ids = self.model.junction_name_list
        graph = networkx.Graph()
        for _, pipe in self.model.pipes():
            graph.add_edge(pipe.start_node_name, pipe.end_node_name, weight=pipe.length)
        self.metres = dict(networkx.all_pairs_dijkstra_path_length(graph))
        self.changes = cache(self._changes)

    def place(self, **settings):
        usual = {"method": "coverage", "delta_d": 0.5, "logger_accuracy": 0.3, "at": "8"}
        return loggerplan.place(self.path, **usual | {"errors": "paper"} | settings)

    def columns(self, nodes):
        return [self.ids.index(node) for node in nodes]

    def pressures(self):
        """[hour, junction]"""
        import wntr

        results = wntr.sim.EpanetSimulator(self.model).run_sim(self._scratch)
        return results.node["pressure"][self.ids].to_numpy(float)

    def with_leak(self, node, size, emitter=False):
        """[hour, junction] the drop of pressure. `size` is L/s, or an emitter's L/s at 1 m."""
        junction, before = self.model.get_node(node), self.pressures()
        junction.add_demand(0.0 if emitter else size / 1000, "flat")
        junction.emitter_coefficient = size / 1000 if emitter else None
        after = self.pressures()
        junction.demand_timeseries_list.pop()
        junction.emitter_coefficient = None
        return abs(before - after)

    def _changes(self, size=0.5, emitter=False):
        """[hour, leak, junction]"""
        return np.stack([self.with_leak(node, size, emitter) for node in self.ids], axis=1)


@pytest.fixture(scope="session")
def districts(tmp_path_factory):
    return Districts(tmp_path_factory.mktemp("districts"))
