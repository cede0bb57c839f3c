"""How far the instruments and the model can be trusted."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from .declare import Kind, setting
from .leaks import LEAK_METHODS

_FOR_LEAKS = {"method": LEAK_METHODS}


@dataclass(frozen=True)
class AccuracySettings:
    logger_accuracy: float = setting(
        0.01,
        Kind.NUMBER,
        "Logger accuracy (Δp min)",
        "The smallest change of pressure that a logger notices.",
        commands=("place", "score", "design", "pack"),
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
    elevation_error: float = setting(
        0.0,
        Kind.NUMBER,
        "Error in a site's elevation",
        "Its standard deviation. It shifts all of a logger's readings alike.",
        commands=("design", "pack"),
        quantity="length",
        minimum=0,
    )
    meter_accuracy: float = setting(
        0.1,
        Kind.NUMBER,
        "Flow meter accuracy",
        "The standard deviation of a reading at a low flow.",
        commands=("design", "pack"),
        quantity="flow",
        above=0,
    )
    meter_accuracy_share: float = setting(
        0.02,
        Kind.NUMBER,
        "Flow meter accuracy, of the reading",
        "The part of a meter's error that grows with the flow.",
        commands=("design", "pack"),
        quantity="share",
        minimum=0,
        maximum=1,
    )
    demand_error: float = setting(
        0.1,
        Kind.NUMBER,
        "Error in each demand",
        "The standard deviation of each junction's demand, as a share of it. It makes pressures "
        "wander, and leaks harder to locate.",
        commands=("place", "score", "pack"),
        quantity="share",
        minimum=0,
        maximum=1,
        when=_FOR_LEAKS,
    )
    logger_noise: float = setting(
        0.02,
        Kind.NUMBER,
        "Logger noise (σ)",
        "The standard deviation of a reading, when a leak is being located.",
        commands=("place", "score", "pack"),
        quantity="pressure",
        minimum=0.0001,
        maximum=100,
        when=_FOR_LEAKS,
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
