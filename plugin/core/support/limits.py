"""The largest jobs that we take on, and a check of the free memory."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from math import inf

import psutil

from ...contract.errors import LimitError
from ...contract.language import tr

MAX_FILE_BYTES = 500 * 2**20
MAX_JUNCTIONS = 500_000
MAX_LOGGERS = 500
MAX_SAMPLES = 100_000
_NOT_WORTH_CHECKING_BYTES = 100 * 2**20
_LIBRARIES_BYTES = 0.9 * 2**30  # their address space, when all are loaded
# How a library that will not load, or a thread that will not start, says that memory ran out.
_SIGNS = ("failed to map", "Cannot allocate memory", "paging file", "can't start new thread")


def require_memory(needed_bytes: float, job: str, remedy: str) -> None:
    """Refuses `job` before it starts if it would not fit."""
    if needed_bytes < _NOT_WORTH_CHECKING_BYTES:
        return
    free = min(psutil.virtual_memory().available, room_under_cap())
    if needed_bytes > 0.8 * free:
        problem = tr("{job} needs about {needed:,.1f} GB of memory, and {free:,.1f} GB is free.")
        sizes = {"needed": needed_bytes / 2**30, "free": free / 2**30}
        raise LimitError(f"{problem.format(job=job, **sizes)} {remedy}")


def _caps() -> dict[str, float]:
    """What `ulimit -v` and `ulimit -d` allow, by the field of `memory_info` that each bounds."""
    if not hasattr(psutil, "RLIMIT_AS"):
        return {}
    kinds = {"vms": psutil.RLIMIT_AS, "data": psutil.RLIMIT_DATA}
    caps = {name: psutil.Process().rlimit(kind)[0] for name, kind in kinds.items()}
    return {name: cap for name, cap in caps.items() if cap != psutil.RLIM_INFINITY}


def room_under_cap() -> float:
    """Bytes that this process may still claim, however many the computer has."""
    used = psutil.Process().memory_info()
    return min((cap - getattr(used, name) for name, cap in _caps().items()), default=inf)


def require_room_to_start() -> None:
    """Call it before NumPy loads: a BLAS that finds no room waits for ever."""
    if (cap := min(_caps().values(), default=inf)) < _LIBRARIES_BYTES:
        raise LimitError(
            tr(
                "This process may use only {cap:.2f} GB of memory (ulimit), and "
                "LoggerPlan needs at least {libraries_bytes:.1f} GB. Raise the limit."
            ).format(cap=cap / 2**30, libraries_bytes=_LIBRARIES_BYTES / 2**30)
        )


@contextmanager
def lack_of_memory_explained() -> Iterator[None]:
    try:
        yield
    except (MemoryError, ImportError, OSError, RuntimeError) as error:
        if not isinstance(error, MemoryError) and not any(sign in str(error) for sign in _SIGNS):
            raise
        raise LimitError(
            tr(
                "The computer ran out of memory. Choose fewer candidates or samples, or "
                "limit the study to one DMA."
            )
        ) from error
