"""`place` for leaks, against every layout scored by WNTR's own simulations."""

import json
from itertools import combinations

import numpy as np
import pytest

import loggerplan
from loggerplan.plugin.cli.main import main
from loggerplan.plugin.contract.errors import InputError
from loggerplan.plugin.core.methods.leaks import case
from loggerplan.plugin.core.run.session import Session
from loggerplan.plugin.core.support.monitor import Monitor

COSTS = {f"{zone}{x}{y}": 100 + 150 * (x + y) for zone in "AB" for x in range(3) for y in range(3)}


def worth(districts, method, nodes, failure=False):
    changes = districts.changes()[8]
    values = changes > 0.3 if method == "coverage" else np.minimum(changes, 1)
    left = combinations(districts.columns(nodes), len(nodes) - failure)
    return min(values[:, list(sites)].max(axis=1, initial=0).mean() for sites in left)


def affordable(_, nodes):
    return sum(COSTS.get(node, 50) for node in nodes) <= 1100


def spaced(districts, nodes):
    return all(districts.metres[a][b] >= 850 for a, b in combinations(nodes, 2))


def spread(_, nodes):
    return "A00" in nodes and {node[0] for node in nodes if node != "A00"} >= {"A", "B"}


BUDGET = {"site_costs": COSTS, "cost": 50, "budget": 1100}
QUOTA = {
    "min_per_dma": 1,
    "dma_meters": ["MA", "MB", "A00A01", "A00A10"],
}  # A00 is a DMA of its own
CONSTRAINTS = {
    "none": ({}, lambda *_: True),
    "budget": (BUDGET, affordable),
    "spacing": ({"min_spacing": 850}, spaced),
    "each DMA": (QUOTA, spread),
    "failure": ({"survive_failure": True}, lambda *_: True),
    "pinned": ({"pinned": ["T"]}, lambda _, nodes: "T" in nodes),
}


@pytest.mark.parametrize("constraint", CONSTRAINTS)
@pytest.mark.parametrize("method", ["coverage", "mean"])
def test_the_layout_is_the_best_of_all_that_meet_a_constraint(districts, method, constraint):
    settings, meets = CONSTRAINTS[constraint]
    layout = districts.place(method=method, loggers=4, **settings).layout()
    allowed = [nodes for nodes in combinations(districts.ids, 4) if meets(districts, nodes)]
    failure = constraint == "failure"
    best = max(worth(districts, method, nodes, failure) for nodes in allowed)
    if constraint != "none":
        assert best < districts.place(method=method, loggers=4).layout().objective - 1e-3
    assert meets(districts, layout.nodes) and len(set(layout.nodes)) == 4
    assert worth(districts, method, layout.nodes, failure) == pytest.approx(best, rel=1e-3)
    assert layout.objective == layout.bound == pytest.approx(best, rel=1e-3)
    assert (layout.verdict, layout.gap) == ("proven best", 0)


def test_existing_loggers_count_and_keep_new_ones_away(districts):
    layout = districts.place(loggers=2, existing=["A22"], min_spacing=850).layout()
    pairs = [(*pair, "A22") for pair in combinations(districts.ids, 2)]
    best = max(worth(districts, "coverage", nodes) for nodes in pairs if spaced(districts, nodes))
    assert spaced(districts, [*layout.nodes, "A22"])
    assert layout.detectable_share == pytest.approx(best)


def test_the_fewest_loggers_that_notice_a_share(districts):
    def best(count):
        return max(worth(districts, "coverage", n) for n in combinations(districts.ids, count))

    result = districts.place(target_share=best(2) + 0.01)
    assert result.recommended == result.layouts[-1].count == 3
    assert "proven to be the fewest" in result.count_reason


def test_a_budget_alone_decides_the_count(districts):
    result = districts.place(method="mean", cost=400, budget=1999)
    assert (result.recommended, result.recommended_by, result.layout().cost) == (4, "budget", 1600)


def test_each_phase_contains_the_last_and_no_order_does_better(districts):
    result = districts.place(method="mean", phases=[1, 2], cost=10)
    first, last = result.layout(1), result.layout()
    best = max(
        worth(districts, "mean", [node]) + worth(districts, "mean", nodes)
        for nodes in combinations(districts.ids, 3)
        for node in nodes
    )
    assert last.nodes[:1] == first.nodes and last.phase == [1, 2, 2] and result.phases_proven
    assert first.objective + last.objective == pytest.approx(best, rel=1e-3)
    assert [(each["added"], each["cost"]) for each in result.phases] == [
        (last.nodes[:1], 10),
        (last.nodes[1:], 20),
    ]


