"""A saved model is the user's file, with only the edits changed."""

from collections import Counter

import pytest

from loggerplan.plugin.core.network import edit
from loggerplan.plugin.core.network.document import Row
from loggerplan.plugin.core.network.read import build_network, document_of, read_network
from loggerplan.plugin.core.network.wntr_bridge import text_for_wntr
from loggerplan.plugin.core.network.write import model_bytes, write_model

LONG = "district.north.pressure_floor.junction_2"


@pytest.fixture
def awkward(village, read):
    return read(village.replace("N1", "Dépôt").replace("N2", LONG).replace("N3", '"Main St"'))


def calibrated(network):
    """With one edit of every kind. A way of saving may respell the ids."""
    document, (n1, n2, n3, n4, *_, spring, _) = document_of(network), network.node_ids
    l1, l2, _, _, l5, _, _, reducer = network.link_ids
    edit.set_roughness(document, {l1: 87.25, l2: 105})
    edit.set_minor_loss(document, {l5: 12, reducer: 3})
    edit.set_setting(document, {reducer: 19})
    edit.set_status(document, {l2: False})
    edit.scale_demands(document, {n2: 2, n3: 0.5})
    edit.set_pattern(document, document.ids("PATTERNS")[0], [0.5, 1.3, 1.2, 0.9])
    edit.set_pattern(document, "FITTED", [1, 2])
    edit.set_demand_pattern(document, {n1: "FITTED", n4: "FITTED"})
    edit.set_head(document, {spring: 46})
    return document


def by_hand(text):
    for old, new in {
        "125.0 115.0": "125.0 87.25",
        "135.0 0.0": "135.0 12",
        "21.0 0.0": "19 3",
        "0.5 Open": "0.5 CLOSED",
        "28.25 1.1": "28.25 2.2",
        "N3 0.5 HOME ;houses\nN3 0.25": "N3 0.25 HOME ;houses\nN3 0.125",
        "0.5 1.4 1.2 0.9": "0.5 1.3 1.2 0.9\nFITTED 1 2",
        "0.4 HOME": "0.4 FITTED",
        "19.5 0.3": "19.5 0.3 FITTED",
        "Spring 45.0": "Spring 46",
    }.items():
        text = text.replace(old, new)
    return text


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "cp1252", "utf-16", "utf-16-be"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_only_the_changed_words_change(encoding, line_end, village, read):
    def saved(text):
        text = text.replace("N1", "Dépôt").replace("N2", LONG).replace("N3", '"Main St"')
        text = "Draft für März\n" + text.replace("[TIMES]", "[AGES]\nL1 1971 ; é\n\n[TIMES]")
        return text.replace("L1 ", "  L1\t   ").replace("\n", line_end).encode(encoding)

    assert model_bytes(calibrated(read(saved(village)))) == saved(by_hand(village))


def test_any_way_of_saving_takes_the_edits(saved_as, village, read, heads):
    network = read(saved_as(village))
    assert model_bytes(document_of(network)) == network.original.content
    fitted = read(model_bytes(calibrated(network)))
    assert heads(fitted.text) == pytest.approx(heads(by_hand(village)), abs=1e-9)
    before, after = (Counter(each.original.text.split("\n")) for each in (network, fitted))
    assert (before - after).total() == 11 and (after - before).total() == 12


def test_every_quirk_changes_by_one_line(shared, read):
    expected = (shared / "quirks" / "EXPECTED.tsv").read_text("utf-8").splitlines()
    for name in (line.split("\t")[0] for line in expected if line.endswith("same")):
        network = read_network(shared / "quirks" / name)
        edit.set_roughness(document := document_of(network), {network.link_ids[1]: 111.5})
        fitted = model_bytes(document)
        changed = set(fitted.split(b"\n")) - set(network.original.content.split(b"\n"))
        assert len(changed) == 1 and len(fitted) == len(network.original.content), name
        assert read(fitted).roughness[1] == 111.5


def test_lines_that_stand_for_several_rows_are_spelt_out_when_one_changes(village, read, heads):
    old = village.replace("HEAD Lifting", "27 6").replace("[STATUS]", "[STATUS]\nL2 L3 CLOSED")
    document = document_of(read(old.replace("[DEMANDS]", "[DEMANDS]\nMULTIPLY 2")))
    edit.set_status(document, {"L2": True})
    document.rows("PUMPS")[0].words += ["SPEED", "1.1"]
    document.rows("OPTIONS")[-1].words[-1] = "1.5"
    meant = village.replace("HEAD Lifting", "HEAD Lifting SPEED 1.1")
    meant = meant.replace("[OPTIONS]", "[STATUS]\nL3 CLOSED\n[OPTIONS]\nDemand Multiplier 1.5")
    assert heads(model_bytes(document).decode()) == pytest.approx(heads(meant), abs=1e-9)


def test_new_sections_go_where_epanet_can_read_them(read, heads):
    text = "[JUNCTIONS]\nA 0 1\n[TANKS]\nT 9 1 0 2 9\n[OPTIONS]\nUNITS LPS\n[PIPES]\nP T A 9 99 99"
    document = document_of(read(text + "\n[END]"))
    document.rows("RESERVOIRS").append(Row(["R", "30"]))
    document.rows("VALVES").append(Row(["V", "R", "A", "50", "TCV", "9"]))
    document.rows("TITLE").append(Row(["Two sources"]))
    edit.set_status(document, {"V": True, "P": False})
    assert heads(model_bytes(document).decode())[0, 0] == pytest.approx(30, abs=1e-3)


def test_edits_of_an_edited_model_still_patch_the_users_file(village, read):
    document = document_of(build_network(calibrated(read(village))))
    del document.rows("CONTROLS")[0]
    document.rows("RULES")[3].words[-1] = "16"
    meant = by_hand(village).replace("LINK L3 CLOSED AT CLOCKTIME 9 PM\n", "").replace("17.5", "16")
    assert model_bytes(document).decode() == meant


def test_rows_about_removed_elements_do_not_spoil_a_copy(village, read, heads, tmp_path):
    extras = "[QUALITY]\nN6 1\nN1 2\n[OPTIONS]\nQuality Trace N6\n[REPORT]\nNodes N6 N2\nLinks L5\n"
    extras += "[REACTIONS]\nWall L5 -1\n[STATUS]\nL5 ACTIVE\n[TAGS]\nNODE N6 farm"
    document = document_of(read(village.replace("[TAGS]", extras)))
    document.rows("JUNCTIONS").pop()
    del document.rows("PIPES")[4], document.rows("COORDINATES")[5]
    write_model(document, tmp_path / "copy.inp")
    text = (tmp_path / "copy.inp").read_text("utf-8")
    assert "N6" not in text and "L5" not in text and "N1 2" in text and "Nodes N2" in text
    assert heads(text).shape == (13, 7)


def test_a_copy_with_stand_ins_for_long_ids_gives_the_ids_back(village, read):
    assert read(village.replace("N2", "N~1") + f";Full id of N~1 {LONG}\n").node_ids[1] == LONG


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
