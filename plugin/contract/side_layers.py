"""Layers that go into a file of their own, beside an output whose format holds only one."""

from __future__ import annotations

from pathlib import Path

# Each with the end of its file's name.
SIDE_LAYERS = {"meters": "new_meters", "flow_tests": "flow_tests", "suspects": "suspects"}
COMPANIONS = {"loggers": ("meters", "flow_tests"), "changes": ("suspects",)}


def side_file(path: Path, layer: str) -> Path:
    return path.with_name(f"{path.stem}_{SIDE_LAYERS[layer]}{path.suffix}")
