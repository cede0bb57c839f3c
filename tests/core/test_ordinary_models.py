"""Small models that are easy to get wrong, through the commands that people run."""

import pytest

import loggerplan
from loggerplan.plugin.contract.errors import ModelError, SolveError
from loggerplan.plugin.core.network.epanet import Node, Project

HAMLET = """[JUNCTIONS]
Gate 20 0
Mill 22 3 day
Inn 21 2 day
Farm 26 2 day
[RESERVOIRS]
Spring 70
[PIPES]
1 Spring Gate 600 150 120
2 Gate Mill 500 100 120
3 Gate Inn 700 100 120
4 Mill Inn 300 80 120
5 Inn Farm 400 80 120
[PATTERNS]
day 0.5 1 1.5 1
[TIMES]
PATTERN TIMESTEP 6
[OPTIONS]
UNITS LPS
"""
WELL = "[RESERVOIRS]\nWell 30\n[CURVES]\nlift 6 45\n[PUMPS]\nPump Well Farm HEAD lift"
# Sections that add a customer, Lodge, behind one valve.
LODGE = (
    "[JUNCTIONS]\nOut 20 0\nLodge 20 2\n[PIPES]\n6 Out Lodge 90 80 120\n[VALVES]\nV Farm Out 80 "
)


def from_tank(sizes):
    return HAMLET.replace("[RESERVOIRS]\nSpring 70", f"[TANKS]\nSpring {sizes}")


@pytest.fixture
def pressures(write_model):
    return lambda text, at=0: loggerplan.inspect(write_model(text), at=at).pressure_m


@pytest.fixture
def every_command(write_model):
    def run(text, loggers=2):
        path = write_model(text)
        layouts = (run(path, loggers=loggers) for run in (loggerplan.place, loggerplan.design))
        return loggerplan.inspect(path), *layouts

    return run


def warned(result, *words):
    return any(all(word in warning for word in words) for warning in result.warnings)


@pytest.mark.parametrize(
    "stopped",
    [
        " SPEED 0",
        "\n[STATUS]\nPump 0",
        " PATTERN off\n[PATTERNS]\noff 1 0",
        "\n[CONTROLS]\nLINK Pump 0 AT TIME 2",
        "\n[RULES]\nRULE 1\nIF SYSTEM TIME > 1\nTHEN PUMP Pump SETTING IS 0",
    ],
)
def test_a_pump_at_speed_zero_does_not_pump(stopped, pressures):
    assert pressures(HAMLET + WELL + stopped, 7) == pytest.approx(pressures(HAMLET, 7), abs=1e-3)


def test_a_negative_speed_is_named_with_its_line(pressures):
    with pytest.raises(ModelError, match=r"line 27: the SPEED of pump Pump is -1"):
        pressures(HAMLET + WELL + " PATTERN back\n[PATTERNS]\nback 1 -1")


def test_a_control_may_set_a_valve_below_zero(pressures):
    downhill = (HAMLET + LODGE).replace("Lodge 20 2", "Lodge 0 2")
    found = pressures(downhill + "PRV 30\n[CONTROLS]\nLINK V -2 AT TIME 1", 2)
    assert found["Lodge"] == pytest.approx(pressures(downhill + "PRV 0", 2)["Lodge"] - 2, abs=1e-3)


def test_a_tank_with_no_diameter_keeps_its_level(pressures):
    assert pressures(from_tank("66 4 0 5 0"), 13) == pytest.approx(pressures(HAMLET, 13), abs=1e-3)


def test_a_tank_with_one_level_neither_fills_nor_empties(pressures, every_command):
    text = HAMLET + "[TANKS]\nT 60 1.5 1.5 1.5 8\n[PIPES]\n6 Farm T 50 100 120"
    assert pressures(text) == pytest.approx(pressures(HAMLET), abs=1e-3)
    assert not any(warned(result, "Tank") for result in every_command(text))


@pytest.mark.parametrize("unit", ["PSI", "KPA", "BAR", "METERS", "FEET"])
def test_heavy_water_shows_the_pressure_that_epanet_shows(unit, write_model):
    text = HAMLET + f"PRESSURE {unit}\nSPECIFIC GRAVITY 1.15\n"
    result = loggerplan.inspect(write_model(text), at=0)
    with Project(text) as project:
        project.open_solver()
        project.call("initH", 0)
        project.solve()
        expected = project.number("getnodevalue", 1, Node.HEAD + 1)  # EN_PRESSURE
    shown = result.pressure_m["Gate"] / result.units.size("pressure")
    assert shown == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(
    "valve",
    ["PSV 42", "PSV 90", "FCV 1.5", "PSV 1\n[CONTROLS]\nLINK V 42 IF NODE Gate ABOVE 5"],
)
def test_a_valve_that_cannot_hold_is_named_and_taken_as_open(valve, pressures, every_command):
    inspected, *plans = every_command(HAMLET + LODGE + valve)
    expected = pressures(HAMLET + LODGE + "TCV 0", inspected.at)
    assert inspected.pressure_m == pytest.approx(expected, abs=1e-3) and not inspected.excluded
    assert all(warned(result, "Valve V ") for result in (inspected, *plans))


def test_a_valve_holds_again_once_a_second_main_opens(pressures):
    second = "\n[PIPES]\n7 Gate Lodge 900 50 120 0 CLOSED\n[CONTROLS]\nLINK 7 OPEN AT TIME 3"
    assert pressures(HAMLET + LODGE + "PSV 41" + second, 4)["Farm"] == pytest.approx(41, abs=1e-3)


