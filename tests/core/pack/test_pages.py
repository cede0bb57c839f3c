import datetime as dt

import openpyxl
import pyogrio
import pytest

from loggerplan.plugin.contract.settings.pack import PackSettings
from loggerplan.plugin.core.pack.places import british_grid_reference
from loggerplan.plugin.core.pack.schedule import Schedule

FRIDAY = "2027-03-05"


def printed(pack):
    layers = ("loggerplan_print_pages", "loggerplan_print_rows")
    return [pyogrio.read_dataframe(pack.files[0], layer=layer) for layer in layers]


def test_the_pack_says_when_to_fit_test_and_collect_and_how_often_to_log(make_pack, tmp_path):
    pack = make_pack(flow_tests=["J55"], fit_on=FRIDAY, logging_days=8)
    pages, _ = printed(pack)
    assert pages[["fit", "interval", "collect"]].values[0].tolist() == [
        FRIDAY,
        "1 min",
        "2027-03-15",
    ]
    assert "clock" in pages["instructions"][0]
    (test,), sheet = pack.flow_tests, pages.iloc[-1]
    assert (sheet["date"], sheet["time"]) == ("2027-03-08", test["clock_time"])

    loggers = pyogrio.read_dataframe(tmp_path / "pack/field-pack.shp")
    assert loggers[["log_min", "collect_on"]].values[0].tolist() == [1, "2027-03-15"]
    tests = pyogrio.read_dataframe(tmp_path / "pack/field-pack_flow_tests.shp")
    assert tests["node"].tolist() == ["J55", test["gauge"]]
    assert tests["stop_m"][0] == pytest.approx(test["stop_pressure_m"], abs=0.01)
    assert make_pack().logging_interval_s == 900
    assert not list((tmp_path / "pack").glob("*flow_tests*"))


def test_by_default_the_crew_leaves_next_monday_and_collects_after_the_last_test():
    schedule = Schedule.of(PackSettings(logging_days=1), test_days=3, stay=False)
    assert schedule.fit_on.weekday() == 0
    assert 1 <= (schedule.fit_on - dt.date.today()).days <= 7
    assert schedule.collect_on > schedule.test_date(3) > schedule.fit_on


@pytest.mark.parametrize(
    ("easting", "northing", "reference"),
    [
        (216_666, 771_288, "NN 16666 71288"),  # Ben Nevis
        (651_409.9, 313_177.3, "TG 51409 13177"),  # Caister's water tower
        (134_250, 25_050, "SW 34250 25050"),  # Land's End
        (447_700, 1_141_300, "HU 47700 41300"),  # Lerwick
        (-5, 0, ""),
    ],
)
def test_british_grid_references(easting, northing, reference):
    assert british_grid_reference(easting, northing) == reference


def test_backups_and_test_hydrants_have_grid_references(make_pack):
    pack = make_pack(["J33"], flow_tests=["J55"])
    pages, rows = printed(pack)
    for backup, cell in zip(
        pack.visits[0]["backups"], rows[rows["page"] == 2]["address"], strict=True
    ):
        site = pack.sites[backup["node"]]
        assert cell.startswith(f"{site.x:.1f}, {site.y:.1f}\n41.55")
    assert "500500.0, 4600500.0" in pages.iloc[-1]["hydrant"]


def test_nothing_that_is_printed_names_a_flag(make_pack):
    pack = make_pack(crs=None, skip_case=False, count_reason="Six would do (--loggers 6).")
    assert any("(--crs)" in warning for warning in pack.warnings)
    book = openpyxl.load_workbook(pack.files[1])
    cells = [cell.value for sheet in book for row in sheet for cell in row]
    texts = [*cells, *(cell for table in printed(pack) for cell in table.values.ravel())]
    assert any("no GPX or KML" in str(text) for text in texts)
    assert not [text for text in texts if "--" in str(text)]


@pytest.mark.parametrize(
    ("purpose", "heading"),
    [("leaks", "Leaks noticed"), ("demands", "Mean change seen"), ("roughness", "error left")],
)
def test_the_managers_page_speaks_of_the_jobs_own_purpose(make_pack, purpose, heading):
    page = printed(make_pack(pack_purpose=purpose, skip_case=False))[0].iloc[-1]
    said = " ".join(page[["title", "subtitle", "headline", "headings", "text", "map_title"]])
    assert heading in page["headings"]
    assert ("leak" in said.lower()) == (purpose == "leaks")
    assert "order" not in page["title"]
