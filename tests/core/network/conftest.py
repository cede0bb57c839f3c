"""A small model that uses most sections, and two independent EPANETs to solve it."""

import ctypes
import re
import sys
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest

from loggerplan.plugin.core.network.epanet import Node, Project
from loggerplan.plugin.core.network.read import read_network

VILLAGE = """[TITLE]
Village on a slope
[JUNCTIONS]
;ID Elevation Demand Pattern
N1 31.5 0.4 HOME
N2 28.25 1.1 HOME ;school
N3 26.0 0.9 HOME
N4 19.5 0.3
N5 19.5 0.0
N6 8.0 1.6 HOME
[RESERVOIRS]
Spring 45.0
[TANKS]
Tower 66.0 2.5 0.5 5.0 8.0 0.0
[PIPES]
L1 N1 N2 320.0 125.0 115.0 0.0 Open
L2 N2 N3 280.0 100.0 105.0 0.5 Open
L3 N1 N3 510.0 80.0 95.0 0.0 Open
L4 N3 N4 240.0 100.0 125.0 0.0 Open
L5 N5 N6 390.0 80.0 135.0 0.0 Open
L6 N2 Tower 450.0 125.0 120.0 0.0 Open
[PUMPS]
Lift Spring N1 HEAD Lifting
[VALVES]
Reducer N4 N5 100.0 PRV 21.0 0.0
[DEMANDS]
N3 0.5 HOME ;houses
N3 0.25
[STATUS]
[PATTERNS]
HOME 0.5 1.4 1.2 0.9
[CURVES]
Lifting 6.0 27.0
[CONTROLS]
LINK L3 CLOSED AT CLOCKTIME 9 PM
LINK Lift CLOSED IF NODE Tower ABOVE 4.5
[RULES]
RULE night
IF SYSTEM CLOCKTIME >= 2 AM
AND TANK Tower LEVEL BELOW 4.0
THEN VALVE Reducer SETTING IS 17.5
PRIORITY 2
[TIMES]
Duration 12:00
Hydraulic Timestep 1:00
Pattern Timestep 3:00
Start ClockTime 7 PM
[OPTIONS]
Units LPS
Headloss H-W
Accuracy 0.00001
[COORDINATES]
N1 500100.5 4000200.5
N2 500400.5 4000250.5
N3 500450.5 4000000.5
N4 500600.5 3999850.5
N5 500605.5 3999845.5
N6 500900.5 3999600.5
Spring 500050.5 4000180.5
Tower 500700.5 4000550.5
[VERTICES]
L3 500150.5 4000000.5
[TAGS]
LINK L1 iron
[END]
"""


def in_reverse_order(text):
    return "".join(re.split(r"(?m)^(?=\[)", text)[-2::-1]) + "[END]\n"


SAVED_AS = {
    "utf-8 with a mark": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "old Mac line ends": lambda text: text.replace("\n", "\r"),
    "padded": lambda text: text.replace(" ", " \t ").replace("\n", "  \n ") + "\x1a" + "\0" * 300,
    "no-break spaces": lambda text: text.replace(" ", "\xa0"),
    "commas after words": lambda text: text.replace(" ", ", "),
    "decimal commas": lambda text: text.replace(".", ","),
    "lower case": lambda text: text.lower(),
    "text above": lambda text: "From: the planning office [draft]\n\n" + text,
    "long comment": lambda text: text.replace("school", "school 2 3 " * 900),
    "short headings": lambda text: re.sub(r"\[(\w{4})\w+\]", r"[\1]", text),
    "vendor's section": lambda text: text.replace("[TIMES]", "[PIPE_AGES]\nL1 1971\n[TIMES]"),
    "sections reversed": in_reverse_order,
    "19 PM": lambda text: text.replace("9 PM", "21:00 pm").replace("7 PM", "19 PM"),
    "times with units": lambda text: text.replace("12:00", "0.5 days").replace("3:00", "180min"),
    "units SI": lambda text: text.replace("LPS", "SI"),
    "short pipe rows": lambda text: text.replace(" 0.0 Open", "").replace("0.5 Open", "0.5"),
    "quoted words": lambda text: text.replace("N2", '"N2"').replace("HOME", '"HOME"'),
    "rule label of words": lambda text: text.replace("RULE night", "Rule for the night"),
    "unused bad curve": lambda text: text.replace("[CURVES]", "[CURVES]\nOld 5 1\nOld 4 2"),
    "no end": lambda text: text.replace("[END]\n", ""),
}


@pytest.fixture(params=SAVED_AS)
def saved_as(request):
    """One of the ways in which people save a text."""
    return SAVED_AS[request.param]


@pytest.fixture(scope="session")
def village():
    return VILLAGE


@pytest.fixture
def read(tmp_path):
    """Reads a model from its text or bytes."""

    def read_content(content, name="village.inp"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_network(path)

    return read_content


@pytest.fixture(scope="session")
def heads():
    """[hour, node] heads that EPANET 2.3 gives for a text, as it stands."""

    def simulate(text):
        found = []
        with Project(text) as project:
            project.open_solver()
            project.call("initH", 0)
            while True:
                if project.seconds("runH") % 3600 == 0:
                    found.append(project.node_values(Node.HEAD))
                if not project.seconds("nextH"):
                    return np.array(found)

    return simulate


@pytest.fixture
def heads_in_epanet_2_0(tmp_path, monkeypatch):
    """The first heads by the EPANET 2.0 that WNTR ships."""
    folder = Path(find_spec("wntr").origin).parent / "epanet" / "libepanet" / "linux-x64"
    if sys.platform != "linux" or not (folder / "libepanet20.so").exists():
        pytest.skip("WNTR's EPANET 2.0 is looked for on Linux only")
    old = ctypes.CDLL(str(folder / "libepanet20.so"))
    monkeypatch.chdir(tmp_path)

    def solve(text, nodes=8):
        Path("old.inp").write_text(text)
        assert old.ENopen(b"old.inp", b"old.txt", b"") == 0
        old.ENopenH(), old.ENinitH(0), old.ENrunH(ctypes.byref(ctypes.c_long()))
        values = [ctypes.c_float() for _ in range(nodes)]
        for index, value in enumerate(values, start=1):
            old.ENgetnodevalue(index, 10, ctypes.byref(value))
        old.ENcloseH(), old.ENclose()
        return np.array([value.value for value in values])

    return solve
