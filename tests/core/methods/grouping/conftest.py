"""A tree and a looped grid, small enough to know the answers."""

import numpy as np
import pytest

import loggerplan
from loggerplan.plugin.core.methods.grouping.case import build_case
from loggerplan.plugin.core.methods.grouping.meters import read_meters
from loggerplan.plugin.core.run.session import Session

# Each branch's first pipe is metered. B's is drawn against the flow.
TREE = """
[JUNCTIONS]
Hub 5 0
A1 5 2 day
A2 5 1 day
A3 5 3 day
B1 5 1.5 day
B2 5 2.5 day
B3 5 1 day
C1 5 2 night
C2 5 1 night
C3 5 2 night
[RESERVOIRS]
R 65
[PIPES]
Main R Hub 100 300 120
A Hub A1 20 150 120
a2 A1 A2 200 100 120
a3 A2 A3 200 100 120
B B1 Hub 900 150 120
b2 B1 B2 200 100 120
b3 B1 B3 200 100 120
C Hub C1 20 150 120
c2 C1 C2 200 100 120
c3 C2 C3 200 100 120
Shut A3 C3 500 100 120 0 Closed
[PATTERNS]
day 0.5 0.8 1.4 1.2 1.0 1.5
night 1.3 1.0 0.6 0.9
[COORDINATES]
R 0 -100
Hub 0 0
A1 -100 0
A2 -300 0
A3 -500 0
B1 0 900
B2 -200 900
B3 200 900
C1 100 0
C2 300 0
C3 500 0
[TIMES]
Duration 24
[OPTIONS]
Units LPS
"""

GRID = """
[JUNCTIONS]
1 0 3 day
2 0 1 day
3 0 4 day
4 0 2 day
5 0 2.5 day
6 0 1.5 day
7 0 3.5 day
8 0 2 day
[RESERVOIRS]
R 60
[PIPES]
In R 1 100 250 120
12 1 2 300 150 120
23 2 3 400 100 120
34 3 4 200 100 120
15 1 5 250 150 120
56 5 6 350 125 120
67 6 7 300 100 120
78 7 8 450 80 120
26 2 6 500 80 120
48 4 8 300 80 120
[PATTERNS]
day 0.5 0.8 1.4 1.2 1.0 1.5
[OPTIONS]
Units LPS
"""


@pytest.fixture
def tree(write_model):
    return write_model(TREE, "tree.inp")


@pytest.fixture
def grid(write_model):
    return write_model(GRID, "grid.inp")


@pytest.fixture
def group():
    """`loggerplan.group` with a short trial."""

    def run(model, meters=("A", "B", "C"), **settings):
        short = {"trial_hours": 12, "trial_step": 15, "grouping_population": 30}
        short |= {"trial_networks": 6}
        return loggerplan.group(model, meters=meters, **short | settings)

    return run


@pytest.fixture
def case_of():
    def build(model, meters, **settings):
        settings = {"errors": "paper", "meters": meters} | settings
        job = Session().job(loggerplan.Study("group", str(model), **settings))
        return build_case(job.network, read_meters(job), job.setup.scope, job.study, job.monitor)

    return build


@pytest.fixture
def epanet(tmp_path):
    """WNTR's own run of a WaterNetworkModel: flows and demands in L/s, and pressures."""
    import wntr

    def run(model):
        results = wntr.sim.EpanetSimulator(model).run_sim(str(tmp_path / "run"))
        flows, demands = results.link["flowrate"], results.node["demand"]
        return 1000 * flows.astype(np.float64), 1000 * demands, results.node["pressure"]

    return run
