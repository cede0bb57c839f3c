"""The criteria, against EPANET and against calibrating for real."""

import numpy as np
import pytest
from scipy.linalg import block_diag

import loggerplan
from loggerplan.benchmarks.towns import generated_town, model_text
from loggerplan.plugin.core.methods.design.planning import make_plan
from loggerplan.plugin.core.methods.design.problem import DesignProblem
from loggerplan.plugin.core.run.session import Session

CRITERIA = ("prediction", "d", "a")
TWO_DEMANDS = {f"J{n}": "AB"[n % 2] for n in range(10)}
LOADS = [(0.6, None), (1.2, None), (1.0, {"J6": 4.0})]
OPENED = {"flow_tests": ["J6"], "test_flow": 4, "min_pressure": 0}


def solved(village, multipliers):
    """[junction, load] pressures and [link, load] flows."""
    roughness, demand = multipliers[:3], multipliers[3:] if len(multipliers) > 3 else 1.0
    runs = [village.epanet(roughness, factor * demand, opened) for factor, opened in LOADS]
    return [np.column_stack(part) for part in zip(*runs)]


def by_differences(village, size):
    changes = [[solved(village, 1 + way * 1e-3 * x) for way in (1, -1)] for x in np.eye(size)]
    return [np.dstack([(up[part] - down[part]) / 2e-3 for up, down in changes]) for part in (0, 1)]


@pytest.mark.parametrize("formula", ["H-W", "D-W", "C-M"])
def test_jacobians_match_resolving_epanet(village, formula):
    village.formula = formula
    jacobians = village.plan(demand_groups=TWO_DEMANDS, **OPENED).jacobians
    pressure, flow = by_differences(village, 5)
    assert jacobians.pressure == pytest.approx(pressure, rel=2e-3, abs=1e-4)
    assert jacobians.flow == pytest.approx(flow, rel=2e-3, abs=1e-4)


@pytest.mark.parametrize("criterion", CRITERIA)
def test_figures_are_those_of_the_papers_equations(village, criterion):
    """With an existing logger and meter, a worse logger, and an error in elevation."""
    layout = village.design(
        criterion=criterion,
        loggers=3,
        existing=["J1"],
        existing_meters=["P3"],
        logger_accuracies={"J1": 0.05},
        elevation_error=0.2,
        **OPENED,
    ).layout()
    pressure, flow = by_differences(village, 3)
    meter_variance = 0.1**2 + (0.02 * solved(village, np.ones(3))[1][3]) ** 2

    def covariance(junctions):
        errors = [np.eye(3) * (0.05 if n == 1 else 0.01) ** 2 + 0.2**2 for n in junctions]
        rows = np.vstack([*pressure[junctions], flow[3]])
        weights = np.linalg.inv(block_diag(*errors, np.diag(meter_variance)))
        return np.linalg.inv(rows.T @ weights @ rows)

    def variances(of):
        return np.einsum("jli,ik,jlk->jl", pressure, of, pressure)

    ours = covariance([1, *(int(node[1:]) for node in layout.nodes)])
    full = covariance([n for n in range(10) if n != 6])
    accuracy = {
        "prediction": np.sqrt(variances(full)).mean() / np.sqrt(variances(ours)).mean(),
        "d": (np.linalg.det(full) / np.linalg.det(ours)) ** (1 / 6),
        "a": np.sqrt(full.diagonal()).mean() / np.sqrt(ours.diagonal()).mean(),
    }
    left = variances(ours)
    assert layout.accuracy == pytest.approx(accuracy[criterion], rel=2e-3)
    assert [*layout.parameter_sd.values()] == pytest.approx(np.sqrt(ours.diagonal()), rel=2e-3)
    assert layout.uncertainty_m == pytest.approx(np.sqrt(left).mean(), rel=2e-3)
    reported = [layout[f"{which}_variance_m2"] for which in ("mean", "largest", "total")]
    assert reported == pytest.approx([left.mean(), left.max(), left.sum()], rel=4e-3)


