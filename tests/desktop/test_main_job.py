"""The main job by real clicks: open a model, select, run, restyle and export."""

import pytest
from qgis.core import QgsVectorLayer
from qgis.PyQt.QtCore import QMimeData, QPoint, QPointF, Qt, QUrl
from qgis.PyQt.QtGui import QDragEnterEvent, QDropEvent
from qgis.PyQt.QtWidgets import QApplication, QTextBrowser

from loggerplan.plugin.contract.units import Units
from loggerplan.plugin.gis.network_layers import PARTS

UTM = "EPSG:25831"


def click_count(user, chart, count):
    series = chart.chart.series[0]
    user.click(chart, chart.position(count, series.y[series.x.index(count)]).toPoint())


def test_from_a_model_to_a_shapefile(user, desktop, tmp_path):
    desktop.iface.newProject()
    user.open_dock()
    user.open_example()
    session = user.session
    junctions = session.map.layer("junctions")
    assert session.map.layers().keys() == {part.key for part in PARTS}
    assert junctions.crs().authid() == desktop.canvas.mapSettings().destinationCrs().authid() == UTM

    # QGIS's own tool selects some candidates: the works in the south-east.
    desktop.iface.actionSelectRectangle().trigger()
    desktop.drag_map(*user.outline((0.7, -0.01), (0.8, 0.1), (1.01, 0.27)))
    selected = {feature["id"] for feature in junctions.selectedFeatures()}
    assert 10 < len(selected) < 100
    sites = user.panel("SitesPanel")
    user.click(sites.bar.selection_button)
    assert set(user.drawn("marks/candidates")) == selected
    desktop.iface.actionPan().trigger()

    # The hydrants are candidates too, and the town has one logger already.
    user.click(user.view.panel("HydrantsPanel").example_button)
    user.wait_for_worker()
    user.click(sites.bar.click_button)
    for hydrant in user.session.setting_out.hydrants()[10:60:40]:
        user.click_node(hydrant["node"])
    user.click(sites.roles["existing"])
    user.click_node("J346")
    user.click(sites.bar.click_button)
    selected |= set(user.drawn("points/candidates"))
    selected -= set(user.drawn("marks/forbidden"))
    desktop.iface.statusBarIface().clearMessage()
    desktop.screenshot("sites")

    assert user.view.panel("CountPanel").need_button.isChecked()
    result = user.run()
    assert [layout.count for layout in result.layouts] == list(range(1, 13))
    assert user.drawn("loggers") == result.layout("recommended").nodes
    results = user.view.panel("ResultsPanel")
    assert results.isVisible() and not user.caution()

    # Another count, and other colours, need no new run.
    click_count(user, user.view.panel("MapPanel").charts.chart, 7)
    layout = result.layout(7)
    assert session.outcome.result is result
    assert user.drawn("loggers") == layout.nodes and set(layout.nodes) <= selected
    user.show_on_map("Chosen locations")
    assert not user.drawn("colours")
    user.show_on_map("Repetitions")
    assert set(user.drawn("colours")) <= selected and min(user.drawn("colours", "value")) >= 1
    user.show_on_map("Demand group")
    assert len(set(user.drawn("colours", "value"))) == 8  # one for the existing logger
    assert 0 < min(user.drawn("colours", "strength")) < max(user.drawn("colours", "strength")) <= 1
    user.show_on_map("Pressure change seen")
    in_metres = user.drawn("colours", "value")
    assert sum(in_metres) / len(in_metres) == pytest.approx(layout.mean_dp_m, rel=1e-3)
    desktop.screenshot("overview")

    user.choose(user.panel("NetworkPanel").pressure_box, "psi")
    user.panel("ResultsPanel")
    assert user.drawn("colours", "value") == pytest.approx(
        [1.4216 * m for m in in_metres], rel=1e-3
    )
    assert "(psi)" in session.map.layer("colours").name()
    desktop.click(user.dock.undo_action)
    assert session.units == Units()

    user.wait_for_worker()
    user.panel("ResultsPanel")
    desktop.choose_file(tmp_path / "crew", "*.shp")
    user.press_export()
    user.wait_until(lambda: any("crew.shp" in message for message in desktop.messages()))
    written = QgsVectorLayer(str(tmp_path / "crew.shp"), "crew", "ogr")
    assert written.crs().authid() == UTM and (tmp_path / "crew.cpg").exists()
    assert [(f["rank"], f["node"]) for f in written.getFeatures()] == list(
        enumerate(layout.nodes, 1)
    )
    for feature in written.getFeatures():
        point = feature.geometry().asPoint()
        site = result.sites[feature["node"]]
        assert (point.x(), point.y()) == pytest.approx((site.x, site.y), abs=0.01)
        assert point.distance(*user.place_of(feature["node"])) < 100


def drop(desktop, path):
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(path))])
    how = (
        Qt.DropAction.CopyAction,
        data,
        Qt.MouseButton.LeftButton,
        Qt.KeyboardModifier.NoModifier,
    )
    QApplication.sendEvent(desktop.window, QDragEnterEvent(QPoint(600, 20), *how))
    QApplication.sendEvent(desktop.window, QDropEvent(QPointF(600, 20), *how))


def test_a_dropped_model_opens_and_a_broken_one_gets_a_message(user, desktop, town, write_model):
    broken = write_model("[JUNCTIONS]\nJ1 0 1\n[RESERVOIRS]\nR 9\n[PIPES]\nP1 R <b>J2 9 90 90\n")
    drop(desktop, broken)
    desktop.wait_until(user.errors)
    shown = desktop.iface.messageBar().currentItem().findChild(QTextBrowser).toPlainText()
    assert "line 6" in shown and "<b>J2" in shown
    assert user.view is None
    desktop.iface.messageBar().clearWidgets()

    desktop.answer_dialog(lambda dialog: desktop.click(dialog.unknown_button))
    drop(desktop, town)
    user.wait_until(lambda: user.view)
    assert user.dock.isVisible() and not user.session.map.layer("pipes").crs().isValid()


def test_a_failed_or_cancelled_run_leaves_the_previous_result_on_the_map(user, desktop):
    user.open_example()
    user.session.set("working_points", 1)
    user.type(user.panel("CountPanel").count_box, "3")
    loggers = user.run().layout().nodes
    assert len(loggers) == 3

    user.type(user.panel("CountPanel").count_box, "900")
    user.press_run()
    assert "900" in desktop.wait_until(user.errors)[0]
    assert user.drawn("loggers") == loggers
    desktop.iface.messageBar().clearWidgets()

    user.type(user.panel("CountPanel").count_box, "40")
    user.type(user.panel("AdvancedPanel").fields["working_points"].editor, "1440")
    user.press_run()
    user.wait_until(lambda: user.view.progress.value() > 0)
    desktop.click(user.view.cancel_button)
    user.wait_for_worker()
    assert user.drawn("loggers") == loggers and not user.errors()
    assert "changed the study" in user.caution()

    desktop.click(user.dock.undo_action)
    user.type(user.panel("CountPanel").count_box, "4")
    assert len(user.run().layout().nodes) == 4
