from pathlib import Path

import geopandas
import openpyxl
import pytest

from loggerplan.plugin.core.readings.crew_log import loggers_in, read_crew_log


def test_the_spreadsheet_says_which_logger_was_where_and_when(make_pack):
    pack = make_pack(length_unit="ft", pressure_unit="psi")
    book = openpyxl.load_workbook(pack.files[1])
    sheet = book["Loggers"]
    column = {cell.value.split()[0]: cell.column for cell in sheet[1]}
    filled = {
        2: {"serial": "00412", "fitted_on": "2027-01-04 09:30", "sensor_height": 2},
        3: {"status": "not accessible", "moved_to": "2b", "file": "north", "clock_fast": -60},
    }
    for row, cells in filled.items():
        for name, value in cells.items():
            sheet.cell(row, column[name], value)
    book.save(pack.files[1])

    one, two, unmarked = loggers_in(read_crew_log(pack.files[1]))
    first, backup = pack.visits[0]["node"], pack.visits[1]["backups"][1]["node"]
    assert (one.is_installed, one.names) == (True, ["00412", first])
    assert one.fitted_on == "2027-01-04 09:30"
    assert one.elevation_m == pytest.approx(pack.sites[first].elevation_m + 0.6096)
    assert (two.spot.node, two.names[0], two.clock_fast_s) == (backup, "north", -3600)
    assert two.elevation_m == pack.sites[backup].elevation_m
    assert (unmarked.is_installed, unmarked.spot.node) == (False, pack.visits[2]["node"])


@pytest.mark.parametrize("file", [0, 2])
def test_a_layer_is_filled_in_in_the_users_units(make_pack, tmp_path, file):
    pack = make_pack(length_unit="ft", pressure_unit="psi")
    layer = geopandas.read_file(pack.files[file], layer=0)
    height = next(name for name in layer if name.startswith("sensor_h"))
    layer.loc[0, ["status", height, "zero_check"]] = "installed", 3.0, 1.0
    layer.loc[1, ["status", "level"]] = "collected", 100.0
    layer.to_file(path := tmp_path / Path(pack.files[file]).name)
    one, two, _ = read_crew_log(path)
    assert (one.height_m, one.zero_m) == pytest.approx((0.9144, 0.7034), abs=1e-4)
    assert (two.is_installed, two.elevation_m) == (True, pytest.approx(30.48))


def test_a_hydrant_in_the_middle_of_a_pipe_names_a_junction_of_the_model(make_pack, tmp_path):
    places = geopandas.points_from_xy([500_130, 500_400], [4_600_200, 4_600_400])
    hydrants = geopandas.GeoDataFrame({"id": ["H1", "H2"]}, geometry=places, crs=25831)
    hydrants.to_file(path := tmp_path / "hydrants.gpkg")
    (entry,) = loggers_in(read_crew_log(make_pack(["H1"], hydrants=path).files[0]))
    assert (entry.names[0], entry.spot.near_node) == ("H1", "J12")
