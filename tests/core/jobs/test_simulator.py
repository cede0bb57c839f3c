import subprocess
import sys
from threading import current_thread, main_thread

import pytest

import loggerplan
from loggerplan.plugin.core.hydraulics import conditions
from loggerplan.plugin.core.run.session import Session
from loggerplan.plugin.core.support.cache import Cache
from loggerplan.plugin.core.support.disk_cache import DiskCache
from loggerplan.plugin.core.support.parallel import default_executor


def in_new_process(script, *arguments):
    done = subprocess.run(
        [sys.executable, "-c", script, *arguments], capture_output=True, text=True
    )
    assert (done.returncode, done.stderr) == (0, "")


def test_the_day_starts_before_scipy_is_loaded(town):
    script = """
import sys, loggerplan
from loggerplan.plugin.core.session import Session
job = Session().job(loggerplan.Study(model=sys.argv[1]))
with job.simulator.head_start(job.runner):
    assert len(job.day) == 96
assert "scipy" not in sys.modules
"""
    in_new_process(script, town)


def test_a_blas_that_loads_late_runs_on_one_thread_too(town):
    script = """
import os, sys
os.environ["OPENBLAS_NUM_THREADS"] = "2"
import loggerplan, threadpoolctl
from loggerplan.plugin.core import inspection
from loggerplan.plugin.core.session import Session
def run(job):
    import scipy.linalg
    assert {blas["num_threads"] for blas in threadpoolctl.threadpool_info()} <= {1}
    return job.result()
inspection.run = run
Session().run(loggerplan.Study("inspect", sys.argv[1]))
"""
    in_new_process(script, town)


@pytest.mark.parametrize("method", ["svd", "coverage"])
def test_a_spare_core_simulates_the_day_once_and_changes_no_result(
    method, town, tmp_path, monkeypatch
):
    study = loggerplan.Study(model=str(town), method=method, loggers="3", working_points=8)
    expected, steps_at, threads = Session().run(study).to_stored(), conditions.steps_at, []

    def watched(*arguments):
        threads.append(current_thread())
        yield from steps_at(*arguments)

    monkeypatch.setattr(conditions, "steps_at", watched)
    with default_executor(2) as executor:
        for _ in range(2):  # the second finds the day on the disk
            session = Session(executor, Cache(DiskCache(tmp_path, worth_s=0)))
            assert session.run(study).to_stored() == expected
    assert len(threads) == 1 and threads[0] is not main_thread()
