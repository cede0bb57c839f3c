"""Studies of format version 1, whose defaults were the papers' assumptions."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from .settings.accuracy import PAPER_PRESETS

# What version 1 wrote for each setting whose default has since been corrected.
_DEFAULTS: dict[str, Any] = {
    "logger_accuracy": 0.01,
    "logger_noise": 0.02,
    "elevation_error": 0.0,
    "demand_error": 0.1,
    "leak_min": 2.0,
    "leak_max": 6.0,
    "demand_scatter": 0.1,
    "demand_drift": 0.3,
    "meter_noise": 0.0306,
    "trial_hours": 48,
    "trial_step": 5,
    "samples": 500,
}


def with_corrected_defaults(study: Mapping[str, Any]) -> dict[str, Any]:
    """Without the values that the user had left at their default.

    LoggerPlan wrote every setting. A study that lacks some was written by hand, and means each.
    """
    if not _is_version_1(study) or not _DEFAULTS.keys() <= study.keys():
        return dict(study)
    defaults = _DEFAULTS | PAPER_PRESETS.get(str(study.get("preset")), {})
    unchanged = {name for name, value in defaults.items() if study.get(name) == value}
    return {name: value for name, value in study.items() if name not in unchanged}


def as_it_was_run(study: Mapping[str, Any]) -> dict[str, Any]:
    """The study inside a stored result, which must go on saying how the figures came about."""
    return {**study, "version": 2, "errors": "paper"} if _is_version_1(study) else dict(study)


def _is_version_1(study: Mapping[str, Any]) -> bool:
    return str(study.get("version")) in ("1", "1.0")
