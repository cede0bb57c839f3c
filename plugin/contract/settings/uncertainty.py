"""Settings of design under uncertainty."""

from __future__ import annotations

from dataclasses import dataclass

from .declare import Kind, setting

# These searches allow for wrong guesses whether or not that was asked for.
STOCHASTIC_SEARCHES = ("moga-ann", "mcs")
FREQUENCY_MAP = "sample_frequency"
_DESIGN = ("design",)
_SURROGATE = {"search": ("moga-ann",)}


@dataclass(frozen=True)
class UncertaintySettings:
    uncertain: bool = setting(
        False,
        Kind.FLAG,
        "Allow for wrong roughness and demands",
        "Find layouts that stay good when the model's roughness and demands are wrong.",
        commands=_DESIGN,
        advanced=False,
    )
    samples: int | None = setting(
        None,
        Kind.INTEGER,
        "Samples (Nk)",
        "How many versions of the model guide the search. As many fresh ones score its layouts. "
        "Default: 100, and 500 with the papers' errors.",
        commands=_DESIGN,
        minimum=2,
    )
    roughness_spread: float = setting(
        0.3,
        Kind.NUMBER,
        "Roughness may be off by",
        "Each pipe group's roughness is uniform within this share of the model's: 0.3 is ±30%.",
        commands=_DESIGN,
        quantity="share",
        minimum=0,
    )
    demand_spread: float = setting(
        0.2,
        Kind.NUMBER,
        "Demand error (CV)",
        "Each demand group is Gaussian, with this share of its demand as standard deviation.",
        commands=_DESIGN,
        quantity="share",
        minimum=0,
    )
    spreads: str | None = setting(
        None,
        Kind.FILE,
        "Spreads by group",
        "A table that gives groups their own distribution. Columns: group, then spread or low "
        "and high (multipliers), and optionally distribution and parameter.",
        commands=_DESIGN,
    )
    robust_objective: str = setting(
        "mean",
        Kind.CHOICE,
        "Optimise for",
        "The mean accuracy over the samples, or its 5th percentile, which guards the bad cases.",
        commands=_DESIGN,
        choices=("mean", "percentile"),
    )
    frequency_samples: int = setting(
        0,
        Kind.INTEGER,
        "Samples that choose sites",
        "Also design for this many samples one by one, and map how often each site is chosen. "
        "The search mcs does so for all.",
        commands=_DESIGN,
        minimum=0,
        when={"uncertain": (True,)},
    )
    hidden_neurons: int = setting(
        20,
        Kind.INTEGER,
        "Hidden neurons",
        "The size of the neural network that stands in for full evaluation.",
        commands=_DESIGN,
        minimum=1,
        maximum=500,
        when=_SURROGATE,
    )
    best_fronts: int | None = setting(
        None,
        Kind.INTEGER,
        "Fronts evaluated in full (NF)",
        "Offspring that the neural network puts in this many best fronts are evaluated in full. "
        "Default: the paper's 3, or as many as fit in the population.",
        commands=_DESIGN,
        minimum=0,
        when=_SURROGATE,
    )
    training_generations: int = setting(
        5,
        Kind.INTEGER,
        "Generations before training",
        "The first generations are evaluated in full, to train the neural network.",
        commands=_DESIGN,
        minimum=1,
        when=_SURROGATE,
    )
    retrain_every: int = setting(
        1000,
        Kind.INTEGER,
        "Retrain after",
        "The neural network is trained again after this many full evaluations.",
        commands=_DESIGN,
        minimum=1,
        when=_SURROGATE,
    )
