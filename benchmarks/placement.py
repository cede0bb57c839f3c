"""The whole `place --loggers 12` process against what it replaces, and against PySensors."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from unittest.mock import patch

import numpy as np

import loggerplan
from loggerplan.plugin.core.hydraulics.sensitivity import Linearisation
from loggerplan.plugin.core.indicator.indicator import Indicator
from loggerplan.plugin.core.methods.svd.svd import choose_rows
from loggerplan.plugin.core.parameters.svd_groups import leading_right_vectors, memberships
from loggerplan.plugin.core.run.session import Session
from loggerplan.plugin.core.support.parallel import core_count

from .direct import direct_route_seconds, wntr_route_seconds
from .measure import Finding, network_file, run_place, timed

Route = Callable[[Path], float]  # the seconds that it takes on a model
_HOURS = range(0, 24, 4)


def run() -> Iterator[Finding]:
    ky4, net6 = network_file("ky4.inp"), network_file("Net6.inp")
    ours, direct, scripted = _in_turns(ky4, [wntr_route_seconds])
    yield _faster("ky4, against the direct route", ours, direct, 30)
    yield _faster("ky4, against a WNTR run per perturbation", ours, scripted)
    ours, direct = _in_turns(net6)
    yield _faster("Net6, against the direct route", ours, direct, 100)
    if core_count() > 1:
        yield _by_cores(net6)
    yield from _against_pysensors(ky4)
    yield _on_dask(ky4)


def _in_turns(model: Path, others: Sequence[Route] = ()) -> np.ndarray:
    """[route, turn] seconds: of ours, of the direct route, and of the `others`.

    They take turns, so that a spell in which the computer is slow weighs on them alike.
    """
    turns = [
        [_place(model), direct_route_seconds(model, hour), *(other(model) for other in others)]
        for hour in _HOURS
    ]
    return np.array(turns).T


def _by_cores(net6: Path) -> Finding:
    two, one = np.array([[_place(net6, cores=2), _place(net6, cores=1)] for _ in _HOURS]).T
    return _faster("Net6, two cores against one", two, one)


def _place(model: Path, cores: int | None = None) -> float:
    return run_place(model, cores=cores).seconds


def _faster(case: str, ours: np.ndarray, theirs: np.ndarray, target: float = 0) -> Finding:
    """By each side's quickest turn, as other work on the computer only ever adds time."""
    ratio = float(theirs.min() / ours.min())
    shown = ",.0f" if ratio > 10 else ".2f"
    measured = (
        f"{ratio:{shown}} times faster ({ours.min():.2f} s against {theirs.min():{shown}} s); "
        f"{np.median(theirs / ours):{shown}} in the median turn"
    )
    if not target:
        return Finding(case, measured)
    return Finding(case, measured, f"{target:,g} times", ratio >= target)


def _against_pysensors(model: Path) -> Iterator[Finding]:
    """Both get the same dense S, and both layouts are scored by the same nonlinear responses."""
    from pysensors import SSPOR
    from pysensors.basis import SVD

    job = Session().job(loggerplan.Study("place", str(model), at="0", delta_d=0.5))
    demand, everyone = job.reference.demand_lps, np.arange(job.network.junction_count)
    matrix = Linearisation(job.network, job.reference).pressure_by_demand(np.eye(len(everyone)))
    matrix, demand = matrix[:, demand > 0], demand[demand > 0]
    indicator = Indicator(job, everyone, job.runner)

    def ours(count: int) -> np.ndarray:
        right = leading_right_vectors(
            matrix.__matmul__, lambda x: matrix.T @ (matrix @ x), len(demand), count
        )
        by_group = matrix @ (demand[:, None] * memberships(right, np.zeros(len(demand))))
        return choose_rows(by_group, np.zeros(len(everyone)), [], count)

    def theirs(count: int) -> np.ndarray:
        placer = SSPOR(SVD(n_basis_modes=count, random_state=0), n_sensors=count)
        return placer.fit(matrix.T, quiet=True, seed=0).get_selected_sensors()

    for count in (5, 12):
        cells = []
        for name, choose in (("ours", ours), ("PySensors", theirs)):
            loggers, seconds = min(
                (timed(partial(choose, count)) for _ in range(3)), key=lambda t: t[1]
            )
            layout = indicator.layout(loggers)
            cells.append(
                f"{name} {1000 * seconds:.0f} ms, mean Δp {100 * layout.mean_dp_m:.2f} cm, "
                f"{layout.detectable_share:.1%} detectable"
            )
        yield Finding(f"ky4, {count} loggers, against PySensors' QR", "; ".join(cells))


def _on_dask(model: Path) -> Finding:
    from distributed import Client

    local = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    # Dask leaves settings of malloc in our environment, which would slow every later command.
    with patch.dict(os.environ), Client(n_workers=2, **local) as client:
        spread = loggerplan.place(model, executor=client.get_executor())
    same = spread.to_dict() == loggerplan.place(model).to_dict()
    outcome = "identical JSON" if same else "another result"
    return Finding("ky4 on a local Dask cluster's executor", outcome, "the same result", same)
