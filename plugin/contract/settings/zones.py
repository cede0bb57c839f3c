"""Settings of PRV splits and DMAs."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from .declare import Kind, setting

_PLACING = ("place", "score", "design", "sites", "pack")
_SPLITTING = (*_PLACING, "split")
_METERING = (*_SPLITTING, "dmas")
NAME_FIELDS = "dma name zone sector district label code id"  # the likeliest first


@dataclass(frozen=True)
class ZoneSettings:
    split: list[str] = setting(
        [],
        Kind.TEXTS,
        "Split at PRV",
        "Cut the model at this pressure-reducing valve. May be given several times.",
        commands=_SPLITTING,
        advanced=False,
    )
    split_readings: str | None = setting(
        None,
        Kind.FILE,
        "Readings at the PRVs",
        "A table of times, with each valve's flow and its outlet head or pressure. "
        "Default: simulate the whole model.",
        commands=_SPLITTING,
    )
    part: str | None = setting(
        None,
        Kind.TEXT,
        "Only this part",
        "A part's number or name, upstream, downstream, or a junction in it. "
        "Default: all parts share the loggers.",
        commands=_SPLITTING,
    )
    part_model: str | None = setting(
        None,
        Kind.OUTPUT,
        "Save the part as",
        "An EPANET .inp file. With no part chosen, each is saved with its number after the name.",
        commands=("split",),
        advanced=False,
    )
    dma_meters: str | list[str] | None = setting(
        None,
        Kind.LINKS,
        "DMA meters",
        "The links with a flow meter on a DMA's boundary.",
        commands=_METERING,
    )
    closed_valves: str | list[str] | None = setting(
        None,
        Kind.LINKS,
        "Closed valves",
        "Links that are shut on a DMA's boundary, though the model has them open.",
        commands=_METERING,
    )
    dma_polygons: str | dict[str, Any] | None = setting(
        None,
        Kind.FEATURES,
        "DMA polygons",
        "A polygon layer of the DMAs, in any CRS. With DMA meters, it only names them.",
        commands=_METERING,
    )
    dma_name_field: str | None = setting(
        None,
        Kind.TEXT,
        "Field of a DMA's name",
        "Default: a field named like dma, name or zone.",
        commands=_METERING,
    )
    dma_flows: str | None = setting(
        None,
        Kind.FILE,
        "Metered flows",
        "A table of times, with a column for each meter and for the level of any tank in a DMA. "
        "Each DMA's consumption is shared among its junctions by base demand.",
        commands=_METERING,
    )
    dma: str | None = setting(
        None,
        Kind.TEXT,
        "Only this DMA",
        "Limit the study to one DMA: its name, its number or a junction in it.",
        commands=_PLACING,
    )
    area: str | dict[str, Any] | None = setting(
        None,
        Kind.FEATURES,
        "Only this area",
        "Limit the study to the junctions inside the polygons of a layer.",
        commands=_PLACING,
    )
