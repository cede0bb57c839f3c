import json
import locale
import shutil
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pyogrio
import pytest

import loggerplan as api

QUICK = ("--loggers", 3, "--working-points", 2)
FORMATS = ("shp", "gpkg", "geojson", "csv", "xlsx", "gpx", "kml")


@pytest.fixture(scope="module")
def placed(town):
    return api.place(town, loggers=3, working_points=2, crs="EPSG:25831")


@pytest.fixture
def example(folder, town):
    shutil.copytree(town.parent, folder, dirs_exist_ok=True)
    return folder


def test_this_is_windows():
    assert (sys.platform, sys.getwindowsversion().major) == ("win32", 10)
    assert locale.getpreferredencoding() == "cp1252"


def test_a_pipe_gets_no_garbled_symbol_and_every_path_works(loggerplan, example, placed):
    scratch = dict.fromkeys(("TMP", "TEMP"), str(example))
    place = ("place", example / "town.inp", *QUICK, "--crs", "EPSG:25831", "--out", "crew.shp")
    printed = loggerplan(*place, **scratch).stdout.decode("ascii")
    assert "dp" in printed and "?" not in printed
    assert list(pyogrio.read_dataframe(example / "crew.shp")["node"]) == placed.layout().nodes
    assert not [*example.glob("loggerplan-*"), *example.glob(".loggerplan-*")]


def test_every_format_is_written_twice(placed, folder):
    for path in (folder / f"équipe.{kind}" for kind in FORMATS):
        for count in (3, 2):
            api.export(placed, path, count)
        assert len(pyogrio.read_dataframe(path, layer=0)) == 2, path


@pytest.mark.parametrize("held", ["crew.shp", "crew.dbf", "crew.xlsx"])
def test_a_file_held_open_is_named_and_left_whole(placed, folder, held):
    target = folder / held.replace("dbf", "shp")
    api.export(placed, target, 2)
    before = {path: path.read_bytes() for path in folder.iterdir()}
    with (folder / held).open("rb"), pytest.raises(api.LoggerPlanError, match="crew.*open in"):
        api.export(placed, target, 3)
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_an_input_is_not_overwritten_under_another_spelling(example):
    with pytest.raises(api.InputError):
        existing = example / "existing.csv"
        api.place(example / "town.inp", existing=existing, out=str(existing).upper())


@pytest.mark.slow
def test_threads_and_processes_give_the_same_layouts(town, placed):
    for kind in (ThreadPoolExecutor, ProcessPoolExecutor):
        with kind(2) as executor:
            spread = api.place(town, loggers=3, working_points=2, executor=executor)
        assert spread["layouts"] == placed["layouts"]


def test_two_runs_at_once_share_one_cache(loggerplan, folder, placed):
    def place(_):
        done = loggerplan("place", "example", *QUICK, "--json", LOGGERPLAN_CACHE=str(folder))
        return json.loads(done.stdout)["layouts"][-1]["nodes"]

    with ThreadPoolExecutor(2) as both:
        assert list(both.map(place, range(2))) == [placed.layout().nodes] * 2


@pytest.mark.slow
def test_design(loggerplan, folder):
    loggerplan("design", "example", "--loggers", 3, "--out", "crew.gpkg")
    assert len(pyogrio.read_dataframe(folder / "crew.gpkg", layer=0)) == 3


def test_epanet_reads_from_a_temporary_folder_outside_the_code_page(loggerplan, folder):
    (scratch := folder / "Łukasz").mkdir()
    done = loggerplan("inspect", "example", "--json", TMP=str(scratch), TEMP=str(scratch))
    assert json.loads(done.stdout)["junctions"] > 0
