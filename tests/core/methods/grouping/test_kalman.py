import numpy as np
import pytest

from loggerplan.plugin.core.methods.grouping.kalman import (
    Prediction,
    Process,
    run_filter,
    step_variance,
)

STEPS = 40


class Linear:
    """Meters that read `flows @ demands`."""

    def __init__(self, flows, mean, noise):
        self.flows, self.mean, self.noise = flows, mean, noise

    def predict(self, step, multipliers):
        jacobian = self.flows * self.mean[step]
        return Prediction(jacobian @ multipliers, jacobian, self.noise)


class Root:
    """One meter that reads a cube root, much as a flow near its reversal does."""

    def predict(self, step, multipliers):
        self.at = multipliers - 0.9
        return self.relinearised(step)

    def relinearised(self, step):
        return Prediction(np.cbrt(self.at), np.cbrt(self.at[None]) ** -2 / 3, np.eye(1) * 1e-6)


def papers_filter(readings, flows, mean, variance, noise):
    """Equations 1 to 6 as printed, on demands in L/s."""
    x, p = mean[0], np.diag(variance * mean[0] ** 2)
    for k, z in enumerate(readings):
        a = np.diag(mean[k] / mean[max(k - 1, 0)])
        x, p = a @ x, a @ p @ a.T + np.diag(variance * mean[k] ** 2)
        seen = np.isfinite(z)
        h, r = flows[seen], noise[np.ix_(seen, seen)]
        gain = p @ h.T @ np.linalg.inv(h @ p @ h.T + r)
        x, p = x + gain @ (z[seen] - h @ x), (np.eye(len(x)) - gain @ h) @ p
        yield x, np.sqrt(p.diagonal())


@pytest.mark.parametrize("missing_share", [0, 0.5])
def test_the_filter_follows_the_papers_equations(missing_share):
    rng = np.random.default_rng(0)
    flows, mean = rng.normal(size=(4, 3)), rng.uniform(5, 20, (STEPS, 3))
    variance, noise = np.array([0.02, 0.01, 0.005]), np.diag([0.1, 0.2, 0.3, 0.4])
    readings = rng.normal(mean * rng.normal(1, 0.1, mean.shape) @ flows.T, 0.4)
    readings[rng.random(readings.shape) < missing_share] = np.nan
    process = Process.independent(variance, np.tile(variance, (STEPS, 1)), np.ones(STEPS))
    track = run_filter(readings, process, Linear(flows, mean, noise))
    demands, deviations = zip(*papers_filter(readings, flows, mean, variance, noise))
    assert track.multiplier * mean == pytest.approx(np.array(demands))
    assert track.deviation * mean == pytest.approx(np.array(deviations))
    assert (track.used == np.isfinite(readings)).all()


def test_an_update_is_made_again_where_the_flow_is_far_from_linear():
    process = Process.independent(np.ones(1), np.ones((1, 1)), np.ones(1))
    track = run_filter(np.cbrt([[1.5 - 0.9]]), process, Root())
    # Equation 3 alone gives 1.245.
    assert track.multiplier[0, 0] == pytest.approx(1.5, abs=0.01)


def test_independent_scatter_gives_twice_its_variance_between_steps():
    rng = np.random.default_rng(1)
    mean = rng.uniform(1, 3, (20_000, 2))
    demand = mean * rng.normal(1, [0.1, 0.03], mean.shape)
    assert step_variance(demand, mean) == pytest.approx([2 * 0.1**2, 2 * 0.03**2], rel=0.05)
