"""After a calibration, the plan goes where the model is still unsure."""

import numpy as np
import pytest

import loggerplan
from loggerplan.plugin.contract.files import write_json
from loggerplan.plugin.core.network.read import read_network
from loggerplan.plugin.core.parameters.errors import ErrorModel
from loggerplan.plugin.core.parameters.findings import (
    ESTIMATED,
    Findings,
    LoggedLoad,
    Suspect,
    findings_path,
)

SHUT = "[STATUS]\nW2 Closed"


def two_villages(more=""):
    """Twins, east and west, each a ring of eight junctions with a main of its own."""
    lines = ["[JUNCTIONS]", *(f"{side}{n} 0 0.8" for side in "ew" for n in range(8))]
    lines += ["[RESERVOIRS]", "R 60", "[PIPES]"]
    for side, roughness in (("e", 110), ("w", 111)):
        lines.append(f"{side.upper()}main R {side}0 500 150 {roughness}")
        ring = ((f"{side.upper()}{n}", f"{side}{n}", f"{side}{(n + 1) % 8}") for n in range(8))
        lines += [f"{pipe} {a} {b} 250 100 {roughness}" for pipe, a, b in ring]
    return "\n".join([*lines, "[OPTIONS]\nUNITS LPS", more, ""])


def calibrated(model, logged, suspects=(), **errors):
    sizes = {name: getattr(ErrorModel, name) for name in ESTIMATED} | errors
    loads = [LoggedLoad(3600 * hour, {}) for hour in range(0, 24, 2)]
    findings = Findings(sizes, logged, [], loads, [*suspects], read_network(model).fingerprint)
    write_json(findings_path(model), findings.to_dict())
    return model


@pytest.mark.parametrize(("logged", "other"), [("e", "w"), ("w", "e")])
def test_loggers_and_tests_go_to_the_village_that_had_none(write_model, logged, other):
    model = write_model(two_villages())
    first = loggerplan.design(model, loggers=2)
    assert {node[0] for node in first.layout().nodes} == {"e", "w"}
    calibrated(model, [f"{logged}{n}" for n in (0, 2, 4, 6)])
    second = loggerplan.design(model, loggers=2, auto_flow_tests=1)
    assert {node[0] for node in [*second.layout().nodes, second["flow_tests"][0]["node"]]} == {
        other
    }
    assert second.uncertainty_before_m < 0.9 * first.uncertainty_before_m
    assert "its calibration" in " ".join(second.summary())


def test_the_errors_that_a_calibration_found_are_used(write_model):
    model = write_model(two_villages())
    usual, worse = (
        loggerplan.design(calibrated(model, ["e4"], offset_m=offset), loggers=2).layout()
        for offset in (0.15, 1.0)
    )
    assert usual.uncertainty_m < 0.6 < 1.0 < worse.uncertainty_m


def test_a_logger_goes_between_two_suspects_in_series(write_model):
    """Which side feeds w3 says which of its two pipes is shut."""
    logged = ["w1", "w6", "e2"]
    settled = calibrated(write_model(two_villages(SHUT)), logged, [Suspect(["W2"], 1.0, True)])
    assert "suspects_settled" not in loggerplan.design(settled, loggers=1).layout().figures
    model = calibrated(settled, logged, [Suspect(["W2", "W3"], 1.0, True)])
    result = loggerplan.design(model, loggers=2, auto_flow_tests=1, own_layout=["e4"])
    assert "w3" in [*result.layout().nodes, result["flow_tests"][0]["node"]]
    assert result.layout().suspects_settled > 0.8


def test_a_test_is_safe_whichever_suspect_is_shut(write_model):
    model = write_model(two_villages())
    settings = {"loggers": 1, "flow_tests": ["w1"], "test_flow": 60}
    sure = loggerplan.design(calibrated(model, ["e2"]), **settings)["flow_tests"][0]
    doubted = calibrated(model, ["e2"], [Suspect(["W0"], 0.3, False)])
    careful = loggerplan.design(doubted, **settings)["flow_tests"][0]

    def lowest_m(test):
        text = two_villages(f"[STATUS]\nW0 Closed\n[DEMANDS]\nw1 {0.8 + test['flow_lps']}")
        pressures = loggerplan.inspect(write_model(text, "real.inp"))["pressure_m"]
        return np.min([*pressures.values()])

    assert lowest_m(sure) < 14.07 < lowest_m(careful)


def test_a_logger_goes_where_it_tells_which_of_two_pipes_is_throttled(write_model):
    """Only the junction between them can say on which side of it the head is lost."""
    spur = "[JUNCTIONS]\nx 0 0\ny 0 2\n[PIPES]\nA e0 x 20 100 110 900\nB x y 20 100 110"
    model = calibrated(write_model(two_villages(spur)), ["e0", "y", "w4"])
    assert loggerplan.design(model, loggers=1).layout().nodes != ["x"]
    calibrated(model, ["e0", "y", "w4"], [Suspect(["A", "B"], 0.99, True)])
    layout = loggerplan.design(model, loggers=1).layout()
    assert layout.nodes == ["x"] and layout.suspects_settled > 0.8


def test_few_more_loggers_are_advised_for_a_model_that_is_settled(write_model):
    model = write_model(two_villages())
    first = loggerplan.design(model, loggers="1-8")
    calibrated(model, [f"{side}{n}" for side in "ew" for n in (0, 2, 4, 6)])
    second = loggerplan.design(model, loggers="1-8")
    assert second.recommended < first.recommended
    assert "by under 0.8%" in second.count_reason and second["proposed_tests"]
