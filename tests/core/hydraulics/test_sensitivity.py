from dataclasses import replace

import numpy as np
import pytest

from loggerplan.plugin.core.hydraulics.batch import BatchSolver
from loggerplan.plugin.core.hydraulics.frozen import FrozenModel
from loggerplan.plugin.core.hydraulics.sensitivity import Linearisation
from loggerplan.plugin.core.network.epanet import State

OPEN, CLOSED, ACTIVE, STARVED = State.OPEN, State.CLOSED, State.ACTIVE, 6
PUMP = "[PUMPS]\nX J4 J5 "
VALVE = "[VALVES]\nX J4 J5 100 "
PDA = "DEMAND MODEL PDA\nMINIMUM PRESSURE 5\nREQUIRED PRESSURE "
EMITTERS = "EMITTER EXPONENT 0.8\nSPECIFIC GRAVITY 1.1\n[EMITTERS]\nJ2 0.1\nJ6 0.2"

# The rig's settings, and the state that the device must then be in.
DEVICES = {
    "pipe with a minor loss": ({}, OPEN),
    "closed pipe": ({"device": "[PIPES]\nX J4 J5 50 100 110 0 CLOSED"}, CLOSED),
    "open check valve": ({"device": "[PIPES]\nX J4 J5 50 100 110 0 CV"}, OPEN),
    "shut check valve": ({"device": "[PIPES]\nX J5 J4 50 100 110 0 CV"}, CLOSED),
    "one-point pump": ({"device": PUMP + "HEAD C\n[CURVES]\nC 9 20", "tank_m": 80}, OPEN),
    "three-point pump, slowed": (
        {"device": PUMP + "HEAD C SPEED 0.9\n[CURVES]\nC 0 35\nC 8 28\nC 15 8", "tank_m": 80},
        OPEN,
    ),
    "custom pump, sped up": (
        {
            "device": PUMP + "HEAD C SPEED 1.1\n[CURVES]\nC 0 30\nC 4 28\nC 8 22\nC 16 4",
            "tank_m": 80,
        },
        OPEN,
    ),
    "constant-power pump": ({"device": PUMP + "POWER 2", "tank_m": 80, "units": "GPM"}, OPEN),
    "pump that cannot lift": (
        {"device": PUMP + "HEAD C\n[CURVES]\nC 9 5", "tank_m": 130},
        State.CANNOT_LIFT,
    ),
    "active PRV": ({"device": VALVE + "PRV 40 1"}, ACTIVE),
    "open PRV": ({"device": VALVE + "PRV 90 3"}, OPEN),
    "closed PRV": ({"device": VALVE + "PRV 5 0"}, CLOSED),
    "PRV fixed open": ({"device": VALVE + "PRV 40 3\n[STATUS]\nX OPEN"}, OPEN),
    "PRV fixed closed": ({"device": VALVE + "PRV 40 3\n[STATUS]\nX CLOSED"}, CLOSED),
    "active PSV": ({"device": VALVE + "PSV 54.5 1"}, ACTIVE),
    "open PSV": ({"device": VALVE + "PSV 5 3"}, OPEN),
    "closed PSV": ({"device": VALVE + "PSV 90 0"}, CLOSED),
    "active FCV": ({"device": VALVE + "FCV 4 1"}, ACTIVE),
    "starved FCV": ({"device": VALVE + "FCV 80 3"}, STARVED),
    "closed FCV": ({"device": VALVE + "FCV 4 1\n[STATUS]\nX CLOSED"}, CLOSED),
    "PBV": ({"device": VALVE + "PBV 6 0"}, None),
    "PBV outdone by its minor loss": ({"device": VALVE + "PBV 0.1 50"}, None),
    "PBV fixed open": ({"device": VALVE + "PBV 6 5\n[STATUS]\nX OPEN"}, OPEN),
    "TCV": ({"device": VALVE + "TCV 60 0"}, None),
    "TCV fixed open": ({"device": VALVE + "TCV 60 5\n[STATUS]\nX OPEN"}, OPEN),
    "closed TCV": ({"device": VALVE + "TCV 60 5\n[STATUS]\nX CLOSED"}, CLOSED),
    "GPV": ({"device": VALVE + "GPV C 0\n[CURVES]\nC 0 0\nC 5 2\nC 20 14"}, None),
    "closed GPV": ({"device": VALVE + "GPV C\n[CURVES]\nC 0 0\nC 5 2\n[STATUS]\nX CLOSED"}, CLOSED),
    "PCV": ({"device": VALVE + "PCV 30 5 C\n[CURVES]\nC 0 0\nC 50 35\nC 100 100"}, None),
}
FORMULAS = {
    "Darcy-Weisbach": {"formula": "D-W"},
    "Darcy-Weisbach, slow flows": {"formula": "D-W", "demand_factor": 0.05, "tank_m": 69.99},
    "Chezy-Manning": {"formula": "C-M"},
}
OUTFLOWS = {
    "emitters": {"more": EMITTERS},
    "pressure-driven, some short": {"more": PDA + "50"},
    "pressure-driven, in psi": {"more": "SPECIFIC GRAVITY 1.1\n" + PDA + "75", "units": "GPM"},
    "pressure-driven behind an FCV": {
        "device": VALVE + "FCV 4 0\n[STATUS]\nP8 CLOSED",
        "more": PDA + "30",
    },
    "pipe leakage": {"more": "[LEAKAGE]\nP1 5 0.05\nP8 4 0.1"},
}
UNITS = {
    f"{formula} in {units}": {"units": units, "formula": formula}
    for units in ("CFS", "GPM", "MGD", "IMGD", "AFD", "LPM", "MLD", "CMH", "CMD", "CMS")
    for formula in ("H-W", "D-W")
}
CASES = {name: case[0] for name, case in DEVICES.items()} | FORMULAS | OUTFLOWS | UNITS
# EPANET holds a PBV's drop with a huge conductance, which costs its own answers these digits.
ROUND_OFF_M = {"PBV": 2e-4}


