import csv
import json
import os
import sqlite3
from contextlib import closing, contextmanager
from dataclasses import replace

import geopandas
import openpyxl
import pyogrio
import pytest

from loggerplan.plugin.contract.display import MapView
from loggerplan.plugin.contract.errors import InputError, OutputError
from loggerplan.plugin.contract.result import Result
from loggerplan.plugin.contract.study import Study
from loggerplan.plugin.contract.units import Units
from loggerplan.plugin.core.export import database
from loggerplan.plugin.core.export.write import FORMATS, check_target, export_result
from loggerplan.plugin.core.run.session import Session

AWKWARD = (
    *("=1+1", 'O\'Brien "A"', "<b>", "[% 1 %]", "Plaça 水", "007", "-5", "@x", "'=2", "a,b"),
    *("<r>x</r>", "a\xa0b", "1E5", "NULL"),
)


def read(path):
    return pyogrio.read_dataframe(path, layer=0)


def ids_in(path):
    return list(read(path)[{".gpx": "name", ".kml": "Name"}.get(path.suffix, "node")])


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@contextmanager
def disk_with_room_for(size):
    resource = pytest.importorskip("resource", reason="Windows has no cap on the size of files")
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


@pytest.mark.parametrize("extension", FORMATS)
def test_ids_that_look_like_numbers_come_back_as_text(make_result, tmp_path, extension):
    files = export_result(make_result(), tmp_path / f"out{extension}")
    assert ids_in(files[0]) == ["007", "12", "0.50"]
    assert sorted(files) == sorted(tmp_path.iterdir())


@pytest.mark.parametrize("extension", sorted({*FORMATS} - {".csv"}))
def test_awkward_ids_are_intact(make_result, tmp_path, extension):
    export_result(make_result(AWKWARD), tmp_path / f"out{extension}")
    assert ids_in(tmp_path / f"out{extension}") == list(AWKWARD)


def test_a_spreadsheet_finds_no_formula(make_result, tmp_path):
    export_result(make_result(AWKWARD), tmp_path / "out.xlsx")
    assert {
        cell.data_type for cell in openpyxl.load_workbook(tmp_path / "out.xlsx").active["A"]
    } == {"s"}
    export_result(make_result(AWKWARD), tmp_path / "out.csv")
    with (tmp_path / "out.csv").open(encoding="utf-8-sig", newline="") as file:
        cells = [row["node"] for row in csv.DictReader(file)]
    assert cells == ["'=1+1", *AWKWARD[1:7], "'@x", "''=2", *AWKWARD[9:]]


def test_kml_shows_an_address_as_text_and_not_as_html(make_result, tmp_path):
    result = make_result()
    result.sites["007"] = replace(result.sites["007"], hydrant="H1", address="<img src=x>")
    export_result(result, tmp_path / "out.kml")
    assert "address: &amp;lt;img src=x&amp;gt;" in (tmp_path / "out.kml").read_text("utf-8")


def test_a_shapefile_has_what_the_crew_needs(make_result, tmp_path):
    result = make_result(units=Units("psi", "gpm", "ft"))
    result.sites["12"] = replace(
        result.sites["12"], hydrant="0042", address="Carrer Major 3", surveyed_elevation_m=11.4
    )
    files = export_result(result, tmp_path / "out.shp")
    assert {file.suffix for file in files} == {".shp", ".shx", ".dbf", ".prj", ".cpg"}
    found = read(files[0])
    row = found.iloc[1]
    assert found.crs.to_epsg() == 25831
    assert (row["rank"], row["repetition"], row["elev_m"], row["p_max_m"]) == (2, 40, 11, 45.5)
    assert (row.geometry.x, row.geometry.y) == (row["x"], row["y"]) == (500_000, 4_600_100)
    assert row["p_min_psi"] == pytest.approx(20 * 1.4216, rel=1e-4)
    assert (row["hydrant"], row["address"], row["survey_m"]) == ("0042", "Carrer Major 3", 11.4)


@pytest.mark.parametrize("extension", [".gpx", ".kml", ".geojson"])
def test_files_for_a_phone_are_in_degrees(make_result, tmp_path, extension):
    export_result(make_result(), tmp_path / f"out{extension}")
    point = read(tmp_path / f"out{extension}").geometry[0]
    assert point.x == pytest.approx(3, abs=1e-6)  # the zone's central meridian
    assert point.y == pytest.approx(4_600_000 / 0.9996 / 110_750, abs=0.01)  # mean m per degree


