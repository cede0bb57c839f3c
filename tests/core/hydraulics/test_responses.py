import numpy as np
import pytest

from loggerplan.plugin.core.hydraulics.batch import BatchSolver
from loggerplan.plugin.core.hydraulics.conditions import simulate
from loggerplan.plugin.core.hydraulics.elimination import Elimination, TooMeshed
from loggerplan.plugin.core.hydraulics.frozen import FrozenModel
from loggerplan.plugin.core.hydraulics.probe import Probe
from loggerplan.plugin.core.hydraulics.responses import batch_solver, respond
from loggerplan.plugin.core.hydraulics.series import solve_all
from loggerplan.plugin.core.network.read import read_network

ALL = np.arange(7)


def test_no_pattern_or_multiplier_scales_the_extra_flow(rig, solved):
    scaled = rig(more="DEMAND MULTIPLIER 0.5\nPATTERN DAY\n[PATTERNS]\nDAY 3 1")
    ours = respond(*solved(scaled.text()), 0.5, ALL, ALL)
    plain = rig(demand_factor=1.5)
    theirs = np.array([plain.epanet(0.5 * unit)[0] - plain.epanet()[0] for unit in np.eye(7)])
    assert ours.change_m == pytest.approx(theirs, abs=1e-5)
    assert ours.largest_m == pytest.approx(np.abs(theirs).max(axis=1), abs=1e-5)


@pytest.mark.parametrize("units", ["LPS", "GPM", "CMH"])
def test_an_emitter_draws_the_flow_that_its_pressure_gives(units, rig, solved):
    case = rig(units=units, more="SPECIFIC GRAVITY 1.1")
    network, point = solved(case.text())
    change = respond(network, point, 0.2, np.array([5]), ALL, emitter=True).change_m[0]
    flow = 0.2 * np.sqrt(point.pressure_m[5] + change[5])
    assert change == pytest.approx(case.epanet(flow * np.eye(7)[5])[0] - case.epanet()[0], abs=1e-4)


def test_a_valve_that_opens_for_one_junction_is_shut_again_for_the_next(rig, solved):
    case = rig(device="[VALVES]\nX J4 J5 100 PRV 5 0")
    ours = respond(*solved(case.text()), 6.0, ALL, ALL)
    theirs = np.array([case.epanet(6 * unit)[0] - case.epanet()[0] for unit in np.eye(7)])
    assert not ours.unstable.any()
    assert ours.change_m == pytest.approx(theirs, abs=1e-3)


def compare_with_epanet(path, time_s, size, emitter=False):
    network = read_network(path)
    point = solve_all(network, simulate(network, [time_s]).conditions)[0]
    assert batch_solver(network, point) is not None
    sources = np.sort(np.random.default_rng(1).choice(np.flatnonzero(point.usable), 30, False))
    ours = respond(network, point, size, sources, np.arange(network.junction_count), None, emitter)
    with FrozenModel(network) as model:
        probe = Probe(model, point)
        theirs = np.array([probe.change(source, size, emitter) for source in sources.tolist()])
    assert (np.abs(ours.change_m - theirs) <= np.maximum(np.abs(theirs) / 100, 2e-4)).all()


@pytest.mark.parametrize(
    ("name", "time_s", "size", "emitter"),
    [
        ("ky4", 0, 0.17, False),
        ("ky4", 72_000, 10.0, False),
        ("ky4", 0, 0.3, True),
        ("ky10", 72_000, 2.0, False),
        ("Net6", 21_600, 3.0, False),
    ],
)
def test_reported_changes_are_epanets(name, time_s, size, emitter, wntr_networks):
    compare_with_epanet(wntr_networks / f"{name}.inp", time_s, size, emitter)


@pytest.mark.parametrize("name", ["D-Town", "Balerma", "ky15", "L-Town", "Micropolis"])
def test_reported_changes_are_epanets_on_public_models(name, shared):
    compare_with_epanet(shared / "networks" / f"{name}.inp", 36_000, 1.0)


@pytest.mark.parametrize(("size", "loops"), [(40, 30), (300, 900)], ids=["sparse", "dense core"])
def test_elimination_matches_a_dense_solve_across_twelve_orders_of_conductance(size, loops):
    random = np.random.default_rng(0)
    chain = np.column_stack([np.arange(size), np.arange(1, size + 1)])
    ends = np.vstack([chain, random.integers(0, size + 1, (loops, 2))])
    conductance = 10 ** random.uniform(-5, 7, (len(ends), 3))
    load = random.random((size + 1, 3))
    elimination = Elimination(ends, size, most_products=1_000_000)
    assert (elimination._core is None) == (size == 40)
    order = np.argsort(elimination.position)
    ours = elimination.solve(conductance, load[order].astype(np.float32))[elimination.position]
    incidence = (np.eye(size + 1)[ends[:, 0]] - np.eye(size + 1)[ends[:, 1]])[:, :size]
    for case in range(3):
        matrix = incidence.T * conductance[:, case] @ incidence
        assert ours[:size, case] == pytest.approx(np.linalg.solve(matrix, load[:size, case]), 1e-3)
    columns = np.stack([load[order], 2 * load[order]], axis=1)
    shared = elimination.solve(conductance[:, :1], columns[:, :, [0, 0]])[elimination.position]
    assert shared[:, 1, 1] == pytest.approx(2 * ours[:, 0], 1e-3)
    with pytest.raises(TooMeshed):
        Elimination(ends, size, most_products=10)


@pytest.mark.parametrize("formula", ["H-W", "D-W"])
@pytest.mark.parametrize("emitter", [False, True])
def test_a_flow_on_a_branch_needs_no_iteration_there(formula, emitter, rig, solved):
    """One branch forks and has a pipe laid backwards, and one hangs on a PRV's outlet."""
    roughness = {"H-W": 100, "D-W": 0.3}[formula]
    pipes = [("J2", "A"), ("B", "A"), ("A", "C"), ("C", "D"), ("J5", "E")]
    more = "[JUNCTIONS]\nA 9 0.4\nB 8 0\nC 7 -0.2\nD 6 1\nE 5 0.3\n[PIPES]\n"
    more += "".join(f"{a}{b} {a} {b} 200 80 {roughness} 3\n" for a, b in pipes)
    network, point = solved(rig("[VALVES]\nX J4 J5 100 PRV 40 1", formula, more=more).text())
    sources, size = np.arange(12), 0.1 if emitter else 0.8
    with FrozenModel(network) as model:
        solver, probe = BatchSolver(model, point), Probe(model, point)
        theirs = np.array([probe.change(source, size, emitter) for source in range(12)])
    assert network.names(solver.root[7:]) == ["J2"] * 4 + ["J5"]
    ours, trusted = solver.solve(sources, size, emitter)
    assert trusted.all()
    assert ours == pytest.approx(theirs, rel=2e-3, abs=5e-5)
