import csv
from threading import Event

import numpy as np
import pytest

import loggerplan
from loggerplan import InputError, Study
from loggerplan.plugin.contract.times import parse_time
from loggerplan.plugin.core.network import edit
from loggerplan.plugin.core.network.document import Row
from loggerplan.plugin.core.network.read import document_of, read_network
from loggerplan.plugin.core.run.session import Session
from loggerplan.plugin.core.support.monitor import Monitor


def parameter(result, kind, name=None):
    return next(x for x in result["parameters"] if x["kind"] == kind and name in (None, x["id"]))


def wear(real):
    """The pump, at 95% of its speed."""
    real.rows("CURVES")[0].words[1:] = "6.65", "37.9"


def rewrite_readings(case, change):
    path = case.files["readings"]
    rows = list(csv.reader(path.read_text("utf-8").splitlines()))
    for hour, row in enumerate(rows[1:]):
        change(hour, row)
    path.write_text("\n".join(map(",".join, rows)), "utf-8")


@pytest.mark.parametrize("formula", ["H-W", "D-W", "C-M"])
def test_the_fitted_model_is_right_where_no_logger_was(campaign, formula):
    case = campaign(formula=formula, seed=3)
    result = case.calibrate()
    assert case.error_m() < min(0.15, case.error_m(case.model) / 3)
    assert result["valves"] == []


def test_the_reported_error_is_that_of_the_written_file(plain):
    checked = loggerplan.check(plain.out, **plain.files)
    for sensor, ours in zip(checked["sensors"], plain.result["sensors"]):
        offset = plain.result["offsets_m"][sensor["sensor"]]
        assert sensor["bias_m"] - offset == pytest.approx(ours["bias_m"], abs=1e-3)
    before = loggerplan.check(plain.model, **plain.files)["rmse_m"]
    assert plain.result["rmse_before_m"] == pytest.approx(before)


def test_days_that_are_held_back_have_no_say_in_the_fit(campaign, plain):
    def raise_last_day(hour, row):
        row[1:] = [str(float(cell) + 0.4 * (hour >= 48)) for cell in row[1:]]

    rewrite_readings(case := campaign(hours=72), raise_last_day)
    result = case.calibrate()
    assert result["held_back"]["days"] == [2]
    assert case.out.read_bytes() == plain.out.read_bytes()
    assert result["held_back"]["rmse_m"] > 0.35 > 0.08 > plain.result["held_back"]["rmse_m"]


def test_a_logger_left_out_is_as_far_out_as_a_fit_without_it(plain, tmp_path):
    for name in ("L3", "L7"):
        out = tmp_path / f"{name}.inp"
        plain.calibrate(out=out, leave_out=[name])
        sensors = loggerplan.check(out, **plain.files)["sensors"]
        refitted = next(each["rmse_m"] for each in sensors if each["sensor"] == name)
        assert plain.result["left_out"]["sensors"][name] == pytest.approx(
            refitted, rel=0.3, abs=0.02
        )


