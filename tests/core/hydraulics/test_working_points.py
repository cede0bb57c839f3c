import numpy as np
import pytest

import loggerplan
from loggerplan.plugin.contract.errors import SolveError
from loggerplan.plugin.core.hydraulics.conditions import simulate
from loggerplan.plugin.core.hydraulics.series import solve_all
from loggerplan.plugin.core.network.read import read_network


@pytest.mark.parametrize("name", ["Net1", "Net2", "Net3", "ky4"])
def test_frozen_points_match_wntrs_own_run_of_the_day(name, wntr_networks, tmp_path):
    import wntr

    path = wntr_networks / f"{name}.inp"
    model = wntr.network.WaterNetworkModel(str(path))
    model.options.time.duration = 86_400
    theirs = wntr.sim.EpanetSimulator(model).run_sim(str(tmp_path / "run")).node["head"]
    network, times = read_network(path), list(range(0, 86_400, 3600))
    # EPANET 2.2, which WNTR runs, lets a full tank go a step sooner or later than 2.3 does.
    times = times[:5] if name == "ky4" else times
    for point in solve_all(network, simulate(network, times).conditions):
        expected = theirs.loc[point.time_s, network.node_ids].to_numpy()
        assert point.head_m == pytest.approx(expected, abs=0.005)


def test_following_the_day_gives_what_fresh_solves_give(wntr_networks):
    network = read_network(wntr_networks / "Net3.inp")
    day = simulate(network, range(0, 86_400, 1700)).conditions
    assert len({each.state.tobytes() for each in day}) > 2
    for point in solve_all(network, day):
        fresh = solve_all(network, [point.conditions])[0]
        assert point.head_m == pytest.approx(fresh.head_m, abs=2e-4)


def test_a_tank_fills_steadily_between_the_models_steps(rig, solved):
    text = rig().text()
    inflow_lps = rig().epanet()[1][8]
    rise_m = inflow_lps / 1000 * 1800 / (np.pi * 10**2)
    assert solved(text, 1800)[1].head_m[-1] == pytest.approx(50 + rise_m, abs=1e-5)


def test_a_full_tank_stays_shut_when_frozen(rig, solved):
    network, point = solved(rig(tank_m=20).text(), 60 * 3600)
    assert point.head_m[-1] == pytest.approx(23)
    assert point.flow_lps[network.link_index["P8"]] == 0


def test_patterns_and_controls_reach_a_later_working_point(rig, solved):
    scheduled = "PATTERN DAY\n[PATTERNS]\nDAY 1 0.5\n[CONTROLS]\nLINK P8 CLOSED AT TIME 1"
    point = solved(rig(more=scheduled).text(), 3600)[1]
    plain = rig(demand_factor=0.5, more="[STATUS]\nP8 CLOSED")
    assert point.head_m[:7] == pytest.approx(plain.epanet()[0], abs=1e-5)


def test_junctions_behind_closed_links_or_above_the_water_are_excluded(rig, write_model):
    more = (
        "[JUNCTIONS]\nShut 0 0\nHill 200 0\n[PIPES]\nA J1 Shut 9 99 99 0 CLOSED\nB J1 Hill 9 99 99"
    )
    result = loggerplan.inspect(write_model(rig(more=more).text()), at=0)
    assert result.excluded == ["Shut", "Hill"]
    assert any("cut off" in text and "Shut" in text for text in result.warnings)
    assert any("negative" in text and "Hill" in text for text in result.warnings)


def test_a_junction_on_a_pump_with_no_flow_is_excluded(rig, write_model):
    more = "[JUNCTIONS]\nIdle 0 0\n[PUMPS]\nU J1 Idle POWER 5"
    assert loggerplan.inspect(write_model(rig(more=more).text()), at=0).excluded == ["Idle"]


def test_a_model_with_no_usable_junction_says_so(rig, write_model):
    path = write_model(rig(more="[STATUS]\nP0 CLOSED\nP8 CLOSED").text())
    with pytest.raises(SolveError, match="model.inp"):
        loggerplan.place(path, loggers=2)


def test_a_peak_at_which_the_tank_is_dry_is_not_the_reference(write_model):
    model = "[JUNCTIONS]\nA 0 10 P\n[TANKS]\nT 30 2 0 4 8 0\n[PIPES]\n1 T A 100 200 100\n"
    model += "[PATTERNS]\nP 0.5 1 0.5 0.5 0.5 0.5 3\n[OPTIONS]\nUNITS LPS\n"
    result = loggerplan.inspect(write_model(model))
    assert result.at == "1:00" and not result.excluded
    assert any("Tank T " in text and "dry" in text for text in result.warnings)
