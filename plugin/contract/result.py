"""A Result: what a run found, complete enough to draw and export without the model."""

from __future__ import annotations

import os
from dataclasses import dataclass, field, is_dataclass
from math import isfinite
from pathlib import Path
from typing import Any

from .display import Chart, Column, MapView, Series, Statement, Table
from .errors import InputError
from .files import check_format, read_json, write_json
from .language import tr
from .migration import as_it_was_run
from .study import Study
from .units import Units

RESULT_VERSION = 1
STORED_VERSION = 2


class _Figures:
    """Reads a JSON key as an attribute or an item: `layout.mean_dp_m`, `result["dp_m"]`."""

    def __getattr__(self, name: str) -> Any:
        try:
            return self.__dict__["figures"][name]
        except KeyError:
            raise AttributeError(name) from None

    def __getitem__(self, name: str) -> Any:
        try:
            return getattr(self, name)
        except AttributeError:
            raise KeyError(name) from None


@dataclass
class Site:
    """A junction as a crew needs it. A matched hydrant lends its own position."""

    x: float
    y: float
    elevation_m: float
    pressure_min_m: float | None = None
    pressure_max_m: float | None = None
    hydrant: str | None = None
    address: str | None = None
    surveyed_elevation_m: float | None = None


@dataclass
class Layout(_Figures):
    """New loggers, the most important first. Existing ones count towards the figures."""

    count: int
    nodes: list[str]
    bound: float | None = None
    figures: dict[str, Any] = field(default_factory=dict)  # its other JSON keys
    maps: list[MapView] = field(default_factory=list, repr=False)
    tables: list[Table] = field(default_factory=list, repr=False)
    headline: Statement | None = field(default=None, repr=False)  # what it buys, in one figure

    def to_dict(self) -> dict[str, Any]:
        return plain({"count": self.count, "nodes": self.nodes, "bound": self.bound} | self.figures)


@dataclass
class Result(_Figures):
    study: Study = field(repr=False)
    units: Units = field(repr=False)
    figures: dict[str, Any] = field(default_factory=dict)  # its other JSON keys
    layouts: list[Layout] = field(default_factory=list)
    recommended: int | None = None
    existing: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # findings, as sentences in the user's units
    stopped: bool = False  # the user stopped the search, and this is the best so far
    model_fingerprint: str = ""
    schematic: bool = False  # the coordinates are ours, not the model's
    sites: dict[str, Site] = field(default_factory=dict, repr=False)
    node_ids: list[str] = field(default_factory=list, repr=False)
    link_ids: list[str] = field(default_factory=list, repr=False)
    maps: list[MapView] = field(default_factory=list, repr=False)
    charts: list[Chart] = field(default_factory=list, repr=False)
    tables: list[Table] = field(default_factory=list, repr=False)  # the first is the summary
    # What is in sight at first. All other charts and tables, and the notes, are one level down.
    headline: Statement | None = field(default=None, repr=False)  # where no layout has its own
    assumed: list[Statement] = field(default_factory=list, repr=False)  # a few short sentences
    count_reason: str = ""  # why the recommended count, and what the next logger would add
    main_chart: str = ""  # the key of the chart whose measure chose the count; else the first
    main_table: str = ""  # with no layout, the key of the table that stands for a list of sites

    @property
    def advised(self) -> int | None:
        """The recommended count, unless the user gave the count."""
        return self.recommended if len(self.study.counts) > 1 else None

    def layout(self, pick: int | str | None = None) -> Layout:
        """The layout of a count, or the 'recommended' one. By default, what the study asked for."""
        pick = pick or self.study.how_many.pick
        if pick is None and len(self.layouts) == 1:
            return self.layouts[0]
        if pick is None and len(self.study.counts) == 1:
            pick = self.study.counts[0]
        wanted = self.recommended if pick in (None, "recommended") else pick
        for layout in self.layouts:
            if str(layout.count) == str(wanted):
                return layout
        counts = ", ".join(str(layout.count) for layout in self.layouts) or "none"
        raise InputError(
            tr("There is no layout of {wanted} loggers to pick. The counts: {counts}.").format(
                wanted=wanted, counts=counts
            )
        )

    def summary(self) -> list[str]:
        """What the layout buys, why that many loggers, and what was assumed."""
        headline = (self.layout().headline if self.layouts else None) or self.headline
        sentences = [headline.say(self.units) if headline else "", self.count_reason]
        return [*filter(None, sentences), *(each.say(self.units) for each in self.assumed)]

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        content = {"format": "loggerplan-result", "version": RESULT_VERSION}
        content |= {"command": self.study.command, **plain(self.figures)}
        if self.layouts:
            content["layouts"] = [layout.to_dict() for layout in self.layouts]
            content |= {"recommended": self.recommended, "existing": self.existing}
        content["summary"] = self.summary()
        return content | {"notes": self.notes, "warnings": self.warnings, "stopped": self.stopped}

    def to_stored(self, folder: Path | None = None) -> dict[str, Any]:
        """All of it, maps included, with the study's paths relative to `folder`."""
        study = self.study.relative_to(folder) if folder else self.study
        content = plain({**vars(self), "study": study.to_dict()})
        return {"format": "loggerplan-stored-result", "version": STORED_VERSION, **content}

    @classmethod
    def from_stored(cls, content: dict[str, Any], folder: Path | None = None) -> Result:
        check_format(content, "stored-result", STORED_VERSION)
        try:
            parts = {key: content[key] for key in content.keys() - {"format", "version"}}
            study = Study.from_dict(as_it_was_run(parts["study"]))
            parts["study"] = study.resolved_in(folder) if folder else study
            parts["units"] = Units(**parts["units"])
            parts["sites"] = {node: Site(**site) for node, site in parts["sites"].items()}
            parts["layouts"] = [Layout(**_with_views(layout)) for layout in parts["layouts"]]
            parts["charts"] = [
                Chart(**chart | {"series": [Series(**series) for series in chart["series"]]})
                for chart in parts["charts"]
            ]
            parts["assumed"] = [Statement(**each) for each in parts.get("assumed", ())]
            return cls(**_with_views(parts))
        except (KeyError, TypeError, AttributeError, ValueError) as error:
            raise InputError(
                tr("This result is damaged. Run the study again."), repr(error)
            ) from error

    def save(self, path: str | os.PathLike[str]) -> None:
        write_json(path, self.to_stored(Path(path).absolute().parent))

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Result:
        content = read_json(path, "result")
        try:
            return cls.from_stored(content, Path(path).absolute().parent)
        except InputError as error:
            raise InputError(f"{path}: {error}", error.details) from error


def plain(value: Any) -> Any:
    """`value` as JSON can hold it: arrays become lists, and a number that is not finite None."""
    if isinstance(value, float):
        return float(value) if isfinite(value) else None
    if value is None or isinstance(value, (str, int)):
        return value
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, (list, tuple)):
        return [plain(item) for item in value]
    return plain(vars(value) if is_dataclass(value) else value.tolist())


def _with_views(parts: dict[str, Any]) -> dict[str, Any]:
    tables = [
        Table(**table | {"columns": [Column(**column) for column in table["columns"]]})
        for table in parts["tables"]
    ]
    maps = [MapView(**view) for view in parts["maps"]]
    headline = Statement(**parts["headline"]) if parts.get("headline") else None
    return parts | {"maps": maps, "tables": tables, "headline": headline}
