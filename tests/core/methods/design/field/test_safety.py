"""Flow tests on a model that is wrong, run in EPANET on networks drawn from the error model."""

import numpy as np
import pytest

import loggerplan
from loggerplan.benchmarks.design.safety import trial
from loggerplan.plugin.core.methods.design.flow_tests import planned_tests
from loggerplan.plugin.core.run.session import Session

HOURLY = "[PATTERNS]\n1 " + " ".join(["1"] * 7 + ["0.5"] + ["1"] * 16)


@pytest.mark.parametrize("formula", ["H-W", "D-W"])
def test_tests_hold_the_pressure_and_are_seldom_stopped(village, formula):
    village.formula = formula
    village.more = "[OPTIONS]\nDEMAND MULTIPLIER 0.5"
    study = village.study(auto_flow_tests=3, test_flow=40)
    job = Session().job(study)
    tests = planned_tests(job)
    assert len(tests) == 3
    for test, (broken, stopped) in zip(tests, trial(job, tests, 200)):
        assert broken <= 0.04 and stopped <= 0.05
        assert test.numbers["stop_drop_m"] >= 2 * test.numbers["expected_drop_m"] > 1
    on_paper = planned_tests(Session().job(study.changed(errors="paper")))
    assert np.min(trial(job, on_paper, 50)) > 0.3


def test_at_the_stop_the_model_still_holds_the_limit(village):
    (test,) = village.design(flow_tests=["J5"], test_flow=40)["flow_tests"]
    gauge = int(test["gauge"][1:])
    runs = (village.epanet(opened={"J5": flow})[0] for flow in np.arange(0, 40, 0.25))
    at_stop = next(each for each in runs if each[gauge] < test["stop_pressure_m"])
    assert at_stop.min() > 14.07 - 1


def test_a_better_known_model_allows_more_flow(village):
    flows = [
        village.design(flow_tests=["J5"], test_flow=40, model_state=state)["flow_tests"][0]
        for state in ("rough", "uncalibrated", "calibrated")
    ]
    assert flows[0]["flow_lps"] < flows[1]["flow_lps"] < flows[2]["flow_lps"]


def test_each_test_has_its_own_working_hour_and_the_first_the_quietest(village):
    village.more = f"{HOURLY}\n[TIMES]\nSTART CLOCKTIME 6 am"
    settings = {"flow_tests": ["J2", "J4", "J5"], "test_flow": 1}
    tests = village.design(**settings)["flow_tests"]
    assert [test["clock_time"] for test in tests] == ["13:00", "09:00", "10:00"]
    assert (tests[0]["time_s"], {test["day"] for test in tests}) == (7 * 3600, {1})
    at_night = village.design(**settings, test_times="19:00,20:00")["flow_tests"]
    assert [(x["day"], x["clock_time"]) for x in at_night] == [
        (1, "01:00"),
        (1, "02:00"),
        (2, "01:00"),
    ]


def test_the_pack_prints_the_tests_of_the_design(village):
    settings = {"preset": "field-test", "auto_flow_tests": 2, "pipe_groups_by": "material"}
    result = village.design(**settings, loggers=3)
    settings["nodes"] = result.layout().nodes
    job = Session().job(loggerplan.Study.build("pack", result.study.model, settings))
    assert [test.figures(job.network) for test in planned_tests(job)] == result["flow_tests"]
