"""Designing for calibration, by real clicks."""

import csv

import pytest
from qgis.PyQt.QtCore import Qt

from loggerplan.plugin.contract.example import EXAMPLE_FOLDER


def tick(dialog, text):
    (item,) = dialog.field_list.findItems(text, Qt.MatchFlag.MatchEndsWith)
    item.setCheckState(Qt.CheckState.Checked)


def click_point(user, name, count):
    chart = user.panel("ChartsPanel").charts.chart
    series = next(each for each in chart.chart.series if each.name == name)
    user.click(chart, chart.position(count, series.y[series.x.index(count)]).toPoint())


def test_from_pipe_records_and_clicks_to_a_design(user, desktop):
    user.open_example()
    user.choose_purpose("roughness")
    session = user.session
    with (EXAMPLE_FOLDER / "pipes.csv").open() as file:
        records = {row["pipe"]: row for row in csv.DictReader(file)}

    def by_age_then_by_material(dialog):
        desktop.choose_file(EXAMPLE_FOLDER / "pipes.csv")
        desktop.click(dialog.table_button)
        tick(dialog, ": year")
        dialog.classes_box.setValue(3)
        assert len(set(dialog.groups.values())) == 3
        for pipe, name in dialog.groups.items():
            assert name[:4] <= records[pipe]["year"] <= name[-4:]
        tick(dialog, ": material")
        assert len(set(dialog.groups.values())) > 5
        dialog.field_list.item(dialog.field_list.count() - 1).setCheckState(Qt.CheckState.Unchecked)
        user.accept(dialog)

    groups = user.panel("PipeGroupsPanel")
    desktop.answer_dialog(by_age_then_by_material)
    user.click(groups.fields_button)
    assert session.get("pipe_groups") == {pipe: row["material"] for pipe, row in records.items()}
    user.choose(groups.editor.brush, "CI")
    user.click(groups.editor.bar.click_button)
    user.click_link("P2")
    assert dict(zip(user.drawn("colours"), user.drawn("colours", "value")))["P2"] == "CI"

    tests = user.panel("FlowTestsPanel")
    user.click(tests.editors["flow_tests"].bar.click_button)
    user.click_node("J223")
    desktop.screenshot("calibration-study")
    meters = user.panel("InstrumentsPanel")
    user.click(meters.editors["existing_meters"].bar.click_button)
    user.click_link("P441")
    user.type(meters.form.fields["flow_meters"].editor, "2")
    aim = user.panel("AimPanel").form.fields
    for name, value in (("budget", "5000"), ("cost", "500"), ("meter_cost", "1500")):
        user.type(aim[name].editor, value)
    user.click(user.panel("OwnLayoutPanel").editors["own_layout"].bar.click_button)
    for node in ("J24", "J346", "J506"):
        user.click_node(node)

    result = user.run()
    assert [each["name"] for each in result["parameters"]] == ["AC", "CI", "DI", "PE", "PVC"]
    assert result.study.design.existing_meters == ["P441"]
    assert user.drawn("flow_tests") == ["J223"]
    assert result["recommended_by"] == "budget"
    assert result.layout().cost <= 5000
    assert result["baselines"]["own"][0]["nodes"] == ["J24", "J346", "J506"]
    click_point(user, "Best found", 4)
    assert user.drawn("loggers") == result.layout(4).nodes
    assert user.drawn("meters") == result.layout(4).meters
    assert len(user.drawn("meters")) == 2
    for title in ("How often", "Summed sensitivity", "Pressure uncertainty"):
        user.show_on_map(title)
        assert session.map.layer("colours").name().startswith(title)


def test_too_little_head_loss_is_mended_by_the_proposed_tests(user):
    user.open_example()
    session = user.session
    settings = {"errors": "paper", "logger_accuracy": 0.2, "loggers": "5-8", "at": "3:00"}
    session.set_many(settings, purpose="roughness")
    user.click(user.panel("PipeGroupsPanel").computed_button)
    user.wait_until(lambda: session.get("pipe_groups"))
    before = user.run()
    proposed = [test["node"] for test in before["proposed_tests"]]
    user.click(user.panel("ProposedTestsPanel").add_button)
    user.wait_until(lambda: session.outcome.kept.result is not before)
    assert user.drawn("flow_tests") == user.drawn("marks/flow_tests") == proposed
    worst = [max(x.layout().parameter_sd.values()) for x in (before, session.outcome.result)]
    assert worst[1] < worst[0] / 3


def test_a_papers_layout_is_one_level_down_and_a_click_there_shows_it(user):
    user.open_example()
    user.session.set_many({"loggers": "4-6"}, purpose="field-test")
    result = user.run()
    assert "Max-sum" not in [s.name for s in user.view.panel("MapPanel").charts.chart.chart.series]
    outcome = user.session.outcome
    click_point(user, "Max-sum", 6)
    user.wait_until(lambda: outcome.is_scored)
    rival = result["baselines"]["max-sum"][-1]
    assert user.drawn("loggers") == outcome.nodes
    assert outcome.score.layouts[0].accuracy == pytest.approx(rival["accuracy"])


def test_the_moga_draws_its_front_and_stop_keeps_it(user, desktop):
    user.open_example()
    session, outcome = user.session, user.session.outcome
    settings = {"search": "moga", "generations": 1_000_000, "loggers": "5-12"}
    session.set_many(settings, purpose="roughness")
    chart = user.view.panel("MapPanel").charts.chart
    user.press_run()
    user.wait_until(lambda: outcome.is_partial)
    first = sum(chart.chart.series[0].y)
    user.wait_until(lambda: sum(chart.chart.series[0].y) < first)
    seen = list(chart.chart.series[0].y)
    assert chart.isVisible()
    assert user.drawn("loggers") == outcome.layout.nodes
    desktop.click(user.view.stop_button)
    user.wait_until(lambda: outcome.kept.result)
    assert outcome.result.stopped
    assert all(
        kept.uncertainty_m <= shown + 1e-9 for kept, shown in zip(outcome.result.layouts, seen)
    )
