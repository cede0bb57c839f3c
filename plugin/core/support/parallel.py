"""Spreading independent tasks over the cores, or over any Executor."""

from __future__ import annotations

import os
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import AbstractContextManager, closing, nullcontext
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import numpy as np
from threadpoolctl import threadpool_limits

from .limits import require_room_to_start, room_under_cap
from .monitor import Monitor

T = TypeVar("T")
_MOST_WORKERS = 16
# Under a cap on memory. A thread claims its BLAS workspace late, and stalls if there is no room.
_ROOM_PER_WORKER_BYTES = 2 * 2**30


def core_count() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def default_executor(workers: int | None = None) -> AbstractContextManager[Executor | None]:
    """Threads, as EPANET, SuperLU and BLAS release the GIL. A lone worker is the caller itself."""
    workers = workers or min(core_count(), _MOST_WORKERS)
    workers = int(min(workers, room_under_cap() / _ROOM_PER_WORKER_BYTES))
    return ThreadPoolExecutor(workers) if workers > 1 else nullcontext()


def one_blas_thread() -> AbstractContextManager[Any]:
    """Our tasks use the cores themselves, and threaded BLAS would change the last digits."""
    require_room_to_start()
    from scipy.linalg.lapack import dgesv

    # NumPy and SciPy each have a BLAS. Each claims its workspace now, while there is room.
    for solve in (np.linalg.solve, dgesv):
        solve(np.eye(2), np.ones(2))
    return threadpool_limits(1)


@dataclass(frozen=True)
class Runner:
    """Runs tasks and reports their progress. With no executor they run in turn.

    A task is a module-level function on picklable arguments, so that a cluster can run it.
    Callers cut work by its size, never by the number of workers, so that results repeat.
    """

    executor: Executor | None = None
    monitor: Monitor = field(default_factory=Monitor)

    def stretch(self, start: float, end: float) -> Runner:
        return replace(self, monitor=self.monitor.stretch(start, end))

    def map(
        self, task: Callable[..., T], arguments: Sequence[tuple[Any, ...]], doing: str
    ) -> Iterator[T]:
        """`task(*each)` for each of `arguments`, in order. Tasks left unread are cancelled."""
        self.monitor.progress(0.0, doing)
        if self.executor is None or len(arguments) < 2:
            outcomes = (task(*each) for each in arguments)
        else:
            outcomes = _in_order([self.executor.submit(task, *each) for each in arguments])
        with closing(outcomes):
            for done, outcome in enumerate(outcomes, start=1):
                self.monitor.progress(done / len(arguments), doing)
                yield outcome


def _in_order(futures: list[Future[T]]) -> Generator[T, None, None]:
    """Empties the list as it goes, so that no outcome is kept."""
    futures.reverse()
    try:
        while futures:
            yield futures.pop().result()
    finally:
        for future in futures:
            future.cancel()
