import subprocess
from contextlib import closing
from pathlib import Path

import psutil
import pytest

from loggerplan import Result, Study
from loggerplan.plugin.contract.errors import WorkerError
from loggerplan.plugin.gis.worker.examination import doctors_report
from loggerplan.plugin.gis.worker.process import Cancelled, WorkerProcess


@pytest.fixture
def process(private_python):
    with closing(WorkerProcess(private_python)) as process:
        yield process
    assert not psutil.pid_exists(process.pid) and not Path(process.scratch).exists()


def running(command, town, **settings):
    return {"op": "run", "study": Study.build(command, town, settings).to_dict()}


def test_this_python_finds_its_dlls_only_through_sitecustomize(private_python):
    bare = [private_python.executable, "-S", "-c", "import sqlite3"]
    assert b"DLL load failed" in subprocess.run(bare, capture_output=True).stderr


@pytest.mark.slow
def test_the_doctor_finds_all_well_in_the_workers_python(private_python):
    report = doctors_report(private_python)
    assert report.endswith("All is well."), report
    assert Path.home().name not in report


def test_a_layout_is_placed_and_exported(process, town, folder):
    news = []
    stored = process.call(running("place", town, loggers=3, crs="EPSG:25831"), news.append)
    assert len(Result.from_stored(stored).layout().nodes) == 3 and news
    for _ in range(2):  # the second goes through SQLite
        export = {"op": "export", "result": stored, "path": str(folder / "équipe.gpkg")}
        assert process.call(export) == [export["path"]]


def test_cancelling_leaves_nothing(process, town, folder):
    request, news = running("place", town, working_points=384, out=str(folder / "a.shp")), []
    with pytest.raises(Cancelled):
        process.call(request, news.append, lambda: len(news) > 2)
    assert not list(folder.iterdir())


def test_a_worker_that_dies_is_reported(process, town):
    with pytest.raises(WorkerError, match="ended unexpectedly"):
        end = lambda _: psutil.Process(process.pid).kill()  # noqa: E731
        process.call(running("place", town, working_points=384), end)
