"""Shortens the start and the end of the process, which a second core can hardly share."""

from __future__ import annotations

import atexit
import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import util

from ..core.support.garbage import no_garbage_collection

# SciPy touches every attribute of NumPy, and so would load its Fortran and test tools.
_UNUSED_PARTS_OF_NUMPY = ("f2py", "testing")


@contextmanager
def quick_imports() -> Iterator[None]:
    """For the first import of the core. Modules are never garbage, so none is searched for any."""
    if "numpy" in sys.modules:
        yield
        return
    atexit.register(gc.freeze)
    with no_garbage_collection():
        for part in _UNUSED_PARTS_OF_NUMPY:
            _load_on_first_use("numpy", part)
        yield
        gc.freeze()


def _load_on_first_use(package: str, part: str) -> None:
    spec = util.find_spec(f"{package}.{part}")
    if spec and spec.loader and spec.name not in sys.modules:
        spec.loader = util.LazyLoader(spec.loader)
        sys.modules[spec.name] = module = util.module_from_spec(spec)
        spec.loader.exec_module(module)
        setattr(sys.modules[package], part, module)
