"""A model gives the same water however it was saved."""

import csv
import gzip
import re

import numpy as np
import pytest

from loggerplan.plugin.contract.errors import LimitError, ModelError
from loggerplan.plugin.core.network import mend
from loggerplan.plugin.core.network.epanet import Link, Node, Project
from loggerplan.plugin.core.network.read import build_network, document_of, read_network
from loggerplan.plugin.core.tables import decoding


def test_the_way_of_saving_changes_nothing(saved_as, village, read, heads):
    network = read(saved_as(village))
    assert heads(network.text) == pytest.approx(heads(village), abs=1e-9)
    assert network.xy[0].tolist() == [500100.5, 4000200.5]


@pytest.mark.parametrize(
    "name",
    [
        *("Plaça_Major", "Box\xa0(2)", "007", "1e3", "=1+1", "<b>", '6"main', "水源", "[A]1"),
        *("Main St; north", "[% 1 %]", 'O\'Brien "A"', "district.north.pressure_floor.junction_2"),
    ],
)
def test_ids_come_out_as_written(name, village, read, heads):
    written = '"' + name.replace('"', '""') + '"' if " " in name else name
    for old in ("N2", "Tower", "Reducer", "HOME", "Lifting"):
        network = read(village.replace(old, written))
        assert (name in network.node_ids + network.link_ids) == (old not in ("HOME", "Lifting"))
        assert network.text.isascii()
        assert heads(network.text) == pytest.approx(heads(village), abs=1e-9)


@pytest.mark.parametrize(
    ("encoding", "names"),
    [("cp1252", ["Dépôt", "Größe"]), ("cp1251", ["Водонапорная_башня", "Насосная_станция"])],
)
def test_ids_survive_the_computers_code_page(encoding, names, village, read, monkeypatch):
    monkeypatch.setattr(decoding, "CODE_PAGE", encoding)
    text = village.replace("N2", names[0]).replace("N3", names[1])
    assert read(text.encode(encoding)).node_ids[1:3] == names


def test_any_path_will_do(village, read):
    assert read(village, "xarxa d'aigua (còpia) 水.TXT").junction_count == 6


@pytest.mark.parametrize("name", ["Net3", "ky10"])
def test_arrays_are_those_that_epanet_reads(name, wntr_networks):
    path = wntr_networks / f"{name}.inp"
    network = read_network(path)
    with Project(path.read_text("latin-1")) as project:
        links, units = range(1, project.link_count + 1), project.units
        assert network.units == units
        assert network.link_ids == [project.text_of("getlinkid", link) for link in links]
        assert network.link_kind.tolist() == [project.integer("getlinktype", k) for k in links]
        closed = project.link_values(Link.INITIAL_STATUS) == 0
        assert network.starts_closed.tolist() == closed.tolist()
        demand = project.node_values(Node.BASE_DEMAND)[: network.junction_count]
        for ours, theirs in (
            (network.elevation_m, project.node_values(Node.ELEVATION) * units.size("length")),
            (network.base_demand_lps, demand * units.size("flow")),
            (network.length_m, project.link_values(Link.LENGTH) * units.size("length")),
            (network.diameter_m, project.link_values(Link.DIAMETER) * units.size("diameter")),
            (network.roughness, project.link_values(Link.ROUGHNESS)),
        ):
            assert ours == pytest.approx(theirs)


def test_a_clean_model_keeps_its_details_and_gets_no_warning(village, read):
    network = read(village.replace("Village on a slope", "[% 1 %] <b>; 'x'"))
    assert network.warnings == ()
    assert network.title == "[% 1 %] <b>; 'x'"
    assert network.base_demand_lps[2] == 0.75
    assert network.vertices[2].tolist() == [[500150.5, 4000000.5]]
    assert network.link_tags == {0: "iron"}


