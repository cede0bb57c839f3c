import numpy as np
import pytest

from loggerplan.plugin.core.hydraulics.conditions import simulate
from loggerplan.plugin.core.hydraulics.frozen import FrozenModel
from loggerplan.plugin.core.network.read import read_network
from loggerplan.plugin.core.parameters.departures import Sensitivity, departed
from loggerplan.plugin.core.parameters.roughness import RoughnessScale

MODEL = """[JUNCTIONS]
A 10 2
B 12 3
C 11 1
D 9 2
E 8 4
[RESERVOIRS]
R 70
[TANKS]
T {tank} 3 0 6 20 0
[PIPES]
P1 R A 400 150 {rough} 2
P2 A B 350 100 {rough} 0
P3 A C 500 100 {rough} 0
P4 B C 300 80 {rough} 0
P5 D E 300 100 {rough} 0
P6 E T 900 80 {rough} 0
{device}
[EMITTERS]
D 0.1
[OPTIONS]
UNITS LPS
HEADLOSS {formula}
"""
ROUGHNESS = {"H-W": 110, "D-W": 0.5, "C-M": 0.012}
DEVICES = {
    "PRV": ("[VALVES]\nX C D 100 PRV 35 0", 38),
    "PSV": ("[VALVES]\nX C D 100 PSV 54 0", 30),
    "FCV": ("[VALVES]\nX C D 100 FCV 5 0", 40),
    "TCV": ("[VALVES]\nX C D 100 TCV 40 0", 45),
    "pump": ("[PUMPS]\nX C D HEAD K\n[CURVES]\nK 9 20", 75),
}


def network_with(write_model, device="TCV", formula="H-W"):
    text, tank = DEVICES[device]
    return read_network(
        write_model(MODEL.format(device=text, tank=tank, formula=formula, rough=ROUGHNESS[formula]))
    )


@pytest.mark.parametrize(
    ("device", "formula"), [*((each, "H-W") for each in DEVICES), ("TCV", "D-W"), ("PRV", "C-M")]
)
def test_derivatives_match_solving_epanet_again(write_model, device, formula):
    network = network_with(write_model, device, formula)
    scale, links, count = RoughnessScale(network), len(network.link_ids), network.junction_count
    conditions = simulate(network, [0]).conditions[0]
    nudges = np.eye(links + len(network.node_ids))
    with FrozenModel(network) as model:

        def readings(departures):
            wrong = departed(network, conditions, departures)
            point = model.solve(wrong, scale.roughness(departures[:links]))
            return np.append(point.head_m[:count], point.flow_lps)

        expected = np.transpose([readings(each / 200) - readings(-each / 200) for each in nudges])
        sensitivity = Sensitivity(network, model.solve(conditions), scale)
    assert np.abs(expected[:, network.link_index["X"]]).max() > 1e-3
    rows = sensitivity.rows(np.arange(count), np.arange(links))
    assert rows == pytest.approx(expected * 100, rel=2e-3, abs=2e-3)
    assert np.vstack(sensitivity.response(nudges)) == pytest.approx(rows, abs=1e-8)


def test_head_lost_counts_from_the_valve_that_fixes_it(write_model):
    shut_off_tank = DEVICES["PRV"][0] + "\n[STATUS]\nP6 CLOSED"
    text = MODEL.format(device=shut_off_tank, tank=38, formula="H-W", rough=110)
    network = read_network(write_model(text))
    with FrozenModel(network) as model:
        point = model.solve(simulate(network, [0]).conditions[0])
    lost = Sensitivity(network, point, RoughnessScale(network)).lost_m
    assert lost[:3] == pytest.approx(70 - point.head_m[:3], abs=1e-3)
    assert lost[3] == 0


@pytest.mark.parametrize("formula", ROUGHNESS)
def test_roughness_stays_possible_and_converts_back(write_model, formula):
    network = network_with(write_model, formula=formula)
    scale, pipes = RoughnessScale(network), network.is_pipe
    change = np.linspace(-0.2, 0.6, len(pipes))
    assert scale.change(scale.roughness(change))[pipes] == pytest.approx(change[pipes])
    ends = sorted(scale.roughness(np.full(len(pipes), far))[1] for far in (-50.0, 50.0))
    possible = {"H-W": [30, 160], "D-W": [0.0015, 20], "C-M": [0.008, 0.04]}
    assert ends == pytest.approx(possible[formula])
