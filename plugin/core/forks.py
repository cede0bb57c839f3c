"""Tasks that spend their time in Python, shared between this process and forked copies of it.

Threads would only pass the GIL back and forth. A fork has the arguments already, so only the
outcomes are pickled. Forking is safe on Linux alone.
"""

from __future__ import annotations

import ctypes
import os
import signal
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from multiprocessing import current_process, get_context
from typing import Any, TypeVar

from .parallel import Runner

T = TypeVar("T")
Arguments = Sequence[tuple[Any, ...]]
_PR_SET_PDEATHSIG = 1
_work: list[Any] = []  # in a fork: the task, its arguments, and their claims


@contextmanager
def started_on_forks(
    runner: Runner, task: Callable[..., T], arguments: Arguments, doing: str
) -> Iterator[Iterator[T]]:
    """As `Runner.started`, which it falls back on. The caller's core joins in once it asks."""
    forks, outcomes = min(runner.spare_cores, len(arguments) - 1), None
    with ExitStack() as stack:
        if forks > 0 and sys.platform == "linux" and not current_process().daemon:
            with suppress(OSError, NotImplementedError):  # no room for a process, or no semaphores
                outcomes = stack.enter_context(_forked(task, arguments, forks))
        if outcomes is None:
            yield stack.enter_context(runner.started(task, arguments, doing))
        else:
            yield runner.reported(outcomes, len(arguments), doing)


@contextmanager
def _forked(task: Callable[..., T], arguments: Arguments, forks: int) -> Iterator[Iterator[T]]:
    context = get_context("fork")
    claims = [context.Lock() for _ in arguments]  # whoever takes one runs that task

    def outcomes(futures: list[Future[T]]) -> Iterator[T]:
        """Rather than wait for a fork, this process works back from the last task."""
        own: dict[int, T] = {}
        for index, future in enumerate(futures):
            while (last := len(futures) - len(own) - 1) >= index and not future.done():
                if not claims[last].acquire(False):
                    break
                own[last] = task(*arguments[last])
            yield own[index] if index in own else future.result()

    pool = ProcessPoolExecutor(forks, context, _settle_in, (os.getpid(), task, arguments, claims))
    try:
        with warnings.catch_warnings():
            # Our other threads are idle, or hold no lock that a task takes.
            warnings.simplefilter("ignore", DeprecationWarning)
            futures = [pool.submit(_run, index) for index in range(len(arguments))]
        yield outcomes(futures)
    except BrokenProcessPool as error:
        raise MemoryError("a process was ended by the system") from error
    finally:
        pool.shutdown(cancel_futures=True)


def _settle_in(parent: int, *work: Any) -> None:
    """A fork dies with its parent, and leaves Ctrl-C to it."""
    ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, int(signal.SIGKILL))
    if os.getppid() != parent:
        os._exit(1)
    for number in (signal.SIGINT, signal.SIGHUP):
        signal.signal(number, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    _work[:] = work


def _run(index: int) -> Any:
    task, arguments, claims = _work
    return task(*arguments[index]) if claims[index].acquire(False) else None
