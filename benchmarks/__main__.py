"""`python -m benchmarks [AREA ...]` prints each area's findings as a Markdown table."""

from __future__ import annotations

import os
import sys
from compileall import compile_dir
from importlib import import_module
from pathlib import Path

from .measure import MissingModel

AREAS = (
    "placement",
    "scale",
    "leaks",
    "design",
    "uncertainty",
    "grouping",
    "pack",
    "readings",
    "calibrate",
    "dock",
)
_VERDICTS = {True: "met", False: "**missed**", None: ""}


def main(areas: list[str]) -> None:
    os.environ["LOGGERPLAN_CACHE"] = "off"
    if unknown := set(areas) - set(AREAS):
        sys.exit(f"No benchmark {', '.join(unknown)}. Choose from {', '.join(AREAS)}.")
    # As pip does when it installs. Else every timed process may compile our source again.
    compile_dir(Path(__file__).parents[1] / "plugin", quiet=1)
    for area in areas or AREAS:
        print(f"\n## {area.capitalize()}\n\n| Case | Measured | Target | |\n|{' --- |' * 4}")
        try:
            for found in import_module(f"{__package__}.{area}").run():
                cells = (found.case, found.measured, found.target, _VERDICTS[found.met])
                print(f"| {' | '.join(cells)} |", flush=True)
        except MissingModel as missing:
            print(f"\nSKIPPED the rest: {missing}")


if __name__ == "__main__":
    main(sys.argv[1:])
