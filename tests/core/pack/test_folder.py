import errno
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pyogrio
import pytest

from loggerplan.plugin.contract.errors import InputError, OutputError

AWKWARD = {"J15": "=1+1", "J52": "007", "J22": "<b>O'Brién&[%1%]"}


def layer(folder, name):
    return pyogrio.read_dataframe(folder / "pack/field-pack.gpkg", layer=f"loggerplan_{name}")


def test_every_file_has_the_same_sites_in_order_and_as_written(make_pack, tmp_path):
    pack = make_pack(list(AWKWARD.values()), names=AWKWARD, pack_title="=SUM(A1)")
    order = [visit["node"] for visit in pack.visits]
    files = {Path(file).suffix: file for file in pack.files}
    assert sorted(order) == sorted(AWKWARD.values())
    for kind in (".gpkg", ".shp", ".xlsx"):
        assert list(pyogrio.read_dataframe(files[kind], layer=0)["node"]) == order
    book = openpyxl.load_workbook(files[".xlsx"])
    assert "f" not in {cell.data_type for sheet in book for row in sheet for cell in row}
    assert "not accessible" in book["Loggers"].data_validations.dataValidation[0].formula1

    labels = [f"{stop} {node}" for stop, node in enumerate(order, start=1)]
    route = ElementTree.parse(files[".gpx"]).findall("{*}rte/{*}rtept/{*}name")
    assert [name.text for name in route] == labels
    waypoints = pyogrio.read_dataframe(files[".gpx"], layer="waypoints")
    pins = pyogrio.read_dataframe(files[".kml"], layer="loggers")
    assert list(pins["Name"]) == list(waypoints["name"][:3]) == labels
    assert len(waypoints) == 9
    by_gdal = layer(tmp_path, "loggers").to_crs(4326).get_coordinates().to_numpy()
    assert pins.get_coordinates().to_numpy() == pytest.approx(by_gdal, abs=1e-7)
    assert set(layer(tmp_path, "print_pages")["project"]) == {"=SUM(A1)"}


def test_without_a_crs_the_pack_says_so_and_keeps_nothing_stale(make_pack, tmp_path):
    make_pack()
    (tmp_path / "pack/field-pack.pdf").write_text("of the earlier plan")
    pack = make_pack(["J33"], crs=None, backups=0)
    assert "no GPX or KML" in pack.warnings[-1]
    kinds = {file.suffix for file in (tmp_path / "pack").iterdir()}
    assert kinds == {".gpkg", ".xlsx", ".shp", ".shx", ".dbf", ".cpg"}
    assert list(pyogrio.read_dataframe(tmp_path / "pack/field-pack.shp")["node"]) == ["J33"]
    site = layer(tmp_path, "print_pages").iloc[1]
    assert (site["position"], site["crs"]) == ("500300.0, 4600300.0", "")
    assert "not known" in site["degrees"]


def test_a_file_that_cannot_be_replaced_leaves_the_whole_earlier_pack(
    make_pack, tmp_path, monkeypatch
):
    make_pack(["J33"])
    before = {f.name: f.read_bytes() for f in (tmp_path / "pack").iterdir() if f.suffix != ".gpkg"}
    move = Path.replace

    def as_on_windows(path, target):
        if path == tmp_path / "pack/field-pack.xlsx":
            raise OSError(errno.EACCES, "open in Excel")
        return move(path, target)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    with pytest.raises(OutputError, match="open in another program"):
        make_pack()
    assert list(layer(tmp_path, "loggers")["node"]) == ["J33"]
    assert {name: (tmp_path / "pack" / name).read_bytes() for name in before} == before
    assert len(list((tmp_path / "pack").iterdir())) == len(before) + 1


def test_someone_elses_file_is_never_replaced(make_pack, tmp_path):
    (tmp_path / "pack").mkdir()
    openpyxl.Workbook().save(tmp_path / "pack/field-pack.xlsx")
    with pytest.raises(InputError, match="not a field pack"):
        make_pack()
    with pytest.raises(InputError, match="needs a folder"):
        make_pack(pack_folder=tmp_path / "pack/field-pack.xlsx")


def test_the_pages_list_every_stop_and_speak_the_users_units(village, make_pack, tmp_path):
    nodes = [f"J{x}{y}" for x in range(1, 5) for y in range(1, 5)]
    make_pack(nodes, flow_tests=["J55"], at="1:00", pressure_unit="psi", length_unit="ft")
    pages, rows = layer(tmp_path, "print_pages"), layer(tmp_path, "print_rows")
    assert list(pages["kind"]) == ["overview", "list", *["site"] * 16, "test"]
    assert list(rows[rows["page"] <= 2]["number"]) == [str(stop) for stop in range(1, 17)]
    site = pages[pages["node"] == "J11"].iloc[0]
    psi = 1.4216 * village("inspect").pressure_m["J11"]
    assert site["pressure"] == f"{psi:.1f} psi"
    assert 100 < 1.5 * psi < 150
    assert (site["sensor"], site["elevation"]) == ("0 to 150 psi", "42.7 ft in the model")
    assert pages.iloc[-1]["time"] == "19:30"


def test_a_hydrant_that_may_be_on_another_main_says_so_on_its_page(make_pack, tmp_path):
    hydrant = {"type": "Point", "coordinates": [500_250, 4_599_960]}
    features = [
        {"type": "Feature", "properties": {"id": "H1", "address": "é" * 300}, "geometry": hydrant}
    ]
    make_pack(["H1"], hydrants={"type": "FeatureCollection", "features": features})
    page = layer(tmp_path, "print_pages").iloc[1]
    assert page["caution"].endswith("40.0 m from the nearest pipe.")
    assert (page["hydrant"], page["node"]) == ("H1", "none: it is on pipe J20-J30")
    assert list(layer(tmp_path, "loggers")["address"]) == ["é" * 300]
