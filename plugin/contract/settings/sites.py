"""Settings that say where loggers may go."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from .declare import Kind, setting

_PLACING = ("place", "score", "design", "sites", "pack")
# What a layer's fields may be called, the likeliest first.
ID_FIELDS = "hydrant facility asset id name code ref number label node"
ADDRESS_FIELDS = "address addr street location direccion adreca adresse"
ELEVATION_FIELDS = "survey elevation elev ele ground altitude cota z"


@dataclass(frozen=True)
class SiteSettings:
    candidates: str | list[str] | None = setting(
        None,
        Kind.NODES,
        "Candidates",
        "The junctions where a logger may go, besides any hydrants. Default: all.",
        commands=_PLACING,
        advanced=False,
    )
    forbidden: str | list[str] | None = setting(
        None, Kind.NODES, "Forbidden sites", "Junctions where no logger may go.", commands=_PLACING
    )
    existing: str | list[str] | None = setting(
        None,
        Kind.NODES,
        "Existing loggers",
        "Junctions that have a logger already. They count towards the scores.",
        commands=_PLACING,
        advanced=False,
    )
    pinned: str | list[str] | None = setting(
        None,
        Kind.NODES,
        "Pinned loggers",
        "New loggers that must be in the layout. The rest are placed around them.",
        commands=("place", "design", "sites"),
    )
    hydrants: str | dict[str, Any] | None = setting(
        None,
        Kind.FEATURES,
        "Hydrants",
        "A point layer of candidates, in any CRS. Each matches a junction or the middle of a pipe.",
        commands=_PLACING,
        advanced=False,
    )
    existing_layer: str | dict[str, Any] | None = setting(
        None,
        Kind.FEATURES,
        "Layer of existing loggers",
        "Further existing loggers, as points that are matched like hydrants.",
        commands=_PLACING,
    )
    forbidden_layer: str | dict[str, Any] | None = setting(
        None,
        Kind.FEATURES,
        "Layer of forbidden sites",
        "Further forbidden sites, as points that are matched like hydrants.",
        commands=_PLACING,
    )
    hydrant_id_field: str | None = setting(
        None,
        Kind.TEXT,
        "Field of a hydrant's id",
        "Default: a field named like hydrant, id or name.",
        commands=_PLACING,
    )
    hydrant_address_field: str | None = setting(
        None,
        Kind.TEXT,
        "Field of a hydrant's address",
        "Default: a field named like address or street.",
        commands=_PLACING,
    )
    hydrant_elevation_field: str | None = setting(
        None,
        Kind.TEXT,
        "Field of a hydrant's elevation",
        "In the model's unit, unless the field's name ends in _m or _ft. "
        "Default: a field named like elevation.",
        commands=_PLACING,
    )
    match_distance: float = setting(
        15.0,
        Kind.NUMBER,
        "Sure match within",
        "A point farther than this from its pipe is a doubtful match. "
        "One this near a junction, along the pipe, takes the junction.",
        commands=_PLACING,
        quantity="length",
        above=0,
    )
    match_limit: float = setting(
        100.0,
        Kind.NUMBER,
        "No match beyond",
        "A point farther than this from every pipe is left out.",
        commands=_PLACING,
        quantity="length",
        above=0,
    )
    sure_matches_only: bool = setting(
        False,
        Kind.FLAG,
        "Leave out doubtful candidates",
        "Do not offer a hydrant as a candidate where its match is doubtful.",
        commands=_PLACING,
    )
    propose: bool = setting(
        True,
        Kind.FLAG,
        "Propose sites",
        "Propose each zone's inlet, critical point and average-pressure point, and write those. "
        "Without it, the matched points are written.",
        commands=("sites",),
        advanced=False,
    )
