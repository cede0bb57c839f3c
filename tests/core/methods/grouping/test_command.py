import json
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import geopandas
import numpy as np
import pytest

import loggerplan
from loggerplan.plugin.cli.main import main
from loggerplan.plugin.contract.errors import InputError
from loggerplan.plugin.core.run.session import Session
from loggerplan.plugin.core.support.monitor import Monitor

BRANCHES = {f"{name}{n}": number for number, name in enumerate("ABC", 1) for n in (1, 2, 3)}
ACROSS = {node: f"ring {node[1]}" for node in BRANCHES}


def test_the_command_line_finds_the_branches_of_a_tree(tree, tmp_path, capsys):
    (meters := tmp_path / "meters.csv").write_text("link\nA\nB\nC\n")
    out = tmp_path / "groups.gpkg"
    flags = ["--meters", meters, "--meter-noise", 0, "--out", out, "--crs", "EPSG:25831", "--json"]
    assert main(["group", str(tree), "--errors=paper", "--trial-hours=6", *map(str, flags)]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed["groups"] == BRANCHES
    assert printed["rmse_lps"] == printed["baseline_rmse_lps"] < 1e-4
    assert printed["no_meters_rmse_lps"] > 0.5
    assert printed["warnings"] == []
    layer = geopandas.read_file(out)
    assert dict(zip(layer["node"], map(int, layer["group"]))) == BRANCHES


def test_the_users_own_groups_are_the_baseline_and_all_meet_the_same_noise(group, tree):
    result = group(tree, demand_groups=ACROSS)
    assert (result.groups, result.baseline) == (BRANCHES, "own")
    compared = result.compared
    assert set(compared) == {"search", "own", "nearest_meter", "svd"}
    assert compared["search"] == compared["nearest_meter"]
    assert len({each["no_meters_node_rmse_lps"] for each in compared.values()}) == 1
    assert result.baseline_rmse_lps == compared["own"]["rmse_lps"] > 2 * result.rmse_lps
    assert result.gain == pytest.approx(1 - result.rmse_lps / result.baseline_rmse_lps)


def test_without_a_search_the_users_groups_are_kept_and_completed(group, tree):
    own = {"A1": "West", "B1": "North", "C1": "East"}
    result = group(tree, demand_groups=own, grouping_search="none")
    names = {each["group"]: each["name"] for each in result.by_group}
    assert {node: names[result.groups[node]] for node in BRANCHES} == {
        node: own[f"{node[0]}1"] for node in BRANCHES
    }
    assert "leave out A2, A3, B2, B3, C2 and 1 more" in result.warnings[0]


def test_each_groups_chart_shows_the_series_behind_its_rmse(group, tree):
    result = group(tree, trial_networks=1)
    charts = {chart.category: chart for chart in result.charts}
    for each in result.by_group:
        estimated, true, _ = (np.array(series.y) for series in charts[each["name"]].series)
        assert np.sqrt(((estimated - true) ** 2).mean()) == pytest.approx(each["rmse_lps"], 1e-3)
    assert result.rmse_lps == pytest.approx(sum(each["rmse_lps"] for each in result.by_group))


def test_the_groups_file_serves_place_and_design(group, tree, tmp_path):
    group(tree, out=(path := tmp_path / "groups.csv"))
    loggers = loggerplan.place(tree, loggers=3, demand_groups=path).layout().nodes
    assert sorted(BRANCHES[node] for node in loggers) == [1, 2, 3]
    parameters = loggerplan.design(tree, loggers=5, demand_groups=path).parameters
    assert [each["kind"] for each in parameters].count("demand") == 3


def test_two_meters_on_one_main_say_the_same_thing(group, tree, write_model):
    model = write_model(tree.read_text().replace("A1 5 2 day", "A1 5 0"))
    assert "say the same thing: A with a2." in group(model, ["A", "a2", "B"]).warnings[0]


def test_a_group_that_no_meter_sees_is_named(group, tree):
    own = {node: node[0] for node in BRANCHES}
    result = group(tree, ["A", "a3", "B"], demand_groups=own, grouping_search="none")
    assert [each["observable"] for each in result.by_group] == [True, True, False]
    assert "cannot observe group C:" in result.warnings[0]


def test_a_meter_that_no_demand_moves_is_named(group, tree, write_model):
    model = write_model(tree.read_text().replace("A3 5 3 day", "A3 5 0"))
    assert "through a3 does not change with demand" in group(model, ["a3", "Main"]).warnings[0]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"meters": ["A", "Mian"]}, "Mian is not in tree.inp. Did you mean Main"),
        ({"meters": ["A", "Shut"]}, "Shut is closed all the time in tree.inp"),
        ({"groups": 4}, r"4 groups are asked for \(--groups\), but there are only 3 meters"),
        ({"meters": ["A"], "demand_groups": ACROSS}, "your own are 3 groups, but there is only 1"),
        ({"demand_groups": {"Z9": "x"}}, "Z9 is not in tree.inp"),
        ({"demand_groups": {"Hub": "x"}}, "none of their junctions has a demand"),
        ({"meters": []}, "none is given"),
        ({"trial_hours": 1, "trial_step": 60}, "one reading only"),
        ({"estimates_out": "demands.csv"}, "--estimates-out needs real meter readings"),
    ],
)
def test_bad_input_is_named(group, tree, settings, message):
    with pytest.raises(InputError, match=message):
        group(tree, **settings)


def test_a_pattern_that_falls_to_zero_does_no_harm(group, tree, write_model):
    model = write_model(tree.read_text().replace("night 1.3 1.0 0.6", "night 0 1.0 0"))
    result = group(model, meter_noise=0)
    assert result.groups == BRANCHES
    assert result.rmse_lps < 0.01 * result.no_meters_rmse_lps


def test_a_trial_with_no_noise_at_all_has_no_error(group, grid):
    result = group(grid, ["In", "23", "67"], errors="paper", meter_noise=0, demand_scatter=0)
    assert result.rmse_lps < 1e-4
    assert set(result.groups.values()) == {1, 2, 3}


def test_stopping_returns_the_best_so_far(grid):
    monitor, meters = Monitor(), ["In", "23", "67"]
    monitor.stop.set()
    study = loggerplan.Study("group", str(grid), meters=meters, trial_hours=6)
    result = Session().run(study, monitor)
    assert result.stopped
    assert result.evaluations == study.grouping.grouping_population
    assert result.rmse_lps <= result.baseline_rmse_lps


def test_other_processes_give_the_same_result(group, grid):
    settings = {"meters": ["In", "23", "67"], "grouping_patience": 50}
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        assert group(grid, **settings, executor=pool).to_dict() == group(grid, **settings).to_dict()


def test_the_example_town_gains_on_its_baseline(group, town):
    meters = town.with_name("meters.csv")
    result = group(town, meters, errors="paper", trial_hours=24, grouping_patience=100)
    assert set(result.groups.values()) == set(range(1, 15))
    assert result.rmse_lps < 0.85 * result.baseline_rmse_lps
    assert result.node_rmse_lps <= result.baseline_node_rmse_lps


def test_a_model_with_cut_off_junctions_and_stalling_pumps_is_grouped(group, wntr_networks):
    meters = ["P-512", "P-1029", "P-1047", "P-837"]
    result = group(wntr_networks / "ky10.inp", meters, trial_step=60, grouping_patience=30)
    assert set(result.groups.values()) == {1, 2, 3, 4}
    demand = sum(each["mean_demand_lps"] for each in result.by_group)
    assert result.rmse_lps <= result.baseline_rmse_lps < 0.2 * demand
