"""Simulated campaigns on a real district's model: are shut valves found, and do intervals hold?"""

from __future__ import annotations

from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

import numpy as np

import loggerplan
from loggerplan.plugin.contract.times import parse_time
from loggerplan.plugin.core.calibrate.fit.screening import in_a_loop
from loggerplan.plugin.core.network import edit
from loggerplan.plugin.core.network.document import Document
from loggerplan.plugin.core.network.read import build_network
from loggerplan.plugin.core.support.parallel import core_count

from ..measure import Finding
from .exning import DAY, District
from .simulated import roughened, run_document, write_campaign

_SHUT, _SOUND = 8, 8
_MOVED_M = 1.0, 20.0


class Trial(NamedTuple):
    rank: int | None  # of the suspect that holds the shut link
    accused: bool
    covered: dict[str, float]


def run(folder: Path) -> Iterator[Finding]:
    District()
    count = _SHUT + _SOUND
    with ProcessPoolExecutor(core_count()) as pool:
        trials = list(pool.map(trial, [folder] * count, range(count), np.arange(count) < _SHUT))
    found = sum(each.rank is not None and each.rank < 3 for each in trials[:_SHUT])
    first = sum(each.rank == 0 for each in trials[:_SHUT])
    yield Finding(
        "A shut valve is among the first three suspects, of at most eight links each",
        f"{found} of {_SHUT} (the first in {first})",
        "7 of 8",
        found >= _SHUT * 7 / 8,
    )
    accused = sum(each.accused for each in trials[_SHUT:])
    yield Finding("Sound networks with any suspect", f"{accused} of {_SOUND}", "0", not accused)
    for name in trials[0].covered:
        share = float(np.mean([each.covered[name] for each in trials]))
        yield Finding(
            f"90% intervals hold {name}", f"{share:.0%}", "80 to 97%", 0.8 <= share <= 0.97
        )


def trial(folder: Path, seed: int, shut: bool) -> Trial:
    district, rng = District(), np.random.default_rng(seed)
    network, real = district.network, roughened(district.network, rng)
    link = _shut_one(district, real, rng) if shut else None
    truth = run_document(real, DAY)
    (folder := folder / str(seed)).mkdir()
    files, offsets = write_campaign(folder, network, truth, district.nodes, rng)
    result = loggerplan.calibrate(district.model, **files)
    true = {("roughness", x): c for x, c in zip(network.link_ids, build_network(real).roughness)}
    true |= {("offset", f"L{at}"): offset for at, offset in enumerate(offsets)}

    def covered(kind: str) -> float:
        own = [each for each in result["parameters"] if each["kind"] == kind]
        return float(np.mean([x["low"] <= true[kind, x["id"]] <= x["high"] for x in own]))

    pressure = truth.head_m[(parse_time(result["at"]) or 0) // truth.step_s] - network.elevation_m
    within = [
        abs(pressure[network.node_index[node]] - result["pressure_m"][node]) <= bar
        for node, bar in result["pressure_error_m"].items()
    ]
    ranks = [at for at, each in enumerate(result["valves"]) if link in each["links"][:8]]
    shares = {
        "a junction's pressure": float(np.mean(within)),
        "a pipe's roughness": covered("roughness"),
        "a logger's offset": covered("offset"),
    }
    return Trial(min(ranks, default=None), bool(result["valves"]), shares)


def _shut_one(district: District, real: Document, rng: np.random.Generator) -> str:
    network, sound = district.network, run_document(real, DAY).head_m
    for link in rng.permutation(np.flatnonzero(in_a_loop(network, ~network.starts_closed))):
        change, tried = {network.link_ids[link]: False}, real.copy()
        edit.set_status(tried, change)
        moved = np.abs(run_document(tried, DAY).head_m - sound)[:, district.nodes].max()
        if _MOVED_M[0] <= moved <= _MOVED_M[1]:
            edit.set_status(real, change)
            return network.link_ids[link]
    raise ValueError("no link moves a logger that far")
