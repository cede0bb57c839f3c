"""The commands. Each is a verb of the command line, the Python API and Processing."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Command:
    title: str
    summary: str
    required: tuple[str, ...] = ()


COMMANDS = {
    "inspect": Command("Inspect a model", "Solve a model, and report its pressures and faults."),
    "place": Command("Place loggers", "Place loggers to calibrate demands or to find leaks."),
    "score": Command("Score a layout", "Say what a given layout of loggers sees.", ("nodes",)),
    "design": Command("Design for calibration", "Place loggers to calibrate pipe roughness."),
    "group": Command(
        "Group demands by flow meters",
        "Group junctions so that flow meters estimate their demands best.",
        ("meters",),
    ),
    "sites": Command(
        "Match and propose sites",
        "Match hydrants to the model, and propose the sites that an engineer pins first.",
    ),
    "split": Command("Split at PRVs", "Cut a model into parts at its pressure-reducing valves."),
    "dmas": Command("Find DMAs", "Find the district metered areas and their water balance."),
    "pack": Command(
        "Make a field pack",
        "Plan a layout's installation: backup sites, a visiting order and files for the crew.",
        ("nodes",),
    ),
    "check": Command(
        "Check against readings",
        "Compare a model with what the loggers recorded, and say where it is wrong.",
        ("readings",),
    ),
    "calibrate": Command(
        "Calibrate from readings",
        "Correct a model from what the loggers recorded, and say what is still unknown.",
        ("readings",),
    ),
}
ALL = tuple(COMMANDS)
