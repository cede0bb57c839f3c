"""Telling where a leak is in L-Town, against the sensors of the BattLeDIM competition."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from math import pi, sqrt

import numpy as np

from loggerplan.plugin.contract.study import Study
from loggerplan.plugin.core.methods.leaks.locator import pipe_distances
from loggerplan.plugin.core.methods.leaks.scores import Scorer
from loggerplan.plugin.core.methods.leaks.trials import TrialPlan, run_trials
from loggerplan.plugin.core.methods.leaks.watch import Watch
from loggerplan.plugin.core.parameters.errors import errors_of
from loggerplan.plugin.core.run.session import Session
from loggerplan.plugin.core.support.arrays import FloatArray
from loggerplan.plugin.core.tables import read_numbers

from ..measure import Finding, network_file, timed

_DISCHARGE_COEFFICIENT = 0.75  # WNTR's, for a leak
_FLOWS_LPS = 1.0, 10.0  # the holes leak from about the one to about the other
_NOISE_DRAWS = 5
_UNSEEN_SEED = 1
_FOUR_TIMES = ["0:00", "6:00", "12:00", "18:00"]


def locating() -> Iterator[Finding]:
    model, sensors = str(network_file("L-Town.inp")), str(network_file("L-Town-sensors.csv"))
    session, field = Session(), Study("place", model, method="locate", loggers="33")
    result, seconds = timed(partial(session.run, field))
    yield Finding("L-Town, placing 1 to 33 loggers to locate leaks", f"{seconds:.0f} s")
    paper = field.changed(errors="paper", leak_times=_FOUR_TIMES)
    for study, case in ((field, "in the field"), (paper, "the papers' errors and four readings")):
        scoring = study.changed(command="score", seed=_UNSEEN_SEED)
        ours, theirs = (
            session.run(scoring.changed(nodes=nodes)).layout()
            for nodes in (result.layout().nodes, sensors)
        )
        yield Finding(
            f"L-Town, search distance of those 33, {case}",
            _shorter(ours.objective, theirs.objective),
            "20% shorter",
            ours.objective <= 0.8 * theirs.objective,
        )
    near, far = _competition_distances_m(session, paper, [ours.nodes, theirs.nodes])
    yield Finding(
        "L-Town, the last for the competition's own 33 leaks",
        f"{_shorter(near.mean(), far.mean())}; nearer for {(near < far).sum()} of {len(far)} leaks",
    )


def _shorter(ours: float, theirs: float) -> str:
    change = f"{abs(1 - ours / theirs):.1%} {'shorter' if ours < theirs else 'longer'}"
    return f"{ours:.0f} m against the competition's {theirs:.0f} m: {change}"


def _competition_distances_m(
    session: Session, study: Study, layouts: Sequence[list[str]]
) -> list[FloatArray]:
    """For each layout, [leak] the mean search distance, with the study's noise and demand error.

    Each is a hole in the middle of a pipe, solved in a copy with that pipe split,
    and matched in the model as it is.
    """
    import wntr

    holes = read_numbers(str(network_file("L-Town-leaks.csv")), "pipe", "diameter_m")
    model = wntr.network.WaterNetworkModel(study.model)
    for pipe in holes:
        wntr.morph.split_pipe(model, pipe, f"{pipe}-b", f"{pipe}-leak", return_copy=False)
    job = session.job(study.changed(leak_min=_FLOWS_LPS[0], leak_max=_FLOWS_LPS[1]))
    real, locator = Session().job(study, model=model), Scorer(job).locator
    same = real.network.junctions_named(job.network.node_ids[: job.network.junction_count], "Site")
    leaks = real.network.junctions_named([f"{pipe}-leak" for pipe in holes], "Leak")
    metres, rng = pipe_distances(real, leaks, same), np.random.default_rng(study.general.seed)
    points, errors = Watch(real).points, errors_of(job)
    distances = np.zeros((len(layouts), len(holes)))
    for row, diameter_m in enumerate(holes.values()):
        emitter = 1000 * _DISCHARGE_COEFFICIENT * pi * diameter_m**2 / 4 * sqrt(2 * 9.81)
        plan = TrialPlan(
            leaks[[row]], same, (emitter, emitter), True, errors.passing_junction_demand, row
        )
        clean = run_trials(real.network, points, plan, real.runner).change_m
        readings = np.tile(clean, (1, _NOISE_DRAWS, 1))
        readings += rng.normal(0, errors.noise_m, readings.shape)
        for column, nodes in enumerate(layouts):
            sites = job.network.junctions_named(nodes, "Layout")
            distances[column, row] = metres[
                row, locator.suspected(sites, readings[..., sites])
            ].mean()
    return list(distances)
