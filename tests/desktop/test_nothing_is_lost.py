"""A study lives with its project, and outlasts whatever the user does to either."""

import json
import re
import shutil

import pytest
import qgis.utils
from qgis.core import QgsProject
from qgis.PyQt.QtTest import QTest

from loggerplan.plugin.contract.study import Study
from qgis_harness import ROOT


def state(user):
    session = user.session
    layers = {role: user.drawn(role) for role in session.map.layers()}
    settings = session.study().relative_to(session.model.parent)
    return settings, session.outcome.result.to_dict(), layers, user.drawn("colours", "value")


def test_two_studies_come_back_whole_when_the_project_is_moved_or_saved_as(user, desktop, tmp_path):
    user.open_example()
    user.session.set("working_points", 1)
    user.type(user.panel("CountPanel").count_box, "3")
    user.run()
    user.show_on_map("Demand group")
    user.open_tiny(tmp_path / "job")
    user.run()
    user.click(user.panel("WhatIfPanel").move_button)
    user.click_node("A")
    user.wait_until(lambda: user.session.outcome.is_scored)
    tiny = state(user)
    user.choose(user.dock.network_box, "town")
    town = state(user)
    assert len(town[2]["loggers"]) == 3 and tiny[2]["loggers"][-1] == "A"

    def assert_both_are_back(model):
        user.wait_until(lambda: user.session.outcome.is_scored)
        assert user.session.model == model and state(user) == tiny
        assert not user.caution()
        user.choose(user.dock.network_box, "town")
        assert state(user) == town
        assert len(QgsProject.instance().mapLayers()) == len(town[2]) + len(tiny[2])
        assert not QgsProject.instance().isDirty()

    assert QgsProject.instance().write(str(tmp_path / "job" / "plan.qgz"))
    QgsProject.instance().clear()
    moved = tmp_path / "elsewhere" / "job é"
    shutil.move(tmp_path / "job", moved)
    user.reopen(moved / "plan.qgz")
    assert_both_are_back(moved / "tiny.inp")
    files = list((moved / "plan_loggerplan").glob("*/*.json"))
    assert len(files) == 8 and all(json.loads(file.read_bytes())["version"] for file in files)
    assert str(moved / "tiny.inp") in {Study.load(f).model for f in files if f.name == "study.json"}

    assert QgsProject.instance().write(str(tmp_path / "copy.qgs"))
    shutil.rmtree(moved / "plan_loggerplan")
    user.reopen(tmp_path / "copy.qgs")
    assert_both_are_back(moved / "tiny.inp")


def test_a_changed_or_missing_model_keeps_the_marks_that_still_apply(user, desktop, tmp_path):
    user.open_tiny(tmp_path / "job")
    user.run()
    project, model = tmp_path / "job" / "plan.qgz", tmp_path / "job" / "tiny.inp"
    assert QgsProject.instance().write(str(project))

    model.write_text(re.sub(r"(?m)^(D|4 C D) .*", "", model.read_text()))
    user.reopen(project)
    (message,) = desktop.wait_until(desktop.messages)
    assert "tiny.inp has changed" in message and "Candidates: D" in message
    assert user.drawn("marks/candidates") == ["B", "C"] and "D" not in user.drawn("junctions")
    assert "model has changed" in user.caution()
    assert sorted(user.run().layout().nodes) == ["B", "C"]

    assert QgsProject.instance().write()
    model.rename(model.with_name("renamed.inp"))
    user.reopen(project)
    assert sorted(user.drawn("loggers")) == ["B", "C"]
    desktop.choose_file(model.with_name("renamed.inp"))
    user.click(user.view.panel("ModelNoticesPanel").missing.button)
    user.wait_until(lambda: user.session.model.name == "renamed.inp")
    assert sorted(user.run().layout().nodes) == ["B", "C"]


