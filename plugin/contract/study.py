"""A Study: everything that a run needs, however the user said it."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, get_type_hints

from .commands import COMMANDS
from .errors import InputError, did_you_mean
from .files import check_format, read_json, write_json
from .language import tr
from .migration import with_corrected_defaults
from .settings.accuracy import PAPER_PRESETS, AccuracySettings
from .settings.campaign import CampaignSettings
from .settings.declare import PATH_KINDS, Setting, flag_of, name_of
from .settings.design import FIELD_TEST_PRESET, DesignSettings
from .settings.fitting import FittingSettings
from .settings.general import GeneralSettings
from .settings.genetic import GeneticSettings
from .settings.grouping import GroupingSettings
from .settings.how_many import HowManySettings
from .settings.leaks import LEAK_MONITORING_PRESET, LeakSettings
from .settings.loads import LoadSettings
from .settings.output import OutputSettings
from .settings.pack import PackSettings
from .settings.parameters import ParameterSettings
from .settings.placement import PlacementSettings
from .settings.sites import SiteSettings
from .settings.uncertainty import UncertaintySettings
from .settings.zones import ZoneSettings
from .times import parse_time
from .units import Units

STUDY_VERSION = 2
DEFAULT_COUNTS = "1-12"
# Each preset's own command, and its settings.
PRESETS = {
    "field-test": ("design", FIELD_TEST_PRESET),
    "leak-monitoring": ("place", LEAK_MONITORING_PRESET),
}


@dataclass(init=False)
class Study:
    """A command, a model and the settings by topic, in metres and L/s.

    Outside the code a setting goes by its name alone: `Study(loggers=6)`, `study["loggers"]`.
    A command ignores the settings of the others, so one Study can serve several.
    """

    command: str
    model: str
    general: GeneralSettings
    how_many: HowManySettings
    output: OutputSettings
    accuracy: AccuracySettings
    sites: SiteSettings
    zones: ZoneSettings
    placement: PlacementSettings
    leaks: LeakSettings
    parameters: ParameterSettings
    loads: LoadSettings
    design: DesignSettings
    genetic: GeneticSettings
    uncertainty: UncertaintySettings
    grouping: GroupingSettings
    pack: PackSettings
    campaign: CampaignSettings
    fitting: FittingSettings

    def __init__(self, command: str = "place", model: Any = "", **settings: Any) -> None:
        if not isinstance(command, str) or command not in COMMANDS:
            raise InputError(
                tr("There is no command {command}. Use {names}.").format(
                    command=command, names=", ".join(COMMANDS)
                )
            )
        if not isinstance(model, (str, os.PathLike)):
            raise InputError(tr("The study's model must be the path of an EPANET file."))
        self.command, self.model = command, os.fspath(model)
        by_topic: dict[str, dict[str, Any]] = {topic: {} for topic in TOPICS}
        for given, value in settings.items():
            if (name := name_of(given)) not in SETTINGS:
                raise InputError(
                    tr("There is no setting {name}.{hint}").format(
                        name=name, hint=did_you_mean(name, SETTINGS)
                    )
                )
            if value is not None:
                topic, field = _PLACES[name]
                by_topic[topic][field.name] = SETTINGS[name].clean(name, value)
        for topic, values in by_topic.items():
            setattr(self, topic, TOPICS[topic](**values))

    def __getitem__(self, name: str) -> Any:
        topic, field = _PLACES[name]
        return getattr(getattr(self, topic), field.name)

    def settings(self) -> dict[str, Any]:
        return {name: self[name] for name in SETTINGS}

    def changed(self, **changes: Any) -> Study:
        """A copy with another command, model or settings. None stands for the default."""
        return Study(**{"command": self.command, "model": self.model} | self.settings() | changes)

    @classmethod
    def build(cls, command: str, model: Any, settings: Mapping[str, Any]) -> Study:
        """A study from settings by name, over their preset's. None stands for the default."""
        given = {name: value for name, value in settings.items() if value is not None}
        if "preset" in given:
            name = SETTINGS["preset"].clean("preset", given["preset"])
            own_command, preset = PRESETS[name]
            if SETTINGS["errors"].clean("errors", given.get("errors", "field")) == "paper":
                preset = preset | PAPER_PRESETS.get(name, {})
            given = {**preset, **given}
            command = own_command if command in ("place", "design") else command
        return cls(command, model, **given)

    def check_complete(self) -> None:
        for name in COMMANDS[self.command].required:
            if self[name] is None:
                label = tr(SETTINGS[name].label).lower()
                raise InputError(
                    tr("{command} needs the {label} ({flag}).").format(
                        command=self.command, label=label, flag=flag_of(name)
                    )
                )

    @property
    def at_s(self) -> int | None:
        return None if self.general.at is None else parse_time(self.general.at)

    @property
    def counts(self) -> range:
        """The counts of new loggers that the user would accept."""
        ends = (self.how_many.loggers or DEFAULT_COUNTS).split("-")
        return range(int(ends[0]), int(ends[-1]) + 1)

    def units(self, model_units: Units) -> Units:
        return Units(
            self.output.pressure_unit or model_units.pressure,
            self.output.flow_unit or model_units.flow,
            self.output.length_unit or model_units.length,
            model_units.gravity,
        )

    def input_paths(self) -> list[str]:
        """Every file that a run may read."""
        return [path for name, path in self._paths().items() if name not in OUTPUTS]

    def output_paths(self) -> list[str]:
        """Those that this command writes."""
        written = settings_of(self.command).keys() & OUTPUTS
        return [path for name, path in self._paths().items() if name in written]

    def _paths(self) -> dict[str, str]:
        names = [name for name, declared in SETTINGS.items() if declared.kind in PATH_KINDS]
        values = {"model": self.model} | {name: self[name] for name in names}
        return {name: value for name, value in values.items() if value and isinstance(value, str)}

    def with_paths(self, change: Callable[[str], str]) -> Study:
        return self.changed(**{name: change(path) for name, path in self._paths().items()})

    def relative_to(self, folder: Path) -> Study:
        """With paths that still hold when `folder` and its neighbours are moved together."""
        return self.with_paths(lambda path: _relative(path, folder))

    def resolved_in(self, folder: Path) -> Study:
        return self.with_paths(lambda path: os.path.normpath(folder / path))

    def to_dict(self) -> dict[str, Any]:
        head = {"format": "loggerplan-study", "version": STUDY_VERSION}
        return {**head, "command": self.command, "model": self.model, **self.settings()}

    @classmethod
    def from_dict(cls, content: Mapping[str, Any]) -> Study:
        settings = with_corrected_defaults(content)
        check_format(settings, "study", STUDY_VERSION)
        for key in ("format", "version"):
            settings.pop(key, None)
        command = str(settings.pop("command", "place")).strip().lower()
        return cls.build(command, settings.pop("model", ""), settings)

    def save(self, path: str | os.PathLike[str]) -> None:
        write_json(path, self.relative_to(Path(path).absolute().parent).to_dict())

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Study:
        content = read_json(path, "study")
        try:
            return cls.from_dict(content).resolved_in(Path(path).absolute().parent)
        except InputError as error:
            raise InputError(f"{path}: {error}") from error


TOPICS = {name: kind for name, kind in get_type_hints(Study).items() if kind is not str}
_PLACES = {
    name_of(field.name): (topic, field) for topic, kind in TOPICS.items() for field in fields(kind)
}
SETTINGS: dict[str, Setting] = {
    name: field.metadata["setting"] for name, (_, field) in _PLACES.items()
}
OUTPUTS = tuple(name for name, declared in SETTINGS.items() if declared.kind.name == "OUTPUT")


def settings_of(command: str) -> dict[str, Setting]:
    return {name: declared for name, declared in SETTINGS.items() if command in declared.commands}


def settings_about(*topics: str) -> list[str]:
    return [name for name, (topic, _) in _PLACES.items() if topic in topics]


def _relative(path: str, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # another drive, on Windows
        return str(Path(path).absolute())
