"""Readings as telemetry and loggers write them: their dates, their gaps, their size."""

import datetime as dt
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from loggerplan.plugin.contract.errors import InputError, LimitError
from loggerplan.plugin.contract.units import Units
from loggerplan.plugin.core.readings import limits
from loggerplan.plugin.core.readings.files import read_logs
from loggerplan.plugin.core.readings.series import read_series
from loggerplan.plugin.core.tables.calendars import Calendar

MOMENTS = [dt.datetime(2024, 5, 13, 22) + dt.timedelta(hours=1.5 * step) for step in range(4)]
SECONDS = [79_200, 84_600, 90_000, 95_400]


@pytest.mark.parametrize(
    "spelling",
    [
        *("%Y-%m-%d %H:%M", "%Y-%m-%dT%H:%M:%S.000Z", "%d/%m/%Y %H:%M", "%m/%d/%y %I:%M %p"),
        *("%d.%m.%Y %H.%M", "%d-%b-%Y %H:%M:%S", "%a %B %d %Y %I:%M%p", "%Y%m%d%H%M", "%H:%M"),
        "%Y-%m-%d %H:%M+02:00",
    ],
)
def test_any_spelling_of_dates_gives_the_same_times(spelling, save):
    rows = "".join(f"{moment:{spelling}};{flow},5\n" for flow, moment in enumerate(MOMENTS))
    series = read_series(save("Logger export;\nTime;P1\n" + rows))
    assert series.times_s.tolist() == SECONDS
    assert series.readings("P1", "flow", Units()).tolist() == [0.5, 1.5, 2.5, 3.5]


@pytest.mark.parametrize(
    "rows",
    [
        [["When", "P1"], *([moment, 1] for moment in MOMENTS[::-1])],
        [["Date", "Time", "P1"], *([moment.date(), moment.time(), 1] for moment in MOMENTS)],
        [["time", "P1"], *([45425 + second / 86400, 1] for second in SECONDS)],
        [["time", "P1"], *([second / 3600, 1] for second in SECONDS)],
        [["time (min)", "P1"], *([second / 60, 1] for second in SECONDS)],
    ],
)
def test_a_workbook_gives_the_same_times(rows, save):
    assert read_series(save(rows, "flows.xlsx")).times_s.tolist() == SECONDS


@pytest.mark.parametrize(
    "content",
    [
        "time,V1 flow (m3/h),head_V1 [ft],remark\n0,36,100,ok\n1,,n/a,flat battery",
        "time,v1_flow,v1_head\nh,m3/h,ft\n0,36,100\n1,-,",
        "time,valve,flow_cmh,head (feet)\n0,V1,36,100\n0,V2,1,1\n1,V2,1,1",
    ],
)
def test_readings_are_converted_and_gaps_are_not_zero(content, save):
    series = read_series(save(content))
    flow, head = (series.readings("V1", measure, Units()) for measure in ("flow", "head"))
    assert [flow[0], head[0]] == pytest.approx([10, 30.48], rel=1e-4)
    assert np.isnan([flow[1], head[1]]).all()


@pytest.mark.parametrize(
    ("day", "clock"),
    [
        ("2024-10-27", "01:00 01:30 02:00 02:30 02:00 02:30 03:00"),
        ("2024-03-31", "01:00 01:30 03:00 03:30 04:00 04:30 05:00"),
        ("2024-11-03", "01:00-04 01:30-04 01:00-05 01:30-05 02:00-05 02:30-05 03:00-05"),
    ],
)
def test_a_clock_change_leaves_the_steps_even(day, clock, save):
    rows = "".join(f"{day} {time},{flow}\n" for flow, time in enumerate(clock.split()))
    series = read_series(save("time,P1\n" + rows))
    assert series.times_s.tolist() == list(range(3600, 14_401, 1800))
    assert series.channels[0].values.tolist() == list(range(7))
    assert "clocks changed" in series.warnings[0]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("01/02/2024 0:00,1\n03/02/2024 0:00,2", "line 2: .* --date-order"),
        ("2024-06-05 2:00,1\n2024-06-05 2:00,2", "line 3: the time is that of table.csv, line 2"),
        ("0:00,1\nnoon,2", "line 3: noon is not a time"),
        ("0,1\n900,2", r"time \(s\)"),
    ],
)
def test_doubtful_times_are_named(rows, message, save):
    with pytest.raises(InputError, match=message):
        read_series(save("time,P1\n" + rows))


