"""Design under uncertainty on ky4: MOGA-ANN and our search, against NSGA-II in full."""

from __future__ import annotations

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from pymoo.indicators.hv import HV
from scipy.cluster.vq import kmeans2

import loggerplan
from loggerplan.plugin.contract.example import example_model
from loggerplan.plugin.core.network.read import read_network
from loggerplan.plugin.core.support.arrays import FloatArray

from .measure import Finding, Process, network_file, run_command

_CANDIDATES, _PIPE_GROUPS, _DEMAND_GROUPS = 451, 10, 4
_SAMPLES = 400
_INDIVIDUALS = 50 * 500


def run() -> Iterator[Finding]:
    """Each search is a whole process. One seed gives them all the same two sets of samples."""
    model = network_file("ky4.inp")
    settings = case(model)
    full_run, full = _design(model, settings, search="nsga2")
    yield Finding(
        "Full NSGA-II, 50 x 500",
        f"{full['evaluations']:,} full evaluations, {full_run.seconds:.0f} s",
    )

    ann_run, ann = _design(model, settings, search="moga-ann")
    share = _hypervolume(ann) / _hypervolume(full)
    measured = f"{share:.1%} of NSGA-II's, in {ann_run.seconds:.0f} s"
    yield Finding("`moga-ann`, hypervolume on fresh samples", measured, "98%", share >= 0.98)
    share = ann["evaluations"] / _INDIVIDUALS
    measured = f"{ann['evaluations']:,}, or {share:.1%} of {_INDIVIDUALS:,} individuals"
    yield Finding("`moga-ann`, full evaluations", measured, "at most 12%", share <= 0.12)

    our_run, ours = _design(model, settings)
    ratios = _accuracies(ours["layouts"]) / _accuracies(full["layouts"])
    yield Finding(
        "`exchange`, mean accuracy on fresh samples",
        f"{ratios.min() - 1:+.1%} to {ratios.max() - 1:+.1%} against NSGA-II over {len(ratios)} "
        f"counts, after {ours['evaluations']:,} full evaluations",
        "no worse at any count",
        bool(ratios.min() >= 1),
    )
    ratio = full_run.seconds / our_run.seconds
    measured = (
        f"{ratio:.1f} times faster ({our_run.seconds:.1f} s against {full_run.seconds:.0f} s)"
    )
    yield Finding("`exchange`, the whole process", measured, "10 times", ratio >= 10)
    peak = our_run.peak_gb
    yield Finding("`exchange`, peak memory", f"{peak:.2f} GB", "under 1 GB", peak < 1)

    yield _bought("mean accuracy", ours, "accuracy")

    field_run, field = _design(example_model(), {"uncertain": True})
    measured = f"{field_run.seconds:.0f} s, {field_run.peak_gb:.2f} GB"
    yield Finding("The example town under field errors, with the defaults", measured)
    yield _bought("mean accuracy there", field, "accuracy")


def case(model: Path) -> dict[str, Any]:
    """Kapelan's real case in size. As in Behzadian's, some of its 14 groups are of demand."""
    network = read_network(str(model))
    pipes, junctions = np.flatnonzero(network.is_pipe), np.arange(network.junction_count)
    middles = network.xy[network.link_nodes[pipes]].mean(axis=1)
    districts = kmeans2(middles, _PIPE_GROUPS, 30, minit="++", rng=0)[1]
    areas = kmeans2(network.xy[junctions], _DEMAND_GROUPS, 30, minit="++", rng=0)[1]
    candidates = np.sort(np.random.default_rng(0).choice(junctions, _CANDIDATES, replace=False))
    return {
        "loggers": "10-30",
        "candidates": network.names(candidates),
        "pipe_groups": {network.link_ids[p]: f"district {d}" for p, d in zip(pipes, districts)},
        "demand_groups": {n: f"area {a}" for n, a in zip(network.names(junctions), areas)},
        "at": "0",
        "demand_factors": [0.6, 1.0, 1.4],
        "errors": "paper",
        "uncertain": True,
        "samples": _SAMPLES,
    }


def _design(model: Path, settings: dict[str, Any], **more: Any) -> tuple[Process, dict[str, Any]]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "study.json"
        loggerplan.Study.build("design", model, settings | more).save(path)
        process = run_command(["run", path, "--json"])
    result = json.loads(process.output)
    assert not result["failed_samples"]
    return process, result


def _accuracies(layouts: list[dict[str, Any]], key: str = "accuracy") -> FloatArray:
    return np.array([layout[key] for layout in layouts])


def _hypervolume(result: dict[str, Any]) -> float:
    """From no accuracy, and one logger more than the most."""
    counts = _accuracies(result["layouts"], "count")
    points = np.column_stack([-_accuracies(result["layouts"]), counts])
    return float(HV(ref_point=np.array([0.0, counts.max() + 1]))(points))


def _bought(what: str, result: dict[str, Any], key: str) -> Finding:
    usual = _accuracies([layout["deterministic"] for layout in result["layouts"]], key)
    gains = _accuracies(result["layouts"], key) / usual - 1
    measured = f"{gains.mean():+.1%} on average, from {gains.min():+.1%} to {gains.max():+.1%}"
    return Finding(f"`exchange` on the {what}, against the deterministic design", measured)
