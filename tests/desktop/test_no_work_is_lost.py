"""An edited layout outlasts a run, and an outdated result never leaves unasked."""

from qgis.core import QgsProject

from loggerplan.plugin.gui.dialogs.compare import CompareDialog


def edit_the_layout(user):
    outcome = user.session.outcome
    user.click(user.panel("WhatIfPanel").move_button)
    user.desktop.drag_map(user.place_of(outcome.nodes[0]), user.place_of("A"))
    user.wait_until(lambda: outcome.is_scored)
    return outcome.nodes


def test_an_edited_layout_outlasts_a_run_to_be_compared_restored_or_undone(user, desktop, tmp_path):
    user.open_tiny(tmp_path / "job")
    first = user.run()
    mine = edit_the_layout(user)
    user.type(user.panel("CountPanel").count_box, "3")
    user.run()
    assert len(user.drawn("loggers")) == 3

    desktop.click(user.dock.undo_action)
    assert user.session.outcome.result is first and user.drawn("loggers") == mine
    desktop.click(user.dock.redo_action)
    assert QgsProject.instance().write(str(tmp_path / "plan.qgz"))
    user.reopen(tmp_path / "plan.qgz")
    user.wait_for_worker()

    panel = user.panel("WhatIfPanel")
    user.click(panel.compare_button)
    dialog = desktop.window.findChild(CompareDialog)
    user.wait_until(dialog.table.rowCount)
    assert dialog.sides[1].box.currentData() == mine
    dialog.close()
    user.click(panel.restore_button)
    user.wait_until(lambda: user.session.outcome.is_scored)
    assert user.drawn("loggers") == mine and panel.table.isVisible()


def test_an_outdated_result_is_exported_or_packed_only_after_a_question(user, desktop, tmp_path):
    user.open_tiny(tmp_path / "job")
    old, asked = user.run(), []

    def answer(text):
        desktop.answer_dialog(lambda box: (asked.append(box.text()), user.press_in(box, text)))

    editor = user.panel("DemandGroupsPanel").editor
    user.click(editor.bar.click_button)
    user.click_node("B")
    assert "changed the study" in user.caution()
    assert not user.view.pages.isAncestorOf(user.view.panel("CautionPanel"))  # so it cannot scroll

    answer("Cancel")
    user.click(user.panel("PackPanel").make_button)
    answer("old result")
    desktop.choose_file(tmp_path / "old.csv")
    user.press_export()
    user.wait_until((tmp_path / "old.csv").exists)
    answer("Run again")
    user.press_export()
    user.wait_until(lambda: user.session.outcome.kept.result is not old)
    assert asked == ["You have changed the study since this result."] * 3 and not user.caution()

    # A model that was saved again is noticed, though nothing in the dock was touched.
    model = user.session.model
    model.write_text(model.read_text().replace("R 50", "R 60.5"))
    answer("Cancel")
    user.press_export()
    user.wait_until(lambda: len(asked) == 4)
    assert "model has changed" in asked[-1]


def test_a_saved_project_with_a_pack_closes_with_no_word_of_lost_layers(user, desktop, tmp_path):
    user.open_tiny(tmp_path / "job")
    user.run()
    desktop.choose_file(tmp_path / "job")
    user.click(user.panel("PackPanel").make_button)
    user.wait_until(lambda: any("field pack is in" in text for text in desktop.messages()))
    assert QgsProject.instance().write(str(tmp_path / "plan.qgz"))
    assert desktop.iface.newProject(True)  # a question would fail the test
    assert user.view is None
