"""`design` under its default errors, as a user meets it."""

import numpy as np
import pytest

import loggerplan
from loggerplan.plugin.contract.result import Result
from loggerplan.plugin.core.run.session import Session
from loggerplan.plugin.core.support.monitor import Monitor

PUMP_MAIN = """
[JUNCTIONS]
OUT1 10 0
OUT2 30 0
A 10 0.03
B 12 0.03
C 14 0.03
[RESERVOIRS]
WELL 10
[TANKS]
T 58 2 0 4 15 0
[PIPES]
r1 OUT1 OUT2 40 100 110
r2 OUT2 T 40 100 110
m0 T A 400 200 110
m1 A B 400 150 110
m2 B C 400 100 110
[PUMPS]
pump WELL OUT1 HEAD curve
[CURVES]
curve 12 52
[OPTIONS]
UNITS LPS
"""


@pytest.fixture(scope="module")
def in_town(town):
    session = Session()
    return lambda **settings: session.run(loggerplan.Study.build("design", town, settings))


def sites(result):
    return {layout.count: sorted(layout.nodes) for layout in result.layouts}


def test_the_count_and_its_layout_are_the_same_for_any_range(in_town):
    wide = in_town(loggers="1-9")
    count = wide.recommended
    assert 2 < count < 8 and not wide["more_would_pay"]
    for asked in (f"{count}-{count + 1}", f"2-{count}"):
        narrow = in_town(loggers=asked)
        assert (narrow.recommended, narrow["parameters"]) == (count, wide["parameters"])
        assert sites(narrow).items() <= sites(wide).items()
    assert (np.diff([layout.uncertainty_m for layout in wide.layouts]) < 0).all()
    before, after = (
        wide.units.show(wide.layout(n).uncertainty_m, "pressure") for n in (count, count + 1)
    )
    assert f"from {before} to {after}" in wide.count_reason
    short = in_town(loggers="1-2")
    assert (short.recommended, short["more_would_pay"]) == (2, True)


def test_a_count_that_the_user_gave_is_shown_on_the_whole_curve(in_town):
    result = Result.from_stored(in_town(loggers=3).to_stored())
    (chart,) = (each for each in result.charts if each.key == result.main_chart)
    ours, others = (each for each in chart.series if not each.detail)
    assert (ours.x, others.x, result["recommended_by"]) == ([3], [1, 2, 3, 4, 5, 6], "count")
    assert others.y[2] == pytest.approx(result.layout().uncertainty_m)
    assert f"{others.y[2]:#.3g} m off" in result.summary()[0]
    assert "enough" not in result.count_reason


def test_any_layout_is_better_than_none_and_worse_than_ours(in_town):
    spread = [f"J{n}" for n in range(40, 500, 80)]
    result = in_town(loggers=6, own_layout=spread)
    (own,) = result["baselines"]["own"]
    assert result.layout().uncertainty_m < own["uncertainty_m"] < 0.7 * result.uncertainty_before_m
    assert own["accuracy"] > 0.5


def test_drawing_one_group_leaves_the_other_pipes_unknown(in_town):
    usual = in_town(loggers=4)
    drawn = in_town(loggers=4, pipe_groups={f"P{n}": "mine" for n in range(600, 620)})
    assert sum(each["pipes"] for each in drawn["parameters"]) == 631
    assert drawn["parameters"][0]["name"] == "mine" and not drawn.warnings
    assert drawn.layout().uncertainty_m == pytest.approx(usual.layout().uncertainty_m, rel=0.02)


def test_the_default_loads_span_the_day(in_town):
    assert in_town(loggers=1)["loads"] == ["0:00", "4:00", "8:00", "12:00", "16:00", "20:00"]


def test_a_pump_main_takes_no_logger_from_the_town(write_model):
    result = loggerplan.design(write_model(PUMP_MAIN), loggers=2)
    assert set(result.layout().nodes) < {"A", "B", "C"}
    assert result["proposed_tests"] and "Add a flow test" in result.warnings[-1]


@pytest.mark.parametrize("uncertain", [False, True])
@pytest.mark.parametrize("search", ["moga", "nsga2", "soga", "ga", "enumerate"])
def test_every_search_comes_near_ours_on_a_curve_that_never_falls(village, search, uncertain):
    settings = {"uncertain": uncertain, "samples": 4, "loggers": "2-5"}
    ours = village.design(**settings)
    theirs = village.design(search=search, generations=6, population=12, **settings)
    accuracy = [layout.accuracy for layout in theirs.layouts]
    assert accuracy == sorted(accuracy)
    assert accuracy == pytest.approx([layout.accuracy for layout in ours.layouts], rel=0.03)
    assert search == "soga" or theirs.recommended == ours.recommended


@pytest.mark.parametrize(
    "settings",
    [
        {"search": "mcs", "criterion": "d"},
        {"search": "moga-ann", "generations": 8, "population": 12, "criterion": "a"},
        {"uncertain": True, "flow_meters": 1, "pinned": ["J0"], "own_layout": ["J2", "J9"]},
        {"uncertain": True, "search": "none", "own_layout": ["J8"], "own_meters": ["P2"]},
    ],
)
def test_samples_scatter_round_the_model_as_it_is(village, settings):
    for layout in village.design(samples=12, **settings).layouts:
        assert layout.uncertainty_p5_m < layout.nominal_uncertainty_m < layout.uncertainty_p95_m
        assert layout.accuracy == pytest.approx(layout.nominal_accuracy, rel=0.15)


def test_under_uncertainty_a_layout_is_the_same_for_any_range(in_town):
    wide, narrow = (in_town(uncertain=True, samples=3, loggers=each) for each in ("1-6", "3-4"))
    assert sites(narrow).items() <= sites(wide).items()


def test_a_budget_shares_itself_between_loggers_and_flow_meters(village):
    result = village.design(budget=500, cost=100, meter_cost=200, flow_meters=2, loggers=None)
    within = [layout for layout in result.layouts if layout.cost <= 500]
    assert [(x.count, len(x.meters)) for x in within] == [(1, 2), (2, 1), (3, 1), (4, 0), (5, 0)]
    assert result.layout().uncertainty_m == min(layout.uncertainty_m for layout in within)


def test_stop_leaves_a_layout_of_every_count(town):
    monitor = Monitor(lambda _, doing: doing.startswith("Searching") and monitor.stop.set())
    result = Session().run(loggerplan.Study("design", town, loggers="3-5"), monitor)
    assert result.stopped and [len(set(x.nodes)) for x in result.layouts] == [3, 4, 5]
