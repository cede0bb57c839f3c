"""What the user is told when the readings cannot tell."""

import pytest

from loggerplan.plugin.contract.errors import InputError, SolveError
from loggerplan.plugin.core.hydraulics.frozen import FrozenModel
from loggerplan.plugin.core.methods.design.experiment import Load


def warned(result, text):
    return next((warning for warning in result.warnings if text in warning), "")


def test_groups_in_series_with_no_candidate_between_are_named(village):
    village.more = "[JUNCTIONS]\nX 9 0\nY 9 1\n[PIPES]\nA J0 X 99 50 100\nB X Y 99 50 100"
    groups = {"A": "near", "B": "far", "P0": "main"}
    result = village.design(pipe_groups=groups, forbidden=["X"])
    assert result["confounded"] == [["far", "near"]]
    assert "Merge them" in warned(result, 'tell "far" and "near" apart')
    layout = result.layout(3)
    assert (layout.accuracy, layout.unidentified) == (0, ["far", "near"])
    assert layout.uncertainty_m < 0.02  # the pressures are predicted all the same
    assert village.design(pipe_groups=groups).layout(3).accuracy > 0
    assert (
        village.design(pipe_groups=groups | {"B": "near"}, forbidden=["X"]).layout(3).accuracy > 0
    )


def test_a_group_with_no_flow_is_named_and_the_proposed_test_mends_it(village):
    village.more = "[JUNCTIONS]\nX 9 0\nY 9 0\n[PIPES]\nA J0 X 300 80 100\nB X Y 9 80 100"
    groups = {"A": "spur", "P0": "main"}
    result = village.design(pipe_groups=groups)
    assert warned(result, 'No layout can identify "spur"')
    (test,) = result["proposed_tests"]
    assert {test["node"], test["gauge"]} == {"X", "Y"}
    mended = village.design(pipe_groups=groups, flow_tests=[test["node"]])
    assert mended.layout().parameter_sd["spur"] < 0.01
    assert not mended["confounded"] + mended["proposed_tests"]


def test_too_little_head_loss_gets_a_flow_test_that_helps(village):
    night = {"demand_factors": [0.2], "logger_accuracy": 0.1, "loggers": 4}
    result = village.design(**night)
    tests = [test["node"] for test in result["proposed_tests"]]
    assert tests[0] in warned(result, "Head loss is too small to learn from")
    assert max(result.layout().parameter_sd.values()) > 0.5
    assert max(village.design(**night, flow_tests=tests).layout().parameter_sd.values()) < 0.1


def test_too_few_loggers_are_refused_or_warned_of(village):
    with pytest.raises(InputError, match='"CI", "DI" and "PE".*at least 2 new loggers'):
        village.design(loggers=1, existing=["J0"], demand_factors=[1])
    result = village.design(loggers="1-2")  # more demand everywhere asks nothing new
    assert "at a count of 1 and 2" in warned(result, "Too few loggers")
    assert not warned(result, "Head loss")


def test_a_load_that_leaves_no_pressure_is_named(village):
    with pytest.raises(InputError, match='the load "0:00, demand × 40"'):
        village.design(demand_factors=[1, 40])
    assert "J9" in warned(village.design(demand_factors=[1, 2.6]), "demand × 2.6")


def test_a_load_that_does_not_converge_is_named(village, monkeypatch):
    job = village.plan().job
    with (
        FrozenModel(job.network) as model,
        pytest.raises(SolveError, match='"peak" does not solve'),
    ):
        monkeypatch.setattr(model, "converge", lambda: False)
        Load("peak", job.reference.conditions).solve(model)
