"""Settings of calibration design."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import Any

from .declare import Kind, setting

_design = partial(setting, commands=("design",))
# The field pack scores its backup sites, and prints its flow tests, by these too.
_scoring = partial(setting, commands=("design", "pack"))


@dataclass(frozen=True)
class DesignSettings:
    flow_meters: int = _design(
        0,
        Kind.INTEGER,
        "New flow meters",
        "How many to place with the loggers. With a budget, the most to place.",
        minimum=0,
        maximum=50,
    )
    meter_candidates: str | list[str] | None = _design(
        None,
        Kind.LINKS,
        "Sites for flow meters",
        "The links that can take one. Default: all pipes.",
    )
    existing_meters: str | list[str] | None = _scoring(
        None, Kind.LINKS, "Existing flow meters", "Links whose flow is measured already."
    )
    meter_cost: float | None = _design(
        None, Kind.NUMBER, "Cost of a flow meter", "In the currency of the budget.", above=0
    )

    search: str = _design(
        "exchange",
        Kind.CHOICE,
        "Search",
        "exchange is the quickest and best. The others are the papers'. "
        "none only scores your own layout.",
        choices=(
            *("exchange", "moga", "nsga2", "soga", "ga"),
            *("enumerate", "moga-ann", "mcs", "none"),
        ),
    )
    exchange_starts: int = _design(
        16,
        Kind.INTEGER,
        "Starts",
        "The most times that the search starts on a count. One near its bound needs fewer.",
        minimum=1,
        maximum=1000,
        when={"search": ("exchange",)},
    )

    criterion: str = _scoring(
        "prediction",
        Kind.CHOICE,
        "Criterion",
        "prediction: the surest pressures (f1). d: the smallest joint uncertainty of the groups. "
        "a: the smallest mean uncertainty of a group.",
        choices=("prediction", "d", "a"),
    )
    target_accuracy: float | None = _design(
        None,
        Kind.NUMBER,
        "Target accuracy",
        "Recommend the fewest loggers that reach this share of what loggers everywhere would.",
        quantity="share",
        above=0,
        maximum=1,
    )
    target_uncertainty: float | None = _design(
        None,
        Kind.NUMBER,
        "Target uncertainty (±)",
        "Recommend the fewest loggers after which the model predicts pressure within this.",
        quantity="pressure",
        above=0,
    )
    own_layout: str | list[str] | None = _design(
        None, Kind.NODES, "Your own layout", "New loggers of your choice, to score beside ours."
    )
    own_meters: str | list[str] | None = _design(
        None, Kind.LINKS, "Your own flow meters", "The new flow meters of your own layout."
    )


FIELD_TEST_PRESET: dict[str, Any] = {"auto_flow_tests": 5, "auto_demand_groups": 3}
