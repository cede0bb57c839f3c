"""What every benchmark shares: models, timing and the shape of a finding."""

from __future__ import annotations

import os
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import Any, TypeVar

T = TypeVar("T")
_DEFAULT_NETWORKS = Path(__file__).resolve().parents[2] / "shared" / "networks"
# A child's peak memory starts at its parent's, so a small process stands between.
_LAUNCHER = """
import os, resource, subprocess, sys, time
if cores := int(sys.argv[1]):
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:cores])
start = time.perf_counter()
status = subprocess.call(sys.argv[2:])
seconds = time.perf_counter() - start
print(seconds, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, file=sys.stderr)
sys.exit(status)
"""


class MissingModel(Exception):
    """A public model that is not on this computer. The rest of its benchmark is skipped."""


@dataclass(frozen=True)
class Finding:
    case: str
    measured: str
    target: str = ""
    met: bool | None = None  # None where there is no target


def network_file(name: str) -> Path:
    """A public file from WNTR's library, or from the folder that LOGGERPLAN_NETWORKS names."""
    spec = find_spec("wntr")
    assert spec and spec.origin
    others = Path(os.environ.get("LOGGERPLAN_NETWORKS", _DEFAULT_NETWORKS))
    for folder in (Path(spec.origin).parent / "library" / "networks", others):
        if (folder / name).exists():
            return folder / name
    raise MissingModel(f"{name} is not in {others}; set LOGGERPLAN_NETWORKS to its folder")


def timed(work: Callable[[], T]) -> tuple[T, float]:
    start = time.perf_counter()
    return work(), time.perf_counter() - start


@dataclass(frozen=True)
class Process:
    output: str
    seconds: float
    peak_gb: float


def run_command(arguments: Sequence[object], cores: int | None = None) -> Process:
    """A whole `loggerplan` process with the cache cold, on all cores or the first few."""
    command = [sys.executable, "-m", "loggerplan", *map(str, arguments)]
    launcher = [sys.executable, "-S", "-c", _LAUNCHER, str(cores or 0), *command]
    environment = os.environ | {"LOGGERPLAN_CACHE": "off"}
    done = subprocess.run(launcher, capture_output=True, env=environment, text=True)
    if done.returncode:
        raise RuntimeError(f"{' '.join(command)} failed:\n{done.stderr}")
    seconds, peak = map(float, done.stderr.split()[-2:])
    peak_bytes = peak * (1 if sys.platform == "darwin" else 1024)
    return Process(done.stdout, seconds, peak_bytes / 1e9)


def run_place(model: Path, *more: object, **how: Any) -> Process:
    """The command that the targets for speed and scale are about."""
    return run_command(["place", model, "--loggers", 12, "--json", *more], **how)
