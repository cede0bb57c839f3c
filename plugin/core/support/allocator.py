"""Readying the allocators under NumPy and SciPy for a run."""

from __future__ import annotations

import numpy as np


def reuse_freed_memory() -> None:
    """Once glibc has freed a block this large, it keeps smaller ones for the next temporary.

    Otherwise it returns each to the system, and every page of the next costs a fault.
    """
    np.empty(30 * 2**20, np.uint8)


def reserve_blas_memory() -> None:
    """OpenBLAS takes its workspace on first use, and ends the process if there is no room by then.

    NumPy and SciPy each have their own.
    """
    from scipy.linalg.lapack import dgesv

    for solve in (np.linalg.solve, dgesv):
        solve(np.eye(2), np.ones(2))
