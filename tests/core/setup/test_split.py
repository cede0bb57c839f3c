import numpy as np
import pytest

import loggerplan
from loggerplan.plugin.contract.errors import InputError

L_TOWN_VALVES = ["PRV-1", "PRV-2", "PRV-3"]


def assert_parts_reproduce(model, valves, day_of, folder):
    result = loggerplan.split(model, split=valves, part_model=folder / "part.inp")
    whole = day_of(model)
    assert sorted(node for part in result.parts for node in part["nodes"]) == sorted(whole.columns)
    for part in result.parts:
        alone = day_of(part["file"])
        assert len(alone.columns) < len(part["nodes"]) + 3 * len(valves)
        assert len(whole) >= 24 and list(alone.index) == list(whole.index)
        assert np.abs(alone[part["nodes"]] - whole[part["nodes"]]).to_numpy().max() < 0.01
        assert part["largest_difference_m"] < 0.01
    return result


def test_each_part_of_the_town_has_the_whole_models_pressures(town, day_of, tmp_path):
    before = town.read_bytes()
    result = assert_parts_reproduce(town, ["PRV1"], day_of, tmp_path)
    assert [part["name"] for part in result.parts] == ["Above PRV1", "Below PRV1"]
    assert town.read_bytes() == before


def test_each_part_of_l_town_has_the_whole_models_pressures(shared, day_of, tmp_path):
    model = shared / "networks" / "L-Town.inp"
    assert len(assert_parts_reproduce(model, L_TOWN_VALVES, day_of, tmp_path).parts) == 4


@pytest.mark.parametrize(
    "more",
    [
        "DEMAND MULTIPLIER 1.7",
        "UNITS GPM\n[STATUS]\nV 20",
        "DEMAND MODEL PDA\nREQUIRED PRESSURE 70",
        "[TIMES]\nPATTERN START 5:00",
        "[CONTROLS]\nLINK V 30 AT TIME 7.4\nLINK V 45 AT TIME 15",
        "[CONTROLS]\nLINK V 30 IF NODE T ABOVE 5.2",
        "[CONTROLS]\nLINK V 30 AT TIME 9\nLINK Fill CLOSED IF NODE F BELOW 35",
    ],
)
def test_parts_follow_options_and_controls_across_the_cut(street, more, day_of, tmp_path):
    assert_parts_reproduce(street(more), ["V"], day_of, tmp_path)


def test_l_towns_main_zone_has_two_inlets(shared):
    model = shared / "networks" / "L-Town.inp"
    result = loggerplan.split(model, split=["PRV-1"])
    assert not result.separates and result.other_valves == ["PRV-2"]
    with pytest.raises(InputError, match="PRV-1 does not separate.*PRV-2"):
        loggerplan.place(model, split=["PRV-1"])


def test_a_bypass_is_named_and_can_be_closed(street):
    model = street("[PIPES]\nRound C F 900 25 100")
    result = loggerplan.split(model, split=["V"])
    assert not result.separates and set(result.bypass) == {"CD", "Round", "EF"}
    assert loggerplan.split(model, split=["V"], closed_valves=["Round"]).separates


@pytest.mark.parametrize(
    "head", [{"V head": lambda h: 30 + h}, {"V pressure (bar)": lambda h: (30 + h) * 0.098016}]
)
def test_measured_flow_and_head_replace_the_simulated(street, hourly, head, day_of, tmp_path):
    readings = hourly({"V flow (m3/h)": lambda hour: 3.6 * (2 + hour), **head})
    result = loggerplan.split(
        street(), split=["V"], split_readings=readings, part_model=tmp_path / "part.inp"
    )
    above, below = (part["file"] for part in result.parts)
    assert list(day_of(above, "demand")["V-flow"]) == pytest.approx(2 + np.arange(24), rel=1e-3)
    assert list(day_of(below, "head")["E"]) == pytest.approx(30 + np.arange(24), abs=0.005)
    assert not result.warnings


def test_a_short_gap_is_bridged_and_the_model_fills_a_long_one(street, hourly):
    missing = (3, 13, 14, 15, 16)
    readings = hourly({"flow": lambda hour: None if hour in missing else 10 + hour})
    result = loggerplan.split(street(), split=["V"], split_readings=readings)
    assert [(gap["from"], gap["to"], gap["bridged"]) for gap in result.gaps] == [
        ("2:00", "4:00", True),
        ("12:00", "17:00", False),
    ]
    flow = dict(zip(result.charts[0].series[0].x, result.charts[0].series[0].y))
    assert [flow[3], flow[12], flow[14], flow[17]] == pytest.approx([13, 22, 4, 27], abs=1e-3)
    assert any("no outlet head of V" in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"V flow": lambda _: -3}, "flow at V is negative"),
        ({"V head": lambda _: -5}, "below the ground"),
        ({"W flow": lambda _: 3}, "no readings of the valves"),
    ],
)
def test_readings_that_cannot_be_right_are_refused(street, hourly, columns, message):
    with pytest.raises(InputError, match=message):
        loggerplan.split(street(), split=["V"], split_readings=hourly(columns))


def test_loggers_go_in_one_part_or_share_one_budget(town):
    settings = {"split": ["PRV1"], "loggers": 5, "working_points": 1, "delta_d": 0.5}
    above, below = (set(part["nodes"]) for part in loggerplan.split(town, split=["PRV1"]).parts)
    assert set(loggerplan.place(town, part="downstream", **settings).layout().nodes) < below
    shared = set(loggerplan.place(town, **settings).layout().nodes)
    assert len(shared & above) + len(shared & below) == 5 and shared & above and shared & below


def test_wrong_valves_parts_and_files_are_refused(street):
    model = street()
    for settings, message in (
        ({"split": ["AB"]}, "AB is not a pressure-reducing valve"),
        ({"split": ["V"], "part": "7"}, "no part or DMA 7.*Below V"),
        ({"split": ["V"], "part": "2", "part_model": model}, "one of this study's inputs"),
    ):
        with pytest.raises(InputError, match=message):
            loggerplan.split(model, **settings)
