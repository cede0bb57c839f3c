"""The time and memory that a whole field pack takes in a large city, for each purpose."""

from __future__ import annotations

import json
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from .measure import Finding, Process, network_file, run_command, run_place

_SECONDS, _GIGABYTES = 30, 1


def run() -> Iterator[Finding]:
    model = network_file("BWSN2.inp")
    placed = run_place(model)
    yield Finding(f"{model.stem}, placing its 12 loggers", _cost(placed))
    nodes = json.loads(placed.output)["layouts"][-1]["nodes"]
    for purpose in ("demands", "leaks", "roughness"):
        with TemporaryDirectory() as folder:
            (layout := Path(folder, "layout.csv")).write_text("\n".join(["node", *nodes]))
            flags = "--pack-purpose", purpose, "--pack-folder", Path(folder, "pack")
            done = run_command(["pack", model, "--nodes", layout, *flags])
        yield within_limits(f"{model.stem}, their pack for {purpose}", done)


def within_limits(case: str, done: Process) -> Finding:
    met = done.seconds <= _SECONDS and done.peak_gb <= _GIGABYTES
    return Finding(case, _cost(done), f"{_SECONDS} s, {_GIGABYTES} GB", met)


def _cost(done: Process) -> str:
    return f"{done.seconds:.1f} s, {done.peak_gb:.2f} GB"
