import math

import numpy as np
import pytest

import loggerplan
from loggerplan.plugin.contract.errors import InputError

METERS = ["In", "Fill", "Mid"]
FLOWS = {"In": lambda h: 30 + h, "Fill": lambda h: 6 - h / 2, "Mid": lambda h: 12 + h / 4}
HOURS = np.arange(24)
WEST, EAST = 12 + 1.25 * HOURS, 12 + HOURS / 4  # In - Fill - Mid, and Mid


def members(result):
    return {dma["name"]: set(dma["nodes"]) for dma in result.dmas}


@pytest.mark.parametrize("more", ["", "DEMAND MULTIPLIER 3", "[DEMANDS]\nB 1 day\nB 2"])
def test_demands_follow_equation_6(street, hourly, working_copy, day_of, more):
    copy = working_copy(street(more), dma_meters=METERS, dma_flows=hourly(FLOWS))
    demand = day_of(copy, "demand")
    expected = {"A": WEST / 4, "B": WEST * 3 / 4, "C": EAST / 6, "D": EAST / 2, "F": EAST / 3}
    for node, series in expected.items():
        assert list(demand[node]) == pytest.approx(series, rel=1e-4)
    assert not demand["E"].any()


def test_the_balance_is_inflow_less_outflow_and_storage(street, hourly):
    west, east = loggerplan.dmas(street(), dma_meters=METERS, dma_flows=hourly(FLOWS)).dmas
    figures = [west[f"{name}_lps"] for name in ("inflow", "outflow", "storage", "consumption")]
    assert figures == pytest.approx([41.5, 14.875, 0.25, WEST.mean()])
    assert (west["modelled_lps"], east["modelled_lps"]) == pytest.approx((4, 12), abs=1e-3)


def test_a_tanks_level_serves_for_its_flow(street, hourly):
    flows = {"In": lambda _: 30, "Mid": lambda _: 12, "T level": lambda hour: 5 + 0.05 * hour}
    west = loggerplan.dmas(street(), dma_meters=["In", "Mid"], dma_flows=hourly(flows)).dmas[0]
    stored = 1000 * math.pi * 15**2 * 0.05 / 3600
    assert (west["storage_lps"], west["consumption_lps"]) == pytest.approx(
        (stored, 18 - stored), abs=1e-3
    )


def test_gaps_are_named_and_filled(street, hourly):
    def mid(hour):  # twice the model's
        return None if hour in (2, 7, 8, 9) else 12 if hour < 6 else 36 if hour < 12 else 24

    result = loggerplan.dmas(street(), dma_meters=METERS, dma_flows=hourly({"Mid": mid}))
    assert result.gaps == [
        {"instrument": "Mid", "from": "1:00", "to": "3:00", "bridged": True},
        {"instrument": "Mid", "from": "6:00", "to": "10:00", "bridged": False},
    ]
    assert result.charts[1].series[0].y == pytest.approx([12] * 6 + [36] * 6 + [24] * 12, abs=0.01)
    said = " ".join(result.warnings)
    assert "no readings of Mid from 6:00 to 10:00" in said
    assert "DMA 1 keeps the model's demands, as readings.csv lacks the flow in In" in said


def test_readings_go_by_the_models_clock(street, hourly):
    model = street("[TIMES]\nSTART CLOCKTIME 6 AM")
    result = loggerplan.dmas(model, dma_meters=METERS, dma_flows=hourly(FLOWS))
    assert result.charts[1].series[0].y == pytest.approx(np.roll(EAST, -6))


def test_a_spreadsheet_of_dated_quarter_hours_gives_the_same_balance(street, tmp_path):
    import datetime as dt

    import openpyxl

    book = openpyxl.Workbook()
    book.active.append(["When", *(f"{name} (m3/h)" for name in FLOWS)])
    for quarter in range(96):
        when = dt.datetime(2024, 5, 13) + dt.timedelta(minutes=15 * quarter)
        book.active.append([when, *(3.6 * flow(quarter // 4) for flow in FLOWS.values())])
    book.save(tmp_path / "flows.xlsx")
    result = loggerplan.dmas(street(), dma_meters=METERS, dma_flows=tmp_path / "flows.xlsx")
    used = [dma["consumption_lps"] for dma in result.dmas]
    assert used == pytest.approx([WEST.mean(), EAST.mean()], rel=1e-4)


def test_doubtful_flows_are_pointed_out(street, hourly):
    flows = hourly(FLOWS | {"Mid": lambda hour: 60 if hour else 10})
    said = " ".join(loggerplan.dmas(street(), dma_meters=METERS, dma_flows=flows).warnings)
    assert "More water leaves DMA 1" in said and "DMA 2 uses 57.9 L/s by its meters" in said
    with pytest.raises(InputError, match="closes the balance of no DMA.*the flow in Mid"):
        loggerplan.dmas(street(), dma_meters=METERS, dma_flows=hourly({"AB": lambda _: 1}))


def test_a_missing_boundary_is_named_and_a_closed_valve_mends_it(street):
    model = street("[PIPES]\nRound A D 900 100 100")
    result = loggerplan.dmas(model, dma_meters=METERS)
    assert len(result.dmas) == 1 and "Round" in result.warnings[0]
    result = loggerplan.dmas(model, dma_meters=METERS, closed_valves=["Round"])
    assert members(result) == {"DMA 1": set("AB"), "DMA 2": set("CDEF")}
    assert result.dmas[1]["inflow_lps"] == pytest.approx(12, abs=1e-3)


def test_the_towns_meters_and_polygons_agree_and_recover_the_days_use(town):
    flows = town.with_name("flows.csv")
    metered = loggerplan.dmas(town, dma_meters=town.with_name("dma-meters.csv"), dma_flows=flows)
    drawn = loggerplan.dmas(town, dma_polygons=town.with_name("dmas.geojson"), crs="EPSG:25831")
    assert members(metered) == members(drawn) and not metered.warnings
    ratios = {dma["name"]: dma["consumption_lps"] / dma["modelled_lps"] for dma in metered.dmas}
    # The factors with which the example's readings were made.
    made = {"Hillside": 1.12, "New Town": 0.94, "Old Town": 1.2, "Riverside": 1.0}
    assert ratios == pytest.approx(made, abs=0.01)


def test_a_study_is_limited_to_a_dma_or_a_polygon(street):
    ring = [[401100, 4599900], [402100, 4599900], [402100, 4600100], [401100, 4600100]]
    for limit in (
        {"dma_meters": METERS, "dma": "D"},
        {"area": {"type": "Polygon", "coordinates": [[*ring, ring[0]]]}},
    ):
        result = loggerplan.score(street(), nodes=["D"], existing=["A"], delta_d=1, **limit)
        assert result.dp_m.keys() == set("CDEF") and "outside the study" in result.warnings[0]
        assert set(loggerplan.place(street(), loggers=2, **limit).layout().nodes) < set("CDEF")
    with pytest.raises(InputError, match=r"no part or DMA North. They are: 1 \(DMA 1\)"):
        loggerplan.place(street(), dma_meters=METERS, dma="North")
