"""The same readings give the same figures, in whatever form they come."""

import json

import numpy as np
import pandas as pd
import pytest
from campaigns import SITES, TOWN, by_sensor, check, readings, rougher, sensors_file

import loggerplan
from loggerplan import InputError

BAR = 10.19716


@pytest.fixture(scope="module")
def table():
    return readings(rougher, days=1, noise=0.03)


@pytest.fixture(scope="module")
def clean(table, tmp_path_factory):
    return by_sensor(check(tmp_path_factory.mktemp("clean"), table))


def long_form(table):
    return table.reset_index().melt("time", var_name="sensor")


def air(table):
    return pd.Series(1.0 + 0.02 * np.sin(np.arange(len(table)) / 30), table.index)


def long_table(table, folder):
    long_form(table).sample(frac=1, random_state=0).to_csv(folder / "all.csv", index=False)


def long_table_with_units(table, folder):
    rows = long_form(table * 9.80665).assign(unit="kPa", quality="Good")
    rows[["sensor", "time", "value", "unit", "quality"]].to_csv(folder / "all.csv", index=False)


def continental(table, folder):
    text = table.to_csv(sep=";", decimal=",", date_format="%d.%m.%Y %H:%M")
    (folder / "all.csv").write_text("Campaña de mayo;;\n\n" + text, "cp1252", newline="\r\n")


def workbook(table, folder):
    table.to_excel(folder / "all.xlsx", startrow=2)


def sheet_each(table, folder):
    with pd.ExcelWriter(folder / "all.xlsx") as book:
        for name in table:
            table[name].rename("Pressure").to_excel(book, sheet_name=name)


def file_each(table, folder):
    for name in table:
        own = pd.DataFrame({"Temp (°C)": 12.5, "Pressure (psi)": table[name] / 0.70307})
        own.to_csv(folder / f"{name}_2024-05-14.csv")


def date_and_time_apart(table, folder):
    for serial, name in enumerate(table):
        own = {"No": range(len(table)), "Date": table.index.strftime("%m/%d/%Y")}
        own |= {"Time": table.index.strftime("%I:%M:%S %p"), "mH2O": table[name].to_numpy()}
        text = pd.DataFrame(own).to_csv(index=False)
        (folder / f"export{serial}.txt").write_text(f"Logger name: {name}\n{text}")


def two_downloads(table, folder):
    table[:60].to_csv(folder / "first.csv")
    table[40:].to_csv(folder / "second.csv")


def prn(table, folder):
    for number, name in enumerate(table):
        head = f"'text','{name}'\n'ch',1,'Pressure','bar'\n'time',13/05/24,00:00,15.0,'min',96\n"
        values = "".join(f"{value / BAR:12.6f}\n" for value in table[name])
        (folder / f"{number}.{'sli' if number % 2 else 'prn'}").write_text(head + values)


def keller(table, folder):
    for name in table:
        utc = (table.index - pd.Timedelta(hours=2)).strftime("%Y-%m-%dT%H:%M:%S")
        values = zip(utc, table[name] / BAR + air(table), air(table))
        header = {"MeasurementDefinitionsInBody": [2, 4, 7], "DeviceName": name}
        header["IanaTimeZoneName"] = "Europe/Madrid"
        body = [{"t": time, "v": [p1, 11.0, barometer]} for time, p1, barometer in values]
        (folder / f"CLOUD {name}.json").write_text(json.dumps({"Header": header, "Body": body}))


def absolute_with_one_barometer(table, folder):
    (table / BAR).add(air(table), axis=0).add_suffix(" (bara)").to_csv(folder / "loggers.csv")
    (1000 * air(table)).rename("Pressure").to_csv(folder / "baro.csv")


def calibration_file(table, folder):
    rows = [
        f"{SITES[name] * (step == 0)}\t{step / 4}\t{value}"
        for name in table
        for step, value in enumerate(table[name])
    ]
    (folder / "pressures.dat").write_text("\n".join([";Node Hour Pressure", *rows]))


def in_utc(table, folder):
    table.shift(-2, "h").to_csv(folder / "all.csv", date_format="%Y-%m-%dT%H:%M:%SZ")
    return {"time_zone": "Europe/Madrid"}


def zone_in_the_heading(table, folder):
    table.shift(-7, "h").rename_axis("Date Time, GMT-05:00").to_csv(folder / "all.csv")
    return {"time_zone": "+02:00"}


@pytest.mark.parametrize(
    "save",
    [
        *(long_table, long_table_with_units, continental, workbook, sheet_each, file_each),
        *(date_and_time_apart, two_downloads, prn, keller, absolute_with_one_barometer),
        *(calibration_file, in_utc, zone_in_the_heading),
    ],
)
def test_every_form_gives_the_clean_tables_figures(save, table, clean, tmp_path):
    settings = save(table, tmp_path) or {}
    result = loggerplan.check(TOWN, sensors=sensors_file(tmp_path), readings=tmp_path, **settings)
    assert not result["unmatched"]
    for name, sensor in by_sensor(result).items():
        for figure in ("compared", "bias_m", "rmse_m", "max_error_m"):
            assert sensor[figure] == pytest.approx(clean[name][figure], abs=1e-3)
    assert len(result["sensors"]) == len(SITES)


