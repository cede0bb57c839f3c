"""What the user has chosen for one network: a purpose and settings, with undo."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...contract.language import tr
from ...contract.study import PRESETS, SETTINGS, Study
from ..widgets.undo import QUndoCommand, QUndoStack
from .purposes import PURPOSES, Purpose

_DEFAULTS = Study()
# Settings that go when the last of those that give them a meaning goes.
_NEEDS = {
    **dict.fromkeys(("part", "split_readings"), ("split",)),
    **dict.fromkeys(("dma", "dma_flows"), ("dma_meters", "dma_polygons")),
}


class Change(QUndoCommand):
    """One step of undo: `apply` is called with the state before or after it."""

    def __init__(self, text: str, apply: Callable[[Any], None], before: Any, after: Any) -> None:
        super().__init__(text)
        self._apply, self._before, self._after = apply, before, after

    def redo(self) -> None:
        self._apply(self._after)

    def undo(self) -> None:
        self._apply(self._before)


class Choices(QObject):
    changed = pyqtSignal()

    def __init__(self, purpose: str, given: Mapping[str, Any]) -> None:
        super().__init__()
        self.undo = QUndoStack(self)
        self.purpose: Purpose = PURPOSES[purpose]
        self.given = dict(given)  # only what the user set; never changed in place

    def default(self, name: str) -> Any:
        """A setting's value under this purpose, until the user sets it."""
        preset = PRESETS[self.purpose.preset][1] if self.purpose.preset else {}
        if name in preset:
            return SETTINGS[name].clean(name, preset[name]) if preset[name] is not None else None
        if name in self.purpose.choices:
            return self.purpose.choices[name][0]
        return self.purpose.preset if name == "preset" else _DEFAULTS[name]

    def get(self, name: str) -> Any:
        """A setting's value, in metres and L/s. To change it, `set` a copy."""
        value = self.given.get(name)
        if value is None or value not in self.purpose.choices.get(name, (value,)):
            return self.default(name)
        return value

    def ids(self, name: str) -> list[str]:
        """The nodes or links marked in a setting. One that names a file has none."""
        value = self.get(name)
        return list(value) if isinstance(value, (list, dict)) else []

    def uses(self, name: str) -> bool:
        """Whether the purpose's command has a setting."""
        return self.purpose.command in SETTINGS[name].commands

    def applies(self, name: str) -> bool:
        """Whether the other settings give this one a meaning."""
        return all(
            self.get(other) in values
            for other, values in SETTINGS[name].when.items()
            if self.uses(other) or not self.uses(name)
        )

    def change(self, values: Mapping[str, Any], text: str = "", purpose: str = "") -> None:
        """One step of undo. None, or an empty list or table, brings back a setting's default."""
        given = dict(self.given)
        for name, value in values.items():
            if value in (None, [], {}):
                given.pop(name, None)
            else:
                given[name] = SETTINGS[name].clean(name, value)
        for name, needed in _NEEDS.items():
            if given.keys().isdisjoint(needed):
                given.pop(name, None)
        before, after = (self.purpose, self.given), (PURPOSES[purpose or self.purpose.key], given)
        if after != before:
            text = text or ", ".join(tr(SETTINGS[name].label) for name in values)
            self.undo.push(Change(text or tr("Purpose"), self._apply, before, after))

    def _apply(self, state: tuple[Purpose, dict[str, Any]]) -> None:
        self.purpose, self.given = state
        self.changed.emit()

    def build_study(self, model: str, command: str, overrides: Mapping[str, Any]) -> Study:
        names = {*self.given, *self.purpose.choices, "preset"}
        hidden = {n for n in names if command in SETTINGS[n].commands and not self.applies(n)}
        settings = {name: self.get(name) for name in names - hidden}
        return Study.build(command, model, {**settings, **overrides})
