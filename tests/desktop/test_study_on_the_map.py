"""Setting up a study, and trying changes to its layout, with the mouse alone."""

import csv
from collections import Counter

import pytest
from qgis.core import QgsPointXY, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QPoint, Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QDialog

from loggerplan.plugin.gis.symbols import VERMILION


def test_sites_are_marked_by_click_box_lasso_and_expression(user, desktop):
    user.open_example()
    user.session.set("working_points", 4)
    session, sites = user.session, user.panel("SitesPanel")
    assert "506 of 506" in user.view.panel("HydrantsPanel").summary.text()

    user.click(sites.bar.click_button)
    box = user.outline((0.1, 0.1), (0.8, 0.1), (0.8, 0.9), (0.1, 0.9))
    desktop.drag_map(box[0], box[2])
    boxed = session.ids("candidates")
    user.assert_encloses(boxed, box)
    assert sites.counts["candidates"].text() == str(len(boxed))

    user.click(sites.roles["forbidden"])
    user.click(sites.bar.lasso_button)
    lasso = user.outline((0.3, 0.3), (0.7, 0.35), (0.5, 0.5), (0.45, 0.75))
    desktop.drag_map(*lasso)
    forbidden = session.ids("forbidden")
    user.assert_encloses(user.drawn("marks/forbidden"), lasso)
    assert set(session.ids("candidates")) == set(boxed) - set(forbidden)

    QTest.keyClick(desktop.canvas, Qt.Key.Key_Z, Qt.KeyboardModifier.ControlModifier)
    assert session.ids("candidates") == boxed and not user.drawn("marks/forbidden")
    desktop.click(user.dock.redo_action)
    assert user.drawn("marks/forbidden") == forbidden

    user.click(sites.roles["existing"])
    user.click(sites.bar.click_button)
    for node in ("J470", "J30", "J100", "J30"):
        user.click_node(node)
    assert session.ids("existing") == ["J470", "J100"]
    user.click_node("J100", keys=Qt.KeyboardModifier.ControlModifier)
    assert user.drawn("marks/existing") == ["J470"]

    def ask_for_riverside(dialog):
        dialog.setExpressionText("tag = 'Riverside'")
        user.accept(dialog)

    user.click(sites.roles["candidates"])
    user.click(sites.clear_buttons["candidates"])
    desktop.answer_dialog(ask_for_riverside)
    user.click(sites.bar.expression_button)
    assert sites.counts["candidates"].text() == "116"
    desktop.click(user.dock.undo_action)
    desktop.click(user.dock.undo_action)

    user.type(user.panel("CountPanel").count_box, "5")
    result = user.run()
    assert desktop.canvas.mapTool() is not sites.bar.click_button.tool
    assert result.existing == ["J470"]
    assert set(result.layout().nodes) <= set(boxed) - set(forbidden)


def test_placement_follows_demand_groups_that_are_drawn_or_corrected(user, desktop, town):
    user.open_example()
    user.session.set("working_points", 4)
    session = user.session
    user.type(user.panel("CountPanel").count_box, "4")
    panel = user.panel("DemandGroupsPanel")
    editor = panel.editor

    user.click(panel.computed_button)
    user.wait_until(editor.groups)
    computed = editor.groups()
    assert len(set(computed.values())) == 4
    user.click(editor.bar.lasso_button)
    lasso = user.outline((0.3, 0.3), (0.7, 0.35), (0.45, 0.75))
    desktop.drag_map(*lasso)
    user.assert_encloses([node for node, group in editor.groups().items() if group == "5"], lasso)
    user.choose(editor.brush, "2")
    user.click(editor.bar.click_button)
    other = next(node for node, group in editor.groups().items() if group == "1")
    user.click_node(other)
    assert dict(zip(user.drawn("colours"), user.drawn("colours", "value")))[other] == "2"

    desktop.answer_dialog(user.accept)  # it proposes the junctions' tag
    user.click(editor.layer_button)
    by_tag = editor.groups()
    assert Counter(by_tag.values())["Riverside"] == 116

    dmas = QgsVectorLayer(str(town.with_name("dmas.geojson")), "DMAs", "ogr")
    QgsProject.instance().addMapLayer(dmas)

    def choose_polygons(dialog):
        dialog.layer_box.setLayer(dmas)
        user.accept(dialog)

    user.click(editor.clear_button)
    desktop.answer_dialog(choose_polygons)
    user.click(editor.layer_button)
    assert editor.groups() == {node: tag.replace("_", " ") for node, tag in by_tag.items()}

    user.run()
    user.show_on_map("Demand group")
    shown = dict(zip(user.drawn("colours"), user.drawn("colours", "value")))
    assert len(shown) > 400 and shown.items() <= session.get("demand_groups").items()