@pytest.mark.parametrize(
    ("settings", "pick", "count"), [({}, None, 3), ({}, 1, 1), ({"loggers": "1-3"}, None, 2)]
)
def test_the_file_has_exactly_the_count_asked_for(make_result, tmp_path, settings, pick, count):
    result = make_result(**settings)
    result.existing = ["J9"]
    export_result(result, tmp_path / "out.gpkg", pick)
    assert len(read(tmp_path / "out.gpkg")) == count


def test_with_no_crs_a_shapefile_works_and_gpx_says_why_not(make_result, tmp_path):
    export_result(make_result(), tmp_path / "out.shp")
    (tmp_path / "out.qix").write_text("an index of the old points")
    result = make_result(crs=None)
    assert "--crs" in check_target(tmp_path / "out.shp", result.study)[0]
    export_result(result, tmp_path / "out.shp")
    assert sorted(contents(tmp_path)) == ["out.cpg", "out.dbf", "out.shp", "out.shx"]
    with pytest.raises(InputError, match="--crs"):
        check_target(tmp_path / "out.gpx", result.study)


def test_a_schematic_is_never_put_on_the_earth(make_result, tmp_path):
    result = replace(make_result(), schematic=True)
    assert read(export_result(result, tmp_path / "out.shp")[0]).crs is None
    with pytest.raises(InputError, match="real coordinates"):
        export_result(result, tmp_path / "out.kml")


def test_metres_taken_for_degrees_are_refused(make_result, tmp_path):
    with pytest.raises(InputError, match="no place on Earth"):
        export_result(make_result(crs="EPSG:4326"), tmp_path / "out.gpx")
    assert not contents(tmp_path)


@pytest.mark.parametrize(
    "name", ["wow! é/a!b c.shp", "x.zip/OUT.SHP", f"#1{'?' * (os.name != 'nt')}/v1.2.gpkg"]
)
def test_any_path_will_do(make_result, tmp_path, name):
    (tmp_path / name).parent.mkdir()
    files = export_result(make_result(), tmp_path / name)
    assert sorted(files) == sorted((tmp_path / name).parent.iterdir())
    for file in files:
        file.rename(tmp_path / f"plain{file.suffix}")
    assert ids_in(tmp_path / f"plain{files[0].suffix}") == ["007", "12", "0.50"]


@pytest.mark.parametrize(
    ("name", "crs", "problem"),
    [
        ("out.shpp", None, "Did you mean .shp"),
        ("out", None, "extension"),
        ("nowhere/out.shp", None, "folder does not exist"),
        ("out.shp", "EPSG:99999999", "not known"),
        ("sites.csv", None, "inputs"),
        ("folder.csv", None, "a folder has that name"),
        ("letter.gpkg", None, "not a GeoPackage"),
    ],
)
def test_a_bad_target_is_refused_before_the_run(tmp_path, name, crs, problem):
    (tmp_path / "sites.csv").write_text("node\nJ1\n")
    (tmp_path / "letter.gpkg").write_text("Dear Sir")
    (tmp_path / "folder.csv").mkdir()
    study = Study(model="town.inp", crs=crs, candidates=tmp_path / "sites.csv")
    with pytest.raises((InputError, OutputError), match=problem):
        check_target(tmp_path / name, study)
    assert len(list(tmp_path.iterdir())) == 3


@pytest.fixture
def assets(tmp_path):
    """A GeoPackage with the user's own layer, called loggers."""
    own = geopandas.GeoDataFrame({"serial": ["A"]}, geometry=geopandas.points_from_xy([1], [2]))
    own.set_crs(4326).to_file(tmp_path / "assets.gpkg", layer="loggers")
    return tmp_path / "assets.gpkg"


def test_a_geopackage_keeps_the_users_layers(make_result, assets):
    export_result(make_result(), assets)
    export_result(make_result(), assets, pick=1)
    assert list(pyogrio.read_dataframe(assets, layer="loggers")["serial"]) == ["A"]
    assert len(pyogrio.read_dataframe(assets, layer="loggerplan_loggers")) == 1
    assert list(contents(assets.parent)) == ["assets.gpkg"]


