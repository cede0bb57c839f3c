"""A model small enough to work out on paper, and WNTR's own EPANET as a second opinion."""

import pytest

from loggerplan.plugin.contract.study import Study
from loggerplan.plugin.core.network.read import document_of
from loggerplan.plugin.core.network.write import write_model as write_document
from loggerplan.plugin.core.run.session import Session

#  R -In- A -AB- B -Mid- C -CD- D -V(PRV)- E -EF- F      and a tank T on B, by the pipe Fill
STREET = """[JUNCTIONS]
A 10 1 day
B 10 3 day
C 10 2 day
D 10 6 day
E 0 0
F 0 4 day
[RESERVOIRS]
R 80
[TANKS]
T 70 5 0 10 30 0
[PIPES]
In R A 400 200 100
AB A B 400 200 100
Mid B C 400 200 100
CD C D 400 200 100
EF E F 400 150 100
Fill B T 400 100 100
[VALVES]
V D E 150 PRV 40 0
[PATTERNS]
day 0.5 0.5 0.5 0.5 0.5 0.5 1.5 1.5 1.5 1.5 1.5 1.5 1 1 1 1 1 1 1 1 1 1 1 1
[TIMES]
DURATION 24:00
[COORDINATES]
R 400000 4600000
A 400400 4600000
B 400800 4600000
C 401200 4600000
D 401600 4600000
E 401610 4600000
F 402010 4600000
T 400800 4600400
[OPTIONS]
UNITS LPS
"""


@pytest.fixture
def street(write_model):
    """Saves the street, with any further sections."""
    return lambda more="": write_model(f"{STREET}{more}\n[END]\n", "street.inp")


@pytest.fixture
def hourly(tmp_path):
    """Saves a day of readings. Each column is a function of the hour; None leaves a gap."""

    def write(columns, hours=range(24)):
        rows = [["time", *columns]]
        rows += [[f"{hour}:00", *(read(hour) for read in columns.values())] for hour in hours]
        lines = (",".join("" if cell is None else str(cell) for cell in row) for row in rows)
        (path := tmp_path / "readings.csv").write_text("\n".join(lines))
        return path

    return write


@pytest.fixture(scope="session")
def day_of(tmp_path_factory):
    """A model's first day by WNTR's EPANET 2.2: tables by time, in metres and L/s."""
    import wntr

    def simulate(path, what="pressure"):
        model = wntr.network.WaterNetworkModel(str(path))
        model.options.time.duration = 86400
        model.options.quality.parameter = "NONE"
        model.options.hydraulic.accuracy = 1e-5
        prefix = str(tmp_path_factory.mktemp("wntr") / "day")
        nodes = wntr.sim.EpanetSimulator(model).run_sim(file_prefix=prefix).node
        return nodes[what][model.junction_name_list].loc[:86399] * (1000 if what == "demand" else 1)

    return simulate


@pytest.fixture
def working_copy(tmp_path):
    """Saves the model that placement would use under these settings."""

    def save(model, **settings):
        network = Session().job(Study(model=model, **settings)).network
        write_document(document_of(network), path := tmp_path / "working-copy.inp")
        return path

    return save
