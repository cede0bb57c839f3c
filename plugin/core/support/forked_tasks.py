"""Tasks that spend their time in Python, shared between this process and forked copies of it.

Threads would only pass the GIL back and forth. A fork has the arguments already, so only the
outcomes are pickled.

Each process draws the number of its next task from one pipe. A fork hands in all its outcomes at
its end, so it never waits for the parent, which is free for other work meanwhile.
"""

from __future__ import annotations

import os
import pickle
from array import array
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from typing import IO, Any, TypeVar

from .forking import CAN_FORK, CUT_SHORT, forked
from .parallel import Runner

T = TypeVar("T")
Arguments = Sequence[tuple[Any, ...]]
_TICKET = "I"  # array's code for a task's number


@contextmanager
def started_on_forks(
    runner: Runner, task: Callable[..., T], arguments: Arguments, doing: str
) -> Iterator[Iterator[T]]:
    """As `Runner.started`, which it falls back on. The caller's core joins in once it asks.

    What a fork fails to do is done here, so an error is raised just as it is without forks.
    """
    count = len(arguments)
    forks: list[IO[bytes]] = []

    def share(outlet: IO[bytes]) -> None:
        pickle.dump({number: task(*arguments[number]) for number in tickets}, outlet)

    def outcomes() -> Iterator[T]:
        done: dict[int, T] = {}
        for number in tickets:
            runner.monitor.progress(number / count, doing)
            done[number] = task(*arguments[number])
        for fork in forks:
            with suppress(*CUT_SHORT):
                done |= pickle.load(fork)
        for number in range(count):
            if number not in done:
                runner.monitor.progress(len(done) / count, doing)
                done[number] = task(*arguments[number])
        runner.monitor.progress(1.0, doing)
        yield from map(done.pop, range(count))

    with ExitStack() as stack:
        if CAN_FORK and (wanted := min(runner.spare_cores, count - 1)) > 0:
            with suppress(OSError):  # no room for another process
                tickets = stack.enter_context(_tickets(count))
                while len(forks) < wanted:
                    forks.append(stack.enter_context(forked(share)))
        yield outcomes() if forks else stack.enter_context(runner.started(task, arguments, doing))


@contextmanager
def _tickets(count: int) -> Iterator[Iterator[int]]:
    """The numbers below `count`, or as many as a pipe holds. Each goes to one process."""
    numbers, (reading, writing) = array(_TICKET, range(count)), os.pipe()
    with os.fdopen(reading, "rb", buffering=0) as inlet:
        with os.fdopen(writing, "wb", buffering=0) as outlet:
            os.set_blocking(writing, False)
            outlet.write(numbers)
        drawn = iter(lambda: inlet.read(numbers.itemsize), b"")
        yield (array(_TICKET, ticket)[0] for ticket in drawn)
