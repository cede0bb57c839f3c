"""Settings of demand grouping by flow meters."""

from __future__ import annotations

from dataclasses import dataclass

from .declare import Kind, setting

_GROUP = ("group",)
_GENETIC = {"grouping_search": ("border", "paper")}


@dataclass(frozen=True)
class GroupingSettings:
    meters: str | list[str] | None = setting(
        None,
        Kind.LINKS,
        "Flow meters",
        "The links that have a flow meter: a table with a link column, or a layer of points.",
        commands=_GROUP,
        advanced=False,
    )
    groups: int | None = setting(
        None,
        Kind.INTEGER,
        "Number of groups",
        "How many groups to make. Default: as many as your own groups, or else as meters.",
        commands=_GROUP,
        minimum=1,
        advanced=False,
    )
    connected: bool = setting(
        False,
        Kind.FLAG,
        "Keep each group in one piece",
        "The junctions of a group must be joined by pipes that pass through no other group.",
        commands=_GROUP,
        advanced=False,
    )
    demand_scatter: float | None = setting(
        None,
        Kind.NUMBER,
        "Demand noise (σq)",
        "The standard deviation of each junction's demand from one reading to the next, as a "
        "share of its mean. Default: as the model is known, and 0.1 with the papers' errors.",
        commands=_GROUP,
        quantity="share",
        minimum=0,
        maximum=1,
    )
    meter_noise: float | None = setting(
        None,
        Kind.NUMBER,
        "Meter noise (σQ)",
        "The standard deviation of a reading, as a share of the flow. Default: 0.02 and 0.1 L/s "
        "besides, and 0.0306 with the papers' errors.",
        commands=_GROUP,
        quantity="share",
        minimum=0,
        maximum=1,
    )
    trial_hours: int | None = setting(
        None,
        Kind.INTEGER,
        "Hours simulated",
        "The length of the simulated trial on which groupings are scored. "
        "Default: 24, and 48 with the papers' errors.",
        commands=_GROUP,
        minimum=1,
        maximum=336,
    )
    trial_step: int | None = setting(
        None,
        Kind.INTEGER,
        "Minutes between simulated readings",
        "How often the meters are read in the trial. Default: 60, up to 240 on a large network, "
        "and 5 with the papers' errors.",
        commands=_GROUP,
        minimum=1,
        maximum=60,
    )
    trial_networks: int = setting(
        24,
        Kind.INTEGER,
        "Wrong networks tried",
        "The trial is repeated on so many networks, each wrong in its own way.",
        commands=_GROUP,
        minimum=1,
        maximum=1000,
        when={"errors": ("field",)},
    )
    grouping_search: str = setting(
        "border",
        Kind.CHOICE,
        "Search",
        "border is a genetic search that shifts the borders between groups; paper is the one of "
        "Jung, Choi and Kim; enumerate tries every grouping; none keeps the baseline.",
        commands=_GROUP,
        choices=("border", "paper", "enumerate", "none"),
    )
    grouping_population: int = setting(
        100,
        Kind.INTEGER,
        "Population (ni)",
        "How many groupings the genetic search keeps.",
        commands=_GROUP,
        minimum=4,
        maximum=2000,
        when=_GENETIC,
    )
    grouping_patience: int = setting(
        300,
        Kind.INTEGER,
        "Stop after idle iterations",
        "The search ends when this many matings in a row have found nothing better.",
        commands=_GROUP,
        minimum=1,
        maximum=1_000_000,
        when=_GENETIC,
    )
    tiny_groups: bool = setting(
        False,
        Kind.FLAG,
        "Allow groups too small to observe",
        "Minimise the sum of the groups' errors and nothing else, as the paper does. That tends "
        "to give one large group and many tiny ones.",
        commands=_GROUP,
    )
    demand_drift: float | None = setting(
        None,
        Kind.NUMBER,
        "Doubt in the model's demands",
        "The standard deviation of an area's lasting departure from the model's demand. Default: "
        "as the model is known. With the papers' errors it is 0.3, and only for real readings.",
        commands=_GROUP,
        quantity="share",
        above=0,
        maximum=5,
    )
    estimates_out: str | None = setting(
        None,
        Kind.OUTPUT,
        "Table of estimated demands",
        "With real readings: write each group's demand and its uncertainty to this .csv or .xlsx.",
        commands=_GROUP,
    )
    estimated_model: str | None = setting(
        None,
        Kind.OUTPUT,
        "Model with estimated demands",
        "With real readings: write a copy of the model (.inp) whose patterns follow the estimates.",
        commands=_GROUP,
    )