def close_to(expected):
    return pytest.approx(expected, abs=2e-3 * np.abs(expected).max())


@pytest.mark.parametrize("name", CASES)
def test_sensitivity_matches_resolving_epanet(name, rig, solved):
    case = rig(**CASES[name])
    network, point = solved(case.text())
    if DEVICES.get(name, (0, None))[1] is not None:
        assert point.state[network.link_index["X"]] == DEVICES[name][1]
    assert point.supplied.all()
    assert point.head_m[:7] == pytest.approx(case.epanet()[0], abs=ROUND_OFF_M.get(name, 1e-4))

    step = 0.3 if name in ROUND_OFF_M else 0.01 * case.demand_factor
    more, less = ([case.epanet(sign * step * unit) for unit in np.eye(7)] for sign in (1, -1))
    heads, flows = (
        np.array([(a[part] - b[part]) / (2 * step) for a, b in zip(more, less)]).T
        for part in (0, 1)
    )
    linear = Linearisation(network, point)
    assert linear.pressure_by_demand(np.eye(7)) == close_to(heads)
    assert linear.transposed(np.eye(7)) == close_to(heads.T)
    rows, columns = np.array([5, 0, 2, 3]), np.array([1, 3, 6])
    block, part = (
        linear.block(rows, columns),
        linear.pressure_by_demand(np.eye(7))[rows][:, columns],
    )
    assert block.times(np.eye(3)) == pytest.approx(part)
    assert block.gram_times(np.ones(3)) == pytest.approx(part.T @ part.sum(axis=1))
    assert linear.by_demand(np.eye(7))[1] == close_to(flows)
    assert linear.flow_rows(np.arange(len(flows))) == close_to(flows)


@pytest.mark.parametrize("name", ["active PRV", "active PSV", *FORMULAS, "D-W in GPM", "emitters"])
def test_roughness_sensitivity_matches_resolving_epanet(name, rig, solved):
    case = rig(**CASES[name])
    network, point = solved(case.text())
    group = np.arange(9) % 2.0
    more, less = (replace(case, roughness_factors=1 + s * group).epanet() for s in (0.01, -0.01))
    ours = Linearisation(network, point).by_roughness(np.append(group, 0)[:, None])
    for part in (0, 1):
        assert ours[part][:, 0] == close_to((more[part] - less[part]) / 0.02)


@pytest.mark.parametrize("name", [*DEVICES, *FORMULAS, "D-W in GPM"])
def test_batches_match_epanet_or_leave_the_case_to_it(name, rig, solved):
    case = rig(**CASES[name])
    network, point = solved(case.text())
    with FrozenModel(network) as model:
        solver = BatchSolver(model, point)
    before, trusted_at = case.epanet()[0], {}
    for flow in (0.1, 2.0, 8.0):
        ours, trusted_at[flow] = solver.solve(np.arange(7), flow, emitter=False)
        for junction in np.flatnonzero(trusted_at[flow]):
            theirs = case.epanet(flow * np.eye(7)[junction])[0] - before
            assert ours[junction] == pytest.approx(
                theirs, rel=2e-3, abs=ROUND_OFF_M.get(name, 5e-5)
            )
    assert trusted_at[0.1].all() or name == "PBV outdone by its minor loss"


def test_a_batch_gives_up_a_case_that_opens_a_prv(rig, solved):
    network, point = solved(rig(device=VALVE + "PRV 5 0").text())
    with FrozenModel(network) as model:
        trusted = BatchSolver(model, point).solve(np.array([1, 5]), 6.0, emitter=False)[1]
    assert trusted.tolist() == [True, False]
