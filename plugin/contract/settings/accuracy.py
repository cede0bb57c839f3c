"""How far the instruments and the model can be trusted.

A figure that is None was not given, and follows from `errors`, `model_state` and `logger_type`.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from .declare import Kind, setting
from .leaks import LEAK_METHODS

_PLANNING = ("place", "score", "design", "group", "pack")
_ALL = (*_PLANNING, "calibrate")
_WITH_LOGGERS = ("place", "score", "design", "pack", "calibrate")
_FOR_LEAKS = {"method": LEAK_METHODS}
_IN_THE_FIELD = {"errors": ("field",)}
_SMALLEST_CHANGE_M = 0.01
LOGGER_NOISE_AND_OFFSET_M = {"basic": (0.25, 0.3), "standard": (0.1, 0.15), "precise": (0.02, 0.05)}
# What each preset adds under the papers' errors, which leave these to the user. A temporary logger
# on a hydrant is less sure than its sensor, and its height is seldom surveyed.
PAPER_PRESETS: dict[str, dict[str, Any]] = {
    "field-test": {"logger_accuracy": 0.1, "elevation_error": 0.25},
    "leak-monitoring": {"delta_d": 2.0, "logger_accuracy": 0.05, "site_thresholds": True},
}


@dataclass(frozen=True)
class AccuracySettings:
    errors: str = setting(
        "field",
        Kind.CHOICE,
        "Errors to allow for",
        "field: every pipe, demand and elevation may be off, as in a real network. "
        "paper: the papers' assumptions, to reproduce their figures.",
        commands=_PLANNING,
        choices=("field", "paper"),
    )
    model_state: str = setting(
        "uncalibrated",
        Kind.CHOICE,
        "How well the model is known",
        "rough: its roughness and demands are guesses. uncalibrated: built from good records, "
        "but never compared with readings. calibrated: it has matched a field test.",
        commands=_ALL,
        choices=("rough", "uncalibrated", "calibrated"),
        advanced=False,
        when=_IN_THE_FIELD,
    )
    logger_type: str = setting(
        "standard",
        Kind.CHOICE,
        "Your loggers",
        "basic: good to about 0.25 m. standard: 0.1 m, as most hydrant loggers are. "
        "precise: 0.02 m, at sites whose level was surveyed.",
        commands=_WITH_LOGGERS,
        choices=("basic", "standard", "precise"),
        advanced=False,
        when=_IN_THE_FIELD,
    )
    calibration: str | None = setting(
        None,
        Kind.FILE,
        "Findings of a calibration",
        "The .calibration.json file that calibrate wrote: plan for what it left unknown. "
        "Default: the one beside the model, if there is one.",
        commands=_PLANNING,
        when=_IN_THE_FIELD,
    )
    logger_accuracy_: float | None = setting(
        None,
        Kind.NUMBER,
        "Logger accuracy (Δp min)",
        "The smallest change of pressure that a logger notices. Default: that of your loggers, "
        "but 0.01 m for the SVD indicator and with the papers' errors.",
        commands=_WITH_LOGGERS,
        quantity="pressure",
        above=0,
    )
    logger_accuracies: str | dict[str, Any] | None = setting(
        None,
        Kind.NODE_TABLE,
        "Accuracy by site",
        "For loggers that differ from the rest: a table with the columns node and accuracy, in m.",
        commands=("design", "pack"),
    )
    logger_noise_: float | None = setting(
        None,
        Kind.NUMBER,
        "Logger noise (σ)",
        "The standard deviation of a reading. Default: the logger's accuracy, but 0.02 m with the "
        "papers' errors.",
        commands=_WITH_LOGGERS,
        quantity="pressure",
        minimum=0.0001,
        maximum=100,
    )
    elevation_error_: float | None = setting(
        None,
        Kind.NUMBER,
        "Error in a site's elevation",
        "Its standard deviation. It shifts all of a logger's readings alike. Default: 0.15 m for "
        "standard loggers, and none with the papers' errors.",
        commands=_WITH_LOGGERS,
        quantity="length",
        minimum=0,
    )
    roughness_error: float | None = setting(
        None,
        Kind.NUMBER,
        "Error in a pipe's resistance",
        "The standard deviation of its logarithm, for each pipe. A group's is a fifth more. "
        "Default: 0.5 for an uncalibrated model.",
        commands=_ALL,
        above=0,
        maximum=2,
        when=_IN_THE_FIELD,
    )
    demand_error_: float | None = setting(
        None,
        Kind.NUMBER,
        "Error in each demand",
        "The standard deviation of each junction's demand, as a share of it. Other errors of "
        "demand scale with it. Default: 0.2, and 0.1 with the papers' errors.",
        commands=_ALL,
        quantity="share",
        minimum=0,
        maximum=1,
    )
    structure_error: float | None = setting(
        None,
        Kind.NUMBER,
        "Error that no parameter explains",
        "From wrong diameters and connections, as a share of the head lost on the way to a site. "
        "Default: 0.1 for an uncalibrated model.",
        commands=_WITH_LOGGERS,
        quantity="share",
        minimum=0,
        maximum=1,
        when=_IN_THE_FIELD,
    )
    meter_accuracy: float = setting(
        0.1,
        Kind.NUMBER,
        "Flow meter accuracy",
        "The standard deviation of a reading at a low flow.",
        commands=("design", "pack", "calibrate"),
        quantity="flow",
        above=0,
    )
    meter_accuracy_share: float = setting(
        0.02,
        Kind.NUMBER,
        "Flow meter accuracy, of the reading",
        "The part of a meter's error that grows with the flow.",
        commands=("design", "pack", "calibrate"),
        quantity="share",
        minimum=0,
        maximum=1,
    )
    inlet_meter_error: float = setting(
        0.02,
        Kind.NUMBER,
        "Error of a DMA's meters",
        "As a share of the flow through each. Leak monitoring compares the loggers with them.",
        commands=("place", "score", "pack"),
        quantity="share",
        minimum=0,
        maximum=1,
        when=_FOR_LEAKS,
    )

    @property
    def logger_accuracy(self) -> float:
        """Δp min as the papers use it. `logger_accuracy_` is what the user gave, if anything."""
        return self.logger_accuracy_ or _SMALLEST_CHANGE_M

    @property
    def logger_noise(self) -> float:
        return self.logger_noise_ or 0.02

    @property
    def elevation_error(self) -> float:
        return self.elevation_error_ or 0.0

    @property
    def demand_error(self) -> float:
        return 0.1 if self.demand_error_ is None else self.demand_error_
