"""What meters and the search for demand groups gain on unseen trials, and how fast it is."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

import loggerplan
from loggerplan.plugin.contract.example import EXAMPLE_FOLDER, example_model
from loggerplan.plugin.core.jobs.job import Job
from loggerplan.plugin.core.methods.grouping.case import Case, build_case
from loggerplan.plugin.core.methods.grouping.field.errors import FieldErrors
from loggerplan.plugin.core.methods.grouping.field.trial import field_scores
from loggerplan.plugin.core.methods.grouping.meters import read_meters
from loggerplan.plugin.core.methods.grouping.objective import Objective
from loggerplan.plugin.core.methods.grouping.screening import PapersScreen
from loggerplan.plugin.core.methods.grouping.search import Search
from loggerplan.plugin.core.methods.grouping.trial import Trial, make_trial, score
from loggerplan.plugin.core.run.session import Session
from loggerplan.plugin.core.support.parallel import Runner, default_executor

from .measure import Finding, network_file, run_command, timed
from .meters import spread_meters
from .pack import within_limits

_METERS = 14
_UNSEEN_SEEDS = (101, 102)  # the command's own trial has the seed 0
_UNSEEN_NETWORKS = 48
_DEFAULTS = loggerplan.Study()
_TUNING = _DEFAULTS.grouping.grouping_population, _DEFAULTS.grouping.grouping_patience, 0
_Meters = str | list[str]


def run() -> Iterator[Finding]:
    net3, ky4 = network_file("Net3.inp"), network_file("ky4.inp")
    cases: dict[str, tuple[Path, _Meters]] = {
        "Net3": (net3, spread_meters(net3, _METERS)),
        "Example town": (example_model(), str(EXAMPLE_FOLDER / "meters.csv")),
    }
    for name, case in (cases | {"ky4": (ky4, spread_meters(ky4, _METERS))}).items():
        yield _in_the_field(name, *case)
    for name, case in cases.items():
        yield from _on_paper(name, *case)
    yield _speed("Net3", net3)
    yield _at_scale(network_file("BWSN2.inp"))


def _case(model: Path, meters: _Meters, errors: str) -> tuple[Job, Case]:
    job = Session().job(loggerplan.Study("group", str(model), meters=meters, errors=errors))
    return job, build_case(job.network, read_meters(job), job.setup.scope, job.study, job.monitor)


def _found(job: Job, case: Case) -> np.ndarray:
    """The command's own answer."""
    groups = loggerplan.run(job.study).groups
    return np.array([groups[node] - 1 for node in job.network.names(case.metering.junctions)])


def _in_the_field(name: str, model: Path, meters: _Meters) -> Finding:
    job, case = _case(model, meters, "field")
    groupings = [_found(job, case), case.by_nearest_meter(_METERS)]
    with default_executor() as pool:
        trial = _UNSEEN_NETWORKS, _UNSEEN_SEEDS[0], Runner(pool)
        (found, nearest), _ = field_scores(FieldErrors.of(job, case), groupings, *trial)
    return Finding(
        f"{name}, {_METERS} meters, field errors",
        f"sum of group RMSE {found.rmse_lps:.3g} L/s, by nearest meter {nearest.rmse_lps:.3g}, "
        f"with no meters {found.rmse_no_meters_lps:.3g}; junction RMSE {found.node_rmse_lps:.3g}, "
        f"{nearest.node_rmse_lps:.3g} and {found.node_rmse_no_meters_lps:.3g}",
        "the sum is lowest",
        found.rmse_lps < min(nearest.rmse_lps, found.rmse_no_meters_lps),
    )


def _trial(case: Case, seed: int) -> Trial:
    noise = case.linear.demand_noise, case.linear.meter_noise
    return make_trial(case.metering, *noise, seed, Runner())


def _search(case: Case, reference: np.ndarray | None) -> Search:
    return Search(Objective(PapersScreen(case.linear, _METERS), reference), case.territory, False)


def _errors(trials: list[Trial], labels: np.ndarray) -> np.ndarray:
    """The sum of group RMSE, the junction RMSE, and the sum with no meters."""
    with default_executor() as pool:
        scores = Runner(pool).map(score, [(trial, labels) for trial in trials], "")
        return np.mean([[s.rmse_lps, s.node_rmse_lps, s.rmse_no_meters_lps] for s in scores], 0)


def _on_paper(name: str, model: Path, meters: _Meters) -> Iterator[Finding]:
    job, case = _case(model, meters, "paper")
    trials, nearest = [_trial(case, seed) for seed in _UNSEEN_SEEDS], case.by_nearest_meter(_METERS)
    baseline = _errors(trials, nearest)
    groupings = {
        "default search": _found(job, case),
        "the paper's search": _search(case, None).papers([nearest], *_TUNING)[0],
    }
    for title, labels in groupings.items():
        errors = _errors(trials, labels)
        gain, node_gain, _ = 1 - errors / baseline
        measured = (
            f"sum {errors[0]:.3g} L/s, a gain of {gain:.0%} on nearest meter, junction RMSE "
            f"{-node_gain:+.0%}; with no meters {errors[2]:.3g}"
        )
        target = "25%, junction RMSE no worse" if title == "default search" else ""
        met = bool(gain >= 0.25 and node_gain >= 0) if target else None
        yield Finding(f"{name}, the paper's errors, {title}", measured, target, met)


def _speed(name: str, model: Path) -> Finding:
    """The search is charged for its sensitivities and its genetic operators too."""
    meters = spread_meters(model, _METERS)

    def searched() -> tuple[Case, np.ndarray, int]:
        case = _case(model, meters, "paper")[1]
        search = _search(case, nearest := case.by_nearest_meter(_METERS))
        return case, search.by_borders([nearest], *_TUNING)[0], search.objective.evaluations

    (case, found, evaluations), seconds = timed(searched)
    trial = _trial(case, _UNSEEN_SEEDS[0])
    nonlinear = timed(lambda: score(trial, found))[1]
    ratio = nonlinear * evaluations / seconds
    return Finding(
        f"{name}, a grouping in the search against a run of the paper's filter",
        f"{ratio:,.0f} times faster ({evaluations:,} in {seconds:.1f} s, against "
        f"{nonlinear:.1f} s each)",
        "100 times",
        ratio >= 100,
    )


def _at_scale(model: Path) -> Finding:
    with TemporaryDirectory() as folder:
        meters = Path(folder, "meters.csv")
        meters.write_text("\n".join(["link", *spread_meters(model, _METERS)]))
        done = run_command(["group", model, "--meters", meters, "--json"])
    return within_limits(f"{model.stem}, {_METERS} meters, the whole command", done)