def hourly(first, hours, spelling):
    times = (first + dt.timedelta(hours=hour) for hour in range(hours))
    return "time,P1\n" + "".join(f"{time:{spelling}} {time:%H:%M},1\n" for time in times)


@pytest.mark.parametrize("spelling", ["%y/%m/%d", "%d/%m/%y", "%m/%d/%y", "%d/%m/%Y", "%m-%d-%Y"])
@pytest.mark.parametrize("first", [(2024, 7, 20), (2011, 12, 10), (2024, 1, 31), (2012, 12, 31)])
def test_dates_are_read_in_the_order_that_spaces_them_evenly(first, spelling, save):
    series = read_series(save(hourly(dt.datetime(*first, 21), 30, spelling)))
    assert (series.first_day, set(np.diff(series.times_s))) == (dt.date(*first), {3600})
    assert not series.warnings


def test_one_day_that_reads_two_ways_is_said_and_can_be_chosen(save):
    path = save(hourly(dt.datetime(2024, 5, 3), 5, "%m/%d/%Y"))
    (warning,) = read_series(path).warnings
    assert all(part in warning for part in ("2024-03-05", "2024-05-03", "--date-order", "line 2"))
    chosen = read_series(path, Calendar("month-first"))
    assert (chosen.first_day, chosen.warnings) == (dt.date(2024, 5, 3), [])


def test_other_files_settle_one_files_dates(save, tmp_path):
    save(hourly(dt.datetime(2024, 5, 3), 5, "%m/%d/%Y"), "a.csv")
    save(hourly(dt.datetime(2024, 5, 3), 30, "%m/%d/%Y").replace("P1", "P2"), "b.csv")
    series = read_series(tmp_path)
    assert (series.first_day, len(series.times_s), series.warnings) == (dt.date(2024, 5, 3), 30, [])


@pytest.mark.parametrize(
    "cell",
    ["-9999", "-999.9", "9999", "32767", "3.4e38", "2500000", "#DIV/0!", "Bad", "I/O Timeout"],
)
def test_a_code_or_an_error_cell_is_a_gap_that_a_warning_names(cell, save):
    flows = ["61.5", "62.5", cell, "63.5", "0", "60"]
    series = read_series(
        save("time,Pump,P1\n" + "".join(f"{h}:00,{q},2.5\n" for h, q in enumerate(flows)))
    )
    assert np.isnan(series.readings("Pump", "flow", Units())).tolist() == [q == cell for q in flows]
    assert f"{cell} (table.csv, line 4)" in series.warnings[0]


def test_a_reading_that_only_looks_like_a_code_is_kept(save):
    series = read_series(save("time,P1 (m3/d)\n0:00,9850\n1:00,9999\n2:00,10240\n"))
    assert (series.channels[0].values.tolist(), series.warnings) == ([9850, 9999, 10240], [])


def test_a_reading_that_telemetry_flags_as_bad_is_a_gap(save):
    series = read_series(save("tag,time,value,quality\nP1,0:00,4.5,Good\nP1,1:00,0,Bad\n"))
    assert np.isnan(series.channels[0].values).tolist() == [False, True]


