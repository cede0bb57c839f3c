"""`design` as a user meets it: choosing a count, instruments, maps and the command line."""

import json
from collections import Counter
from types import SimpleNamespace

import numpy as np
import psutil
import pytest

import loggerplan
from loggerplan.plugin.cli.main import main
from loggerplan.plugin.contract.errors import InputError, LimitError
from loggerplan.plugin.contract.result import Result


def test_a_target_gets_the_fewest_loggers_that_meet_it(village):
    wanted = village.design(loggers="3-8").layout(6)
    for target in (
        {"target_accuracy": wanted.accuracy - 1e-3},
        {"target_uncertainty": wanted.uncertainty_m * 1.001},
    ):
        result = village.design(loggers="3-8", **target)
        assert (result.recommended, result["recommended_by"]) == (6, "target")
    hopeless = village.design(loggers="3-8", target_uncertainty=1e-6)
    assert hopeless.recommended == 8
    assert any("No layout meets the target" in warning for warning in hopeless.warnings)


def test_the_knee_is_where_every_group_has_just_been_identified(village):
    result = village.design(loggers=None)
    assert [layout.accuracy > 0 for layout in result.layouts] == [False] * 2 + [True] * 8
    assert result["recommended_by"] == "knee"
    assert 3 <= result.recommended <= 6


@pytest.mark.parametrize(("weight", "count"), [(0.05, 3), (1, 8)])
def test_soga_recommends_by_its_weights(village, weight, count):
    brief = {"search": "soga", "generations": 10, "population": 16, "loggers": "3-8"}
    assert village.design(**brief, accuracy_weight=weight).recommended == count


@pytest.mark.parametrize(("meter_sd", "meters"), [(1e-4, 2), (10, 0)])
def test_a_budget_buys_flow_meters_only_where_they_are_worth_more(village, meter_sd, meters):
    prices = {"budget": 700, "cost": 100, "meter_cost": 200, "flow_meters": 2, "loggers": None}
    layout = village.design(**prices, meter_accuracy=meter_sd, meter_accuracy_share=0).layout()
    assert (layout.count, len(layout.meters), layout.cost) == (7 - 2 * meters, meters, 700)


def test_existing_and_pinned_instruments_are_kept(village):
    result = village.design(existing=["J8"], pinned=["J0"], existing_meters=["P3"], flow_meters=1)
    for layout in result.layouts:
        assert (layout.nodes[0], len(set(layout.nodes))) == ("J0", layout.count)
        assert "J8" not in layout.nodes
        assert len(set(layout.meters) - {"P3"}) == 1
    pins = ["J0", "J6", "J8"]
    for candidates in (None, pins):
        only_pins = village.design(pinned=pins, candidates=candidates, loggers=3, search="moga")
        assert only_pins.layout().nodes == pins


def test_a_site_with_a_poor_logger_is_passed_over(village):
    best = village.design(loggers=3).layout().nodes[0]
    assert best not in village.design(loggers=3, logger_accuracies={best: 1}).layout().nodes


def test_accuracies_are_in_the_unit_of_their_heading(village):
    in_bar = village.plan(logger_accuracies=village.table("node,accuracy (bar)\nJ1,0.01\n"))
    assert in_bar.instruments.logger_sd_m[:2] == pytest.approx([0.01, 0.102], rel=1e-3)
    with pytest.raises(InputError, match="not cm"):
        village.plan(logger_accuracies=village.table("node,accuracy (cm)\nJ1,5\n"))


def test_loads_are_each_time_with_each_factor(town):
    result = loggerplan.design(town, loggers=3, load_times="3:00,8:00", demand_factors="1,1.5")
    assert result["loads"] == ["3:00", "3:00, demand × 1.5", "8:00", "8:00, demand × 1.5"]


def test_maps_and_tables_agree_with_the_figures_and_survive_saving(village, tmp_path):
    village.design(loggers="3-6").save(tmp_path / "result.json")
    result = Result.load(tmp_path / "result.json")
    layout = result.layout()
    maps = {view.key: view.values for view in (*result.maps, *layout.maps)}
    uses = Counter(node for each in result.layouts for node in each.nodes)
    frequency = dict(zip(result.node_ids, maps["frequency"]))
    assert {k: 4 * v for k, v in frequency.items() if v} == uses
    assert sum(maps["uncertainty"][:10]) / 10 == pytest.approx(layout.uncertainty_m)
    assert maps["sensitivity"][0] == min(maps["sensitivity"][:10])  # next to the source
    assert maps["pipe_group"][:3] == ["DI", "DI", "CI"]
    name, mean, plus_minus, share, pipes = layout.tables[0].rows[0]
    assert (name, mean, pipes, share) == ("CI", pytest.approx(110), 5, layout.parameter_sd["CI"])
    assert plus_minus == pytest.approx(110 * share)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"budget": 100}, "--cost"),
        ({"budget": 100, "cost": 60}, "does not buy 3"),
        ({"loggers": 11}, "11 loggers on 10 candidates"),
        ({"flow_meters": 2, "meter_candidates": ["P1"]}, "2 flow meters on 1 links"),
        ({"existing_meters": ["P99"]}, "P99"),
        ({"logger_accuracies": {"J1": 0}}, "J1 must be more than 0"),
        ({"search": "none"}, "--own-layout"),
        ({"search": "soga", "count_penalty": [1, 2, 3]}, "--count-penalty"),
        ({"pipe_groups_by": "age"}, "cannot be grouped by age"),
    ],
)
def test_bad_settings_are_refused_with_their_cause(village, settings, message):
    with pytest.raises(InputError, match=message):
        village.design(**settings)


def test_a_design_past_the_free_memory_is_refused(town, monkeypatch):
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=10**8))
    groups = {f"P{n}": n % 100 for n in range(1, 101)}
    with pytest.raises(LimitError, match="100 groups and 200 loads needs about"):
        loggerplan.design(
            town, errors="paper", pipe_groups=groups, demand_factors=np.linspace(0.5, 1, 200)
        )


def test_the_command_line_prints_the_contracts_keys(village, capsys):
    groups = village.table("pipe,group\nP0,main\nP2,old\nP3,old\n")
    flags = ["--loggers", "2-4", "--pipe-groups", groups, "--demand-factors", "0.6,1,1.4"]
    flags += ["--criterion", "d", "--search", "nsga2", "--generations", "5", "--seed", "3"]
    assert main(["design", village.study().model, *flags, "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert result["evaluations"] > 0
    assert result["recommended"] in [layout["count"] for layout in result["layouts"]] == [2, 3, 4]
    for layout in result["layouts"]:
        assert len(layout["nodes"]) == layout["count"]
        assert 0 < layout["accuracy"] <= layout["bound"] <= 1
        assert layout["uncertainty_m"] > 0
