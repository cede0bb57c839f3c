"""Layouts for leaks: proven optima, Chama, the BattLeDIM competition's sensors, and two cities."""

from __future__ import annotations

import json
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np

import loggerplan
from loggerplan.plugin.contract.result import Layout
from loggerplan.plugin.core.methods.leaks.scores import Scorer
from loggerplan.plugin.core.methods.leaks.search.layouts import QUICK, ascend, polish, prove
from loggerplan.plugin.core.methods.leaks.search.objectives import BestResponse
from loggerplan.plugin.core.methods.leaks.search.reduction import merged
from loggerplan.plugin.core.methods.leaks.search.rules import Rules
from loggerplan.plugin.core.methods.leaks.search.swaps import NO_SITES, Problem
from loggerplan.plugin.core.run.session import Session
from loggerplan.plugin.core.support.arrays import BoolArray, IndexArray

from .battledim import competition_distances_m
from .measure import Finding, network_file, run_command, timed

_KY4: dict[str, Any] = {"at": "0", "working_points": 1, "delta_d": 0.5}
_KY4_OPTIMA = {3: "50.3%", 5: "63.6%", 8: "73.5%"}
_L_TOWN: dict[str, Any] = {"at": "0", "delta_d": 1.0, "logger_accuracy": 0.05}
_UNSEEN_SEEDS = (1, 2, 3)
_FOUR_TIMES = ["0:00", "6:00", "12:00", "18:00"]
_PROOF_S = 10.0
_CHAMA_LIMIT_S = 30.0


def run() -> Iterator[Finding]:
    ky4, net6 = network_file("ky4.inp"), network_file("Net6.inp")
    yield from _optima(ky4)
    yield from _city(net6)
    yield _at_the_limit(net6)
    yield from _against_chama(ky4, _KY4, (5, 12))
    yield from _against_chama(net6, {"delta_d": 2.88}, (12,))
    town, sensors = network_file("L-Town.inp"), network_file("L-Town-sensors.csv")
    yield from _against_chama(town, _L_TOWN, (33,))
    yield from _noticing(town, sensors)
    yield from _locating(town, sensors, "one reading", at="0")
    yield from _locating(town, sensors, "four readings in a day", leak_times=_FOUR_TIMES)
    yield from _city(network_file("BWSN2.inp"))


def _optima(model: Path) -> Iterator[Finding]:
    ours, svd = (loggerplan.place(model, loggers=8, method=m, **_KY4) for m in ("coverage", "svd"))
    for count, optimum in _KY4_OPTIMA.items():
        layout = ours.layout(count)
        share = f"{layout.detectable_share:.1%}"
        yield Finding(
            f"ky4, leaks noticed by {count} loggers",
            f"{share}, {layout.verdict} (SVD: {svd.layout(count).detectable_share:.1%})",
            f"{optimum}, proven",
            share == optimum and layout.proven,
        )


def _against_chama(
    model: Path, settings: dict[str, Any], counts: tuple[int, ...]
) -> Iterator[Finding]:
    """Both get one table of which site notices which leak, and both use HiGHS."""
    scorer = Scorer(Session().job(loggerplan.Study("place", str(model), **settings)))
    noticed = scorer.leaks.noticed(scorer.sites)
    _our_cover(noticed[:20, :20], 2), _chama_cover(np.eye(3, dtype=bool), 2)  # their imports
    for count in counts:
        cells, shares, times = [], [], []
        for name, cover in (("ours", _our_cover), ("Chama", _chama_cover)):
            (sites, proven), seconds = timed(partial(cover, noticed, count))
            shares.append(noticed[:, sites].any(axis=1).mean())
            times.append(seconds)
            outcome = f"{shares[-1]:.2%}, {'proven' if proven else 'not proven'}"
            cells.append(f"{name} {outcome if len(sites) else 'no layout'} in {seconds:.2f} s")
        yield Finding(
            f"{model.stem}, {count} loggers, against Chama",
            f"{'; '.join(cells)}: {times[1] / times[0]:.1f} times faster",
            "as good, and faster",
            bool(shares[0] >= shares[1] and times[0] < times[1]),
        )


def _our_cover(noticed: BoolArray, count: int) -> tuple[IndexArray, bool]:
    objective = BestResponse(*merged(noticed, np.full(len(noticed), 1 / len(noticed))))
    problem = Problem(objective, Rules(noticed.shape[1]), NO_SITES)
    *_, found = ascend(problem, count, QUICK)
    polish(problem, found, QUICK)
    prove(problem, [found], _PROOF_S, lambda _: None)
    return found.plan, found.proven


def _chama_cover(noticed: BoolArray, count: int) -> tuple[IndexArray, bool]:
    """At the time limit, the best that it has found counts."""
    import pandas as pd
    from chama.optimize import CoverageFormulation

    covers = [np.flatnonzero(column).tolist() for column in noticed.T]
    formulation = CoverageFormulation()
    table = pd.DataFrame({"Sensor": range(len(covers)), "Coverage": covers})
    model = formulation.create_pyomo_model(table, sensor_budget=count)
    options = {"time_limit": _CHAMA_LIMIT_S, "mip_rel_gap": 1e-6}
    formulation.solve_pyomo_model(mip_solver_name="appsi_highs", solver_options=options)
    chosen = [site for site in model.y if (model.y[site].value or 0) > 0.5]
    return np.array(chosen, dtype=np.intp), model.solved


