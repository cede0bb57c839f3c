"""Spreading independent tasks over the cores, or over any Executor."""

from __future__ import annotations

import os
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import Executor, Future, ThreadPoolExecutor, wait
from contextlib import closing, contextmanager
from dataclasses import dataclass, field, replace
from itertools import chain, islice, takewhile
from queue import SimpleQueue
from threading import Event
from typing import Any, TypeVar

from .monitor import Monitor

T = TypeVar("T")
Item = TypeVar("Item")
_END = object()


def core_count() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class _Cores(ThreadPoolExecutor):
    """Threads, as EPANET, SuperLU and BLAS release the GIL."""

    def __init__(self, workers: int) -> None:
        super().__init__(workers)
        self.workers = workers


def default_executor(workers: int | None = None) -> Executor:
    return _Cores(workers or min(core_count(), 16))


@dataclass(frozen=True)
class Runner:
    """Runs tasks and reports their progress. With no executor they run in turn.

    A task is a module-level function on picklable arguments, so that a cluster can run it.
    Callers cut work by its size, never by the number of workers, so that results repeat.
    """

    executor: Executor | None = None
    monitor: Monitor = field(default_factory=Monitor)

    def __post_init__(self) -> None:
        # A lone worker is the caller itself: beside a thread, it would make two.
        if isinstance(self.executor, _Cores) and self.executor.workers == 1:
            object.__setattr__(self, "executor", None)

    @property
    def spare_cores(self) -> int:
        """Those of this process, besides the caller's. Another's executor has none."""
        return self.executor.workers - 1 if isinstance(self.executor, _Cores) else 0

    def stretch(self, start: float, end: float) -> Runner:
        return replace(self, monitor=self.monitor.stretch(start, end))

    def map(
        self, task: Callable[..., T], arguments: Sequence[tuple[Any, ...]], doing: str
    ) -> Iterator[T]:
        """`task(*each)` for each of `arguments`, in order."""
        with self.started(task, arguments, doing) as outcomes:
            yield from outcomes

    @contextmanager
    def started(
        self, task: Callable[..., T], arguments: Sequence[tuple[Any, ...]], doing: str
    ) -> Iterator[Iterator[T]]:
        """As `map`, but the tasks start at once, so the caller can do other work meanwhile."""
        if self.executor is None or len(arguments) < 2:
            yield self._reported((task(*each) for each in arguments), len(arguments), doing)
            return
        with _collected([self.executor.submit(task, *each) for each in arguments]) as outcomes:
            yield self._reported(outcomes, len(arguments), doing)

    @contextmanager
    def ahead(self, items: Generator[Item, None, None]) -> Iterator[Iterator[Item]]:
        """The same items, and any error after them. A spare thread makes them before their time."""
        if not (self.executor and self.spare_cores):
            with closing(items):
                yield items
            return
        made: SimpleQueue[Any] = SimpleQueue()
        unwanted = Event()

        def make() -> None:
            try:
                with closing(items):
                    for item in takewhile(lambda _: not unwanted.is_set(), items):
                        made.put(item)
            finally:
                made.put(_END)

        def take() -> Iterator[Item]:
            yield from iter(made.get, _END)
            making.result()

        making = self.executor.submit(make)
        try:
            yield take()
        finally:
            unwanted.set()
            wait([making])

    def stream(
        self,
        task: Callable[[Iterable[Item]], T],
        items: Iterable[Item],
        per_task: int,
        doing: str,
        meanwhile: Callable[[], object] | None = None,
    ) -> list[T]:
        """`task(run)` for each run of `per_task` items, while the later items are being made.

        `meanwhile` is work for a core that the last tasks leave idle. It may never be called.
        """
        self.monitor.progress(0.0, doing)
        rest = iter(items)
        runs = (chain([first], islice(rest, per_task - 1)) for first in rest)
        if self.executor is None:
            return list(self.map(task, [(list(run),) for run in runs], doing))
        pool, spare = self.executor, self.spare_cores
        futures = [_fed(pool, task, run) if spare else pool.submit(task, list(run)) for run in runs]
        count = len(futures)
        with _collected(futures) as collected:
            outcomes = self._reported(collected, count, doing)
            early = list(islice(outcomes, max(count - spare, 0)))
            if meanwhile and spare:
                meanwhile()
            return [*early, *outcomes]

    def _reported(self, outcomes: Iterator[T], count: int, doing: str) -> Iterator[T]:
        self.monitor.progress(0.0, doing)
        for done, outcome in enumerate(outcomes, start=1):
            self.monitor.progress(done / count, doing)
            yield outcome


def _fed(executor: Executor, task: Callable[[Iterable[Item]], T], run: Iterable[Item]) -> Future[T]:
    """One of our own threads takes each item as it comes."""
    queue: SimpleQueue[Any] = SimpleQueue()
    try:
        future = executor.submit(task, iter(queue.get, _END))
        for item in run:
            queue.put(item)
    finally:
        queue.put(_END)
    return future


@contextmanager
def _collected(futures: list[Future[T]]) -> Iterator[Generator[T, None, None]]:
    """Empties the list as it goes, so that no outcome is kept. Those left are cancelled."""
    futures.reverse()
    try:
        yield (futures.pop().result() for _ in range(len(futures)))
    finally:
        for future in futures:
            future.cancel()
