"""The answers to "What are the loggers for?"."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from ...contract.language import translatable

_FOR_LEAKS = {"method": ("coverage", "mean", "locate")}


@dataclass(frozen=True)
class Purpose:
    key: str  # stored with projects
    title: str
    summary: str
    command: str
    preset: str | None = None
    # The values that a setting may have under this purpose. The first is its default.
    choices: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    usual: bool = False  # it has a button of its own, where the others share a list


PURPOSES = {
    purpose.key: purpose
    for purpose in (
        Purpose(
            "demands",
            translatable("Calibrating demands"),
            translatable("Each part whose demand moves pressure in its own way gets a logger."),
            "place",
            choices={"method": ("svd",)},
            usual=True,
        ),
        Purpose(
            "field-test",
            translatable("Calibrating the whole model: a field test"),
            translatable("Temporary loggers and hydrant tests, for roughness and demands."),
            "design",
            "field-test",
            usual=True,
        ),
        Purpose(
            "leak-monitoring",
            translatable("Noticing new leaks"),
            translatable("Permanent loggers that watch for leaks in the quiet of the night."),
            "place",
            "leak-monitoring",
            _FOR_LEAKS,
            usual=True,
        ),
        Purpose(
            "locating",
            translatable("Telling where a leak is"),
            translatable("Loggers whose readings send a crew closest to a leak."),
            "place",
            choices={"method": ("locate",)},
            usual=True,
        ),
        Purpose(
            "roughness",
            translatable("Calibrating pipe roughness"),
            translatable("Finds the layout after which a calibrated model predicts best."),
            "design",
        ),
        Purpose(
            "leaks",
            translatable("Finding leaks, by an aim of your choice"),
            translatable("Every junction counts alike. More settings has the aim and the times."),
            "place",
            choices=_FOR_LEAKS,
        ),
        Purpose(
            "meters",
            translatable("Estimating demands from flow meters"),
            translatable("Groups the junctions so that your flow meters estimate demands best."),
            "group",
        ),
    )
}
