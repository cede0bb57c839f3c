"""The verdict, against EPANET run by WNTR, and the files that carry it."""

import json

import numpy as np
import openpyxl
import pandas as pd
import pyogrio
import pytest
import wntr
from campaigns import TOWN, by_sensor, check, readings, rougher

import loggerplan
from loggerplan import InputError, Result
from loggerplan.plugin.cli.main import main
from loggerplan.plugin.contract.example import EXAMPLE_READINGS, EXAMPLE_SENSORS

METER = ["Q,M-OldTown,flow,m3/h"]


def test_errors_are_those_from_epanet_run_separately(tmp_path):
    real, model = readings(rougher, noise=0.03, Q="M-OldTown"), readings(Q="M-OldTown")
    result = check(tmp_path, real.assign(Q=real["Q"] * 3.6), METER, from_="2024-05-14")
    errors, sensors = (real - model)[96:], by_sensor(result)
    for name, error in errors.items():
        unit = "lps" if name == "Q" else "m"
        found = [sensors[name][f"{figure}_{unit}"] for figure in ("bias", "rmse", "max_error")]
        expected = [error.mean(), np.sqrt((error**2).mean()), error.abs().max()]
        assert found == pytest.approx(expected, abs=0.005)
    pressures = errors.drop(columns="Q").to_numpy()
    assert result["rmse_m"] == pytest.approx(np.sqrt((pressures**2).mean()), abs=0.002)
    for band in result["criteria"][:3]:
        within = (np.abs(pressures) <= band["tolerance"]).mean()
        assert band["reached"] == pytest.approx(within, abs=0.005)
    assert sensors["D"]["pattern"] == "more loss"


def test_a_right_model_passes_unless_the_users_tolerance_is_finer_than_the_noise(tmp_path):
    table = readings(noise=0.1)
    assert check(tmp_path, table)["passed"] is True
    assert check(tmp_path, table, pressure_tolerance=0.1)["passed"] is False
    assert check(tmp_path, table, pressure_tolerance=0.1, pass_share=0.6)["passed"] is True


def test_a_head_sensor_drives_its_reservoir_and_is_not_compared(write_model, tmp_path):
    model = write_model(
        "[RESERVOIRS]\nR 50\n[JUNCTIONS]\nJ 10 5\n[PIPES]\nP R J 1000 100 120\n"
        "[OPTIONS]\nUnits LPS\n"
    )
    loss = 10.667 * 1000 * 0.005**1.852 / (120**1.852 * 0.1**4.871)
    rows = [f"{hour}:00,{55 + hour / 4},{45 + hour / 4 - loss}" for hour in range(24)]
    (path := tmp_path / "readings.csv").write_text("\n".join(["time,R,J", *rows]))
    result = loggerplan.check(model, readings=path)
    assert [each["status"] for each in result["sensors"]] == ["boundary", "pass"]
    assert result["rmse_m"] < 0.01


def test_the_models_first_day_can_be_earlier_than_the_readings(tmp_path):
    second_day = readings()[96:]
    assert check(tmp_path, second_day, start="2024-05-13")["rmse_m"] < 0.005
    assert check(tmp_path, second_day)["rmse_m"] > 0.05  # the tank starts at another level
    with pytest.raises(InputError, match="run from 2024-05-14 00:00:00 to"):
        check(tmp_path, second_day, until="2024-05-01")


def test_readings_that_are_all_hours_out_point_to_the_time_zone(tmp_path):
    result = check(tmp_path, readings().shift(2, "h"))
    assert "moved by -2 h" in result.notes[0]
    assert not result["screening"]


