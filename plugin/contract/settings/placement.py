"""Settings of SVD placement and its indicator."""

from __future__ import annotations

from dataclasses import dataclass

from .declare import Kind, setting


@dataclass(frozen=True)
class PlacementSettings:
    method: str = setting(
        "svd",
        Kind.CHOICE,
        "Method",
        "svd calibrates demands; coverage notices the most leaks; mean gives the largest mean "
        "pressure change; locate tells leaks apart.",
        commands=("place", "score", "pack"),
        choices=("svd", "coverage", "mean", "locate"),
        advanced=False,
    )
    delta_d: float | None = setting(
        None,
        Kind.NUMBER,
        "Smallest flow to notice (Δd)",
        "The extra flow tried at each junction; for leaks, one size in place of a range. Default: "
        "the smallest that loggers everywhere would see at most junctions.",
        commands=("place", "score", "pack"),
        quantity="flow",
        above=0,
        maximum=10_000,
    )
    delta_d_share: float = setting(
        0.95,
        Kind.NUMBER,
        "Junctions where Δd must show",
        "The share of junctions that the search for Δd must make detectable.",
        commands=("place", "score", "pack"),
        quantity="share",
        above=0,
        maximum=1,
    )
    merge_distance: float | None = setting(
        None,
        Kind.NUMBER,
        "Merge sites closer than",
        "Sites chosen at different times count as one within this distance along the pipes. "
        "Default: 5% of the longest route in the network.",
        commands=("place",),
        quantity="length",
        minimum=0,
        when={"method": ("svd",)},
    )
    exact: bool = setting(
        False,
        Kind.FLAG,
        "Score every junction",
        "Try Δd at every junction, even where the network is large enough to be sampled.",
        commands=("place", "score", "pack"),
    )