def test_a_damaged_or_newer_file_costs_no_more_than_itself(user, desktop, tmp_path):
    user.open_tiny(tmp_path / "job")
    user.run()
    project = tmp_path / "job" / "plan.qgz"
    assert QgsProject.instance().write(str(project))
    (folder,) = (tmp_path / "job" / "plan_loggerplan").iterdir()

    for name in ("result.json", "network.json"):
        (folder / name).write_bytes((folder / name).read_bytes()[:200])
    user.reopen(project)
    user.wait_until(lambda: user.view)
    assert "result.json is damaged" in desktop.messages()[0]
    assert user.drawn("marks/candidates") == ["B", "C", "D"] and not user.drawn("loggers")

    ours = (folder / "session.json").read_text()
    (folder / "session.json").write_text(json.dumps(json.loads(ours) | {"version": 99}))
    user.reopen(project)
    assert user.view is None and "newer LoggerPlan" in user.errors()[0]
    assert QgsProject.instance().write()  # an older LoggerPlan must not drop the study
    (folder / "session.json").write_text(ours)
    desktop.iface.messageBar().clearWidgets()
    user.reopen(project)
    user.wait_until(lambda: user.view)
    assert user.session.ids("candidates") == ["B", "C", "D"]


def start_a_long_run(user):
    user.session.set_many({"working_points": 1440, "loggers": 40})
    user.press_run()
    user.wait_until(lambda: user.session.running and user.view.progress.value() > 0)
    return user.session.worker.process


def test_removing_layers_unloading_and_closing_in_mid_run_do_no_harm(user, desktop):
    user.open_example()
    user.session.set_many({"existing": ["J470"], "loggers": 3, "working_points": 8})
    user.press_run()
    QgsProject.instance().removeAllMapLayers()
    user.wait_until(lambda: user.session.outcome.result)
    loggers = user.drawn("loggers")
    assert len(loggers) == 3
    desktop.click(user.view.removed.button)
    assert len(user.drawn("junctions")) == 506 and user.drawn("marks/existing") == ["J470"]
    assert not user.view.removed.isVisible()

    process = start_a_long_run(user)
    assert qgis.utils.unloadPlugin("loggerplan")
    desktop.wait_until(lambda: not process.alive)
    assert qgis.utils.loadPlugin("loggerplan") and qgis.utils.startPlugin("loggerplan")
    assert user.drawn("loggers") == loggers and user.session.ids("existing") == ["J470"]
    assert user.view.panel("ResultsPanel").layout_box.currentText().startswith("3 loggers")

    user.wait_for_worker()
    process = start_a_long_run(user)
    QgsProject.instance().clear()
    desktop.wait_until(lambda: not process.alive)
    QTest.qWait(100)
    assert user.view is None and not QgsProject.instance().mapLayers() and not desktop.messages()


@pytest.mark.parametrize("saved", sorted(ROOT.glob("tests/stored/*/plan.qgz")) or [None])
def test_a_project_that_a_release_saved_opens_whole(user, saved, tmp_path):
    job = shutil.copytree(saved.parent, tmp_path / "job")
    user.reopen(job / "plan.qgz")
    user.wait_until(lambda: user.view)
    user.wait_for_worker()
    (result,) = job.glob("plan_loggerplan/*/result.json")
    assert user.session.model == job / "tiny.inp"
    assert user.drawn("marks/candidates") == ["B", "C", "D"] and len(user.drawn("pipes")) == 4
    assert user.drawn("loggers") == json.loads(result.read_bytes())["layouts"][-1]["nodes"]
    assert "papers' errors" in user.caution()
    answers = user.view.panel("ResultsPanel").answers
    assert answers.headline.sentence.startswith("Mean Δp: ") and user.drawn("colours")
    order = QgsProject.instance().layerTreeRoot().layerOrder()
    roles = ("loggers", "reservoirs", "colours", "marks/candidates", "junctions", "pipes")
    assert order == [user.session.map.layer(role) for role in roles]
