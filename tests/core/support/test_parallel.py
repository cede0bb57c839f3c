import itertools
import multiprocessing
import os
import signal
import subprocess
import sys
import time
from threading import Event, get_ident

import psutil
import pytest

from loggerplan.plugin.contract.errors import InputError
from loggerplan.plugin.core.support.forked_tasks import started_on_forks
from loggerplan.plugin.core.support.monitor import Monitor
from loggerplan.plugin.core.support.parallel import Runner, default_executor

forks = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")


def on_forks(task, count, workers=2):
    with default_executor(workers) as executor:
        arguments = [(number,) for number in range(count)]
        with started_on_forks(Runner(executor), task, arguments, "") as outcomes:
            return list(outcomes)


@forks
@pytest.mark.parametrize("workers", [2, 4])
def test_forks_and_their_parent_do_each_task_once_and_answer_in_order(workers, tmp_path):
    everyone = multiprocessing.get_context("fork").Barrier(workers)

    def task(number):
        (tmp_path / str(number)).touch(exist_ok=False)
        if number < workers:
            everyone.wait(20)
        return number, os.getpid(), bytes(10_000)  # more in all than a pipe holds

    numbers, processes, _ = zip(*on_forks(task, 40, workers))
    assert numbers == tuple(range(40))
    assert len(set(processes)) == workers and os.getpid() in processes
    assert not any(map(psutil.pid_exists, set(processes) - {os.getpid()}))


@forks
def test_more_tasks_than_the_pipe_has_tickets_for_are_all_done():
    assert on_forks(abs, 40_000) == list(range(40_000))


def mishap_in_a_fork(mishap):
    """Quick tasks would all be done here before a fork is awake."""
    parent, taken = os.getpid(), multiprocessing.get_context("fork").Event()

    def task(number):
        if os.getpid() != parent:
            taken.set()
            mishap()
        assert taken.wait(20)
        return number

    return task


@forks
@pytest.mark.parametrize("mishap", [lambda: os.kill(os.getpid(), signal.SIGKILL), lambda: 1 / 0])
def test_what_a_fork_fails_to_do_is_done_by_its_parent(mishap, capfd):
    assert on_forks(mishap_in_a_fork(mishap), 5) == list(range(5))
    assert capfd.readouterr() == ("", "")


@forks
def test_a_tasks_error_keeps_its_message_and_leaves_no_fork():
    def refuse(number):
        if number == 2:
            raise InputError("J8 is wrong.", "details")

    before = psutil.Process().children()
    with pytest.raises(InputError, match="J8"):
        on_forks(refuse, 9)
    assert psutil.Process().children() == before


@forks
def test_a_busy_fork_is_ended_when_its_parent_gives_up():
    before = psutil.Process().children()
    with (
        default_executor(2) as executor,
        pytest.raises(InputError),
        started_on_forks(Runner(executor), signal.pause, [()] * 2, ""),
    ):
        assert len(psutil.Process().children()) == len(before) + 1
        raise InputError("Other work failed.")
    assert psutil.Process().children() == before


@forks
def test_threads_take_over_where_no_fork_can_be_had(monkeypatch):
    def fail():
        raise BlockingIOError

    monkeypatch.setattr(os, "fork", fail)
    assert on_forks(lambda _: os.getpid(), 3) == [os.getpid()] * 3


@forks
def test_forks_die_with_a_parent_that_is_killed():
    script = """
import os, time
from loggerplan.plugin.core.support.forked_tasks import started_on_forks
from loggerplan.plugin.core.parallel import Runner, default_executor
def linger():
    os.write(1, b"%d\\n" % os.getpid())
    time.sleep(60)
with started_on_forks(Runner(default_executor(3)), linger, [()] * 3, ""):
    time.sleep(60)
"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as parent:
        assert len({int(parent.stdout.readline()) for _ in range(2)} - {parent.pid}) == 2
        parent.kill()
        start = time.monotonic()
        assert parent.stdout.read() == b""  # the pipe ends when its last holder does
        assert time.monotonic() - start < 50


def test_a_streamed_task_starts_before_its_later_items_exist():
    started = Event()

    def items():
        yield 1
        assert started.wait(20)
        yield from (2, 3, 4, 5)

    def task(run):
        return [started.set() or item for item in run]

    with default_executor(2) as executor:
        assert Runner(executor).stream(task, items(), 3, "") == [[1, 2, 3], [4, 5]]


def test_a_streamed_task_ends_when_its_items_fail_to_come():
    taken = []

    def items():
        yield 1
        raise InputError("It does not solve.")

    with default_executor(2) as executor, pytest.raises(InputError):
        Runner(executor).stream(taken.extend, items(), 3, "")
    assert taken == [1]


def test_other_work_is_done_beside_the_last_streamed_task():
    other_work = Event()

    def task(run):
        return [item for item in run if item < 5 or other_work.wait(20)]

    with default_executor(2) as executor:
        outcomes = Runner(executor).stream(task, range(6), 2, "", other_work.set)
    assert outcomes == [[0, 1], [2, 3], [4, 5]]


def test_items_are_made_ahead_of_their_use_and_an_error_waits_its_turn():
    made = Event()

    def items():
        yield from (1, 2)
        made.set()
        raise InputError("It does not solve.")

    with default_executor(2) as executor, Runner(executor).ahead(items()) as taken:
        assert made.wait(20)
        assert [next(taken), next(taken)] == [1, 2]
        with pytest.raises(InputError, match="solve"):
            next(taken)


@pytest.mark.parametrize("workers", [1, 2])
def test_items_that_are_no_longer_wanted_are_not_made_and_their_maker_is_closed(workers):
    closed = Event()

    def endless():
        try:
            yield from itertools.count()
        finally:
            closed.set()

    with default_executor(workers) as executor:
        with Runner(executor).ahead(endless()) as taken:
            assert next(taken) == 0
        assert closed.is_set()


def test_one_worker_is_the_callers_own_thread():
    with default_executor(1) as executor:
        runner = Runner(executor)
        with started_on_forks(runner, get_ident, [()] * 3, "") as outcomes:
            threads = [*outcomes, *runner.stream(lambda _run: get_ident(), range(6), 2, "")]
    assert threads == [get_ident()] * 6


@pytest.mark.parametrize("workers", [1, 2])
def test_a_stream_reports_each_run(workers):
    shares = []
    with default_executor(workers) as executor:
        runner = Runner(executor, Monitor(lambda share, _doing: shares.append(share)))
        assert runner.stream(sum, range(8), 2, "") == [1, 5, 9, 13]
    assert sorted(set(shares)) == [0, 0.25, 0.5, 0.75, 1]
