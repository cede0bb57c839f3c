"""Proven optima under the papers' errors, Chama, the BattLeDIM sensors, and a city."""

from __future__ import annotations

import json
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import loggerplan
from loggerplan.plugin.core.methods.leaks.scores import Scorer
from loggerplan.plugin.core.methods.leaks.search.layouts import QUICK, ascend, polish, prove
from loggerplan.plugin.core.methods.leaks.search.objectives import BestResponse
from loggerplan.plugin.core.methods.leaks.search.reduction import merged
from loggerplan.plugin.core.methods.leaks.search.rules import Rules
from loggerplan.plugin.core.methods.leaks.search.swaps import NO_SITES, Problem
from loggerplan.plugin.core.run.session import Session
from loggerplan.plugin.core.support.arrays import BoolArray, IndexArray

from ..measure import Finding, network_file, run_command, timed

_KY4: dict[str, Any] = {"errors": "paper", "at": "0", "working_points": 1, "delta_d": 0.5}
_KY4_OPTIMA = {3: "50.3%", 5: "63.6%", 8: "73.5%"}
_L_TOWN: dict[str, Any] = {"errors": "paper", "at": "0", "delta_d": 1.0, "logger_accuracy": 0.05}
_PROOF_S = 10.0
_CHAMA_LIMIT_S = 30.0


def on_wntrs_models() -> Iterator[Finding]:
    ky4 = network_file("ky4.inp")
    yield from _optima(ky4)
    yield from _against_chama(ky4, _KY4, (5, 12))
    yield _city(network_file("Net6.inp"))


def on_public_models() -> Iterator[Finding]:
    town = network_file("L-Town.inp")
    yield from _against_chama(town, _L_TOWN, (33,))
    yield from _noticing(town, network_file("L-Town-sensors.csv"))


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


def _city(model: Path) -> Finding:
    """The whole process, with the default errors."""
    process = run_command(["place", model, "--method", "coverage", "--loggers", 12, "--json"])
    layout = json.loads(process.output)["layouts"][-1]
    return Finding(
        f"{model.stem}, coverage in the field for 1 to 12 loggers",
        f"{process.seconds:.1f} s, {process.peak_gb:.2f} GB; 12 notice {layout['objective']:.1%}, "
        f"{layout['verdict']}",
        "2 GB",
        process.peak_gb < 2,
    )
