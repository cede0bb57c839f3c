import numpy as np
import pytest
from scipy.optimize import lsq_linear

from loggerplan.plugin.core.calibrate.fit.bounds import BoundedFit, Bounds


@pytest.mark.parametrize("seed", range(5))
def test_the_bounded_fit_is_that_of_a_general_solver(seed):
    rng, groups, pipes, rows = np.random.default_rng(seed), 3, 30, 12
    group, lowest, highest = rng.integers(0, groups, pipes), -rng.random(pipes), rng.random(pipes)
    group[:groups] = range(groups)
    totals = np.hstack([1.2 * (group[:, None] == range(groups)), np.eye(pipes)])
    slopes, innovation = rng.normal(size=(rows, pipes)) @ totals, rng.normal(0, 8, rows)
    noise, bounds = (
        0.01 * np.eye(rows),
        Bounds(groups + np.arange(pipes), group, 1.2, lowest, highest),
    )
    fit = BoundedFit(bounds, slopes, innovation, np.ones(33), noise, slopes @ slopes.T + noise)

    back = np.linalg.inv(np.vstack([np.eye(groups, 33), totals]))
    limits = np.append([-np.inf] * groups, lowest), np.append([np.inf] * groups, highest)
    problem = np.vstack([slopes / 0.1, np.eye(33)]) @ back, np.append(innovation / 0.1, [0] * 33)
    expected = back @ lsq_linear(*problem, limits, "bvls").x
    assert fit.solve(np.zeros(rows)).unknowns == pytest.approx(expected, abs=1e-5)