def test_intervals_hold_the_truth_about_nine_times_in_ten(campaign):
    pipes, junctions = [], []
    for seed in range(6):
        case = campaign(seed=seed)
        result, network = case.calibrate(trust_valves=True), case.network
        for each in result["parameters"]:
            if each["kind"] == "roughness":
                real = case.real.roughness[network.link_index[each["id"]]]
                pipes.append(each["low"] <= real <= each["high"])
        pressure = case.truth.head_m[parse_time(result["at"]) // 3600] - network.elevation_m
        for node, bar in result["pressure_error_m"].items():
            gap = pressure[network.node_index[node]] - result["pressure_m"][node]
            junctions.append(abs(gap) <= bar)
    assert 0.8 <= np.mean(pipes) <= 0.98
    assert 0.8 <= np.mean(junctions) <= 0.99


def test_roughness_stays_possible_however_hard_the_readings_pull(campaign):
    case = campaign(lambda real: edit.set_roughness(real, {"main": 15.0, "Y2": 400.0}), rough=False)
    result = case.calibrate(trust_valves=True)
    fitted = read_network(case.out)
    assert fitted.roughness[fitted.is_pipe].min() == 30
    assert fitted.roughness.max() <= 160
    assert any("main" in note and "diameter" in note for note in result.notes)


def test_a_logger_on_the_wrong_level_gets_an_offset_and_bends_no_pipe(campaign):
    def lower(_, row):
        row[3] = str(float(row[3]) - 2.5)

    rewrite_readings(case := campaign(), lower)
    assert case.calibrate()["offsets_m"]["L2"] == pytest.approx(case.offsets[2] - 2.5, abs=0.15)
    assert case.error_m() < 0.15


def test_a_prv_is_corrected_in_its_controls_too(campaign):
    def raise_setting(real):
        edit.set_setting(real, {"prv": 39.0})
        real.rows("CONTROLS")[0].words[2] = "34"

    case = campaign(raise_setting, more="[CONTROLS]\nLINK prv 30 AT TIME 12\n")
    assert parameter(case.calibrate(), "setting", "prv")["after"] == pytest.approx(39, abs=0.25)
    assert case.error_m() < 0.2


def test_metered_demand_is_corrected_by_the_hour(campaign):
    def leak_and_grow(real):
        own = [float(word) for row in real.rows("PATTERNS") for word in row.words[1:]]
        edit.set_pattern(real, "day", 1.15 * np.array(own) + 0.2)

    case = campaign(leak_and_grow, meters=("main", "prv"))
    result = case.calibrate()
    assert result["rmse_lps"] < result["fitted"]["rmse_before_lps"] / 10
    assert parameter(result, "demand")["after"] == pytest.approx(1.45, abs=0.1)
    assert case.error_m() < 0.2


def test_demand_stays_as_it_is_where_no_flow_was_measured(plain):
    before, after = (document_of(read_network(path)) for path in (plain.model, plain.out))
    for section in ("JUNCTIONS", "PATTERNS"):
        assert [x.words for x in after.rows(section)] == [x.words for x in before.rows(section)]


def test_a_worn_pump_that_fills_a_logged_tank(campaign):
    result = campaign(wear, tank=True, levels=("T",), meters=("pump",), hours=48).calibrate()
    assert result["rmse_m"] < result["rmse_before_m"] / 2
    assert parameter(result, "speed")["after"] == pytest.approx(0.95, abs=0.02)
    assert result["valves"] == []


def test_a_pump_that_fills_an_unlogged_tank_is_brought_into_step(campaign):
    case = campaign(wear, tank=True, hours=48)
    result = case.calibrate(hold_back=0)
    assert parameter(result, "speed")["after"] == pytest.approx(0.95, abs=0.02)
    assert case.error_m() < case.error_m(case.model) / 2
    assert result["valves"] == []


def test_a_tank_that_is_logged_as_full_takes_no_more(campaign):
    tank = "[TANKS]\nT 45 1 0 2 3 0\n[PIPES]\nPT J11 T 300 100 120\n"
    case = campaign(more=tank, levels=("T",), meters=("PT",), rough=False)
    assert case.truth.flow_lps[-1, case.network.link_index["PT"]] == 0
    assert loggerplan.check(case.model, **case.files)["rmse_lps"] < 0.1


def test_what_is_trusted_stays(plain, tmp_path):
    plain.calibrate(out=tmp_path / "some.inp", trusted_links=["main", "E00"], trust_settings=True)
    fitted, own = read_network(tmp_path / "some.inp"), plain.network
    same = {x for x, a, b in zip(own.link_ids, own.roughness, fitted.roughness) if a == b}
    assert {"main", "E00"} <= same
    assert len(same) < 10
    assert b"PRV 35 0" in (tmp_path / "some.inp").read_bytes()
    assert plain.calibrate(out=None, trust_roughness=True)["changes"]["roughness"] == {}


def test_the_users_groups_are_fitted_and_the_rest_stay_unknown(plain):
    result = plain.calibrate(out=None, pipe_groups={"Y1": "low", "Y2": "low"}, trust_valves=True)
    assert result["pipe_groups"][0]["members"] == ["Y1", "Y2"]
    assert "main" in result["changes"]["roughness"]
    assert result.warnings == plain.result.warnings


def test_a_pipe_that_carries_nothing_is_said_to_be_uninformed(plain):
    assert parameter(plain.result, "roughness", "main")["informed"]
    assert not parameter(plain.result, "roughness", "boundary")["informed"]


def test_nothing_to_fit_is_refused(plain):
    with pytest.raises(InputError, match="No reading is left"):
        plain.calibrate(out=None, leave_out=list(plain.result["offsets_m"]))


def test_a_hydrant_test_narrows_the_error_bars_and_is_no_demand(campaign):
    flows = [6.0 * (hour in (2, 3)) for hour in range(24)]

    def open_hydrant(real):
        edit.set_pattern(real, "test", flows)
        real.rows("DEMANDS").append(Row(["H", "1", "test"]))

    stub = "[JUNCTIONS]\nH 20\n[PIPES]\nstub J32 H 5 100 120\n"
    case = campaign(open_hydrant, more=stub)
    with case.files["sensors"].open("a") as file:
        file.write("hydrant,H,flow,l/s\n")
    lines = case.files["readings"].read_text("utf-8").splitlines()
    case.files["readings"].write_text(
        "\n".join(f"{line},{flow}" for line, flow in zip(lines, ["hydrant", *flows])), "utf-8"
    )
    tested, plain = case.calibrate(), campaign(more=stub).calibrate()
    assert (tested["valves"], tested["changes"]["zones"]) == ([], {})
    assert tested["rmse_m"] < 0.08
    assert {"H": 6.0} in [load["draws_lps"] for load in tested["findings"]["loads"]]
    with_test, without = (parameter(each, "roughness", "S22") for each in (tested, plain))
    assert with_test["high"] - with_test["low"] < without["high"] - without["low"]


def test_flow_meters_alone_correct_the_demand(campaign):
    def grow(real):
        edit.scale_demands(real, dict.fromkeys(real.ids("JUNCTIONS"), 1.2))

    result = campaign(grow, meters=("main",)).calibrate(leave_out=[f"L{at}" for at in range(10)])
    assert result["rmse_lps"] < result["fitted"]["rmse_before_lps"] / 5


def test_stopping_gives_the_best_so_far(plain):
    stop = Event()
    monitor = Monitor(lambda _, doing: doing == "Fitting the model" and stop.set(), stop=stop)
    result = Session().run(Study("calibrate", plain.model, **plain.files), monitor)
    assert result.stopped
    assert result["rmse_m"] < result["rmse_before_m"]
