import numpy as np
import pytest
from scipy import stats

from loggerplan.plugin.core.methods.design.uncertainty.fitness import Cached, FullModel
from loggerplan.plugin.core.methods.design.uncertainty.scores import Score, gain

HALVES = {f"J{n}": "AB"[n % 2] for n in range(10)}


def jacobian_by_differences(village, sample, factors):
    """[junction, load, parameter], from nothing but EPANET's pressures."""

    def pressures(multipliers):
        return np.array([village.epanet(multipliers[:3], f * multipliers[3:])[0] for f in factors])

    steps = 1e-4 * np.eye(len(sample))
    return np.transpose([pressures(sample * (1 + s)) - pressures(sample * (1 - s)) for s in steps])


def uncertainty_m(jacobian, loggers):
    """Behzadian's equations 1 to 3, as they are written."""
    read, predicted = (each.reshape(-1, each.shape[2]) for each in (jacobian[loggers], jacobian))
    covariance = 0.01**2 * np.linalg.inv(read.T @ read)
    return np.sqrt(np.diag(predicted @ covariance @ predicted.T)).mean()


@pytest.mark.parametrize("demand_groups", [None, HALVES])
def test_the_figures_are_equation_4_on_the_fresh_samples(village, sampled, demand_groups):
    settings = {"samples": 12, "loggers": 5, "demand_factors": [0.6, 0.9]}
    settings |= {"uncertain": True, "demand_groups": demand_groups}
    layout = village.design(**settings).layouts[0]
    loggers, left_m, accuracy = [int(node[1:]) for node in layout.nodes], [], []
    for sample in sampled(village.study(**settings)).multipliers[1]:
        jacobian = jacobian_by_differences(village, sample, (0.6, 0.9)) / 2e-4
        free = np.eye(len(sample), 3)
        if demand_groups:  # one half can draw more only if the other draws as much less
            totals = sample[3:] * [6.3, 8.3]
            free = np.column_stack([free, [0, 0, 0, 1 / totals[0], -1 / totals[1]]])
        left_m.append(uncertainty_m(jacobian @ free, loggers))
        accuracy.append(uncertainty_m(jacobian @ free, slice(None)) / left_m[-1])
    interval = stats.ttest_1samp(accuracy, 0).confidence_interval()
    assert layout.accuracy == pytest.approx(np.mean(accuracy), rel=1e-4)
    assert layout.accuracy_ci == pytest.approx(list(interval), rel=1e-4)
    assert layout.accuracy_p5 == pytest.approx(np.percentile(accuracy, 5), rel=1e-4)
    assert layout.uncertainty_m == pytest.approx(sorted(left_m)[5], rel=1e-4)


@pytest.mark.parametrize("criterion", ["prediction", "d", "a"])
@pytest.mark.parametrize("together", [1, 30])
def test_the_stack_scores_as_each_samples_own_problem(village, sampled, criterion, together):
    ensemble = sampled(village.study(samples=4, criterion=criterion, existing=["J8"])).search
    random = np.random.default_rng(0)
    layouts = np.array([random.choice(9, 4, replace=False) for _ in range(together)])
    layouts[1::3, 1:] = -1  # too few to identify the groups
    expected = [ensemble.problem(sample).merit(layouts) for sample in range(4)]
    assert pytest.approx(np.array(expected), rel=1e-5) == ensemble.merits(layouts).T


def test_the_cache_evaluates_a_layout_once_whatever_its_order(in_town):
    model = FullModel(in_town.search)
    cache = Cached(model)
    first = cache(np.array([[1, 90, 200, 400], [400, 200, 90, 1], [2, 90, 200, 400]]))
    again = cache(np.array([[-1, 90, 1, 400, 200]]))
    assert first[0] == first[1] == again[0]
    assert (model.evaluations, model.sample_evaluations, cache.hits) == (2, 80, 2)


@pytest.mark.parametrize("objective", ["mean", "percentile"])
def test_the_interval_of_a_gain_is_paired(objective):
    random = np.random.default_rng(0)
    usual = random.uniform(0.3, 0.8, 200)
    ours = usual + random.normal(0.004, 0.001, 200)
    low, high = gain(Score(ours, ours), Score(usual, usual), objective).interval
    assert 0.001 < low < 0.004 < high < 0.007