def test_a_model_cannot_make_epanet_read_or_write_a_file(village, read, heads, tmp_path):
    rows = [f"{option} {tmp_path / 'named'}" for option in ("Hydraulics Save", "Map", "Hydr Use")]
    named = "\n".join(["[REPORT]", f"File {tmp_path / 'named'}", "[OPTIONS]", *rows])
    network = read(village.replace("[OPTIONS]", named))
    assert "named" not in network.text
    assert heads(network.text) == pytest.approx(heads(village))
    assert [path.name for path in tmp_path.iterdir()] == ["village.inp"]


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        (b"", "empty"),
        (b"\n<!DOCTYPE html>\n<html><pre>\n[JUNCTIONS]\nN1 2\n</pre>", "web page"),
        (b"\x06\x09<EPANET2>\x03\x05\x4e\x00", "File > Export > Network"),
        (gzip.compress(b"[JUNCTIONS]", mtime=0), "Unpack"),
        (b"version https://git-lfs.github.com/spec/v1\n", "LFS"),
        (b"[JUNCTIONS]\nA 1 2\n[CONDUITS]\nC A B\n", "SWMM"),
        (bytes(range(256)) * 4, "binary"),
        (b"node,cost\nN1,3\n", r"no rows under \[JUNCTIONS\]"),
    ],
)
def test_a_file_that_is_no_model_is_told_apart(content, kind, read):
    with pytest.raises(ModelError, match=kind):
        read(content)


def test_a_download_cut_off_before_its_units_is_never_read_as_gallons(village, read):
    for end in range(village.index("N1 "), village.index("Units LPS"), 7):
        try:
            told = " ".join(read(village[:end]).warnings)
        except ModelError as error:
            told = error.message
        assert "cut off" in told


def test_a_missing_file_and_a_folder_are_named(tmp_path):
    with pytest.raises(ModelError, match="absent.inp"):
        read_network(tmp_path / "absent.inp")
    with pytest.raises(ModelError, match="is a folder"):
        read_network(tmp_path)


def test_sizes_past_the_limits_are_refused(village, read, monkeypatch):
    monkeypatch.setattr(mend, "MAX_JUNCTIONS", 5)
    with pytest.raises(LimitError, match="6 junctions.*Skeletonise"):
        read(village)
    monkeypatch.setattr(decoding, "MAX_FILE_BYTES", 100)
    with pytest.raises(LimitError, match="limit"):
        read(village)


def test_a_model_without_coordinates_is_drawn_at_about_its_pipe_lengths(town, read):
    network = read(re.sub(r"\[COORDINATES\][^\[]*", "", town.read_text("utf-8")))
    drawn = np.hypot(*np.diff(network.xy[network.link_nodes], axis=1)[:, 0].T)
    assert network.schematic and "schematic" in network.warnings[0] and not network.vertices
    assert len(np.unique(network.xy, axis=0)) == len(network.xy)
    assert np.corrcoef(drawn, network.length_m)[0, 1] > 0.7


@pytest.mark.parametrize("row", ["", "N3 0 0", "N3 east north", "Gone 1 2"])
def test_a_node_without_a_position_is_put_among_its_neighbours(row, village, read):
    network, whole = read(village.replace("N3 500450.5 4000000.5", row)), read(village)
    assert not network.schematic and "no coordinates for N3" in network.warnings[-1]
    assert np.delete(network.xy, 2, axis=0).tolist() == np.delete(whole.xy, 2, axis=0).tolist()
    assert np.hypot(*(network.xy[2] - whole.xy[2])) < 300
    assert np.flatnonzero(build_network(document_of(network)).guessed_xy).tolist() == [2]


def test_the_shared_quirks_give_what_is_expected(shared, heads):
    folder = shared / "quirks"
    clean = heads((folder / "clean.inp").read_text())
    for case in csv.DictReader((folder / "EXPECTED.tsv").read_text().splitlines(), delimiter="\t"):
        if case["expected"] == "same":
            assert heads(read_network(folder / case["file"]).text) == pytest.approx(clean)
        else:
            with pytest.raises(ModelError, match=case["expected"].partition(": ")[2]):
                read_network(folder / case["file"])
