import json

import pytest

from loggerplan.plugin.contract.errors import InputError

FIELD_TEST = {"auto_flow_tests": 2, "method": "svd", "delta_d": None}


@pytest.fixture(scope="module")
def design(village):
    return village("design", loggers=4, **FIELD_TEST)


@pytest.fixture(scope="module")
def field_test(village, design):
    return village("pack", nodes=design.layout().nodes, **FIELD_TEST)


def option(pack, key):
    return next(each for each in pack.case["options"] if each["key"] == key)


def test_a_designs_pack_has_its_tests_and_its_accuracy(design, field_test):
    opened = [test["node"] for test in field_test.flow_tests]
    keys = "day", "clock_time", "node", "gauge", "flow_lps", "stop_pressure_m"
    packed, designed = ([[t[k] for k in keys] for t in r.flow_tests] for r in (field_test, design))
    assert packed == sorted(designed)
    assert len(opened) == 2
    assert not set(opened) & set(design.layout().nodes)
    assert field_test.score == pytest.approx(design.layout().uncertainty_m)


def test_a_designs_tests_given_back_by_their_hydrants_are_the_same_tests(village, design):
    own = FIELD_TEST | {"auto_flow_tests": 0, "flow_tests": [t["node"] for t in design.flow_tests]}
    pack = village("pack", nodes=design.layout().nodes, skip_case=True, **own)
    packed, designed = (
        {t["node"]: (t["clock_time"], t["flow_lps"]) for t in r.flow_tests} for r in (pack, design)
    )
    assert packed == designed


def test_a_sheets_drops_are_those_of_the_model_with_that_demand_added(village, field_test):
    before = village("inspect").pressure_m
    for test in field_test.flow_tests:
        during = village("inspect", extra_lps={test["node"]: test["flow_lps"]}).pressure_m
        drops = {**test["logger_drops_m"], test["gauge"]: test["expected_drop_m"]}
        assert set(field_test.layout().nodes) <= set(drops)
        assert drops == pytest.approx({n: before[n] - during[n] for n in drops}, abs=2e-3)
        assert test["stop_pressure_m"] <= during[test["gauge"]] + 2e-3


def test_a_test_never_opens_at_a_logger(village, design):
    wanted = design.flow_tests[0]["node"]
    pack = village("pack", nodes=[wanted, "J11", "J32"], skip_case=True, **FIELD_TEST)
    assert len(pack.flow_tests) == 2
    assert wanted not in [test["node"] for test in pack.flow_tests]
    with pytest.raises(InputError, match=f"logger is on {wanted}"):
        village("pack", nodes=[wanted], flow_tests=[wanted])


def test_other_budgets_of_a_field_test_are_designs_too(village, field_test):
    larger = field_test.case["options"][-1]
    assert larger["count"] == 6
    assert larger["score"] == pytest.approx(
        village("design", loggers=6, **FIELD_TEST).layout().uncertainty_m
    )


def test_the_case_agrees_with_scoring_each_option(village):
    settings = {"existing": ["J11"], "errors": "paper"}
    pack = village("pack", nodes=["J15", "J52"], cost=500, **settings)
    options = pack.case["options"]
    assert [(o["key"], o["count"], o["cost"]) for o in options] == [
        *(("today", 0, 0), ("even", 2, 1000)),
        *(("budget", 1, 500), ("plan", 2, 1000), ("budget", 3, 1500)),
    ]
    for each in options[1:]:
        scored = village("score", nodes=each["nodes"], method="svd", **settings)
        assert each["score"] == pytest.approx(scored.detectable_share)
        noticed = {node for node, change in scored.dp_m.items() if change > 0.01}
        ends = [end for link in pack.link_ids if "-" in link for end in link.split("-")]
        in_streets = 50 * sum(end in noticed for end in ends)
        assert in_streets <= each["covered_length_m"] + 1e-6 <= in_streets + 201  # with the main
    best = village("place", loggers=3, cost=500, **settings).layout().detectable_share
    assert options[-1]["score"] == pytest.approx(best)
    json.dumps(pack.to_dict(), allow_nan=False)


def test_an_even_spread_of_four_has_one_in_each_quarter(field_test):
    nodes = option(field_test, "even")["nodes"]
    assert len({(int(node[1]) // 3, int(node[2]) // 3) for node in nodes}) == 4


def test_with_no_logger_today_there_is_no_search(village):
    today = option(village("pack", nodes=["J15"]), "today")
    assert (today["covered_length_m"], today["search_distance_m"]) == (0, None)


@pytest.mark.parametrize("method", ["coverage", "svd"])
def test_each_budget_is_kept_to(village, method):
    pack = village("pack", nodes=["J15"], method=method, cost=400, case_budgets=[100, 900, 1200])
    bought = [(o["label"], o["cost"]) for o in pack.case["options"] if o["key"] == "budget"]
    assert [label for label, _ in bought] == ["Budget of 900", "Budget of 1,200"]
    assert bought[0][1] == 800 <= bought[1][1] <= 1200
    assert "A budget of 100 buys no layout" in " ".join(pack.warnings)


@pytest.mark.parametrize(
    ("settings", "problem"),
    [
        ({"nodes": ["J99"]}, "J99"),
        ({"existing": ["J15"]}, "no new logger"),
        ({"start_at": "j00"}, "Did you mean J00"),
        ({"fit_on": "1/2/27"}, "year-month-day"),
        ({"case_budgets": [100]}, "--cost"),
        ({"case_budgets": [1, 2, 3, 4], "cost": 1}, "at most 3"),
        ({"crs": "EPSG:4326"}, "no place on Earth"),
    ],
)
def test_bad_input_is_named_and_leaves_no_folder(make_pack, tmp_path, settings, problem):
    with pytest.raises(InputError, match=problem):
        make_pack(**{"nodes": ["J15"]} | settings)
    assert not list(tmp_path.iterdir())


def test_a_calibration_is_judged_by_the_errors_asked_for(village, field_test):
    paper = village("pack", nodes=field_test.layout().nodes, errors="paper", **FIELD_TEST)
    assert (field_test.measure, paper.measure) == ("uncertainty_m", "accuracy")
    assert option(paper, "plan")["uncertainty_m"] < field_test.score
    assert field_test.score < option(field_test, "today")["score"]
    assert f"± {field_test.score:.3g} m" in field_test.headline.say(field_test.units)
