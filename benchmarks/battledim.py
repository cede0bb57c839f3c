"""The BattLeDIM competition's own leaks in L-Town: each a hole in the middle of a pipe."""

from __future__ import annotations

from collections.abc import Sequence
from math import pi, sqrt

import numpy as np

from loggerplan.plugin.contract.study import Study
from loggerplan.plugin.core.methods.leaks.locator import pipe_distances
from loggerplan.plugin.core.methods.leaks.scores import Scorer
from loggerplan.plugin.core.methods.leaks.trials import TrialPlan, run_trials
from loggerplan.plugin.core.methods.leaks.watch import Watch
from loggerplan.plugin.core.run.session import Session
from loggerplan.plugin.core.support.arrays import FloatArray
from loggerplan.plugin.core.tables import read_numbers

from .measure import network_file

_DISCHARGE_COEFFICIENT = 0.75  # WNTR's, for a leak
_FLOWS_LPS = 1.0, 10.0  # the holes leak from about the one to about the other
_NOISE_DRAWS = 5


def competition_distances_m(
    session: Session, study: Study, layouts: Sequence[list[str]]
) -> list[FloatArray]:
    """For each layout, [leak] the mean search distance, with the study's noise and demand error.

    The leaks are solved in a copy with their pipes split, and matched in the model as it is.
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
    points = Watch(real).points
    distances = np.zeros((len(layouts), len(holes)))
    for row, diameter_m in enumerate(holes.values()):
        emitter = 1000 * _DISCHARGE_COEFFICIENT * pi * diameter_m**2 / 4 * sqrt(2 * 9.81)
        plan = TrialPlan(
            leaks[[row]], same, (emitter, emitter), True, study.accuracy.demand_error, row
        )
        clean = run_trials(real.network, points, plan, real.runner).change_m
        readings = np.tile(clean, (1, _NOISE_DRAWS, 1))
        readings += rng.normal(0, study.accuracy.logger_noise, readings.shape)
        for column, nodes in enumerate(layouts):
            sites = job.network.junctions_named(nodes, "Layout")
            distances[column, row] = metres[
                row, locator.suspected(sites, readings[..., sites])
            ].mean()
    return list(distances)
