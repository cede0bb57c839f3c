"""Net6, with 50 loggers and a week of readings every 15 minutes."""

from __future__ import annotations

import json
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from loggerplan.plugin.core.network.model import NodeKind
from loggerplan.plugin.core.network.read import read_network

from ..measure import Finding, network_file, run_command
from .simulated import roughened, run_document, write_campaign

_LOGGERS, _READINGS, _STEP_S = 50, 7 * 96, 900


def run(folder: Path) -> Iterator[Finding]:
    model, rng = network_file("Net6.inp"), np.random.default_rng(0)
    network = read_network(model)
    truth = run_document(roughened(network, rng), _READINGS, _STEP_S)
    lowest = (truth.head_m.min(axis=0) - network.elevation_m)[: network.junction_count]
    loggers = rng.choice(np.flatnonzero(lowest > 5), _LOGGERS, replace=False)
    tanks = np.flatnonzero(network.node_kind == NodeKind.TANK)
    files = write_campaign(folder, network, truth, np.append(loggers, tanks), rng)[0]
    flags = [part for name, path in files.items() for part in (f"--{name}", path)]
    done = run_command(["calibrate", model, *flags, "--out", folder / "city.inp", "--json"])
    result = json.loads(done.output)
    before, after = (result["held_back"][key] for key in ("rmse_before_m", "rmse_m"))
    yield Finding(
        f"Net6, {_LOGGERS} loggers and its tanks' levels, a week",
        f"{done.seconds:.0f} s, {done.peak_gb:.2f} GB; held-back RMSE {after:.2f} m, "
        f"from {before:.2f} m; suspects: {len(result['valves'])}",
        "< 60 s, < 2 GB",
        done.seconds < 60 and done.peak_gb < 2,
    )