@pytest.mark.parametrize(
    ("settings", "named", "not_named"),
    [
        ({"loggers": 3, "cost": 500, "budget": 1100, "min_spacing": 10}, "costs 1,500", "spacing"),
        ({"loggers": 3, "min_spacing": 9000, **BUDGET}, "--min-spacing", "budget"),
        ({"loggers": 2, **QUOTA}, "in each DMA", "budget"),
        ({"loggers": 3, **BUDGET, "budget": 500, "min_spacing": 900}, "spacing.*together", "DMA"),
        ({"pinned": ["A00", "A01"], "min_spacing": 900}, "A00 and A01", "budget"),
        ({"min_per_dma": 1}, "needs DMAs", "budget"),
        ({"budget": 100}, "--cost", "spacing"),
        ({"budget": 900, "site_costs": COSTS}, "no cost for T", "spacing"),
        ({"target_share": 1}, "every candidate notices", "budget"),
        ({"phases": [2, 2], "loggers": 3}, "phases buy 4", "budget"),
        ({"phases": [1.5]}, "whole numbers", "budget"),
        ({"method": "svd", "min_spacing": 10}, "svd method cannot honour --min-spacing", "budget"),
        ({"method": "locate", "leak_min": 7, "leak_max": 6}, "--leak-min", "budget"),
    ],
)
def test_what_cannot_be_met_is_named(districts, settings, named, not_named):
    with pytest.raises(InputError, match=named) as refusal:
        districts.place(**settings)
    assert not_named not in str(refusal.value)


def test_a_lone_logger_is_never_recommended_against_a_failure(districts):
    result = districts.place(loggers="1-8", survive_failure=True)
    assert result.layout(1).objective == 0 and result.recommended > 2


def test_loggers_that_can_notice_nothing_get_a_warning_in_phases_too(districts):
    result = districts.place(phases=[2, 1], logger_accuracy=50)
    assert result.layout().detectable_share == 0 and "would see little" in result.warnings[0]


def test_a_range_stops_where_the_constraints_do(districts):
    result = districts.place(loggers="1-8", cost=100, budget=350)
    assert [layout.count for layout in result.layouts] == [1, 2, 3]
    assert any("stop at 3" in warning and "budget" in warning for warning in result.warnings)


def test_ky4_gets_its_known_optima_with_the_gap_closed(wntr_networks, capsys):
    flags = "--method coverage --loggers 8 --at 0 --working-points 1 --delta-d 0.5 --json"
    flags += " --errors paper"
    assert not main(["place", str(wntr_networks / "ky4.inp"), *flags.split()])
    layouts = json.loads(capsys.readouterr().out)["layouts"]
    shares = [round(100 * layouts[count - 1]["detectable_share"], 1) for count in (3, 5, 8)]
    assert shares == [50.3, 63.6, 73.5]
    assert all(each["bound"] == each["detectable_share"] and each["proven"] for each in layouts)


def test_stop_returns_every_count_with_a_bound_that_holds(town):
    study = loggerplan.Study("place", str(town), method="coverage", loggers="6", delta_d=0.1)
    study = study.changed(errors="paper")
    session, monitor = Session(), Monitor()
    monitor.stop.set()
    stopped, best = session.run(study, monitor), session.run(study)
    assert stopped.stopped and "within" in stopped.layout().verdict
    for early, late in zip(stopped.layouts, best.layouts, strict=True):
        assert early.objective <= late.objective <= early.bound + 1e-9


@pytest.mark.parametrize("weigh_by", ["equal", "length"])
def test_a_samples_bound_holds_for_the_whole_network(town, monkeypatch, weigh_by):
    study = {"method": "coverage", "loggers": 4, "delta_d": 0.08, "weigh_by": weigh_by}
    study["errors"] = "paper"
    whole = loggerplan.place(town, **study).layout()
    monkeypatch.setattr(case, "SAMPLE_ABOVE", 300)
    monkeypatch.setattr(case, "SAMPLE_SIZE", 150)
    result = loggerplan.place(town, **study)
    layout = result.layout()
    assert result.sampled_junctions == 150 and not layout.proven
    assert whole.objective <= layout.bound < whole.objective + 0.15
    assert layout.objective == pytest.approx(whole.objective, abs=0.08)
