"""The figures under the error model, against dense algebra and against wrong networks."""

from itertools import combinations

import numpy as np
import pytest
from scipy.linalg import block_diag

import loggerplan
from loggerplan.plugin.core.hydraulics.frozen import FrozenModel
from loggerplan.plugin.core.methods.design.field import directions
from loggerplan.plugin.core.methods.design.field.model import effects_of
from loggerplan.plugin.core.methods.design.parameters import load_points
from loggerplan.plugin.core.methods.design.planning import make_plan
from loggerplan.plugin.core.run.session import Session

CRITERIA = ("prediction", "d", "a")
SPELLS = 28  # of each load, in two weeks of logging
NONE = np.empty(0, dtype=np.intp)


def gain_and_posterior(plan, junctions, links=NONE):
    """By the textbook, on every unknown."""
    unknowns, loads = plan.model.setting.unknowns, plan.experiment.loads
    effects, errors = effects_of(unknowns, loads, load_points(plan.job, loads)), unknowns.errors
    times, count = [load.conditions.time_s for load in loads], len(junctions) + len(links)
    rows = [each.rows(junctions, links) for each in effects]
    steady, passing = (np.concatenate(np.stack(part, axis=1)) for part in zip(*rows))
    lost = np.column_stack([each.lost_m[junctions] for each in effects])
    flow = np.column_stack([each.sensitivity.linear.point.flow_lps[links] for each in effects])
    averaged = np.array([SPELLS**-0.5 if load.hydrant is None else 1 for load in loads])
    averaged = np.outer(averaged, averaged)
    noise = passing @ passing.T * np.tile(errors.correlation(times) * averaged, (count, count))
    at_sites = errors.site_covariance(lost, times)
    at_sites -= errors.site_covariance(lost, times, steady=False) * (1 - averaged)
    noise += block_diag(*at_sites, *errors.meter_covariance(flow, times))
    gain = steady.T @ np.linalg.inv(steady @ steady.T + noise)
    return effects, gain, np.eye(len(gain)) - gain @ steady


def uncertainty_m(plan, junctions, links=NONE):
    effects, _, posterior = gain_and_posterior(plan, junctions, links)
    errors, every = effects[0].unknowns.errors, np.arange(plan.job.network.junction_count)
    variances = []
    for each in effects[: len(effects) - len(plan.tests)]:
        steady, passing = each.rows(every)
        own = errors.offset_m**2 + errors.structure_m(each.lost_m) ** 2
        variances.append((steady @ posterior * steady).sum(1) + (passing**2).sum(1) + own)
    return np.sqrt(np.mean(variances))


def test_the_uncertainty_is_the_textbooks(village):
    settings = {"existing": ["J1"], "existing_meters": ["P3"], "flow_tests": ["J6"], "loggers": 3}
    layout, plan = village.design(**settings).layout(), village.plan(**settings)
    loggers = np.array([1, *(int(node[1:]) for node in layout.nodes)])
    everywhere = uncertainty_m(plan, np.delete(np.arange(10), 6), np.array([3]))
    assert layout.uncertainty_m == pytest.approx(uncertainty_m(plan, loggers, np.array([3])))
    assert layout.accuracy == pytest.approx(everywhere / layout.uncertainty_m)


def test_a_few_directions_stand_for_all_the_towns_unknowns(town):
    """More than a thousand, under six loads of which each logger counts by four mixes."""

    plan = make_plan(Session().job(loggerplan.Study("design", town)))
    assert plan.model.setting.unknowns.steady_count > 4 * directions.STEADY_DIRECTIONS
    for loggers in (np.array([7, 300]), np.arange(10, 500, 40)):
        ours = plan.figures(loggers)["uncertainty_m"]
        assert 0.995 < ours / uncertainty_m(plan, loggers) < 1.03


def test_wrong_networks_calibrated_on_a_layout_are_as_far_off_as_promised(village):
    """EPANET solves each truth and each fit. The errors are small enough for one linear step."""
    settings = {"loggers": 3, "model_state": "calibrated", "logger_type": "precise"}
    layout, plan = village.design(**settings).layout(), village.plan(**settings)
    loggers = np.array([int(node[1:]) for node in layout.nodes])
    effects, gain, _ = gain_and_posterior(plan, loggers)
    unknowns, modelled = effects[0].unknowns, [load.conditions for load in plan.experiment.loads]
    lost = np.column_stack([each.lost_m for each in effects])
    expected = np.column_stack([x.sensitivity.linear.point.pressure_m for x in effects])
    rng, gaps = np.random.default_rng(0), []
    with FrozenModel(plan.job.network) as model:

        def mean_of(days, wrong):
            """Each site's steady error is drawn afresh, as at a junction with no logger."""
            found = [
                model.solve(x, wrong.roughness) for _ in days for x in wrong.conditions(modelled)
            ]
            heads = np.reshape([point.pressure_m for point in found], (len(days), 2, -1))
            misread = unknowns.errors.draw_site_errors(rng, lost, [0, 0])
            return heads.mean(axis=0).T + misread

        for _ in range(120):
            wrong = unknowns.draw(rng)
            fitted = gain @ (mean_of(range(5), wrong) - expected)[loggers].reshape(-1, 1)
            change = np.hstack([each.of_steady(fitted)[0] for each in effects])
            gaps.append(mean_of(range(1), wrong) - expected - change)
    assert np.sqrt(np.mean(np.square(gaps))) == pytest.approx(layout.uncertainty_m, rel=0.2)


@pytest.mark.parametrize("criterion", CRITERIA)
def test_the_search_finds_the_best_of_all_layouts_and_the_bound_holds(village, criterion):
    settings = {"criterion": criterion, "existing": ["J4"], "loggers": "1-4"}
    plan, result = village.plan(**settings), village.design(**settings)
    bounds = plan.relaxed_bounds()
    for layout in result.layouts:
        every = combinations(plan.instruments.junctions, layout.count)
        best = max(plan.figures(np.array(each))["accuracy"] for each in every)
        assert layout.accuracy == pytest.approx(best) == layout.bound
        assert best <= bounds[layout.count] + 1e-9 < 1


@pytest.mark.parametrize("criterion", CRITERIA)
def test_screening_ranks_sites_as_scoring_them_does(village, criterion):
    problem = village.plan(criterion=criterion, existing_meters=["P1"]).problem
    layout, free = np.array([2, 7]), np.array([0, 1, 3, 4, 5, 6, 8, 9])
    merits = problem.merit(np.array([[*layout, site] for site in free]))
    assert problem.gains(layout, free).argsort().tolist() == merits.argsort().tolist()


def test_a_worse_model_or_logger_leaves_more_uncertainty(village):
    def left(**settings):
        return village.design(loggers=3, **settings).layout().uncertainty_m

    assert left(model_state="calibrated") < left() < left(model_state="rough")
    assert left(logger_type="precise") < left() < left(logger_type="basic")
