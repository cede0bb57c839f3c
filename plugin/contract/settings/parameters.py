"""What is unknown in a model: its groups of pipes and of demands."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from .declare import Kind, setting


@dataclass(frozen=True)
class ParameterSettings:
    pipe_groups: str | dict[str, Any] | None = setting(
        None,
        Kind.LINK_TABLE,
        "Pipe groups",
        "Pipes that share a roughness: a table with the columns pipe and group. "
        "Default: by material and diameter, merged until the loggers can tell them apart.",
        commands=("design", "pack", "calibrate"),
    )
    pipe_groups_by: str | None = setting(
        None,
        Kind.TEXT,
        "Group pipes by",
        "Fields, with commas between them: material (the pipes' tags), diameter, roughness, "
        "or any columns of the table of pipe groups.",
        commands=("design", "pack", "calibrate"),
    )
    field_classes: int = setting(
        6,
        Kind.INTEGER,
        "Classes of a numeric field",
        "A field with more values than this, such as the year laid, is cut into ranges.",
        commands=("design", "pack", "calibrate"),
        minimum=1,
        maximum=100,
    )
    max_pipe_groups: int = setting(
        6,
        Kind.INTEGER,
        "Most automatic pipe groups",
        "The most pipe groups to make when you give none.",
        commands=("design", "pack"),
        minimum=1,
        maximum=40,
    )
    demand_groups: str | dict[str, Any] | None = setting(
        None,
        Kind.NODE_TABLE,
        "Demand groups",
        "Your own groups of junctions: a table with the columns node and group.",
        commands=("place", "design", "group", "pack", "calibrate"),
    )
    auto_demand_groups: int = setting(
        0,
        Kind.INTEGER,
        "Automatic demand groups",
        "Calibrate demands too, in this many groups, unless you give your own.",
        commands=("design", "pack"),
        minimum=0,
        maximum=40,
    )
    skeleton_diameter: float | None = setting(
        None,
        Kind.NUMBER,
        "Skeletonise pipes up to",
        "Design on a simpler model, in which pipes up to this diameter are trimmed or merged.",
        commands=("design", "pack"),
        quantity="diameter",
        above=0,
        maximum=5,
    )
