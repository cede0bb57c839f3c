"""Placing loggers for leaks by real clicks."""

import pytest
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsFeature,
    QgsGeometry,
    QgsPointXY,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest


def enter(user, panel, **texts):
    fields = user.panel(panel).form.fields
    for name, text in texts.items():
        user.type(fields[name].editor, text)
        QTest.keyClick(fields[name].editor, Qt.Key.Key_Return)


def point_layer(name, points):
    """In WGS 84, as a utility's records often are."""
    layer, project = QgsVectorLayer("Point?crs=EPSG:4326", name, "memory"), QgsProject.instance()
    utm = QgsCoordinateReferenceSystem("EPSG:25831")
    transform = QgsCoordinateTransform(utm, layer.crs(), project)
    for point in points:
        feature = QgsFeature()
        feature.setGeometry(QgsGeometry.fromPointXY(transform.transform(QgsPointXY(*point))))
        layer.dataProvider().addFeature(feature)
    return project.addMapLayer(layer)


def test_a_proven_layout_within_a_budget_and_then_in_phases(user, desktop):
    user.open_example()
    user.choose_purpose("leaks")
    enter(user, "LeakAimPanel", leak_min="1", leak_max="4")
    enter(user, "LeakConstraintsPanel", cost="900", budget="5000", min_spacing="300")
    result = user.run()
    layout, proof = result.layout(), user.view.panel("ProofPanel")
    assert (layout.count, layout.cost) == (5, 4500) and user.drawn("loggers") == layout.nodes
    assert proof.verdict.isVisible() and "Proven best" in proof.verdict.text()
    assert (result.leak_sizes_lps[0], result.leak_sizes_lps[-1]) == pytest.approx((1, 4))
    desktop.screenshot("leaks-result")
    scores = []
    user.session.outcome.with_score(layout.nodes, scores.append)  # as an edited layout would be
    user.wait_until(lambda: scores)
    assert scores[0].layouts[0].headline.say(result.units) == layout.headline.say(result.units)

    user.click(user.panel("LeakConstraintsPanel").clear_button)
    enter(user, "PhasesPanel", phases="2 1 3")
    result = user.run()
    assert list(proof.phase_buttons) == [2, 3, 6] and result.study.how_many.budget is None
    everything = user.drawn("loggers")
    user.click(proof.phase_buttons[3])
    assert len(everything) == 6 and user.drawn("loggers") == everything[:3]
    assert [button.isChecked() for button in proof.phase_buttons.values()] == [False, True, False]

    enter(user, "LeakConstraintsPanel", min_spacing="90000")
    user.press_run()
    desktop.wait_until(user.errors)
    assert "spacing of 90,000 m" in user.errors()[0] and user.session.outcome.result is result


def test_weights_come_from_past_bursts_or_from_a_field(user, desktop):
    user.open_example()
    user.choose_purpose("leaks")
    session, panel = user.session, user.panel("LeakWeightsPanel")
    places = [user.place_of(pipe, "links") for pipe in ("P43", "P43", "P441")]
    point_layer("Bursts", [*places, (places[0][0] + 9000, places[0][1])])
    panel.bursts_menu.aboutToShow.emit()
    (action,) = panel.bursts_menu.actions()
    action.trigger()
    assert session.get("pipe_weights") == {"P43": 2, "P441": 1}
    assert "Left out" in desktop.iface.messageBar().currentItem().text()
    user.click(panel.clear_button)

    records = QgsVectorLayer("None?field=pipe:string&field=bursts:integer", "Records", "memory")
    for row in (["P43", 3], ["P170", None], ["P441", 1]):
        feature = QgsFeature()
        feature.setAttributes(row)
        records.dataProvider().addFeature(feature)
    QgsProject.instance().addMapLayer(records)

    def choose_field(dialog):
        dialog.layer_box.setLayer(records)
        dialog.field_box.setField("bursts")
        user.accept(dialog)

    desktop.answer_dialog(choose_field)
    user.click(panel.form.fields["pipe_weights"].layer_button)
    enter(user, "LeakKindPanel", delta_d="8")
    enter(user, "LeakAimPanel", target_share="90")
    result = user.run()
    assert result.layout().weighted_detectable_share >= 0.9 and result.recommended_by == "target"
    user.show_on_map("Weight of a leak")
    assert sorted(filter(None, user.drawn("colours", "value"))) == [12.5, 12.5, 37.5, 37.5]


def test_locating_leaks_and_what_it_costs_the_other_purposes(user, desktop):
    user.open_example()
    user.choose_purpose("locating")
    user.session.set_many({"loggers": 5, "candidates": [f"J{n}" for n in range(5, 500, 25)]})
    layout = user.run().layout()
    distances = user.drawn("colours", "value")
    assert sum(distances) / len(distances) == pytest.approx(layout.search_distance_m, rel=1e-3)

    panel = user.panel("OtherPurposesPanel")
    user.click(panel.score_button)
    user.wait_until(panel.table.isVisible)
    rows = [[panel.table.item(row, place).text() for place in range(3)] for row in range(3)]
    assert [row[0] for row in rows] == ["This layout", "Noticing leaks", "Locating leaks"]
    assert float(rows[0][2]) == round(layout.search_distance_m) < float(rows[1][2])
    assert float(rows[0][1]) < float(rows[1][1])
    QTest.qWait(60)
    desktop.screenshot("leaks-purposes")
    user.session.outcome.choose(4)
    assert panel.score_button.isVisible() and not panel.table.isVisible()
