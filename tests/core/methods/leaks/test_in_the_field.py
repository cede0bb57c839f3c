"""What is promised under the errors of a real network, against loggers watched in simulation."""

import numpy as np
import pytest

import loggerplan
from loggerplan.benchmarks.leaks.watched import watch
from loggerplan.plugin.core.run.session import Session

SMALL_LEAKS = {"leak_min": 0.2, "leak_max": 3.2}


def place(districts, **settings):
    return loggerplan.place(districts.path, **{"method": "coverage", "loggers": 3} | settings)


@pytest.mark.parametrize(("against", "days"), [("history", (40, 25)), ("model", (300, 5))])
def test_the_promised_share_is_noticed_at_the_stated_false_alarms(districts, against, days):
    result = place(districts, loggers=12, watch_against=against, false_alarm_days=50, **SMALL_LEAKS)
    watched = watch(result, *days)
    for layout in (result.layout(1), result.layout(4), result.layout(12)):
        assert 0.1 < layout.detectable_share < 0.9
        assert watched.noticed(layout) == pytest.approx(layout.detectable_share, abs=0.05)
        assert layout.false_alarm_rate <= 1 / 50
    assert 0 < watched.false_alarms(result.layout(4)) < 1.5 / 50


def test_the_papers_errors_promise_more_than_the_field_and_old_leaks_are_the_hardest(districts):
    paper, history, model = (
        place(districts, delta_d=0.5, **each).layout().detectable_share
        for each in ({"errors": "paper"}, {}, {"watch_against": "model"})
    )
    assert paper > history + 0.1 > model + 0.15


@pytest.mark.parametrize(
    "worse", [{"logger_type": "basic"}, {"false_alarm_days": 100_000}, {"demand_error": 0.6}]
)
def test_worse_loggers_wilder_demands_and_rarer_false_alarms_cost_leaks(districts, worse):
    usual, less = (place(districts, **each).layout().objective for each in ({}, worse))
    assert less < usual - 0.01


def test_a_wrong_elevation_matters_against_the_model_and_not_against_the_past(districts):
    def lost(against):
        surveyed, guessed = (
            place(districts, watch_against=against, elevation_error=error).layout().objective
            for error in (0, 2)
        )
        return surveyed - guessed

    assert lost("history") == 0 and lost("model") > 0.1


def test_a_range_of_sizes_scores_as_the_mean_of_each_size_alone(districts):
    def score(**settings):
        return loggerplan.score(districts.path, nodes=["A22", "B12"], **settings)

    result = score()
    assert result.leak_sizes_lps == [0.5, 1, 2, 4, 8]
    assert result.leak_times == ["3:00", "4:00", "5:00"]
    alone = [score(delta_d=size).detectable_share for size in result.leak_sizes_lps]
    assert result.detectable_share == pytest.approx(np.mean(alone), abs=0.01)
    assert "0.5 L/s to 8 L/s" in " ".join(result.summary())


@pytest.mark.parametrize("method", ["coverage", "mean", "locate"])
def test_score_agrees_with_place_and_the_count_is_the_same_in_any_range(districts, method):
    session = Session()
    study = loggerplan.Study("place", str(districts.path), method=method)
    short, long = (session.run(study.changed(loggers=each)) for each in ("1-2", "1-14"))
    assert 2 < long.recommended < 14 and not long.more_would_pay
    assert (short.recommended, short.more_would_pay) == (2, True)
    assert session.run(study.changed(loggers=f"2-{long.recommended}")).layout() == long.layout()
    curve = [layout.objective for layout in long.layouts]
    assert curve == sorted(curve, reverse=method == "locate")
    scored = session.run(study.changed(command="score", nodes=long.layout().nodes))
    assert scored.layout().headline == long.layout().headline


def test_a_leak_is_harder_to_locate_in_the_field_than_on_paper(districts):
    study = {"method": "locate", "nodes": ["A22", "A20", "B22", "B02"], "at": "4"}
    paper, history, model = (
        loggerplan.score(districts.path, **study, **each).search_distance_m
        for each in ({"errors": "paper"}, {}, {"watch_against": "model"})
    )
    assert paper < history < model


def test_monitoring_a_village_at_the_end_of_a_main_puts_loggers_in_the_village(shared):
    model = shared / "field" / "exning" / "exning.inp"
    ranged = loggerplan.place(model, preset="leak-monitoring")
    assert ranged.recommended >= 3
    assert ranged.layout().smallest_leak_lps < 0.9 * ranged.layout(2).smallest_leak_lps


def test_loggers_that_see_little_never_lengthen_the_search_of_a_dmas_meters(districts):
    preset = {"preset": "leak-monitoring", "dma_meters": districts.meters, "leak_max": 0.6}
    result = loggerplan.score(districts.path, nodes=["A00", "B01"], leak_min=0.3, **preset)
    for dma in result.layout().dmas:
        assert dma["search_distance_m"] <= 1.02 * dma["meter_search_distance_m"]
