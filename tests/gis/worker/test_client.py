import os
import signal
import sqlite3
import sys
import tempfile
from contextlib import closing
from pathlib import Path
from types import SimpleNamespace

import pytest
from qgis.core import QgsApplication, QgsFeature, QgsVectorFileWriter, QgsVectorLayer

from loggerplan.plugin.contract.errors import InputError, ModelError, WorkerError
from loggerplan.plugin.contract.study import Study
from loggerplan.plugin.gis.worker import process
from loggerplan.plugin.gis.worker.client import Worker

# Does what each request's "op" says, so that a test can have any fault at a known moment.
PUPPET = """
import json, os, sys, time
def say(**message):
    print(json.dumps({"id": request["id"], **message}), flush=True)
for line in sys.stdin:
    request = json.loads(line)
    if request["op"] == "environment":
        print("a library's banner")
        say(reply=dict(os.environ))
    elif request["op"] == "search":
        say(partial="first guess")
        say(reply="best so far, after " + json.loads(next(sys.stdin))["op"])
    elif request["op"] == "think":
        for beat in range(12):
            say(alive=True, cpu_s=beat * request["cpu_per_beat"])
            time.sleep(0.11)
        say(reply="thought")
    elif request["op"] == "write":
        stage = os.path.join(os.path.dirname(request["path"]), f".loggerplan-{os.getpid()}-0")
        os.makedirs(os.path.join(stage, "new"))
        say(progress=0.5, doing="Writing")
        time.sleep(60)
    elif request["op"] == "exhaust":
        raise MemoryError
"""


@pytest.fixture
def own_worker(tmp_path, monkeypatch):
    """A worker to ill-treat. It must leave no process and no scratch file."""
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    worker = Worker()
    yield worker
    worker.close()
    assert worker.process is None or is_gone(worker.process.pid)
    assert not list(scratch.iterdir())


@pytest.fixture
def puppet(own_worker, tmp_path, monkeypatch):
    (tmp_path / "puppet.py").write_text(PUPPET)
    monkeypatch.setattr(process, "LAUNCHER", tmp_path / "puppet.py")
    return own_worker


@pytest.fixture
def heard():
    """What the callbacks were given."""
    log = SimpleNamespace(ends=[], news=[])
    log.all = {
        "done": log.ends.append,
        "failed": log.ends.append,
        "cancelled": lambda: log.ends.append("cancelled"),
        "progress": lambda *news: log.news.append(news),
        "partial": log.news.append,
    }
    return log


def is_gone(pid):
    try:
        os.kill(pid, 0)
    except ProcessLookupError:
        return True
    return False


def quick(town, **settings):
    return Study(model=town, loggers=2, working_points=1, **settings)


def long(town):
    return Study(model=town, loggers=12, working_points=1440)


def test_requests_are_answered_in_turn_and_a_bad_one_keeps_the_worker(
    worker, heard, wait_until, town
):
    worker.load(town, **heard.all)
    wait_until(lambda: heard.ends)
    pid = worker.process.pid
    worker.load(town.with_name("missing.inp"), **heard.all)
    worker.run(quick(town, candidates=["nowhere"]), **heard.all)
    worker.run(quick(town), **heard.all)
    assert worker.busy
    wait_until(lambda: len(heard.ends) == 4)
    drawing, missing, unknown, result = heard.ends
    assert drawing["name"] == "town.inp"
    assert isinstance(missing, ModelError) and "missing.inp" in missing.message
    assert isinstance(unknown, InputError) and "nowhere" in unknown.message
    assert len(result.layout().nodes) == 2
    assert (worker.process.pid, worker.busy) == (pid, False)


def test_dragging_scores_only_the_latest_place_and_shows_no_task(worker, heard, wait_until, town):
    tasks = []
    connection = QgsApplication.taskManager().taskAdded.connect(tasks.append)
    for node in ("J1", "J2", "J3", "J4"):
        study = Study(command="score", model=town, nodes=[node], working_points=1)
        worker.what_if(study, heard.ends.append, heard.ends.append)
    assert not worker.busy
    wait_until(lambda: len(heard.ends) == 2)
    QgsApplication.taskManager().taskAdded.disconnect(connection)
    assert [result.study.general.nodes for result in heard.ends] == [["J1"], ["J4"]]
    assert not tasks


@pytest.mark.parametrize("fault", ["cancel", "task manager", "killed", "frozen"])
def test_a_run_that_is_cut_short_leaves_nothing_and_the_next_one_works(
    own_worker, heard, wait_until, town, monkeypatch, fault
):
    own_worker.run(long(town), **heard.all)
    wait_until(lambda: heard.news or heard.ends)
    first = own_worker.process
    with monkeypatch.context() as patch:
        if fault == "cancel":
            own_worker.cancel()
        elif fault == "task manager":
            QgsApplication.taskManager().cancelAll()
        elif fault == "killed":
            os.kill(first.pid, signal.SIGKILL)
        else:
            os.kill(first.pid, signal.SIGSTOP)
            patch.setattr(process, "HUNG_AFTER_S", 0.3)
        wait_until(lambda: heard.ends)
    expected = {"killed": "memory", "frozen": "stopped responding"}.get(fault, "cancelled")
    assert expected in str(heard.ends[0])
    assert is_gone(first.pid) and not Path(first.scratch).exists()
    own_worker.load(town, **heard.all)
    wait_until(lambda: len(heard.ends) == 2)
    assert heard.ends[1]["name"] == "town.inp"


