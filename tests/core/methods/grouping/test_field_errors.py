import numpy as np
import pandas
import pytest
import wntr

import loggerplan
from loggerplan.plugin.core.methods.grouping.blocks import Blocks
from loggerplan.plugin.core.methods.grouping.field.errors import FieldErrors
from loggerplan.plugin.core.methods.grouping.field.screening import FieldScreen
from loggerplan.plugin.core.methods.grouping.field.trial import field_scores
from loggerplan.plugin.core.run.session import Session
from loggerplan.plugin.core.support.parallel import Runner

METERS = ["In", "23", "67"]
LABELS = np.array([0, 0, 1, 1, 0, 0, 2, 2])


def test_meters_beat_no_meters_and_the_result_shows_both(group, grid):
    result = group(grid, METERS)
    assert result.rmse_lps < 0.7 * result.no_meters_rmse_lps
    assert result.gain_over_no_meters == 1 - result.rmse_lps / result.no_meters_rmse_lps
    assert "with no meters" in result.headline.say(result.units)
    assert result.tables[0].rows[-1][:2] == ["No meters", result.no_meters_rmse_lps]


def test_a_better_known_model_needs_the_meters_less(group, grid):
    rough, known = (
        group(grid, METERS, model_state=state, grouping_search="none")
        for state in ("rough", "calibrated")
    )
    assert known.no_meters_rmse_lps < 0.8 * rough.no_meters_rmse_lps
    assert known.rmse_lps < rough.rmse_lps


def test_the_closed_form_predicts_the_trial_on_wrong_networks(case_of, grid):
    settings = {"errors": "field", "trial_hours": 6}
    case = case_of(grid, METERS, **settings)
    job = Session().job(loggerplan.Study("group", str(grid), meters=METERS, **settings))
    errors = FieldErrors.of(job, case)
    (found,), _ = field_scores(errors, [LABELS], 96, 0, Runner())
    expected = FieldScreen(case, errors, 3, Blocks.single(case.territory)).expect(LABELS[None])
    assert expected.group_rmse_lps[0] == pytest.approx(found.group_rmse_lps, rel=0.2)
    assert expected.node_rmse_lps[0] == pytest.approx(found.node_rmse_lps, rel=0.1)
    each_demand = np.sqrt(0.1**2 + 0.1**2 + 0.2**2 + 0.2**2)
    typical_lps = np.sqrt((case.metering.mean_lps**2).mean())
    assert found.node_rmse_no_meters_lps == pytest.approx(each_demand * typical_lps, rel=0.1)


def test_the_band_holds_where_pipes_and_demands_are_not_the_models(group, grid, epanet, tmp_path):
    rng, inside = np.random.default_rng(1), {"field": [], "paper": []}
    own = dict(zip("12345678", map(str, LABELS)))
    for _ in range(6):
        actual = wntr.network.WaterNetworkModel(grid)
        actual.options.time.duration = 11 * 3600
        for _, pipe in actual.pipes():
            pipe.roughness *= np.exp(rng.normal(0, 0.5) / -1.852)
        for _, junction in actual.junctions():
            junction.demand_timeseries_list[0].base_value *= rng.normal(1, 0.25)
        flows, demands, _ = epanet(actual)
        readings = flows[METERS].set_axis(pandas.Index(range(12), name="time"))
        readings.to_csv(path := tmp_path / "flows.csv")
        true = demands.T.groupby(own).sum().T.to_numpy()
        for errors, hits in inside.items():
            kept = {"demand_groups": own, "grouping_search": "none", "trial_hours": 2}
            found = group(grid, METERS, readings=path, errors=errors, **kept).estimates
            miss = np.abs(np.transpose(found["demand_lps"]) - true)
            hits.append(miss < 1.96 * np.transpose(found["sd_lps"]))
    assert np.mean(inside["field"]) >= 0.9 > np.mean(inside["paper"])


def test_a_search_by_blocks_keeps_its_rivals_and_its_groups_whole(group, town, monkeypatch):
    settings = {"groups": 5, "connected": True, "trial_hours": 4, "grouping_patience": 60}
    exact = group(town, town.with_name("meters.csv"), **settings)
    monkeypatch.setattr(f"{Blocks.__module__}._ABOVE_JUNCTIONS", 100)
    monkeypatch.setattr(f"{Blocks.__module__}._CENTRES", 40)
    rough = group(town, town.with_name("meters.csv"), **settings)
    assert rough.compared["nearest_meter"] == exact.compared["nearest_meter"]
    assert set(rough.groups.values()) == {1, 2, 3, 4, 5}
    assert rough.rmse_lps < 1.25 * exact.rmse_lps


def test_a_full_tank_does_not_pass_for_demand(group, tree, write_model):
    tank = "[TANKS]\nT 40 5 0 5 10 0\n[PIPES]\nFill Hub T 300 100 120"
    model = write_model(tree.read_text().replace("[PIPES]", tank))
    result = group(model, ["Main"], trial_hours=4)
    assert result.rmse_lps < 0.4 * result.no_meters_rmse_lps
