import numpy as np
import pytest
import wntr

from loggerplan.plugin.core.methods.grouping.screening import PapersScreen
from loggerplan.plugin.core.methods.grouping.trial import make_trial, score
from loggerplan.plugin.core.support.parallel import Runner

BRANCHES = np.repeat([0, 1, 2], 3)
NET3_METERS = ["10", "335", "20", "40", "50", "120", "225"]  # two pumps, three tanks, two loops


def test_the_default_trial_has_the_papers_length_and_noise(case_of, tree):
    metering = case_of(tree, ["A", "B", "C"]).metering
    assert metering.times_s.tolist() == list(range(0, 2 * 86_400, 300))
    trial = make_trial(metering, 0.1, 0.1 / 3.27, 0, Runner())
    assert (trial.true_lps / metering.mean_lps).std() == pytest.approx(0.1, rel=0.03)
    assert not np.isclose(trial.true_lps, trial.training_lps, rtol=1e-9).any()
    flows = trial.true_lps.reshape(-1, 3, 3).sum(axis=2) * [1, -1, 1]
    assert (trial.readings_lps / flows).mean() == pytest.approx(1, abs=0.003)
    assert (trial.readings_lps / flows).std() == pytest.approx(0.1 / 3.27, rel=0.05)


def test_readings_without_noise_are_epanets_flows(case_of, wntr_networks, epanet):
    path = wntr_networks / "Net3.inp"
    metering = case_of(path, NET3_METERS, trial_hours=24, trial_step=60).metering
    flows = epanet(wntr.network.WaterNetworkModel(path))[0][NET3_METERS].to_numpy()[:24]
    assert (flows[:, :2] == 0).any(axis=0).all(), "each pump stops"
    assert (flows[:, 2:].min(axis=0) * flows[:, 2:].max(axis=0) < 0).sum() >= 3, "flows turn"
    assert make_trial(metering, 0, 0, 0, Runner()).readings_lps == pytest.approx(flows, abs=0.3)


def test_on_a_tree_the_error_goes_to_zero_with_the_meters_noise(case_of, tree):
    metering = case_of(tree, ["A", "B", "C"], trial_hours=12).metering
    for noise in (0.01, 0.001, 0):
        found = score(make_trial(metering, 0.1, noise, 0, Runner()), BRANCHES)
        size = np.sqrt((found.true_lps**2).mean(axis=0))
        assert found.group_rmse_lps / size == pytest.approx([noise] * 3, rel=0.2, abs=1e-5)
        assert (found.group_rmse_no_meters_lps / size > 0.05).all()


def test_a_groups_estimate_is_shared_by_base_demand(case_of, tree):
    metering = case_of(tree, ["A", "B", "C"], trial_hours=4).metering
    trial = make_trial(metering, 0.1, 0, 0, Runner())
    base = np.array([[2, 1, 3], [1.5, 2.5, 1], [2, 1, 2]])
    true = trial.true_lps.reshape(-1, 3, 3)
    shared = true.sum(axis=2, keepdims=True) * base / base.sum(axis=1, keepdims=True)
    expected = np.sqrt(((shared - true) ** 2).mean())
    assert score(trial, BRANCHES).node_rmse_lps == pytest.approx(expected, rel=1e-3)


def test_the_filter_beats_no_meters_through_pump_stops_and_reversals(case_of, wntr_networks):
    case = case_of(wntr_networks / "Net3.inp", NET3_METERS, trial_hours=24, trial_step=15)
    found = score(make_trial(case.metering, 0.1, 0.01, 0, Runner()), case.by_nearest_meter(1))
    assert found.rmse_lps < 0.6 * found.group_rmse_no_meters_lps.sum()


@pytest.mark.parametrize(
    "labels", [[0, 0, 1, 1, 0, 2, 2, 2], [0, 1, 1, 1, 2, 2, 2, 1], [0, 1, 2, 0, 1, 2, 2, 0]]
)
def test_screening_predicts_the_nonlinear_filters_errors(case_of, grid, labels):
    case, labels = case_of(grid, ["In", "23", "67"]), np.array(labels)
    found = score(make_trial(case.metering, 0.1, 0.0306, 0, Runner()), labels)
    expected = PapersScreen(case.linear, 3).expect(labels[None])
    assert expected.group_rmse_lps[0] == pytest.approx(found.group_rmse_lps, rel=0.15)
    assert expected.node_rmse_lps[0] == pytest.approx(found.node_rmse_lps, rel=0.1)
    no_meters = found.group_rmse_no_meters_lps.sum()
    assert expected.scatter_lps[0] == pytest.approx(no_meters, rel=0.1)
