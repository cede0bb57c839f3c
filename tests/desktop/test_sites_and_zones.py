"""Hydrants, proposed sites, PRV splits, DMAs and areas, with the mouse alone."""

import csv

import pytest
from qgis.core import QgsCoordinateReferenceSystem, QgsProject, QgsVectorLayer

UTM = QgsCoordinateReferenceSystem("EPSG:25831")
# The zone of C and D has two inlets.
TWO_INLETS = """[JUNCTIONS]
A 0 1
B 0 1
C 0 1
D 0 1
[RESERVOIRS]
R 80
[PIPES]
1 R A 500 150 100
2 A B 500 150 100
3 C D 500 100 100
[VALVES]
North A C 100 PRV 40 0
South B D 100 PRV 40 0
[COORDINATES]
R 400000 4600500
A 400500 4600500
B 400500 4600000
C 401000 4600500
D 401000 4600000
[OPTIONS]
UNITS LPS
"""


def tagged(user, tag):
    return {node for node, own in user.session.drawing.column("nodes", "tag").items() if own == tag}


def cells(table):
    places = range(table.columnCount())
    return [[table.item(row, at).text() for at in places] for row in range(table.rowCount())]


def test_hydrants_are_matched_proposed_exported_and_kept(user, desktop, town, tmp_path):
    user.open_example()
    hydrants = QgsVectorLayer(str(town.with_name("hydrants.geojson")), "Hydrants <b>", "ogr")
    QgsProject.instance().addMapLayer(hydrants)
    sites = user.panel("SitesPanel")

    def take_hydrants(dialog):
        assert dialog.layer_box.count() == 1 and "132 of 132" in dialog.verdict.text()
        user.accept(dialog)

    desktop.answer_dialog(take_hydrants)
    user.click(sites.layer_button)
    user.wait_for_worker()
    records = {feature["id"]: feature for feature in hydrants.getFeatures()}
    QgsProject.instance().removeMapLayer(hydrants)  # the study has its own copy
    matches = user.panel("MatchesPanel")
    assert matches.tiles.text() == "Matched 129 · Doubtful 2 · No match 1"
    assert [row[0] for row in cells(matches.table)] == ["H132", "H084", "H131"]
    assert sites.counts["candidates"].text() == "131"
    assert user.drawn("points/candidates", "match").count("doubtful") == 2

    whole_town = desktop.canvas.extent()
    user.click(
        matches.table.viewport(), matches.table.visualItemRect(matches.table.item(2, 0)).center()
    )
    assert desktop.canvas.extent().width() < whole_town.width() / 3
    assert desktop.canvas.extent().contains(*user.place_of("J494"))
    desktop.canvas.setExtent(whole_town)

    user.click(user.panel("SitesPanel").propose_button)
    user.wait_until(lambda: user.session.ids("pinned"))
    proposed = cells(user.view.panel("ProposedPanel").table)
    assert [row[2] for row in proposed] == ["inlet", "critical point", "average pressure"] * 2
    assert len(user.drawn("marks/pinned")) == 6 and {row[0] for row in proposed} < records.keys()
    desktop.click(user.dock.undo_action)
    assert not user.drawn("marks/pinned")

    # A hydrant in mid-pipe can be clicked like any junction.
    along = next(m for m in user.session.setting_out.matches() if m["pipe"])["id"]
    user.click(sites.roles["pinned"])
    user.click(sites.bar.click_button)
    user.click_node(along)
    assert QgsProject.instance().write(str(tmp_path / "plan.qgz"))
    QgsProject.instance().clear()
    assert desktop.iface.addProject(str(tmp_path / "plan.qgz"))
    user.wait_for_worker()
    assert user.drawn("marks/pinned") == [along] and len(user.drawn("points/candidates")) == 132
    assert not QgsProject.instance().isDirty()

    user.session.set_many({"loggers": 3, "working_points": 1})
    user.run()
    desktop.choose_file(tmp_path / "crew.csv")
    user.press_export()
    user.wait_until((tmp_path / "crew.csv").exists)
    with (tmp_path / "crew.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 3 and along in {row["hydrant"] for row in rows}
    for row in rows:
        record = records[row["hydrant"]]
        assert (row["address"], float(row["survey_m"])) == (record["address"], record["elevation"])

    user.click(user.panel("SitesPanel").clear_buttons["candidates"])
    user.wait_for_worker()
    assert not user.session.ids("pinned") and not user.drawn("points/candidates")


def test_a_clicked_prv_splits_the_town_and_one_part_gets_the_loggers(user, desktop, tmp_path):
    user.open_example()
    panel = user.panel("SplitPanel")
    assert user.drawn("hints/parts") == ["PRV1"]
    user.click(panel.editor.bar.click_button)
    user.click_link("PRV1")
    user.wait_for_worker()
    assert set(user.drawn("parts", "zone")) == {"Above PRV1", "Below PRV1"}
    assert "stays within" in panel.verdict.text()

    readings = tmp_path / "prv.csv"
    readings.write_text("time,flow,pressure\n" + "".join(f"{h}:00,12,40\n" for h in range(24)))
    user.type(panel.form.fields["split_readings"].editor.lineEdit(), str(readings))
    user.wait_for_worker()
    assert "With the readings" in panel.verdict.text()
    user.click(panel.chart_button)
    assert set(panel.chart.chart.series[0].y) == {12}

    user.choose(panel.limit_box, "Below")
    user.wait_for_worker()
    desktop.choose_file(tmp_path / "riverside.inp")
    user.click(panel.save_button)
    user.wait_until(desktop.messages)
    assert "PRV1-head" in (tmp_path / "riverside.inp").read_text()

    user.session.set_many({"loggers": 3, "working_points": 1})
    assert set(user.run().layout().nodes) <= tagged(user, "Riverside")
    assert user.drawn("scope") and not user.drawn("parts")
    user.click(user.panel("SplitPanel").editor.clear_button)
    user.wait_for_worker()
    assert user.session.study().zones.part is None and not user.drawn("scope")


def test_a_valve_that_does_not_separate_offers_the_rest_of_the_cut(user, desktop, write_model):
    user.open_model(write_model(TWO_INLETS), UTM)
    panel = user.panel("SplitPanel")
    user.click(panel.editor.bar.click_button)
    user.click_link("North")
    user.wait_for_worker()
    assert "North does not separate" in panel.lacking.label.text()
    assert user.drawn("hints/parts") == ["South"]
    user.click(panel.lacking.button)
    user.wait_for_worker()
    assert [row[:2] for row in cells(panel.table)] == [
        ["Above North and South", "2"],
        ["Below North and South", "2"],
    ]
    assert not panel.lacking.isVisible()


def test_dmas_come_from_clicks_or_polygons_and_balance_with_metered_flows(
    user, desktop, town, tmp_path
):
    user.open_example()
    session, panel = user.session, user.panel("DmaPanel")
    user.click(panel.meters.bar.click_button)
    user.zoom_and_click_link("M-Riverside")
    user.wait_for_worker()
    assert sorted(dma["junctions"] for dma in panel.zones()) == [116, 390]

    desktop.choose_file(town.with_name("dma-meters.csv"))
    user.click(panel.table_button)
    user.wait_until(lambda: len(panel.zones()) == 4)
    assert len(user.drawn("marks/dma_meters")) == 6 and len(set(user.drawn("dmas", "zone"))) == 4
    assert "M-OldTown" in panel.columns_hint.text()

    flows = tmp_path / "telemetry 2024" / "flows.csv"
    flows.parent.mkdir()
    lines = town.with_name("flows.csv").read_text().splitlines()
    flows.write_text("\n".join(line for line in lines if not line.startswith("03:")))
    user.type(panel.form.fields["dma_flows"].editor.lineEdit(), str(flows))
    user.wait_for_worker()
    assert "no readings of" in panel.warnings.label.text()
    assert "from 2:45 to 4:00" in panel.warnings.label.text()
    name, *_, used, modelled = cells(panel.table)[2]
    assert name == "Old Town" and float(used) / float(modelled) == pytest.approx(1.2, abs=0.02)

    user.click(panel.meters.bar.click_button)
    desktop.screenshot("study-dmas")
    user.choose(panel.limit_box, "Old Town")
    assert panel.chart.chart.category == "Old Town"
    session.set_many({"loggers": 3, "working_points": 1})
    assert set(user.run().layout().nodes) <= tagged(user, "Old_Town")

    panel = user.panel("DmaPanel")
    user.click(panel.meters.clear_button)
    assert session.study().zones.dma is None

    def open_polygons(dialog):
        desktop.choose_file(town.with_name("dmas.geojson"))
        desktop.click(dialog.file_button)
        user.accept(dialog)

    desktop.answer_dialog(open_polygons)
    user.click(panel.polygons_button)
    user.wait_for_worker()
    assert {dma["name"]: set(dma["nodes"]) for dma in panel.zones()} == {
        tag.replace("_", " "): tagged(user, tag)
        for tag in ("Hillside", "New_Town", "Old_Town", "Riverside")
    }
    assert "M-Riverside" in user.drawn("hints/dmas")

    user.click(panel.closed.bar.click_button)
    user.zoom_and_click_link("M-Avenue")
    user.wait_for_worker()
    assert user.drawn("marks/closed_valves") == ["M-Avenue"]
    assert "M-Avenue" not in user.drawn("hints/dmas")


def test_a_drawn_area_limits_the_study(user, desktop):
    user.open_example()
    panel = user.panel("AreaPanel")
    user.click(panel.draw_button)
    ring = user.outline((0.1, 0.0), (0.6, 0.05), (0.62, 0.5), (0.12, 0.42))
    desktop.drag_map(*ring)
    user.wait_for_worker()
    inside = user.session.setting_out.scope()
    user.assert_encloses(inside, ring)
    assert len(user.drawn("area")) == 1
    assert f"{len(inside)} of {len(inside)}" in user.panel("HydrantsPanel").summary.text()
    user.session.set_many({"loggers": 3, "working_points": 1})
    assert set(user.run().layout().nodes) <= inside