def test_calibrating_on_noisy_readings_scatters_as_predicted(village):
    """Each calibration is a least-squares fit of EPANET itself, from a wrong guess."""
    plan = village.plan(loggers=3, logger_accuracy=0.05, **OPENED)
    layout = village.design(loggers=3, logger_accuracy=0.05, **OPENED).layout()
    loggers = plan.job.network.junctions_named(layout.nodes, "Layout")
    truth = solved(village, np.ones(3))[0]
    step = np.linalg.pinv(by_differences(village, 3)[0][loggers].reshape(-1, 3))
    random, estimates, predictions = np.random.default_rng(0), [], []
    for _ in range(150):
        readings = truth[loggers] + random.normal(0, 0.05, (3, 3))
        guess = random.uniform(0.97, 1.03, 3)
        for _ in range(3):
            predicted = solved(village, guess)[0]
            guess = guess + step @ (readings - predicted[loggers]).ravel()
        estimates.append(guess)
        predictions.append(predicted)

    # 150 trials give a standard deviation to 6%, and a whitened covariance to about 0.1.
    root = plan.assess(loggers).root
    whitened = np.linalg.solve(root, np.array(estimates).T - 1)
    assert np.cov(whitened) == pytest.approx(np.eye(3), abs=0.25)
    assert np.abs(whitened.mean(axis=1)).max() < 0.25
    assert np.std(estimates, axis=0) == pytest.approx([*layout.parameter_sd.values()], rel=0.15)
    assert np.std(predictions, axis=0).mean() == pytest.approx(layout.uncertainty_m, rel=0.1)


@pytest.mark.parametrize("criterion", CRITERIA)
@pytest.mark.parametrize(("seed", "size"), list(enumerate((12, 40, 90, 260))))
def test_adding_a_logger_never_lowers_calibration_accuracy(seed, size, criterion, write_model):
    path = str(write_model(model_text(generated_town(size, seed))))
    extras = [{}, {"elevation_error": 0.2}, {"auto_flow_tests": 1}, {"auto_demand_groups": 2}]
    study = loggerplan.Study(
        "design", path, errors="paper", loggers="8", criterion=criterion, **extras[seed]
    )
    plan, random = make_plan(Session().job(study)), np.random.default_rng(seed)
    for _ in range(5):
        order = random.permutation(plan.instruments.junctions)
        growing = [plan.assess(order[:count]) for count in (*range(11), len(order))]
        accuracy = np.array([each.accuracy for each in growing])
        assert (np.diff(accuracy) >= -1e-9).all()
        assert (accuracy[0], accuracy[-1]) == pytest.approx((0, 1))
        for fewer, more in zip(growing, growing[1:]):
            assert more.missed <= fewer.missed
            assert fewer.missed or (more.parameter_sd <= fewer.parameter_sd * (1 + 1e-6)).all()


@pytest.mark.parametrize("criterion", CRITERIA)
def test_the_searches_merit_is_the_reported_accuracy_and_puts_rank_first(criterion):
    rows = np.random.default_rng(0).normal(size=(12, 1, 4)) * [1, 10, 0.01, 100]
    problem = DesignProblem(rows, rows[:, 0], criterion)
    layouts = np.array([[0, 1, -1, -1, -1], [2, 3, 4, -1, -1], [5, 6, 7, 8, -1], [0, 3, 5, 7, 9]])
    merit = problem.merit(layouts)
    assert merit[0] < -1 < merit[1] < 0 < merit[2]
    accuracy = [problem.assess(layout[layout >= 0]).accuracy for layout in layouts]
    assert accuracy == pytest.approx([0, 0, *merit[2:]])


def test_a_search_on_a_sample_of_predictions_proves_nothing():
    rows = np.random.default_rng(0).normal(size=(3000, 1, 3))
    sampled, whole = (DesignProblem(rows[:9], each[:, 0]) for each in (rows, rows[:9]))
    best = np.arange(4)
    assert sampled.merit(best[None])[0] == pytest.approx(sampled.assess(best).accuracy, rel=0.01)
    assert sampled.proven_bound(best) is None
    assert whole.proven_bound(best) == whole.assess(best).accuracy
