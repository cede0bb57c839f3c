"""The largest jobs that we take on, and a check of the free memory."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from ...contract.errors import LimitError

MAX_FILE_BYTES = 500 * 2**20
MAX_JUNCTIONS = 500_000
MAX_LOGGERS = 500
MAX_SAMPLES = 100_000
_NOT_WORTH_CHECKING_BYTES = 100 * 2**20
# How a library that will not load, or a thread that will not start, says that memory ran out.
_SIGNS = ("failed to map", "Cannot allocate memory", "paging file", "can't start new thread")


def require_memory(needed_bytes: float, job: str, remedy: str) -> None:
    """Refuses `job` before it starts if it would not fit."""
    if needed_bytes < _NOT_WORTH_CHECKING_BYTES:
        return
    import psutil

    free = psutil.virtual_memory().available
    if needed_bytes > 0.8 * free:
        raise LimitError(
            f"{job} needs about {needed_bytes / 2**30:,.1f} GB of memory, "
            f"and {free / 2**30:,.1f} GB is free. {remedy}"
        )


@contextmanager
def lack_of_memory_explained() -> Iterator[None]:
    try:
        yield
    except (MemoryError, ImportError, OSError, RuntimeError) as error:
        if not isinstance(error, MemoryError) and not any(sign in str(error) for sign in _SIGNS):
            raise
        raise LimitError(
            "The computer ran out of memory. Choose fewer candidates or samples, "
            "or limit the study to one DMA."
        ) from error
