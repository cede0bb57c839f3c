"""LoggerPlan: the QGIS plugin's entry point, and the Python API.

The API loads on first use, so that QGIS starts without NumPy, SciPy or WNTR.
"""

from __future__ import annotations

from importlib import import_module
from typing import Any

__version__ = "0.1.0"
__path__.append(f"{__path__[0]}/plugin/cli/as_module")  # for `python -m loggerplan`

_EXPORTS = {
    "core.run.api": (
        *("inspect", "place", "score", "design", "group", "sites", "split", "dmas", "pack"),
        *("check", "calibrate", "run", "export"),
    ),
    "contract.study": ("Study",),
    "contract.result": ("Result", "Layout"),
    "contract.errors": ("LoggerPlanError", "InputError"),
    "contract.example": ("example_model",),
}
__all__ = [name for names in _EXPORTS.values() for name in names]


def __getattr__(name: str) -> Any:
    for module, names in _EXPORTS.items():
        if name in names:
            return getattr(import_module(f".plugin.{module}", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted([*globals(), *__all__])


def classFactory(iface: Any) -> Any:
    from .plugin.gui.plugin import LoggerPlanPlugin

    return LoggerPlanPlugin(iface)