def test_a_geopackage_that_is_being_saved_is_left_alone(make_result, assets, monkeypatch):
    monkeypatch.setattr(database, "_LOCK_WAIT_S", 0.01)
    with closing(sqlite3.connect(assets)) as editor:
        editor.execute("BEGIN IMMEDIATE")
        with pytest.raises(OutputError, match="another program"):
            export_result(make_result(), assets)
    assert len(pyogrio.list_layers(assets)) == 1


@pytest.mark.parametrize("room", [0, 120, 700, 3000])
@pytest.mark.parametrize("extension", [*FORMATS, ".json"])
def test_a_full_disk_leaves_the_earlier_export_whole(make_result, tmp_path, extension, room):
    export_result(make_result(), tmp_path / f"out{extension}")
    before = contents(tmp_path)
    larger = make_result([f"J{number}" for number in range(100)])
    with pytest.raises(OutputError, match="Cannot write"), disk_with_room_for(room):
        export_result(larger, tmp_path / f"out{extension}")
    assert contents(tmp_path) == before


def test_flow_meters_go_beside_the_loggers(make_result, tmp_path):
    result = make_result()
    result.layout().figures["meters"] = ["007"]
    result.figures["meter_sites"] = {"007": {"x": 500_050, "y": 4_600_000, "diameter_m": 0.15}}
    export_result(result, tmp_path / "out.shp")
    export_result(result, tmp_path / "out.gpkg")
    assert len(read(tmp_path / "out.shp")) == 3
    for meters in (
        read(tmp_path / "out_new_meters.shp"),
        pyogrio.read_dataframe(tmp_path / "out.gpkg", layer="loggerplan_meters"),
    ):
        assert meters[["link", "x", "diam_mm"]].values.tolist() == [["007", 500_050, 150]]


def test_a_result_with_no_layout_gives_its_sites_and_their_maps(make_result, tmp_path):
    maps = [
        MapView("demand_group", "Group", [2, None, 1], "categories"),
        MapView("demand_groups_svd", "Group", ["b", "a", "a"], "categories"),
        MapView("smallest_leak", "Leak", [1.0, 2.0, None], quantity="flow"),
        MapView("velocity", "Velocity", [0.3], target="links"),
    ]
    result = replace(make_result(), layouts=[], node_ids=["12", "007", "0.50"], maps=maps)
    found = read(export_result(result, tmp_path / "out.shp")[0]).set_index("node")
    assert found.loc["12"].iloc[5:-1].to_dict() == {
        "demand_gro": 2,
        "demand_svd": "b",
        "smalle_lps": 1,
    }


def test_a_result_with_no_sites_gives_every_junction(town, tmp_path):
    session = Session()
    result = session.run(Study("inspect", town, at="0"))
    export_result(result, tmp_path / "out.gpkg", network=session.network(str(town)))
    found = read(tmp_path / "out.gpkg").set_index("node")["pressure_m"].to_dict()
    assert found == pytest.approx(result.pressure_m, rel=1e-6)


def test_each_logger_carries_its_phase(make_result, tmp_path):
    result = make_result()
    result.layout().figures["phase"] = [1, 1, 2]
    assert list(read(export_result(result, tmp_path / "out.shp")[0])["phase"]) == [1, 1, 2]


def test_a_result_saved_as_json_exports_again(make_result, tmp_path):
    export_result(make_result(), tmp_path / "out.json")
    export_result(Result.load(tmp_path / "out.json"), tmp_path / "out.geojson", pick=2)
    assert len(json.loads((tmp_path / "out.geojson").read_text())["features"]) == 2


@pytest.mark.parametrize("extension", [".shp", ".csv", ".geojson", ".gpkg"])
def test_an_earlier_layouts_flow_meters_do_not_stay(make_result, tmp_path, extension):
    result = make_result()
    result.layout().figures["meters"] = ["P1"]
    result.figures["meter_sites"] = {"P1": {"x": 500_050, "y": 4_600_000, "diameter_m": 0.15}}
    export_result(result, tmp_path / f"out{extension}")
    files = export_result(make_result(), tmp_path / f"out{extension}")
    assert sorted(files) == sorted(tmp_path.iterdir())
    if extension == ".gpkg":
        assert pyogrio.read_dataframe(files[0], layer="loggerplan_meters").empty