def test_closing_in_a_run_calls_nobody_back(own_worker, heard, wait_until, town):
    own_worker.run(long(town), **heard.all)
    own_worker.load(town, **heard.all)
    wait_until(lambda: heard.news or heard.ends)
    own_worker.close()
    assert is_gone(own_worker.process.pid)
    wait_until(lambda: not own_worker.busy)
    assert not heard.ends


@pytest.mark.parametrize("name", ["loggers.shp", "loggers.gpkg"])
def test_an_export_over_a_layer_that_is_open_shows_the_new_loggers(
    worker, heard, wait_until, town, tmp_path, name
):
    def export(pick):
        worker.export(heard.ends[0], tmp_path / name, pick, heard.news.append, pytest.fail)
        assert wait_until(lambda: heard.news).pop()[0] == tmp_path / name

    worker.run(quick(town, crs="EPSG:25831"), heard.ends.append, pytest.fail)
    wait_until(lambda: heard.ends)
    export(1)
    layer = QgsVectorLayer(str(tmp_path / name), "open", "ogr")
    layer.dataProvider().createSpatialIndex()
    assert len(list(layer.getFeatures())) == 1
    export(2)
    layer.reload()
    everywhere = layer.crs().bounds().buffered(1e7)  # through the spatial index
    assert [row["node"] for row in layer.getFeatures(everywhere)] == heard.ends[0].layout(2).nodes


def test_qgis_goes_on_saving_into_a_geopackage_that_we_wrote_to(
    worker, heard, wait_until, town, tmp_path
):
    path = tmp_path / "assets.gpkg"
    blank = QgsVectorLayer("Point?crs=EPSG:4326&field=name:string", "valves", "memory")
    options = QgsVectorFileWriter.SaveVectorOptions()
    QgsVectorFileWriter.writeAsVectorFormatV3(blank, str(path), blank.transformContext(), options)
    valves = QgsVectorLayer(f"{path}|layername=assets", "valves", "ogr")

    def save_a_valve():
        assert valves.addFeature(QgsFeature(valves.fields())) and valves.commitChanges(False)

    valves.startEditing()
    save_a_valve()
    worker.run(quick(town, crs="EPSG:25831", out=path), heard.ends.append, pytest.fail)
    wait_until(lambda: heard.ends)
    save_a_valve()
    valves.commitChanges()
    with closing(sqlite3.connect(path)) as file:
        for table in ("assets", "loggerplan_loggers"):
            assert file.execute(f"SELECT count(*) FROM {table}").fetchone() == (2,)
        assert file.execute("PRAGMA integrity_check").fetchone() == ("ok",)


def test_stop_gives_the_best_so_far_even_if_pressed_at_once(puppet, heard, wait_until):
    puppet.request({"op": "search"}, "Searching", **heard.all)
    puppet.stop()
    wait_until(lambda: heard.ends)
    assert (heard.news, heard.ends) == (["first guess"], ["best so far, after stop"])


@pytest.mark.parametrize(("cpu_per_beat", "end"), [(0.1, "thought"), (0.0, "stopped responding")])
def test_a_long_step_is_told_from_a_hang(puppet, heard, wait_until, monkeypatch, cpu_per_beat, end):
    puppet.request({"op": "environment"}, "Starting", heard.news.append, pytest.fail)
    wait_until(lambda: heard.news)
    monkeypatch.setattr(process, "HUNG_AFTER_S", 0.7)
    puppet.request({"op": "think", "cpu_per_beat": cpu_per_beat}, "Thinking", **heard.all)
    assert end in str(wait_until(lambda: heard.ends)[0])


def test_running_out_of_memory_is_named(puppet, heard, wait_until):
    puppet.request({"op": "exhaust"}, "Filling", **heard.all)
    error = wait_until(lambda: heard.ends)[0]
    assert "lack of memory" in error.message and "MemoryError" in error.details


def test_cancelling_an_export_leaves_no_draft(puppet, heard, wait_until, tmp_path):
    (folder := tmp_path / "crew").mkdir()
    puppet.request({"op": "write", "path": str(folder / "a.shp")}, "Writing", **heard.all)
    wait_until(lambda: heard.news)
    assert list(folder.iterdir())
    puppet.cancel()
    wait_until(lambda: heard.ends)
    assert not list(folder.iterdir())


def test_the_worker_sees_none_of_qgiss_own_paths(puppet, heard, wait_until, monkeypatch):
    names = {"PYTHONHOME", "PYTHONPATH", "PROJ_LIB", "PROJ_DATA", "GDAL_DATA", "GDAL_DRIVER_PATH"}
    for name in names:
        monkeypatch.setenv(name, sys.prefix)
    puppet.request({"op": "environment"}, "Looking", **heard.all)
    assert not names & wait_until(lambda: heard.ends)[0].keys()


def test_a_python_that_is_gone_gets_a_message(own_worker, heard, wait_until, town, monkeypatch):
    monkeypatch.setenv("LOGGERPLAN_PYTHON", "/no/such/python")
    own_worker.load(town, **heard.all)
    error = wait_until(lambda: heard.ends)[0]
    assert isinstance(error, WorkerError) and "/no/such/python" in error.message
