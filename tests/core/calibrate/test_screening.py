"""A bad logger is found, with its reason. A sound one is never blamed for the model."""

import numpy as np
import pytest
from campaigns import by_sensor, check, readings, rougher
from wntr.network import LinkStatus

from loggerplan import InputError


def faults(result, action="set aside"):
    return {each["id"] for each in result["screening"] if each["action"] == action}


def stretch(start, end, value):
    def spoil(table):
        own = table["D"].to_numpy().copy()
        own[start:end] = value(own[start:end])
        return table.assign(D=own)

    return spoil


SPOILERS = {
    "before installation": (stretch(0, 30, lambda p: p % 0.3), {"D:dry"}),
    "long in the van": (stretch(0, 184, lambda p: p % 0.3), {"D:dry"}),
    "used elsewhere": (stretch(160, 192, lambda p: (p + 9) * (np.arange(32) // 8 == 2)), {"D:dry"}),
    "after removal": (stretch(150, 192, lambda p: p % 0.3 - 0.1), {"D:dry"}),
    "stuck": (stretch(70, 120, lambda p: p[0]), {"D:flat"}),
    "dead": (stretch(0, 192, lambda p: 41.0), {"D:flat"}),
    "spike": (stretch(77, 78, lambda p: p + 25), {"D:spike"}),
    "dropout": (stretch(77, 78, lambda p: 0), {"D:spike"}),
    "an hour fast": (lambda t: t.assign(D=t["D"].shift(4)), {"D:clock"}),
    "an hour slow": (lambda t: t.assign(D=t["D"].shift(-4)), {"D:clock"}),
    "in bar": (lambda t: t.assign(D=t["D"] / 10.197), {"D:unit"}),
    "in psi": (lambda t: t.assign(D=t["D"] / 0.70307), {"D:unit"}),
    "in kPa": (lambda t: t.assign(D=t["D"] * 9.807), {"D:unit"}),
    "swapped": (lambda t: t.assign(D=t["C"], C=t["D"]), {"C:swap", "D:swap"}),
    "too high": (lambda t: t.assign(D=t["D"] + 3), {"D:offset"}),
    "too low": (lambda t: t.assign(D=t["D"] - 4), {"D:offset"}),
}


@pytest.mark.parametrize("name", SPOILERS)
def test_a_fault_is_set_aside_and_nothing_else_though_the_model_is_wrong(name, tmp_path):
    spoil, expected = SPOILERS[name]
    result = check(tmp_path, spoil(readings(rougher, noise=0.03)))
    assert faults(result) == expected
    assert by_sensor(result)["D"]["set_aside"] == max(
        each["readings"] for each in result["screening"]
    )


def valve_shut(town):
    town.get_link("M-NewTown").initial_status = LinkStatus.Closed


def valve_set_lower(town):
    town.get_link("PRV1").initial_setting = 45 * 0.703


def tank_higher(town):
    town.get_node("Tank").elevation += 4


def burst(town):
    town.get_node("J298").add_demand(0.012, None)


def much_rougher(town):
    for _, pipe in town.pipes():
        pipe.roughness *= 0.55


def all_an_hour_later(town):
    for _, pattern in town.patterns():
        pattern.multipliers = np.roll(pattern.multipliers, 4)


def hydrant_opened(town):
    town.add_pattern("test", np.arange(192) == 50)
    town.get_node("J298").add_demand(0.03, "test")


@pytest.mark.parametrize(
    "real_town",
    [
        valve_shut,
        valve_set_lower,
        tank_higher,
        burst,
        much_rougher,
        all_an_hour_later,
        hydrant_opened,
    ],
)
def test_no_sound_logger_is_set_aside_because_the_model_is_wrong(real_town, tmp_path):
    result = check(tmp_path, readings(real_town, noise=0.03))
    assert max(each["max_error_m"] for each in result["sensors"]) > 1
    assert not faults(result)


def test_a_lone_logger_behind_a_wrongly_set_valve_is_not_in_the_wrong_unit(tmp_path):
    table = readings(valve_set_lower, noise=0.03, K="J450").drop(columns="M")
    assert not faults(check(tmp_path, table, assign={"K": "J450"}))


def test_a_cut_in_the_supply_is_no_dry_logger(tmp_path):
    table = stretch(100, 112, lambda p: p % 0.3)(readings(noise=0.03))
    assert faults(check(tmp_path, table)) == {"D:dry"}
    table.loc[table.index[100:112], "G"] -= 20
    assert not faults(check(tmp_path, table))


def test_a_coarse_logger_that_a_valve_holds_steady_is_not_stuck(tmp_path):
    assert not faults(check(tmp_path, readings().round(1)))


@pytest.mark.parametrize("name", ["an hour fast", "in psi", "swapped", "too high"])
def test_the_user_can_keep_or_correct_what_was_set_aside(name, tmp_path):
    spoil, expected = SPOILERS[name]
    table = spoil(readings(noise=0.03))
    kept, corrected = (check(tmp_path, table, **{ruling: ["D"]}) for ruling in ("keep", "correct"))
    assert faults(kept, "kept") == faults(corrected, "corrected") == expected
    assert not faults(kept) | faults(corrected)
    assert by_sensor(corrected)["D"]["rmse_m"] < 0.05 < 0.3 < by_sensor(kept)["D"]["rmse_m"]


def test_a_ruling_may_name_one_fault_and_must_name_a_sensor(tmp_path):
    table = SPOILERS["spike"][0](SPOILERS["before installation"][0](readings(noise=0.03)))
    result = check(tmp_path, table, keep=["D:spike"], leave_out=["A"])
    assert (faults(result), faults(result, "kept")) == ({"D:dry", "A:user"}, {"D:spike"})
    with pytest.raises(InputError, match="no sensor with readings is named Z"):
        check(tmp_path, table, keep=["Z"])


def test_a_meter_in_the_wrong_unit_is_found_and_one_that_reads_double_is_not(tmp_path):
    table, row = readings(Q="M-Riverside"), ["Q,M-Riverside,flow,l/s"]
    assert faults(check(tmp_path, table.assign(Q=table["Q"] * 3.6), row)) == {"Q:unit"}
    assert not faults(check(tmp_path, table.assign(Q=table["Q"] * 2), row))
