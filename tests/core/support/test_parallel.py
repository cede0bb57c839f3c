import os
import subprocess
import sys
from threading import Barrier, Event, get_ident

import pytest

from loggerplan.plugin.contract.errors import InputError
from loggerplan.plugin.core.support.monitor import Monitor
from loggerplan.plugin.core.support.parallel import Runner, default_executor


def test_tasks_run_side_by_side_and_answer_in_order():
    both, shares = Barrier(2), []

    def task(number):
        both.wait(20)
        return number

    with default_executor(2) as executor:
        runner = Runner(executor, Monitor(lambda share, _doing: shares.append(share)))
        assert list(runner.map(task, [(n,) for n in range(4)], "")) == [0, 1, 2, 3]
    assert shares == [0, 0.25, 0.5, 0.75, 1]


def test_one_worker_is_the_callers_own_thread():
    with default_executor(1) as executor:
        assert set(Runner(executor).map(get_ident, [()] * 3, "")) == {get_ident()}


def test_a_tasks_error_keeps_its_message_and_cancels_the_rest():
    started, failed = [], Event()

    def task(number):
        if number == 0:
            raise InputError("J8 is wrong.")
        started.append(failed.wait(20))

    with default_executor(2) as executor:
        with pytest.raises(InputError, match="J8"):
            list(Runner(executor).map(task, [(n,) for n in range(50)], ""))
        failed.set()
    assert len(started) <= 2


def test_blas_keeps_to_one_thread_during_a_run(town):
    script = """
import sys, loggerplan, threadpoolctl
from loggerplan.plugin.core.survey import inspection
def run(job):
    import scipy.linalg
    assert {blas["num_threads"] for blas in threadpoolctl.threadpool_info()} <= {1}
    return job.result()
inspection.run = run
loggerplan.inspect(sys.argv[1])
"""
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "2", "OMP_NUM_THREADS": "2"}
    subprocess.run([sys.executable, "-c", script, town], env=environment, check=True)
