"""A forked copy of this process, which answers through a pipe. Safe on Linux alone."""

from __future__ import annotations

import ctypes
import os
import signal
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pickle import UnpicklingError
from typing import IO

CAN_FORK = sys.platform == "linux"
CUT_SHORT = EOFError, UnpicklingError  # what reading a failed fork's pickle raises
_PR_SET_PDEATHSIG = 1


@contextmanager
def forked(answer: Callable[[IO[bytes]], None], tidies_up: bool = False) -> Iterator[IO[bytes]]:
    """Yields what `answer` writes, which just ends if it fails. Raises OSError if there is no room.

    The fork is killed afterwards, unless it `tidies_up`: then its next write fails.
    """
    parent, (reading, writing) = os.getpid(), os.pipe()
    with os.fdopen(reading, "rb") as inlet:
        with os.fdopen(writing, "wb") as outlet, warnings.catch_warnings():
            # Our other threads are idle, or hold no lock that a fork takes.
            warnings.simplefilter("ignore", DeprecationWarning)
            try:
                if (fork := os.fork()) == 0 and _tied_to(parent):
                    inlet.close()
                    answer(outlet)
                    outlet.close()
            finally:
                if os.getpid() != parent:  # on no account may it go on with the parent's program
                    os._exit(0)
        try:
            yield inlet
        finally:
            inlet.close()
            with suppress(ProcessLookupError, ChildProcessError):  # where children are not kept
                if os.waitpid(fork, os.WNOHANG)[0] == 0:
                    if not tidies_up:
                        os.kill(fork, signal.SIGKILL)
                    os.waitpid(fork, 0)


def _tied_to(parent: int) -> bool:
    """A fork dies with its parent, and leaves Ctrl-C and the like to it. False if it is gone."""
    for number in (signal.SIGINT, signal.SIGHUP, signal.SIGTERM, signal.SIGPIPE):
        signal.signal(number, signal.SIG_IGN)
    ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, int(signal.SIGKILL))
    return os.getppid() == parent