def test_each_logger_keeps_its_own_step(table, tmp_path):
    exact = readings(days=1)
    exact["A"].iloc[::4].to_csv(tmp_path / "A.csv")
    exact["B"].iloc[7:50].to_csv(tmp_path / "B.csv")
    result = loggerplan.check(TOWN, sensors=sensors_file(tmp_path), readings=tmp_path)
    assert [each["compared"] for each in result["sensors"]] == [24, 43]
    assert result["rmse_m"] < 0.005
    assert "No readings were found of C, D" in " ".join(result.warnings)


def test_elevation_and_offset_move_the_head(tmp_path):
    exact = readings(days=1)[["A"]]
    ground = loggerplan.check(TOWN, readings=_saved(exact, tmp_path), assign={"A": "J61"})
    surveyed = ground["sensors"][0]["elevation_m"] + 0.4
    (sensors := tmp_path / "sensors.csv").write_text(
        f"sensor;site;kind;unit;elevation;offset\nA;J61;pressure;m;{surveyed};-0.15"
    )
    result = loggerplan.check(TOWN, sensors=sensors, readings=tmp_path / "A.csv")
    assert result["sensors"][0]["bias_m"] == pytest.approx(0.25, abs=0.003)


def _saved(table, folder, name="A.csv"):
    table.to_csv(folder / name)
    return folder / name


def test_files_that_match_no_site_are_listed_and_can_be_assigned(table, clean, tmp_path):
    _saved(table["B"].rename("Pressure (m)"), tmp_path, "4711.csv")
    waiting = loggerplan.check(TOWN, readings=tmp_path, assign={})
    assert [each["name"] for each in waiting["unmatched"]] == ["4711"]
    with pytest.raises(InputError, match="No site is known for 4711"):
        loggerplan.check(TOWN, readings=tmp_path)
    result = loggerplan.check(TOWN, readings=tmp_path, assign={"4711": SITES["B"]})
    assert result["rmse_m"] == pytest.approx(clean["B"]["rmse_m"])


def test_a_field_packs_sheet_needs_no_retyping(tmp_path):
    loggerplan.pack(TOWN, nodes=["J61", "J234"], pack_folder=tmp_path / "pack")
    path = next((tmp_path / "pack").glob("*.xlsx"))
    sheet = pd.read_excel(path, dtype=object).set_index("node")
    height, zero = (next(c for c in sheet if c.startswith(w)) for w in ("sensor_h", "zero_c"))
    columns = ["status", "serial", "fitted_on", height, zero]
    sheet.loc["J61", columns] = "installed", "0071", "13/05/2024 06:00", 0.5, 0.2
    sheet.loc["J234", ["status", "serial", "moved_to"]] = "installed", "0072", "J196"
    sheet.to_excel(path)
    (folder := tmp_path / "back").mkdir()
    exact = readings(days=1)
    _saved((exact["A"] - 0.5 + 0.2).rename("Pressure"), folder, "0071.csv")
    _saved(exact["C"].rename("Pressure"), folder, "SN 0072 May.csv")
    result = loggerplan.check(TOWN, sensors=path, readings=folder)
    assert {each["site"]: each["compared"] for each in result["sensors"]} == {"J61": 72, "J196": 96}
    assert result["rmse_m"] < 0.005


@pytest.mark.parametrize(("day", "count"), [("2024-10-27", 96), ("2024-03-31", 92)])
def test_demand_follows_the_wall_clock_when_it_changes(day, count, tmp_path):
    utc = pd.date_range(day, f"{day} 23:45", freq="15min", tz="Europe/Madrid").tz_convert("UTC")
    wall = utc.tz_convert("Europe/Madrid").tz_localize(None)
    values = readings(days=1)["K"].to_numpy()[wall.hour * 4 + wall.minute // 15]
    values = values + 0.5 * wall.duplicated()
    for times in (utc, wall):
        path = _saved(pd.DataFrame({SITES["K"]: values}, times.rename("time")), tmp_path)
        result = loggerplan.check(TOWN, readings=path, time_zone="Europe/Madrid")
        assert result["sensors"][0]["compared"] == count
        assert result["rmse_m"] < 0.005


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("X,J6l,pressure,m", "line 13: X is at J6l, which is not a node of town.inp"),
        ("X,J61,colour,m", "line 13: the kind is 'colour'"),
        ("X,J61,pressure,furlongs", "line 13: furlongs is no unit"),
        ("X,J61,pressure,l/s", "line 13: X is in L/s"),
        ("X,Wells,pressure,m", "line 13: X is at a reservoir"),
        ("A,J62,pressure,m", "line 13: A is listed twice"),
    ],
)
def test_a_wrong_row_of_sensors_is_named(row, message, table, tmp_path):
    with pytest.raises(InputError, match=message):
        check(tmp_path, table.assign(X=table["A"]), [row])


def test_what_else_lies_in_the_folder_does_no_harm(table, clean, tmp_path):
    first = check(tmp_path, table)
    for name in ("report.xlsx", "report.dat"):
        loggerplan.export(first, tmp_path / name)
    (tmp_path / "dump.dat").write_bytes(bytes(range(256)) * 9)
    (tmp_path / "notes.txt").write_text("Hydrant 4 was under a car.")
    again = loggerplan.check(TOWN, sensors=tmp_path / "sensors.csv", readings=tmp_path)
    assert (again["rmse_m"], again.warnings) == (
        first["rmse_m"],
        ["No readings were found in notes.txt."],
    )