def test_a_shapefile_cuts_a_long_address_but_never_an_id(make_result, tmp_path):
    result = make_result()
    result.sites["007"] = replace(result.sites["007"], hydrant="H1", address="é" * 200)
    assert read(export_result(result, tmp_path / "out.shp")[0])["address"][0] == "é" * 125 + "…"
    for name in ("é" * 200, "J1 "):
        with pytest.raises(InputError, match="cannot hold the id"):
            export_result(make_result([name]), tmp_path / "out.shp")
        assert ids_in(export_result(make_result([name]), tmp_path / "out.gpkg")[0]) == [name]


def test_a_number_that_a_shapefile_would_cut_is_refused(make_result, tmp_path):
    result = make_result(crs=None)
    result.sites["007"].x = -13_000_000.25  # too wide for the field, which costs only zeros
    assert read(export_result(result, tmp_path / "out.shp")[0])["x"][0] == -13_000_000.25
    result.sites["007"].x = 1e30
    with pytest.raises(OutputError, match="x column"):
        export_result(result, tmp_path / "out.shp")


@pytest.mark.parametrize("extension", FORMATS)
def test_a_value_without_bound_is_left_blank(make_result, tmp_path, extension):
    maps = [MapView("smallest_leak", "Leak", [1.0, float("inf"), 2.0], quantity="flow")]
    result = replace(make_result(), layouts=[], node_ids=["007", "12", "0.50"], maps=maps)
    found = read(export_result(result, tmp_path / f"out{extension}")[0])
    assert len(found) == 3
    assert "inf" not in found.to_csv().lower()


@pytest.mark.parametrize("change", [("link", "pipe_of_mine"), ("150", "200"), ("\nP1", "\nP2")])
def test_a_file_of_meters_that_is_not_as_we_wrote_it_is_never_lost(make_result, tmp_path, change):
    result, theirs = make_result(), tmp_path / "y_new_meters.csv"
    result.layout().figures["meters"] = ["P1"]
    result.figures["meter_sites"] = {"P1": {"x": 500_050, "y": 4_600_000, "diameter_m": 0.15}}
    for _ in range(2):
        export_result(result, tmp_path / "y.csv")
    text = "link\nP9\n" if change[0] == "link" else theirs.read_text().replace(*change)
    theirs.write_text(text)
    export_result(make_result(), tmp_path / "y.csv")
    with pytest.raises(InputError, match="y_new_meters.csv is in the way"):
        export_result(result, tmp_path / "y.csv")
    assert theirs.read_text() == text


def test_geojson_with_no_crs_is_not_taken_for_degrees(make_result, tmp_path):
    found = read(export_result(make_result(crs=None), tmp_path / "out.geojson")[0])
    assert found.crs.is_engineering and found.geometry[0].x == 500_000


def test_an_export_has_the_flow_tests_and_speaks_of_hydrants(make_result, tmp_path):
    result = make_result(loggers=1)
    for node, hydrant in zip(result.sites, ("H1", "H2", "H3")):
        result.sites[node].hydrant = hydrant
    test = {"node": "12", "gauge": "0.50", "clock_time": "09:00", "day": 1, "flow_lps": 8.0}
    test |= {"static_pressure_m": 45.0, "expected_drop_m": 5.0, "stop_pressure_m": 30.0}
    result.figures["flow_tests"] = [test]
    for name in ("out.shp", "out.gpkg", "out.gpx"):
        export_result(result, tmp_path / name)
    loggers = pyogrio.read_info(tmp_path / "out.shp")
    assert loggers["features"] == 1
    assert dict(zip(loggers["fields"], loggers["dtypes"]))["address"] == "object"
    for tests in (
        read(tmp_path / "out_flow_tests.shp"),
        pyogrio.read_dataframe(tmp_path / "out.gpkg", layer="loggerplan_flow_tests"),
    ):
        assert tests[["site", "action", "time", "flow_lps", "stop_m"]].values.tolist() == [
            ["H2", "open", "09:00", 8, 30],
            ["H3", "gauge", "09:00", 8, 30],
        ]
    waypoints = pyogrio.read_dataframe(tmp_path / "out.gpx", layer="waypoints")
    assert waypoints["name"].tolist() == ["H1", "Test 1: open H2", "Test 1: gauge at H3"]

    export_result(make_result(), tmp_path / "out.shp")
    assert not list(tmp_path.glob("out_flow_tests.*"))
