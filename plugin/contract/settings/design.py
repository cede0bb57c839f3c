"""Settings of calibration design."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import Any

from .declare import Kind, setting

_design = partial(setting, commands=("design",))
# The field pack scores its backup sites, and prints its flow tests, by these too.
_scoring = partial(setting, commands=("design", "pack"))
_GENETIC = {"search": ("moga", "nsga2", "soga", "ga", "moga-ann")}


@dataclass(init=False, repr=False, eq=False)
class _Parameters:
    pipe_groups: str | dict[str, Any] | None = _scoring(
        None,
        Kind.LINK_TABLE,
        "Pipe groups",
        "Pipes that share a roughness: a table with the columns pipe and group. "
        "Default: by material and diameter, merged until the loggers can tell them apart.",
    )
    pipe_groups_by: str | None = _scoring(
        None,
        Kind.TEXT,
        "Group pipes by",
        "Fields, with commas between them: material (the pipes' tags), diameter, roughness, "
        "or any columns of the table of pipe groups.",
    )
    field_classes: int = _scoring(
        6,
        Kind.INTEGER,
        "Classes of a numeric field",
        "A field with more values than this, such as the year laid, is cut into ranges.",
        minimum=1,
        maximum=100,
    )
    max_pipe_groups: int = _scoring(
        6,
        Kind.INTEGER,
        "Most automatic pipe groups",
        "The most pipe groups to make when you give none.",
        minimum=1,
        maximum=40,
    )
    auto_demand_groups: int = _scoring(
        0,
        Kind.INTEGER,
        "Automatic demand groups",
        "Calibrate demands too, in this many groups, unless you give your own.",
        minimum=0,
        maximum=40,
    )
    skeleton_diameter: float | None = _scoring(
        None,
        Kind.NUMBER,
        "Skeletonise pipes up to",
        "Design on a simpler model, in which pipes up to this diameter are trimmed or merged.",
        quantity="diameter",
        above=0,
        maximum=5,
    )


@dataclass(init=False, repr=False, eq=False)
class _Loads:
    load_times: list[str] = _scoring(
        [],
        Kind.TIMES,
        "Times of the readings",
        "Such as 3:00,8:00. Default: the reference time if you give it or demand factors, "
        "and otherwise the times of the highest, mean and lowest demand.",
    )
    demand_factors: list[float] = _scoring(
        [],
        Kind.NUMBERS,
        "Demand factors",
        "Each makes a load in which every demand is multiplied by it, such as 0.6,1,1.4.",
        minimum=0,
        maximum=1000,
    )
    flow_tests: str | list[str] | None = _scoring(
        None,
        Kind.NODES,
        "Flow tests",
        "The hydrants to open, one at a time. A table may give each its own flow.",
    )
    auto_flow_tests: int = _scoring(
        0,
        Kind.INTEGER,
        "Further tests, chosen for you",
        "How many further hydrants to choose, where opening them speeds up the most pipes.",
        minimum=0,
        maximum=50,
    )
    test_hydrants: str | list[str] | None = _scoring(
        None,
        Kind.NODES,
        "Hydrants that may be opened",
        "The flow tests are chosen among these. Default: the candidates.",
    )
    test_flow: float = _scoring(
        15.0,
        Kind.NUMBER,
        "Flow of a test",
        "What a hydrant draws. It is throttled where that is needed to hold the pressure.",
        quantity="flow",
        above=0,
        maximum=10_000,
    )
    min_pressure: float = _scoring(
        14.07,  # 20 psi
        Kind.NUMBER,
        "Lowest pressure in a test",
        "No flow test draws a customer's pressure below this.",
        quantity="pressure",
        minimum=0,
    )


@dataclass(init=False, repr=False, eq=False)
class _Instruments:
    logger_accuracies: str | dict[str, Any] | None = _scoring(
        None,
        Kind.NODE_TABLE,
        "Accuracy by site",
        "For loggers that differ from the rest: a table with the columns node and accuracy, in m.",
    )
    elevation_error: float = _scoring(
        0.0,
        Kind.NUMBER,
        "Error in a site's elevation",
        "Its standard deviation. It shifts all of a logger's readings alike.",
        quantity="length",
        minimum=0,
    )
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
    meter_accuracy: float = _scoring(
        0.1,
        Kind.NUMBER,
        "Flow meter accuracy",
        "The standard deviation of a reading at a low flow.",
        quantity="flow",
        above=0,
    )
    meter_accuracy_share: float = _scoring(
        0.02,
        Kind.NUMBER,
        "Flow meter accuracy, of the reading",
        "The part of a meter's error that grows with the flow.",
        quantity="share",
        minimum=0,
        maximum=1,
    )
    meter_cost: float | None = _design(
        None, Kind.NUMBER, "Cost of a flow meter", "In the currency of the budget.", above=0
    )


@dataclass(init=False, repr=False, eq=False)
class _Searches:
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
    population: int | None = _design(
        None,
        Kind.INTEGER,
        "Population",
        "Layouts in a generation. Default: the search's own.",
        minimum=4,
        maximum=2000,
        when=_GENETIC,
    )
    generations: int | None = _design(
        None,
        Kind.INTEGER,
        "Generations",
        "Default: the search's own.",
        minimum=1,
        maximum=1_000_000,
        when=_GENETIC,
    )
    crossover_rate: float | None = _design(
        None,
        Kind.NUMBER,
        "Crossover probability",
        "Default: the paper's.",
        minimum=0,
        maximum=1,
        when=_GENETIC,
    )
    mutation_rate: float | None = _design(
        None,
        Kind.NUMBER,
        "Mutation probability",
        "Of each gene in soga and ga, and of each chromosome otherwise. Default: the paper's.",
        minimum=0,
        maximum=1,
        when=_GENETIC,
    )
    coding: str = _design(
        "auto",
        Kind.CHOICE,
        "Coding",
        "binary has a gene per candidate, and integer a gene per logger.",
        choices=("auto", "binary", "integer"),
        when=_GENETIC,
    )
    niche_radius: float | None = _design(
        None,
        Kind.NUMBER,
        "Niche radius",
        "Layouts this close in the objectives share their fitness. Default: the paper's.",
        above=0,
        when={"search": ("moga",)},
    )
    mating_radius: float | None = _design(
        None,
        Kind.NUMBER,
        "Mating radius",
        "Only layouts this close in the objectives mate. Default: the paper's.",
        above=0,
        when={"search": ("moga",)},
    )
    accuracy_weight: float = _design(
        0.5,
        Kind.NUMBER,
        "Weight of accuracy (w1)",
        "Against the number of loggers, whose weight is the rest.",
        minimum=0,
        maximum=1,
        when={"search": ("soga",)},
    )
    norm_order: float = _design(
        1.0,
        Kind.NUMBER,
        "Order of the norm (p)",
        "How the two objectives are combined.",
        minimum=1,
        maximum=100,
        when={"search": ("soga",)},
    )
    count_penalty: list[float] = _design(
        [10.0],
        Kind.NUMBERS,
        "Penalties (pc1, pc2)",
        "For each logger too few, and for each too many. One number serves for both.",
        above=0,
        when={"search": ("soga", "ga")},
    )
    ga_scheme: str = _design(
        "steady-state",
        Kind.CHOICE,
        "Kind of GA",
        "simple replaces the whole generation but its best; steady-state replaces the weakest.",
        choices=("steady-state", "simple"),
        when={"search": ("ga",)},
    )


@dataclass(init=False, repr=False, eq=False)
class _Aims:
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


@dataclass(init=False, repr=False, eq=False)
class DesignSettings(_Searches, _Instruments, _Loads, _Parameters, _Aims):
    """Its fields come in the reverse order of its bases."""


# A temporary logger on a hydrant is less sure than its sensor, and its height is seldom surveyed.
FIELD_TEST_PRESET: dict[str, Any] = {
    "auto_flow_tests": 5,
    "auto_demand_groups": 3,
    "logger_accuracy": 0.1,
    "elevation_error": 0.25,
}
