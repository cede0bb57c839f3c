"""A small district, and campaigns on real ones that differ from it."""

from types import SimpleNamespace

import numpy as np
import pytest

import loggerplan
from loggerplan.benchmarks.calibrate.simulated import roughened, run_document, write_campaign
from loggerplan.plugin.core.network.read import build_network, document_of, read_network

DAY = (
    "0.3 0.25 0.25 0.3 0.5 0.9 1.5 1.8 1.5 1.2 1.1 1.1 1.2 1.1 1 1 1.1 1.4 1.7 1.5 1.2 0.9 0.6 0.4"
)
ROUGHNESS = {"H-W": 120, "D-W": 0.5, "C-M": 0.012}
LOGGERS = ("J01", "J03", "J11", "J13", "J20", "J22", "J31", "J33", "Z1", "Z2")
# A pump fills a tank from the far corner, whenever that runs low.
TANK = """[JUNCTIONS]
U 30 0
V 40 2.5 day
[TANKS]
T 85 2 0 5 7 0
[PIPES]
PU U V 300 100 120
PT V T 300 100 120
[PUMPS]
pump J30 U HEAD lift
[CURVES]
lift 7 42
[CONTROLS]
LINK pump OPEN IF NODE T BELOW 1.5
LINK pump CLOSED IF NODE T ABOVE 3
"""


def district_text(formula="H-W", more=""):
    """A grid of streets, and a low zone behind a PRV with a shut valve on its boundary."""
    rough, cells = ROUGHNESS[formula], [(row, at) for row in range(4) for at in range(4)]
    junctions = [f"J{row}{at} 20 1.1 day" for row, at in cells]
    pipes = [
        f"E{r}{c} J{r}{c} J{r}{c + 1} 400 {100 if r else 150} {rough}" for r, c in cells if c < 3
    ]
    pipes += [
        f"S{r}{c} J{r}{c} J{r + 1}{c} 400 {80 if c else 125} {rough}" for r, c in cells if r < 3
    ]
    lines = [
        *("[TITLE]", "Café district", "[JUNCTIONS]", ";id  level  demand", *junctions),
        *("Z0 5 0", "Z1 5 1.5 day", "Z2 5 1.5 day ; the school", "[RESERVOIRS]", "R 70"),
        *("[PIPES]", f"main R J00 900 200 {rough}", *pipes),
        *(f"Y1 Z0 Z1 400 80 {rough}", f"Y2 Z1 Z2 400 80 {rough}"),
        *(f"boundary J33 Z2 900 50 {rough} 0 Closed", "[VALVES]", "prv J03 Z0 100 PRV 35 0"),
        *("[PATTERNS]", f"day {DAY}", "[OPTIONS]", "Units LPS", f"Headloss {formula}"),
        *("[TIMES]", "Duration 24:00", more + "[VENDOR]", "kept as it is", "[COORDINATES]"),
        *(f"J{row}{at} {400 * at} {-400 * row}" for row, at in cells),
        *("R -500 0", "Z0 1250 0", "Z1 1600 -200", "Z2 1600 -900", "[END]", ""),
    ]
    return "\n".join(lines)


@pytest.fixture(scope="session")
def campaign(tmp_path_factory):
    """`change` edits the real network's Document. `calibrate` takes any settings."""

    def make(change=None, *, formula="H-W", tank=False, more="", hours=24, seed=0, **how):
        folder, rng = tmp_path_factory.mktemp("campaign"), np.random.default_rng(seed)
        model = folder / "model.inp"
        model.write_bytes(district_text(formula, TANK * tank + more).encode("cp1252"))
        network = read_network(model)
        real = roughened(network, rng) if how.get("rough", True) else document_of(network)
        if change:
            change(real)
        truth = run_document(real, hours)
        nodes = np.array([network.node_index[x] for x in (*LOGGERS, *how.get("levels", ()))])
        links = tuple(network.link_index[link] for link in how.get("meters", ()))
        files, offsets = write_campaign(folder, network, truth, nodes, rng, links)
        out = folder / "fitted.inp"

        def error_m(model=out):
            """At every junction, by EPANET."""
            run = run_document(document_of(read_network(model)), hours)
            return np.sqrt(np.mean((run.head_m - truth.head_m)[:, : network.junction_count] ** 2))

        return SimpleNamespace(
            **{"model": model, "out": out, "files": files, "network": network, "truth": truth},
            **{"real": build_network(real), "offsets": offsets, "error_m": error_m},
            calibrate=lambda **more: loggerplan.calibrate(model, **{"out": out, **files, **more}),
        )

    return make


@pytest.fixture(scope="session")
def plain(campaign):
    """Three days on a sound network, calibrated."""
    case = campaign(hours=72)
    case.result = case.calibrate()
    return case