def test_a_valve_takes_the_position_that_a_pressure_control_gives_it(pressures):
    moved = "PCV 90 40\n[CONTROLS]\nLINK V 20 IF NODE Gate ABOVE 5"
    expected = pressures(HAMLET + LODGE + "PCV 20 40")
    assert pressures(HAMLET + LODGE + moved) == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("more", ["", "DEMAND MODEL PDA\nREQUIRED PRESSURE 10"])
def test_a_tank_that_runs_dry_is_named_and_the_sound_hours_are_used(more, every_command):
    inspected, *plans = every_command(from_tank("68 2 0 4 9") + more)
    assert inspected.at == "6:00" and not inspected.excluded
    assert all(warned(result, "Tank Spring ", "dry") for result in (inspected, *plans))
    assert all(len(result.layout().nodes) == 2 for result in plans)


def test_a_zone_whose_own_tank_runs_dry_stays_in_the_study(every_command):
    hill = "[JUNCTIONS]\nHill 60 2 day\n[TANKS]\nTop 90 2 0 3 6\n[PIPES]\n6 Top Hill 900 80 120"
    inspected, *plans = every_command(HAMLET + hill)
    assert not inspected.excluded and all(warned(result, "Tank Top ") for result in plans)


def test_asking_for_a_time_when_the_tank_is_dry_names_it(write_model):
    with pytest.raises(SolveError, match="Tank Spring is dry"):
        loggerplan.place(write_model(from_tank("68 2 0 4 9")), at=20)


def test_an_emitter_that_draws_water_in_is_named(every_command):
    text = (
        HAMLET + "[JUNCTIONS]\nCrag 90 0\n[PIPES]\n6 Farm Crag 9 80 120\n[EMITTERS]\nCrag 1\nInn 1"
    )
    assert all(warned(result, "emitter at Crag draws") for result in every_command(text))
    one_way = every_command(text + "\n[OPTIONS]\nBACKFLOW ALLOWED NO")
    assert not any(warned(result, "emitter") for result in one_way)


def test_missing_elevations_are_said(write_model, every_command):
    flat = HAMLET.replace(" 20 0", " 0 0").replace(" 22 ", " 0 ").replace(" 21 ", " 0 ")
    assert all(warned(each, "no elevations") for each in every_command(flat.replace(" 26 ", " 0 ")))
    one_missing = HAMLET.replace(" 2", " 5", 1).replace(" 22 ", " 0 ").replace(" 21 ", " 51 ")
    result = loggerplan.inspect(write_model(one_missing.replace(" 26 ", " 56 ")))
    assert warned(result, "elevation of 0", "Mill")
    assert not warned(loggerplan.inspect(write_model(HAMLET)), "elevation")


@pytest.mark.parametrize(
    "link",
    [
        "[PIPES]\nV Stub Farm 30 100 120 0 CV",
        "[PIPES]\nV Stub Farm 30 100 120 0 CV\n6 Spring Stub 9 100 120 0 CLOSED",
        "[PIPES]\nV Farm Stub 30 0.01 120",
        "[VALVES]\nV Stub Farm 100 PRV 80",
        "[VALVES]\nV Stub Farm 100 PSV 5",
        "[VALVES]\nV Farm Stub 100 PCV 0 2",
        "[VALVES]\nV Farm Stub 100 FCV 0",
        "[VALVES]\nV Farm Stub 100 TCV 1e9",
    ],
)
def test_a_stub_that_no_tap_could_draw_from_never_wins(link, every_command):
    inspected, placed, designed = every_command(HAMLET + "[JUNCTIONS]\nStub 20 0\n" + link, 3)
    assert inspected.excluded == ["Stub"]
    assert "Stub" not in placed.layout().nodes + designed.layout().nodes
    assert placed.layout().mean_dp_m < 1


def test_a_spring_that_feeds_through_a_check_valve_is_no_stub(write_model):
    text = HAMLET + "[JUNCTIONS]\nWell 20 -1\n[PIPES]\nV Well Farm 30 100 120 0 CV"
    assert not loggerplan.inspect(write_model(text)).excluded


@pytest.mark.parametrize("valve", ["PCV 0 5", "FCV 0"])
def test_a_valve_at_zero_is_no_short_cut_for_a_response(valve, write_model):
    shut, absent = (
        loggerplan.place(write_model(text), loggers=1, delta_d=0.5).layout()
        for text in (HAMLET + "[VALVES]\nV Gate Farm 100 " + valve, HAMLET)
    )
    assert shut.nodes == absent.nodes == ["Farm"]
    assert shut.mean_dp_m == pytest.approx(absent.mean_dp_m, rel=0.03)


@pytest.mark.parametrize("junctions", [3, 8])
def test_a_pump_main_does_not_take_every_logger(junctions, write_model):
    main = [f"M{number}" for number in range(junctions)]
    text = from_tank("68 2 0 4 20").replace(" day\n", "e-2\n") + WELL.replace("Farm", main[0])
    for start, end in zip(main, [*main[1:], "Spring"]):
        text += f"\n[JUNCTIONS]\n{start} 30 0\n[PIPES]\n{start} {start} {end} 200 80 120"
    assert set(loggerplan.design(write_model(text), loggers=2).layout().nodes) - set(main)


def test_a_duration_past_the_limit_names_the_limit(write_model):
    with pytest.raises(ModelError, match="line 21: .*600000.*500,000 hours"):
        loggerplan.inspect(write_model(HAMLET + "[TIMES]\nDURATION 600000"))
