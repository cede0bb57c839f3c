"""Copies of a model open in EPANET and in WNTR, and come back the same."""

import pytest

from loggerplan.plugin.core.network.document import Row
from loggerplan.plugin.core.network.read import build_network, document_of, read_network
from loggerplan.plugin.core.network.wntr_bridge import text_for_wntr
from loggerplan.plugin.core.network.write import write_model

LONG = "district.north.pressure_floor.junction_2"


@pytest.fixture
def awkward(village, read):
    return read(village.replace("N1", "Dépôt").replace("N2", LONG).replace("N3", '"Main St"'))


def test_a_saved_copy_opens_in_epanet_and_gives_the_ids_back(awkward, village, heads, tmp_path):
    aliases = write_model(document_of(awkward), tmp_path / "copy.inp")
    saved = (tmp_path / "copy.inp").read_bytes()
    assert set(aliases) == {LONG, "Main St"}
    assert "Dépôt 31.5".encode() in saved and b";houses" in saved
    assert heads(saved.decode("latin-1")) == pytest.approx(heads(village))
    assert read_network(tmp_path / "copy.inp").node_ids == awkward.node_ids


def test_rows_about_removed_elements_do_not_spoil_a_copy(village, read, heads, tmp_path):
    extras = "[QUALITY]\nN6 1\nN1 2\n[OPTIONS]\nQuality Trace N6\n[REPORT]\nNodes N6\n[TAGS]"
    document = document_of(read(village.replace("[TAGS]", extras)))
    document.rows("JUNCTIONS").pop()
    del document.rows("PIPES")[4]
    write_model(document, tmp_path / "copy.inp")
    text = (tmp_path / "copy.inp").read_text()
    assert "N6" not in text and "N1 2" in text
    assert heads(text).shape == (13, 7)


def test_an_edit_keeps_a_schematic_where_it_was(village, read):
    network = read(village[: village.index("[COORDINATES]")])
    document = document_of(network)
    document.rows("JUNCTIONS").append(Row(["New", "5"]))
    document.rows("PIPES").append(Row(["Spur", "N6", "New", "50", "80", "120"]))
    document.rows("COORDINATES").append(Row(["New", "1", "2"]))
    edited = build_network(document)
    assert edited.schematic and edited.warnings == network.warnings
    assert edited.xy[:7].tolist() == [*network.xy[:6].tolist(), [1, 2]]


def test_a_model_goes_to_wntr_and_back_unchanged(awkward, heads, tmp_path):
    from wntr.network import WaterNetworkModel

    text, aliases = text_for_wntr(awkward)
    (tmp_path / "plain.inp").write_text(text, "ascii")
    model = WaterNetworkModel(str(tmp_path / "plain.inp"))
    assert [aliases.get(name, name) for name in model.junction_name_list] == awkward.node_ids[:6]
    before = model.to_dict()
    assert heads(read_network(model).text) == pytest.approx(heads(awkward.text), abs=1e-4)
    assert model.to_dict() == before
