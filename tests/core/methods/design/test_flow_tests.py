"""Hydrant flow tests, checked by opening the hydrant in EPANET."""

import pytest

import loggerplan
from loggerplan.plugin.contract.errors import InputError
from loggerplan.plugin.core.methods.design.flow_tests import planned_tests
from loggerplan.plugin.core.run.session import Session


@pytest.mark.parametrize("limit", [14.0, 20.0])
def test_a_test_draws_all_that_the_pressure_limit_allows_and_no_more(village, limit):
    result = village.design(flow_tests=["J6"], auto_flow_tests=1, test_flow=40, min_pressure=limit)
    static = village.epanet()[0]
    assert [test["chosen"] for test in result["flow_tests"]] == [False, True]
    for test in result["flow_tests"]:
        node, flow, gauge = test["node"], test["flow_lps"], int(test["gauge"][1:])
        pressure = village.epanet(opened={node: flow})[0]
        assert pressure.min() >= limit > village.epanet(opened={node: 1.02 * flow + 0.2})[0].min()
        assert test["expected_drop_m"] == pytest.approx((static - pressure)[gauge], abs=1e-3)
        assert test["critical_node"] == f"J{pressure.argmin()}"
        assert all(node not in layout.nodes for layout in result.layouts)
    assert any("throttled: J6" in warning for warning in result.warnings)


@pytest.mark.parametrize("pipe", [2, 4, 6, 9])
def test_the_hydrant_chosen_speeds_up_a_pipe_as_much_as_any(village, pipe):
    result = village.design(pipe_groups={f"P{pipe}": "old"}, auto_flow_tests=1, test_flow=2)
    flows = {f"J{n}": abs(village.epanet(opened={f"J{n}": 2})[1][pipe]) for n in range(10)}
    assert flows[result["flow_tests"][0]["node"]] == pytest.approx(max(flows.values()), rel=0.01)


def test_a_customer_who_is_under_the_limit_loses_little(village):
    result = village.design(flow_tests=["J2"], test_flow=40, min_pressure=30)
    opened = {"J2": result["flow_tests"][0]["flow_lps"]}
    assert 0.4 < village.epanet()[0][9] - village.epanet(opened=opened)[0][9] <= 0.5
    assert any("already under 30.0 m at J9" in warning for warning in result.warnings)


def test_a_table_gives_each_test_its_flow(village):
    result = village.design(flow_tests=village.table("node,flow (m³/h)\nJ2,18\nJ4,\n"), test_flow=3)
    assert [test["flow_lps"] for test in result["flow_tests"]] == pytest.approx([5, 3], rel=1e-3)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"flow_tests": ["J9"], "min_pressure": 30}, "J9 can give no water"),
        ({"flow_tests": ["J2"], "existing": ["J2"]}, "a logger is on J2"),
        ({"flow_tests": ["J77"]}, "J77"),
    ],
)
def test_a_test_that_cannot_be_run_is_named(village, settings, message):
    with pytest.raises(InputError, match=message):
        village.design(**settings)


def test_loggers_come_before_tests_where_sites_are_few(village):
    result = village.design(candidates=["J2", "J5", "J6", "J8"], loggers=3, auto_flow_tests=3)
    assert len(result["flow_tests"]) == 1
    assert any(warning.startswith("1 of 3 flow tests") for warning in result.warnings)


def test_the_field_test_preset_and_its_pack_agree_on_the_tests(town):
    session = Session()
    result = session.run(
        loggerplan.Study.build(
            "design", town, {"preset": "field-test", "loggers": 6, "errors": "paper"}
        )
    )
    tests, layout = result["flow_tests"], result.layout()
    assert [each["kind"] for each in result["parameters"]] == ["roughness"] * 6 + ["demand"] * 3
    assert len(tests) == 5
    assert min(test["expected_drop_m"] for test in tests) > 3
    assert max(layout.parameter_sd.values()) < 0.15

    def packed(**settings):
        job = session.job(
            loggerplan.Study.build(
                "pack", town, {"preset": "field-test", "errors": "paper", **settings}
            )
        )
        return {job.network.node_ids[test.hydrant]: test.flow_lps for test in planned_tests(job)}

    flows = {test["node"]: test["flow_lps"] for test in tests}
    assert packed(nodes=layout.nodes) == flows
    assert packed(nodes=layout.nodes, flow_tests=[*flows], auto_flow_tests=0) == flows
    assert tests[0]["node"] not in packed(nodes=[tests[0]["node"]])