@pytest.mark.parametrize(
    ("separator", "mark", "quote"), [(",", ".", ""), (";", ",", ""), (",", ",", '"')]
)
def test_a_long_file_is_read_in_blocks_to_the_same_values(separator, mark, quote, save):
    values = np.random.default_rng(0).uniform(20, 60, 90_000).round(3)
    times = np.datetime64("2024-01-01T00:00") + np.arange(len(values))
    cells = [f"{quote}{value:.3f}{quote}".replace(".", mark) for value in values]
    cells[70_000], values[70_000] = "#REF!", np.nan
    rows = [f"{time}{separator}{cell}" for time, cell in zip(times.astype(str), cells)]
    rows.insert(89_000, f"\ntime{separator}P1")
    series = read_series(save("\r\n".join([f"time{separator}P1", *rows]).encode("utf-16")))
    np.testing.assert_array_equal(series.channels[0].values, values)
    assert set(np.diff(series.times_s)) == {60}
    assert "line 70002" in series.warnings[0]


def test_too_much_is_refused_before_it_is_read(save, monkeypatch):
    monkeypatch.setattr(limits, "MAX_READINGS_BYTES", 10)
    with pytest.raises(LimitError, match="the limit is"):
        read_series(save("time,P1\nthis is never reached"))


def test_offsets_that_disagree_need_a_time_zone(save, tmp_path):
    save("time,A\n2024-05-13T10:00Z,1\n2024-05-13T14:00Z,1", "a.csv")
    save("time,B\n2024-05-13T12:00+02:00,1\n2024-05-13T16:00+02:00,1", "b.csv")
    with pytest.raises(InputError, match="--time-zone"):
        read_series(tmp_path)
    assert len(read_series(tmp_path, Calendar(zone=dt.UTC)).times_s) == 2


def test_a_meters_own_file_serves_for_its_flow(save):
    text = "'text','P1'\n'ch',1,'Flow','m3/h'\n'ch',2,'Pressure','m'\n"
    text += "'time',16/02/20,00:00,15,'min',2\n"
    series = read_series(save(text + " 36, 40\n 72, 41\n", "meter.sli"))
    assert series.readings("P1", "flow", Units()) == pytest.approx([10, 20], rel=1e-4)
    assert (series.first_day, series.times_s.tolist()) == (dt.date(2020, 2, 16), [0, 900])


@pytest.mark.parametrize(
    ("name", "first", "count", "values"),
    [
        ("BulkMeterOne.sli", "2020-02-16T00:00:00", 2112, [22.578]),
        ("CLOUD_ARC*", "2024-01-12T03:10:01", 672, [1.851776, 1.010559]),
        ("CLOUD_EUI*", "2023-11-22T17:19:14", 97, [0.02652109]),
        ("hoboware*", "2024-07-20T21:00:00", 51, [11.589, 2.557, -0.311, -1.584]),
        ("Net2-FL.dat", "1970-01-01T02:30:00", 19, [1.02, 1.04, 1.04, 1.03]),
    ],
)
def test_real_exports_are_read(name, first, count, values, shared):
    (log,) = read_logs(next((shared / "logger-files").glob(name)), Calendar()).each()
    times = log.channels[0].when.times_s
    assert (str(times[0].astype("datetime64[s]")), len(times)) == (first, count)
    assert [channel.values[0] for channel in log.channels] == values


def test_a_logger_that_ignores_summer_time_is_named(save):
    path = save(hourly(dt.datetime(2024, 3, 30), 60, "%Y-%m-%d"))
    (warning,) = read_series(path, Calendar(zone=ZoneInfo("Europe/London"))).warnings
    assert "The clocks changed during table.csv" in warning


@pytest.mark.parametrize("pump", [("61.5", "0"), ("1", "0"), ("ON", "OFF")])
def test_a_column_headed_pump_does_not_make_a_wide_table_long(pump, save):
    series = read_series(
        save("time,Pump,Tank level,P1\n0:00,{},3.5,7\n1:00,{},3.6,8\n".format(*pump))
    )
    assert series.readings("P1", "flow", Units()).tolist() == [7, 8]


def test_ids_in_a_long_table_may_be_numbers(save):
    series = read_series(save("time,link,flow\n0:00,10,3.5\n0:00,007,1.5\n1:00,10,3.6\n"))
    assert series.readings("10", "flow", Units()).tolist() == [3.5, 3.6]
