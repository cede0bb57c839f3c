"""Runs a program under caps on memory, processes and time, and leaves none of it running.

Where the system allows, it also gets namespaces of its own: it then sees no other process, and no
network but its own loopback. This file is also the script that watches it from inside.
"""

from __future__ import annotations

import ctypes
import fcntl
import json
import os
import resource
import shutil
import signal
import socket
import struct
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass
from functools import cache
from pathlib import Path
from threading import Thread

import psutil

_UNSHARE = "unshare --map-current-user --keep-caps --net --ipc --pid --mount-proc --kill-child"
_SIGNAL_WHEN_PARENT_ENDS, _ADOPT_ORPHANS = 1, 36  # prctl's options
_SET_INTERFACE_FLAGS, _UP = 0x8914, 1
_GRACE_S = 15


@dataclass(frozen=True)
class Caps:
    seconds: float
    megabytes: int = 6000
    processes: int = 40


@cache
def has_namespaces() -> bool:
    trial = [*_UNSHARE.split(), "true"]
    return bool(shutil.which("unshare")) and not subprocess.call(trial, stderr=subprocess.DEVNULL)


def run_confined(
    command: Sequence[str],
    caps: Caps,
    environment: Mapping[str, str],
    cwd: Path,
    farewell: Sequence[str] = ("true",),
) -> int:
    """The program's status. `farewell` is run before what is left of it is killed."""
    orders = json.dumps([command, asdict(caps), dict(environment), farewell])
    warden = [*(_UNSHARE.split() if has_namespaces() else []), sys.executable, __file__, orders]
    last_word = signal.SIGKILL if has_namespaces() else signal.SIGTERM
    with subprocess.Popen(
        warden,
        cwd=cwd,
        start_new_session=True,  # so that no signal to its process group reaches ours
        preexec_fn=lambda: _prctl(_SIGNAL_WHEN_PARENT_ENDS, last_word),
    ) as child:
        try:
            return child.wait(caps.seconds + 4 * _GRACE_S)
        finally:
            child.send_signal(last_word)


def _watch(command: list[str], caps: Caps, environment: dict[str, str], farewell: list[str]) -> int:
    _prepare_for_children(caps)
    # A Windows Python cannot start on a terminal or a file of Linux's.
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    program = subprocess.Popen(command, env=environment, bufsize=0, start_new_session=True, **pipes)
    program.stdin.close()
    output = os.fdopen(os.dup(1), "wb", 0)
    relay = Thread(target=shutil.copyfileobj, args=[program.stdout, output], daemon=True)
    relay.start()
    deadline, excess = time.monotonic() + caps.seconds, ""
    try:
        while program.poll() is None and not (excess := _excess(caps, deadline)):
            time.sleep(0.1)
        if not excess:
            subprocess.call(farewell, env=environment, timeout=_GRACE_S)
    finally:
        while left := _descendants():
            for process in left:
                with suppress(psutil.Error):
                    process.kill()
            psutil.wait_procs(left, timeout=1)
        relay.join(5)
    if excess:
        print(f"\nFAILED: it was stopped, as it took over {excess}.", file=sys.stderr)
    return 1 if excess else program.returncode


def _prepare_for_children(caps: Caps) -> None:
    signal.signal(signal.SIGTERM, lambda *_: sys.exit("Interrupted."))
    _prctl(_ADOPT_ORPHANS, 1)  # Wine's processes detach themselves
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    resource.setrlimit(resource.RLIMIT_FSIZE, (caps.megabytes * 10**6,) * 2)
    os.nice(5)
    with suppress(OSError):
        Path("/proc/self/oom_score_adj").write_text("1000")  # should memory run out, we go first
    if os.getpid() == 1:
        with socket.socket() as handle:
            fcntl.ioctl(handle, _SET_INTERFACE_FLAGS, struct.pack("16sH22x", b"lo", _UP))


def _excess(caps: Caps, deadline: float) -> str:
    sizes = []
    for process in _descendants():
        with suppress(psutil.Error):
            sizes.append(process.memory_info().rss)
    if sum(sizes) > caps.megabytes * 1e6:
        return f"{caps.megabytes} MB"
    if sum(map(bool, sizes)) > caps.processes:  # one that has ended has no size
        return f"{caps.processes} processes"
    return f"{caps.seconds} s" if time.monotonic() > deadline else ""


def _descendants() -> list[psutil.Process]:
    return psutil.Process().children(recursive=True)


def _prctl(option: int, value: int) -> None:
    ctypes.CDLL(None).prctl(option, int(value), 0, 0, 0)


if __name__ == "__main__":
    program, limits, variables, last = json.loads(sys.argv[1])
    sys.exit(_watch(program, Caps(**limits), variables, last))