def test_what_if_moves_adds_pins_probes_and_compares(user, desktop, tmp_path):
    user.open_example()
    user.session.set("working_points", 4)
    user.type(user.panel("CountPanel").count_box, "4")
    result = user.run()
    outcome, ours = user.session.outcome, result.layout()
    panel = user.panel("WhatIfPanel")

    def scored():
        user.wait_until(lambda: outcome.is_scored and outcome.score)
        values = user.drawn("colours", "value")
        assert sum(values) / len(values) == pytest.approx(outcome.score.mean_dp_m, rel=1e-3)
        assert outcome.score.delta_d_lps == result.delta_d_lps
        return outcome.score

    def far_from_loggers():
        loggers = [QgsPointXY(*user.place_of(node)) for node in outcome.nodes]
        return max(
            user.drawn("junctions"),
            key=lambda node: min(logger.distance(*user.place_of(node)) for logger in loggers),
        )

    user.click(panel.move_button)
    added = far_from_loggers()
    user.click_node(added)
    assert user.drawn("loggers") == [*ours.nodes, added]
    assert scored().mean_dp_m > ours.mean_dp_m
    user.click_node(added)
    assert not outcome.is_own

    desktop.drag_map(user.place_of(ours.nodes[0]), user.place_of(added))
    mine = [added, *ours.nodes[1:]]
    assert user.drawn("loggers") == mine
    score = scored()
    desktop.click(user.dock.undo_action)
    assert user.drawn("loggers") == ours.nodes
    desktop.click(user.dock.redo_action)
    assert scored().mean_dp_m == score.mean_dp_m

    user.click(panel.probe_button)
    leak = next(n for n, logger in score.noticed_by.items() if logger == mine[1] and n not in mine)
    user.click_node(leak)
    user.wait_until(lambda: user.drawn("probe"))
    (leak,) = user.drawn("probe")
    assert f"the logger at {score.noticed_by[leak]} notices" in panel.hint.text()
    assert user.session.units.show(score.dp_m[leak], "pressure") in panel.hint.text()
    assert panel.hint.isVisible()

    def logger_shows_at_its_new_site_only():
        screen = desktop.canvas.viewport().grab().toImage()
        rims = [desktop.pixel(*user.place_of(n)) - QPoint(6, 0) for n in (added, ours.nodes[0])]
        return [screen.pixelColor(rim).name() == VERMILION for rim in rims] == [True, False]

    desktop.wait_until(logger_shows_at_its_new_site_only, 5)
    desktop.screenshot("study-what-if")

    user.click(panel.compare_button)
    dialog = next(d for d in desktop.window.findChildren(QDialog) if hasattr(d, "sides"))
    user.wait_until(dialog.table.rowCount)
    assert [side.score.mean_dp_m for side in dialog.sides] == pytest.approx(
        [ours.mean_dp_m, score.mean_dp_m]
    )
    left, right = (side.canvas for side in dialog.sides)
    QTest.qWait(20)
    left.zoomIn()
    assert right.scale() == pytest.approx(left.scale(), rel=0.02)
    dialog.close()

    desktop.choose_file(tmp_path / "mine.csv")
    user.press_export()
    user.wait_until((tmp_path / "mine.csv").exists)
    with (tmp_path / "mine.csv").open(encoding="utf-8-sig") as rows:
        assert [row["node"] for row in csv.DictReader(rows)] == mine

    user.click(panel.pin_button)
    user.click_node(added)
    user.click(panel.replace_button)
    user.wait_until(lambda: outcome.result is not result)
    assert added in outcome.nodes and len(outcome.nodes) == 4 and not outcome.is_own
