"""What every benchmark shares: models, timing and the shape of a finding."""

from __future__ import annotations

import os
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from subprocess import PIPE
from threading import Event
from typing import Any, TypeVar

import psutil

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


def run_command(
    arguments: Sequence[object], cores: int | None = None, weigh_forks: bool = True
) -> Process:
    """A whole `loggerplan` process with the cache cold, on all cores or the first few.

    Weighing its forks takes a little of the time of a process that uses every core.
    """
    command = [sys.executable, "-m", "loggerplan", *map(str, arguments)]
    launcher = [sys.executable, "-S", "-c", _LAUNCHER, str(cores or 0), *command]
    environment, ended = os.environ | {"LOGGERPLAN_CACHE": "off"}, Event()
    if not weigh_forks:
        ended.set()
    with (
        subprocess.Popen(launcher, stdout=PIPE, stderr=PIPE, env=environment, text=True) as child,
        ThreadPoolExecutor(1) as watcher,
    ):
        with_forks = watcher.submit(_peak_with_forks, child.pid, ended)
        try:
            output, errors = child.communicate()
        finally:
            ended.set()
    if child.returncode:
        raise RuntimeError(f"{' '.join(command)} failed:\n{errors}")
    seconds, peak = map(float, errors.split()[-2:])
    peak_bytes = peak * (1 if sys.platform == "darwin" else 1024)
    return Process(output, seconds, max(peak_bytes, with_forks.result()) / 1e9)


def run_place(model: Path, *more: object, **how: Any) -> Process:
    """The command that the targets for speed and scale are about."""
    return run_command(["place", model, "--loggers", 12, "--json", *more], **how)


def _peak_with_forks(launcher: int, ended: Event) -> int:
    """Bytes, sampled. The system's own peak is that of the largest single process."""
    peak = 0
    while not ended.wait(2.0):
        with suppress(psutil.Error):
            if len(family := psutil.Process(launcher).children(recursive=True)) > 1:
                used = [each.memory_full_info() for each in family]
                peak = max(peak, sum(getattr(memory, "pss", memory.rss) for memory in used))
    return peak
