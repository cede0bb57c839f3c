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


PURPOSES = {
    purpose.key: purpose
    for purpose in (
        Purpose(
            "demands",
            translatable("Calibrating demands"),
            translatable(
                "Finds the parts of the network whose demands move pressure differently, "
                "and gives each a logger."
            ),
            "place",
            choices={"method": ("svd",)},
        ),
        Purpose(
            "leaks",
            translatable("Finding leaks"),
            translatable("Finds the layout that notices the most leaks, or best tells them apart."),
            "place",
            choices=_FOR_LEAKS,
        ),
        Purpose(
            "roughness",
            translatable("Calibrating pipe roughness"),
            translatable("Finds the layout after which a calibrated model predicts best."),
            "design",
        ),
        Purpose(
            "meters",
            translatable("Estimating demands from flow meters"),
            translatable("Groups the junctions so that your flow meters estimate demands best."),
            "group",
        ),
        Purpose(
            "field-test",
            translatable("A field test (preset)"),
            translatable(
                "Temporary loggers and hydrant tests, to calibrate roughness and demands together."
            ),
            "design",
            "field-test",
        ),
        Purpose(
            "leak-monitoring",
            translatable("Leak monitoring (preset)"),
            translatable("Permanent loggers that watch for leaks in the quiet of the night."),
            "place",
            "leak-monitoring",
            _FOR_LEAKS,
        ),
    )
}
