"""The papers' genetic algorithms."""

from __future__ import annotations

from dataclasses import dataclass

from .declare import Kind, setting

_GENETIC = {"search": ("moga", "nsga2", "soga", "ga", "moga-ann")}


@dataclass(frozen=True)
class GeneticSettings:
    population: int | None = setting(
        None,
        Kind.INTEGER,
        "Population",
        "Layouts in a generation. Default: the search's own.",
        commands=("design",),
        minimum=4,
        maximum=2000,
        when=_GENETIC,
    )
    generations: int | None = setting(
        None,
        Kind.INTEGER,
        "Generations",
        "Default: the search's own.",
        commands=("design",),
        minimum=1,
        maximum=1_000_000,
        when=_GENETIC,
    )
    crossover_rate: float | None = setting(
        None,
        Kind.NUMBER,
        "Crossover probability",
        "Default: the paper's.",
        commands=("design",),
        minimum=0,
        maximum=1,
        when=_GENETIC,
    )
    mutation_rate: float | None = setting(
        None,
        Kind.NUMBER,
        "Mutation probability",
        "Of each gene in soga and ga, and of each chromosome otherwise. Default: the paper's.",
        commands=("design",),
        minimum=0,
        maximum=1,
        when=_GENETIC,
    )
    coding: str = setting(
        "auto",
        Kind.CHOICE,
        "Coding",
        "binary has a gene per candidate, and integer a gene per logger.",
        commands=("design",),
        choices=("auto", "binary", "integer"),
        when=_GENETIC,
    )
    niche_radius: float | None = setting(
        None,
        Kind.NUMBER,
        "Niche radius",
        "Layouts this close in the objectives share their fitness. Default: the paper's.",
        commands=("design",),
        above=0,
        when={"search": ("moga",)},
    )
    mating_radius: float | None = setting(
        None,
        Kind.NUMBER,
        "Mating radius",
        "Only layouts this close in the objectives mate. Default: the paper's.",
        commands=("design",),
        above=0,
        when={"search": ("moga",)},
    )
    accuracy_weight: float = setting(
        0.5,
        Kind.NUMBER,
        "Weight of accuracy (w1)",
        "Against the number of loggers, whose weight is the rest.",
        commands=("design",),
        minimum=0,
        maximum=1,
        when={"search": ("soga",)},
    )
    norm_order: float = setting(
        1.0,
        Kind.NUMBER,
        "Order of the norm (p)",
        "How the two objectives are combined.",
        commands=("design",),
        minimum=1,
        maximum=100,
        when={"search": ("soga",)},
    )
    count_penalty: list[float] = setting(
        [10.0],
        Kind.NUMBERS,
        "Penalties (pc1, pc2)",
        "For each logger too few, and for each too many. One number serves for both.",
        commands=("design",),
        above=0,
        when={"search": ("soga", "ga")},
    )
    ga_scheme: str = setting(
        "steady-state",
        Kind.CHOICE,
        "Kind of GA",
        "simple replaces the whole generation but its best; steady-state replaces the weakest.",
        commands=("design",),
        choices=("steady-state", "simple"),
        when={"search": ("ga",)},
    )
