"""What the search for demand groups gains on unseen noise, and how fast it tries groupings."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import numpy as np

import loggerplan
from loggerplan.plugin.contract.example import EXAMPLE_FOLDER, example_model
from loggerplan.plugin.core.methods.grouping.case import Case, build_case
from loggerplan.plugin.core.methods.grouping.meters import read_meters
from loggerplan.plugin.core.methods.grouping.objective import Objective
from loggerplan.plugin.core.methods.grouping.rivals import by_svd
from loggerplan.plugin.core.methods.grouping.screening import Screen
from loggerplan.plugin.core.methods.grouping.search import Search
from loggerplan.plugin.core.methods.grouping.trial import Trial, make_trial, score
from loggerplan.plugin.core.run.session import Session
from loggerplan.plugin.core.support.parallel import Runner, default_executor

from .measure import Finding, network_file, run_command, timed
from .meters import spread_meters

_METERS = 14
_UNSEEN_SEEDS = range(101, 105)  # the command's own trial has the seed 0
_RANDOM_LAYOUTS = 3
_DEFAULTS = loggerplan.Study()
_TUNING = (
    _DEFAULTS.grouping.grouping_population,
    _DEFAULTS.grouping.grouping_patience,
    _DEFAULTS.general.seed,
)


def run() -> Iterator[Finding]:
    net3, ky4 = network_file("Net3.inp"), network_file("ky4.inp")
    yield from _gains("Net3", net3, spread_meters(net3, _METERS))
    yield from _gains("Example town", example_model(), str(EXAMPLE_FOLDER / "meters.csv"))
    yield _other_meters("Net3", net3)
    yield _speed("ky4", ky4)
    town = run_command(["group", example_model(), "--meters", EXAMPLE_FOLDER / "meters.csv"])
    yield Finding("Example town, the whole command", f"{town.seconds:.1f} s, {town.peak_gb:.2f} GB")


def _case(model: Path, meters: str | list[str]) -> Case:
    job = Session().job(loggerplan.Study("group", str(model), meters=meters))
    return build_case(job.network, read_meters(job), job.setup.scope, job.study)


def _trial(case: Case, seed: int) -> Trial:
    noise = _DEFAULTS.grouping.demand_scatter, _DEFAULTS.grouping.meter_noise
    return make_trial(case.metering, *noise, seed, Runner())


def _found(case: Case, model: Path, meters: str | list[str]) -> np.ndarray:
    """The command's own answer."""
    groups = loggerplan.group(model, meters=meters).groups
    return np.array([groups[node] for node in case.metering.network.names(case.metering.junctions)])


def _search(case: Case, reference: np.ndarray | None, connected: bool = False) -> Search:
    return Search(Objective(Screen(case.linear, _METERS), reference), case.territory, connected)


def _by_borders(case: Case, search: Search) -> np.ndarray:
    return search.by_borders([case.by_nearest_meter(_METERS)], case.linear.signatures, *_TUNING)[0]


def _errors(trials: list[Trial], labels: np.ndarray) -> np.ndarray:
    """[trial, (sum of group RMSE, junction RMSE, both again with no meters)]."""
    with default_executor() as pool:
        scores = list(pool.map(score, trials, [labels - labels.min()] * len(trials)))
    return np.array(
        [
            [
                s.rmse_lps,
                s.node_rmse_lps,
                s.group_rmse_no_meters_lps.sum(),
                s.node_rmse_no_meters_lps,
            ]
            for s in scores
        ]
    )


def _gains(name: str, model: Path, meters: str | list[str]) -> Iterator[Finding]:
    case = _case(model, meters)
    trials = [_trial(case, seed) for seed in _UNSEEN_SEEDS]
    nearest = case.by_nearest_meter(_METERS)
    baseline = _errors(trials, nearest)
    total, node, no_meters, node_no_meters = baseline.mean(axis=0)
    yield Finding(
        f"{name}, {_METERS} meters, baseline by nearest meter",
        f"sum of group RMSE {total:.3g} L/s, junction RMSE {node:.3g} L/s; "
        f"with no meters {no_meters:.3g} and {node_no_meters:.3g}",
    )
    svd = by_svd(case, _METERS)
    assert svd
    groupings = {
        "default search": _found(case, model, meters),
        "groups in one piece": _by_borders(case, _search(case, nearest, connected=True)),
        "the SVD's groups": svd.labels,
        "the paper's search and objective": _search(case, None).papers([nearest], *_TUNING)[0],
    }
    for title, labels in groupings.items():
        errors = _errors(trials, labels)
        gains = 1 - errors[:, 0] / baseline[:, 0]
        gain, node_gain, by_sizes, _ = 1 - errors.mean(axis=0) / baseline.mean(axis=0)
        measured = (
            f"gain {gain:.0%} ({gains.min():.0%} to {gains.max():.0%} in {len(trials)} trials), "
            f"junction RMSE {-node_gain:+.0%}, sum with no meters {-by_sizes:+.0%}"
        )
        if title == "default search":
            met = bool(gain >= 0.25 and node_gain >= 0)
            yield Finding(f"{name}, {title}", measured, "25%, junction RMSE no worse", met)
        else:
            yield Finding(f"{name}, {title}", measured)


def _other_meters(name: str, model: Path) -> Finding:
    """The gain depends on where the meters are."""
    cells = []
    for seed in range(_RANDOM_LAYOUTS):
        case = _case(model, meters := spread_meters(model, _METERS, seed))
        trials = [_trial(case, seed) for seed in _UNSEEN_SEEDS[:2]]
        found, baseline = (
            _errors(trials, labels).mean(axis=0)
            for labels in (_found(case, model, meters), case.by_nearest_meter(_METERS))
        )
        cells.append(f"{1 - found[0] / baseline[0]:.0%} ({found[1] / baseline[1] - 1:+.0%})")
    measured = f"gain (and junction RMSE): {', '.join(cells)}"
    return Finding(f"{name}, {_RANDOM_LAYOUTS} layouts of meters on random mains", measured)


def _speed(name: str, model: Path) -> Finding:
    """The search is charged for its sensitivities and its genetic operators too."""
    meters = spread_meters(model, _METERS)

    def searched() -> tuple[Case, np.ndarray, int]:
        case = _case(model, meters)
        search = _search(case, case.by_nearest_meter(_METERS))
        return case, _by_borders(case, search), search.objective.evaluations

    (case, found, evaluations), seconds = timed(searched)
    trial = _trial(case, _UNSEEN_SEEDS[0])
    nonlinear = timed(lambda: score(trial, found))[1]
    ratio = nonlinear * evaluations / seconds
    return Finding(
        f"{name}, {_METERS} meters, a grouping in the search against a nonlinear filter run",
        f"{ratio:,.0f} times faster ({evaluations:,} in {seconds:.1f} s, against "
        f"{nonlinear:.1f} s each)",
        "100 times",
        ratio >= 100,
    )
