"""The loads under which the loggers read: times, demand factors and flow tests."""

from __future__ import annotations

from dataclasses import dataclass

from .declare import Kind, setting


@dataclass(frozen=True)
class LoadSettings:
    load_times: list[str] = setting(
        [],
        Kind.TIMES,
        "Times of the readings",
        "Such as 3:00,8:00. Default: the reference time if you give it or demand factors, "
        "and otherwise six across the day.",
        commands=("design", "pack"),
    )
    demand_factors: list[float] = setting(
        [],
        Kind.NUMBERS,
        "Demand factors",
        "Each makes a load in which every demand is multiplied by it, such as 0.6,1,1.4.",
        commands=("design", "pack"),
        minimum=0,
        maximum=1000,
    )
    flow_tests: str | list[str] | None = setting(
        None,
        Kind.NODES,
        "Flow tests",
        "The hydrants to open, one at a time. A table may give each its own flow.",
        commands=("design", "pack"),
    )
    auto_flow_tests: int = setting(
        0,
        Kind.INTEGER,
        "Further tests, chosen for you",
        "How many further hydrants to choose, where opening them speeds up the most pipes.",
        commands=("design", "pack"),
        minimum=0,
        maximum=50,
    )
    test_hydrants: str | list[str] | None = setting(
        None,
        Kind.NODES,
        "Hydrants that may be opened",
        "The flow tests are chosen among these. Default: the candidates.",
        commands=("design", "pack"),
    )
    test_times: list[str] = setting(
        [],
        Kind.TIMES,
        "Times of the flow tests",
        "The tests take them in turn, such as 1:00,2:00. Default: the reference time if you give "
        "it, and otherwise the quietest working hours.",
        commands=("design", "pack"),
    )
    test_flow: float = setting(
        15.0,
        Kind.NUMBER,
        "Flow of a test",
        "What a hydrant draws. It is throttled where that is needed to hold the pressure.",
        commands=("design", "pack"),
        quantity="flow",
        above=0,
        maximum=10_000,
    )
    min_pressure: float = setting(
        14.07,
        Kind.NUMBER,
        "Lowest pressure in a test",
        "No flow test draws a customer's pressure below this.",
        commands=("design", "pack"),
        quantity="pressure",
        minimum=0,
    )
