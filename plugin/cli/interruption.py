"""Ends a run tidily on Ctrl-C, `kill` or a closed terminal, so that no scratch file is left."""

from __future__ import annotations

import signal
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_ENDINGS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")


@contextmanager
def interruptible() -> Iterator[Callable[[], None]]:
    """Each signal raises KeyboardInterrupt(its number). What is yielded raises it once more.

    Call that now and then: an exception raised in a finaliser, or while NumPy looks for an
    attribute, is dropped.
    """
    received: list[int] = []

    def insist() -> None:
        if received:
            raise KeyboardInterrupt(received[0])

    def interrupt(number: int, _frame: object) -> None:
        received.append(number)
        insist()

    numbers = [getattr(signal, name) for name in _ENDINGS if hasattr(signal, name)]
    # One that is ignored, as under nohup, stays so.
    usual = signal.SIG_DFL, signal.default_int_handler
    earlier = {n: signal.signal(n, interrupt) for n in numbers if signal.getsignal(n) in usual}
    try:
        yield insist
    except Exception:
        insist()  # a library that was loading has made an ImportError of it
        raise
    finally:
        for number, handler in earlier.items():
            signal.signal(number, handler)
