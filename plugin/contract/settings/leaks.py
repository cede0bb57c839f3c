"""Settings of the layouts for leaks."""

from __future__ import annotations

from dataclasses import dataclass
from math import ceil
from typing import Any

from .declare import Kind, setting

LEAK_METHODS = ("coverage", "mean", "locate")
_FOR_LEAKS = {"method": LEAK_METHODS}
_SCORING: dict[str, Any] = {"commands": ("place", "score", "pack"), "when": _FOR_LEAKS}
_IN_THE_FIELD: dict[str, Any] = {**_SCORING, "when": {**_FOR_LEAKS, "errors": ("field",)}}
_ON_PAPER: dict[str, Any] = {**_SCORING, "when": {**_FOR_LEAKS, "errors": ("paper",)}}
_SPREADING: dict[str, Any] = {"commands": ("place", "pack"), "when": _FOR_LEAKS}
_PLACING: dict[str, Any] = {"commands": ("place",), "when": _FOR_LEAKS}


@dataclass(frozen=True)
class LeakSettings:
    leak_kind: str = setting(
        "flow",
        Kind.CHOICE,
        "A leak is",
        "flow is the same everywhere; emitter has that flow at the median pressure, and more "
        "where the pressure is higher.",
        choices=("flow", "emitter"),
        **_SCORING,
    )
    leak_times: list[str] = setting(
        [],
        Kind.TIMES,
        "Times to watch",
        "The times of day whose readings are used, such as 3:00,8:30. Default: the reference "
        "time if one is given, else the two quietest hours (the peak, with the papers' errors).",
        **_SCORING,
    )
    night: bool = setting(
        False,
        Kind.FLAG,
        "Watch in the night hours",
        "Unless times are given, watch in the two hours of the model's day with the least demand.",
        **_ON_PAPER,
    )
    watch_against: str = setting(
        "history",
        Kind.CHOICE,
        "Readings are compared with",
        "history: the logger's own last four weeks at the same hours, which finds new leaks. "
        "model: the model's pressures, which also finds old leaks, but only large ones.",
        choices=("history", "model"),
        advanced=False,
        **_IN_THE_FIELD,
    )
    false_alarm_days: int = setting(
        1000,
        Kind.INTEGER,
        "Days between false alarms",
        "With no leak, each logger raises an alarm once in so many days at most.",
        minimum=10,
        maximum=100_000,
        **_IN_THE_FIELD,
    )
    site_thresholds: bool = setting(
        False,
        Kind.FLAG,
        "Allow for wandering pressure",
        "A leak must also stand out from what the error in demands does to each site's pressure.",
        **_ON_PAPER,
    )
    weigh_by: str = setting(
        "equal",
        Kind.CHOICE,
        "Weigh junctions by",
        "How much a leak at each junction counts: equal, by the length of its pipes, or by its "
        "demand. A table of weights multiplies this.",
        choices=("equal", "length", "demand"),
        **_SCORING,
    )
    junction_weights: str | dict[str, Any] | None = setting(
        None,
        Kind.NODE_TABLE,
        "Weights of junctions",
        "A table with the columns node and weight, such as past bursts. Others count for nothing.",
        **_SCORING,
    )
    pipe_weights: str | dict[str, Any] | None = setting(
        None,
        Kind.LINK_TABLE,
        "Weights of pipes",
        "A table with the columns pipe and weight, such as past bursts. A pipe's ends share it.",
        **_SCORING,
    )
    weight_field: str = setting(
        "weight",
        Kind.TEXT,
        "Column of weights",
        "The column that holds the weights in a file of junctions or pipes.",
        **_SCORING,
    )
    leak_min: float | None = setting(
        None,
        Kind.NUMBER,
        "Leaks from",
        "The smallest leak that a layout is judged on. Default: 0.5 L/s to notice, 2 to locate.",
        quantity="flow",
        above=0,
        maximum=10_000,
        **_SCORING,
    )
    leak_max: float | None = setting(
        None,
        Kind.NUMBER,
        "Leaks up to",
        "The largest leak that a layout is judged on. Default: 8 L/s to notice, 6 to locate.",
        quantity="flow",
        above=0,
        maximum=10_000,
        **_SCORING,
    )
    target_share: float | None = setting(
        None,
        Kind.NUMBER,
        "Share of leaks to notice",
        "Find the fewest loggers that notice this share of leaks.",
        quantity="share",
        above=0,
        maximum=1,
        advanced=False,
        **_PLACING,
    )
    site_costs: str | dict[str, Any] | None = setting(
        None,
        Kind.NODE_TABLE,
        "Cost at each site",
        "A table with the columns node and cost. Other sites take the cost of a logger.",
        **_SCORING,
    )
    min_spacing: float | None = setting(
        None,
        Kind.NUMBER,
        "Least spacing",
        "A new logger is at least this far from every other, along the pipes.",
        quantity="length",
        minimum=0,
        **_SPREADING,
    )
    min_per_dma: int = setting(
        0,
        Kind.INTEGER,
        "Fewest loggers in each DMA",
        "Every DMA gets at least this many loggers, the existing ones included.",
        minimum=0,
        maximum=500,
        **_SPREADING,
    )
    survive_failure: bool = setting(
        False,
        Kind.FLAG,
        "Stay good if a logger fails",
        "Judge a layout by what is left when the logger that it can least spare fails.",
        **_SCORING,
    )
    phases: list[float] = setting(
        [],
        Kind.NUMBERS,
        "Loggers bought in each phase",
        "Such as 4,2,2 for three years. Each phase's layout contains the last.",
        minimum=1,
        maximum=500,
        **_PLACING,
    )
    proof_seconds: float = setting(
        10.0,
        Kind.NUMBER,
        "Time for the proof (s)",
        "The time limit for proving the layouts best. Past it, each has the bound reached so far.",
        commands=("place",),
        minimum=0,
        maximum=86_400,
        when={"method": ("coverage", "mean")},
    )
    all_purposes: bool = setting(
        False,
        Kind.FLAG,
        "Score for the other purposes too",
        "Also say how well each layout notices leaks, locates them and calibrates roughness.",
        commands=("place", "score", "design"),
    )


LEAK_MONITORING_PRESET: dict[str, Any] = {"method": "coverage", "night": True, "weigh_by": "length"}


def gap_text(gap: float) -> str:
    """'1.2%', rounded up, so that "within" stays true."""
    return f"{max(ceil(1000 * gap - 1e-6), 1) / 10:g}%"
