"""A technician's way through Plan and Install: few clicks, and the answers in sight."""

import shutil

from qgis.core import QgsCoordinateReferenceSystem, QgsSettings, QgsVectorLayer
from qgis.PyQt.QtTest import QTest

from loggerplan.plugin.contract import language
from loggerplan.plugin.gui.state.pages import Page

UTM = QgsCoordinateReferenceSystem("EPSG:25831")


def save_as_proposed(user, folder):
    """Presses Export and Save, and returns the layer."""

    def save(dialog):
        assert dialog.directory().absolutePath() == str(folder)
        user.desktop.click(user.button_in(dialog, "Save"))

    user.desktop.answer_dialog(save)
    user.press_export()
    user.wait_until(lambda: any("Wrote" in text for text in user.desktop.messages()))
    return QgsVectorLayer(str(folder / "town_loggers.shp"))


def test_five_clicks_lead_from_an_opened_model_to_a_shapefile(user, town, tmp_path):
    user.open_model(shutil.copyfile(town, tmp_path / "town.inp"), UTM)
    assert [user.view.tabs.tabText(n)[3:] for n in range(3)] == [
        "Plan",
        "Install",
        "Check and calibrate",
    ]
    for name in ("TrustPanel", "SitesPanel", "SplitPanel", "DemandGroupsPanel"):
        panel = user.view.panel(name)
        assert user.is_in_sight(panel.parentWidget() if panel.title else panel)

    start = user.clicks
    user.choose_purpose("leak-monitoring")
    user.type(user.panel("CountPanel").count_box, "4")
    result = user.run()
    layer = save_as_proposed(user, tmp_path)
    assert user.clicks - start == 5
    assert [site["node"] for site in layer.getFeatures()] == result.layout(4).nodes
    assert user.view.panel("ResultsPanel").layout_box.currentText() == "4 loggers"


def test_a_field_test_on_hydrants_takes_eight_clicks_and_answers_in_sight(
    user, desktop, town, tmp_path
):
    user.open_model(shutil.copyfile(town, tmp_path / "town.inp"), UTM)
    hydrants = shutil.copyfile(town.with_name("hydrants.geojson"), tmp_path / "hydrants.geojson")

    start = user.clicks
    user.choose_purpose("field-test")
    user.type(user.panel("CountPanel").count_box, "6")
    desktop.choose_file(hydrants)
    user.click(user.panel("HydrantsPanel").button)
    user.wait_for_worker()
    desktop.screenshot("plan")
    result = user.run()
    desktop.screenshot("calibration-front")
    layer = save_as_proposed(user, tmp_path)
    assert user.clicks + 2 - start == 8  # with the hydrants' file, and Open

    answers = user.view.panel("ResultsPanel").answers
    loggers, _existing, tests, _meters = answers.lines.values()
    assert loggers.names == [result.sites[node].hydrant for node in result.layout().nodes]
    assert set(loggers.names) <= {site["hydrant"] for site in layer.getFeatures()}
    opened = [result.sites[test["node"]].hydrant for test in result["flow_tests"]]
    assert opened and tests.names == user.drawn("flow_tests", "name") == opened
    assert answers.headline.sentence == result.layout().headline.say(result.units)
    assert all(map(user.is_in_sight, (answers.headline, loggers, tests, answers.assumed)))
    charts = user.view.panel("MapPanel").charts
    assert len({x for series in charts.chart.chart.series for x in series.x}) > 1