def _noticing(model: Path, sensors: Path) -> Iterator[Finding]:
    theirs = loggerplan.score(model, nodes=sensors, **_L_TOWN).detectable_share
    place = partial(loggerplan.place, model, method="coverage", **_L_TOWN)
    fewest, same = place(target_share=theirs).layout(), place(loggers=33).layout()
    yield Finding(
        f"L-Town, loggers to notice the {theirs:.1%} that the competition's 33 do",
        f"{fewest.count}, which notice {fewest.detectable_share:.1%}",
        "at most 18",
        fewest.count <= 18 and fewest.detectable_share >= theirs,
    )
    share = f"{same.detectable_share:.1%}"
    yield Finding(
        "L-Town, leaks noticed by 33 loggers",
        f"{share}, {same.verdict}",
        "77.9%, proven",
        share == "77.9%" and same.proven,
    )


def _locating(model: Path, sensors: Path, read: str, **when: Any) -> Iterator[Finding]:
    session, study = Session(), loggerplan.Study("place", str(model), method="locate", **when)
    result, seconds = timed(lambda: session.run(study.changed(loggers="33")))
    scoring = study.changed(command="score")
    layouts = [
        result.layout().nodes,
        session.run(replace(scoring, nodes=str(sensors))).layout().nodes,
    ]
    ours, theirs = (
        np.mean(
            [
                session.run(replace(scoring, nodes=nodes, seed=seed)).objective
                for seed in _UNSEEN_SEEDS
            ]
        )
        for nodes in layouts
    )
    yield Finding(
        f"L-Town, search distance with 33 loggers and {read}",
        f"{_shorter(ours, theirs)}; placed in {seconds:.0f} s",
        "20% shorter",
        bool(ours <= 0.8 * theirs),
    )
    ours, theirs = competition_distances_m(session, study, layouts)
    yield Finding(
        f"L-Town, the same for the competition's own 33 leaks, with {read}",
        f"{_shorter(ours.mean(), theirs.mean())}; medians {np.median(ours):.0f} m and "
        f"{np.median(theirs):.0f} m; nearer for {(ours < theirs).sum()} of {len(ours)} leaks",
    )


def _shorter(ours: float, theirs: float) -> str:
    change = f"{abs(1 - ours / theirs):.1%} {'shorter' if ours < theirs else 'longer'}"
    return f"{ours:.0f} m against the competition's {theirs:.0f} m: {change}"


def _proof_seconds(model: Path, **settings: Any) -> tuple[Layout, float]:
    """The largest layout, and how long the run's proof took."""
    starts: dict[str, float] = {}

    def note(_: float, doing: str) -> None:
        starts.setdefault(doing.split()[0], perf_counter())

    result = loggerplan.place(model, method="coverage", progress=note, **settings)
    return result.layouts[-1], starts["Scoring"] - starts["Proving"]


def _at_the_limit(model: Path) -> Finding:
    layout, seconds = _proof_seconds(model, loggers=40, min_spacing=2000, delta_d=2.88)
    return Finding(
        f"{model.stem}, 1 to 40 loggers 2 km apart",
        f"{seconds:.1f} s for the proof; 40 notice {layout.objective:.1%}, {layout.verdict}",
        f"{_PROOF_S:g} s",
        seconds <= _PROOF_S,
    )


def _city(model: Path) -> Iterator[Finding]:
    """A sample's bounds are checked by a run that tries a leak at every junction."""
    common = ["place", model, "--method", "coverage", "--loggers", 12, "--json"]
    usual = run_command(common)
    result = json.loads(usual.output)
    layout, proof_s = _proof_seconds(model, loggers=12, delta_d=result["delta_d_lps"])
    yield Finding(
        f"{model.stem}, coverage for 1 to 12 loggers",
        f"{usual.seconds:.1f} s in all, {proof_s:.1f} s for the proof, {usual.peak_gb:.2f} GB; "
        f"12 notice {layout.objective:.1%}, {layout.verdict}",
        f"{_PROOF_S:g} s for the proof, 2 GB",
        proof_s <= _PROOF_S and usual.peak_gb < 2,
    )
    if result["sampled_junctions"]:
        exact = run_command([*common, "--exact", "--delta-d", result["delta_d_lps"]])
        pairs = list(zip(result["layouts"], json.loads(exact.output)["layouts"]))
        held = sum(sampled["bound"] >= whole["bound"] for sampled, whole in pairs)
        yield Finding(
            f"{model.stem}, the sample's bounds against a run on every junction",
            f"{held} of {len(pairs)} hold; for 12 loggers {pairs[-1][0]['bound']:.1%} against "
            f"{pairs[-1][1]['objective']:.1%}, {pairs[-1][1]['verdict']} "
            f"({exact.seconds:.0f} s, {exact.peak_gb:.2f} GB)",
            "all hold",
            held == len(pairs),
        )