def test_the_example_campaign_has_faults_and_a_wrong_district(capsys):
    files = ["--sensors", str(EXAMPLE_SENSORS), "--readings", str(EXAMPLE_READINGS)]
    assert main(["check", "example", *files, "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    found = {each["id"] for each in result["screening"] if each["fault"] != "dry"}
    assert (found, result["passed"]) == ({"L03:spike", "L07:clock"}, False)


def test_the_files_carry_the_result_and_keep_names_as_text(tmp_path):
    name = "=<b>$x$"
    table = readings(rougher, days=1, Q="M-OldTown")[["A", "D", "Q"]]
    table = table.assign(Q=table["Q"] * 3.6).rename(columns={"A": name})
    result = check(tmp_path, table, [f"{name},J61,pressure,m", *METER], out=tmp_path / "r.json")
    stored = Result.load(tmp_path / "r.json")
    for extension in ("html", "xlsx", "dat", "gpkg", "png"):
        loggerplan.export(stored, tmp_path / f"out.{extension}")
    page = (tmp_path / "out.html").read_text("utf-8")
    assert "=&lt;b&gt;$x$" in page and name not in page and page.count("<img") == 4
    layer = pyogrio.read_dataframe(tmp_path / "out.gpkg", layer="loggerplan_sensors").set_index(
        "sensor"
    )
    assert layer.loc["Q", "rmse"] == pytest.approx(result["rmse_lps"], abs=1e-4)
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    cells = {cell.value: cell.data_type for row in book["Loggers"] for cell in row}
    assert cells[name] == "s" and round(by_sensor(result)["D"]["rmse_m"], 3) in cells
    assert book["Readings"].max_row == 1 + 3 * 96
    for file, figure in (("out.dat", "rmse_m"), ("out_flow.dat", "rmse_lps")):
        again = loggerplan.check(TOWN, readings=tmp_path / file)
        assert again[figure] == pytest.approx(result[figure], abs=1e-3)


def test_a_calibration_file_never_replaces_the_users_file_of_flows(tmp_path):
    (own := tmp_path / "out_flow.dat").write_text("mine")
    with pytest.raises(InputError, match="is not ours"):
        check(
            tmp_path,
            readings(days=1, Q="M-OldTown"),
            ["Q,M-OldTown,flow,l/s"],
            out=tmp_path / "out.dat",
        )
    assert own.read_text() == "mine"


def test_auchenblae_is_72_cm_out_and_only_dry_loggers_are_set_aside(shared, tmp_path):
    folder = shared / "field" / "auchenblae"
    model, files = (
        folder / "auchenblae.inp",
        {"sensors": folder / "sensors.csv", "readings": folder / "readings"},
    )
    result = loggerplan.check(model, **files, from_="2018-01-31", until="2018-01-31")
    run = wntr.sim.EpanetSimulator(wntr.network.WaterNetworkModel(str(model))).run_sim(
        str(tmp_path / "a")
    )
    errors = [
        np.loadtxt(files["readings"] / f"{row.sensor}.prn", skiprows=3)[96:192]
        + (row.offset + row.elevation - run.node["head"][row.site].to_numpy())
        for row in pd.read_csv(files["sensors"]).itertuples()
    ]
    assert result["rmse_m"] == pytest.approx(np.sqrt(np.mean(np.square(errors))), abs=0.002)
    assert round(result["rmse_m"], 2) == 0.72
    assert {each["fault"] for each in loggerplan.check(model, **files)["screening"]} == {"dry"}


def test_exning_agrees_with_epanet_under_its_measured_inlet(shared, tmp_path):
    folder = shared / "field" / "exning"
    files = {"sensors": folder / "sensors.csv", "readings": folder / "readings.csv"}
    sensors, table = pd.read_csv(files["sensors"])[:-1], pd.read_csv(files["readings"])
    model = wntr.network.WaterNetworkModel(str(folder / "exning.inp"))
    model.add_pattern("inlet", table["inlet"].to_numpy())
    inlet = model.get_node("reservoir_1")
    inlet.base_head, inlet.head_pattern_name = 1, "inlet"
    pressure = wntr.sim.EpanetSimulator(model).run_sim(str(tmp_path / "e")).node["pressure"]
    errors = table[sensors["sensor"]].to_numpy() - pressure[sensors["site"]].to_numpy()
    result = loggerplan.check(folder / "exning.inp", **files, from_="2024-01-09")
    assert result["rmse_m"] == pytest.approx(np.sqrt(np.mean(errors[24:] ** 2)), abs=0.002)
    assert not result["screening"]


def test_a_model_that_has_no_water_at_a_logger_fails(write_model, tmp_path):
    model = write_model(
        "[RESERVOIRS]\nR 50\n[JUNCTIONS]\nJ 10 1\nK 10 0\n[OPTIONS]\nUnits LPS\n"
        "[PIPES]\nP R J 10 200 120\nQ J K 10 200 120 0 Closed\n"
    )
    (path := tmp_path / "readings.csv").write_text("time,J,K,P\n0:00,40,39.9,1\n1:00,40.1,40,1\n")
    result = loggerplan.check(model, readings=path)
    assert [each["status"] for each in result["sensors"]] == ["pass", "fail", "pass"]
    assert result["passed"] is False and "no water at K" in result.notes[0]