def test_two_plain_questions_set_the_errors_and_the_result_says_what_was_assumed(user):
    user.open_example()
    user.choose_purpose("leak-monitoring")
    user.session.set_many({"loggers": "1-4", "candidates": [f"J{n}" for n in range(5, 500, 25)]})
    before = user.run()
    answers, panel = user.view.panel("ResultsPanel").answers, user.view.panel("MapPanel")
    headline = answers.headline.sentence
    assert "Leaks of 0.5 L/s to 8 L/s" in answers.assumed.text()
    assert user.is_in_sight(answers.assumed)
    assert "recommended" in user.view.panel("ResultsPanel").layout_box.currentText()
    assert panel.charts.chart.chart.key == before.main_chart
    assert panel.reason.text() == before.count_reason != ""

    boxes = user.panel("TrustPanel").boxes
    user.choose(boxes["logger_type"], "Basic")
    user.choose(boxes["model_state"], "Rough")
    study = user.run().study
    assert (study["logger_type"], study["model_state"]) == ("basic", "rough")
    assert answers.headline.sentence != headline

    # The next run's chart is its own main one, whichever was looked at last.
    charts = user.panel("ChartsPanel").charts
    user.choose(charts.box, charts.box.itemText(charts.box.count() - 1))
    user.session.set("loggers", "1-3")
    result = user.run()
    assert user.panel("ChartsPanel").charts.chart.chart.key == result.main_chart
    user.click(user.view.level_button)
    assert user.session.page == Page.RESULT  # an earlier test may have reloaded the plugin


def test_file_dialogs_start_at_the_model_and_remember_the_last_folder(user, desktop, tmp_path):
    user.open_tiny(tmp_path / "job")
    user.run()
    (elsewhere := tmp_path / "elsewhere").mkdir()
    started = []

    def note(dialog):
        started.append(dialog.directory().absolutePath())
        dialog.reject()

    desktop.answer_dialog(note)
    user.click(user.panel("PackPanel").make_button)
    user.wait_until(lambda: started)
    desktop.choose_file(elsewhere / "crew.csv")
    user.press_export()
    user.wait_until((elsewhere / "crew.csv").exists)
    desktop.answer_dialog(note)
    user.click(user.panel("HydrantsPanel").button)
    assert started == [str(tmp_path / "job"), str(elsewhere)]


def test_the_crs_question_offers_what_fits_and_opens_on_the_search(user, desktop, town, tmp_path):
    QgsSettings().setValue("app/projections/promptWhenMultipleTransformsExist", False)
    for crs in ("EPSG:4326", "EPSG:3857", "EPSG:27700", "EPSG:25831"):
        user.add_layer(QgsVectorLayer(f"Point?crs={crs}", crs[5:], "memory"))

    def take_the_first(dialog):
        assert [crs.authid() for _button, crs in dialog.likely] == ["EPSG:25831"]
        assert dialog.search.isVisible() and dialog.focusWidget() is dialog.search
        desktop.screenshot("crs", dialog)
        user.accept(dialog)

    user.open_dock()
    desktop.choose_file(town)
    desktop.answer_dialog(take_the_first)
    desktop.click(user.dock.open_action)
    user.wait_until(lambda: user.view)
    doubt = user.view.panel("ModelNoticesPanel").doubt
    assert user.session.crs == UTM and not doubt.isVisible()

    def search_for_britain(dialog):
        QTest.keyClicks(dialog.search, "27700")
        user.pick_listed_crs(dialog, "EPSG:27700")
        assert "outside the area" in dialog.notice.label.text()
        user.accept(dialog)

    desktop.answer_dialog(search_for_britain)
    user.click(user.panel("NetworkPanel").crs_button)
    user.panel("PurposePanel")
    assert user.session.crs.authid() == "EPSG:27700" and doubt.isVisible()


class Longer(dict):
    """A catalogue whose texts are a third longer, as German ones are."""

    def get(self, text):
        return text + " xx" * (len(text) // 9)


def test_longer_texts_fit_the_docks_width(user, desktop, tmp_path, monkeypatch):
    user.open_dock()
    width = user.dock.width()
    monkeypatch.setattr(language, "_catalogue", lambda _code: Longer())
    user.open_tiny(tmp_path / "job")
    user.choose_purpose("field-test")
    user.run()
    for name in ("SitesPanel", "DemandGroupsPanel", "FlowTestsPanel", "PackPanel", "ChartsPanel"):
        user.panel(name)
        desktop.screenshot(f"longer-{name}")
        assert not user.view.pages.currentWidget().horizontalScrollBar().maximum(), name
    assert user.dock.width() == width
