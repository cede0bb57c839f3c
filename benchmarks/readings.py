"""A year of one-minute readings from 50 loggers, in each form that holds so many."""

from __future__ import annotations

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import loggerplan

from .measure import Finding, run_command

LOGGERS, DAYS = 50, 365
_MINUTES_IN_A_DAY = 1440
# A main with a daily pattern. What is timed is the readings, not a large model.
_JUNCTIONS = [f"J{number} {number / 5} 0.4 day" for number in range(1, LOGGERS + 1)]
_PIPES = [f"P{n} J{n - 1} J{n} 100 200 120" for n in range(1, LOGGERS + 1)]
_PATTERN = (
    "day 0.3 0.3 0.3 0.3 0.4 0.8 1.5 1.8 1.5 1.2 1.1 1 1.1 1 0.9 1 1.2 1.5 1.6 1.4 1.1 0.8 0.5 0.4"
)
_MODEL = ["[RESERVOIRS]", "J0 60", "[JUNCTIONS]", *_JUNCTIONS, "[PIPES]", *_PIPES]
_MODEL += ["[PATTERNS]", _PATTERN, "[OPTIONS]", "Units LPS", "[END]"]


def run() -> Iterator[Finding]:
    with tempfile.TemporaryDirectory() as scratch:
        (model := Path(scratch, "main.inp")).write_text("\n".join(_MODEL))
        day = _a_days_cells(model)
        forms = (("One wide table", _wide), ("A file for each", _each), ("One long table", _long))
        for title, write in forms:
            with tempfile.TemporaryDirectory(dir=scratch) as folder:
                write(Path(folder), day)
                size = sum(path.stat().st_size for path in Path(folder).iterdir())
                done = run_command(["check", model, "--readings", folder, "--json"])
            result = json.loads(done.output)
            count = sum(sensor["compared"] for sensor in result["sensors"])
            yield Finding(
                f"{title}, {size / 1e6:.0f} MB: the whole of `check`",
                f"{done.seconds:.0f} s, {done.peak_gb:.2f} GB; "
                f"{count:,} readings, RMSE {result['rmse_m']:.3f} m for noise of 0.050 m",
                "60 s, 1 GB",
                done.seconds < 60 and done.peak_gb < 1,
            )


def _a_days_cells(model: Path) -> dict[str, list[str]]:
    """By junction, for each minute. Every day repeats them."""
    hours = [loggerplan.inspect(model, at=hour)["pressure_m"] for hour in range(24)]
    rng, cells = np.random.default_rng(0), {}
    for name in hours[0]:
        values = np.repeat([hour[name] for hour in hours], 60) + rng.normal(
            0, 0.05, _MINUTES_IN_A_DAY
        )
        cells[name] = [f"{value:.3f}" for value in values]
    return cells


def _write(path: Path, header: str, rows_by_minute: list[list[str]]) -> None:
    day = "".join(
        f"DATE {minute // 60:02d}:{minute % 60:02d},{row}\n"
        for minute, rows in enumerate(rows_by_minute)
        for row in rows
    )
    with path.open("w") as file:
        file.write(f"time,{header}\n")
        for date in np.datetime64("2023-01-01") + np.arange(DAYS):
            file.write(day.replace("DATE", str(date)))


def _wide(folder: Path, day: dict[str, list[str]]) -> None:
    _write(folder / "all.csv", ",".join(day), [[",".join(row)] for row in zip(*day.values())])


def _each(folder: Path, day: dict[str, list[str]]) -> None:
    for name, cells in day.items():
        _write(folder / f"{name}.csv", "pressure (m)", [[cell] for cell in cells])


def _long(folder: Path, day: dict[str, list[str]]) -> None:
    rows = [[f"{name},{cell}" for name, cell in zip(day, row)] for row in zip(*day.values())]
    _write(folder / "all.csv", "sensor,value", rows)
