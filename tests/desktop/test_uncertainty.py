"""Design under uncertainty by real clicks: tick the box, read the band, map the votes, stop."""

import pytest
from qgis.PyQt.QtCore import QPoint

ON_THE_BOX = QPoint(8, 8)


def tick(user, loggers, samples):
    user.open_example()
    user.choose_purpose("roughness")
    user.session.set_many({"loggers": loggers, "errors": "paper"})
    panel = user.panel("UncertaintyPanel")
    assert panel.box.isVisible() and not panel.form.isVisible()
    user.click(panel.box, ON_THE_BOX)
    user.type(panel.form.fields["samples"].editor, f"{samples}")
    return panel


def test_from_the_tick_box_to_the_band_and_the_votes(user, desktop):
    panel = tick(user, "4-9", 20)
    user.type(panel.form.fields["roughness_spread"].editor, "40")
    result = user.run()
    assert (result.samples, result.robust_objective) == (20, "mean")
    assert result.distributions[0]["spread"] == pytest.approx(0.4)
    assert user.drawn("loggers") == result.layout().nodes
    results = user.panel("ChartsPanel")
    ours, usual = results.charts.chart.chart.series[:2]
    assert all(low < mean < high for low, mean, high in zip(ours.low, ours.y, ours.high))
    assert usual.name == "Deterministic design"
    robustness = user.view.panel("RobustnessPanel")
    assert f"{result.layout().accuracy_ci[0]:.1%}" in robustness.verdict.text()
    desktop.screenshot("uncertainty-band")

    # An edited layout is scored on the same fresh samples.
    outcome = user.session.outcome
    outcome.edit(usual.nodes[1], "Deterministic design")
    user.wait_until(lambda: outcome.is_scored)
    assert outcome.score.layouts[0].accuracy == pytest.approx(usual.y[1], rel=1e-6)

    user.click(robustness.button)
    user.wait_until(lambda: outcome.kept.result is not result)
    assert (
        user.view.panel("MapPanel")
        .map.box.currentText()
        .startswith("How often the samples choose it")
    )
    assert set(user.drawn("colours")) == set(outcome.layout.frequency)
    assert not robustness.button.isVisible()
    desktop.screenshot("uncertainty-frequency")


def test_a_bad_range_is_refused_and_a_long_search_can_be_stopped(user, desktop):
    panel = tick(user, "5-6", 10)
    session = user.session
    user.choose(panel.form.fields["robust_objective"].editor, "percentile")
    user.type(panel.form.fields["roughness_spread"].editor, "120")
    user.press_run()
    desktop.wait_until(user.errors)
    assert "negative roughness" in user.errors()[0]
    desktop.iface.messageBar().clearWidgets()

    # The paper's searches bring the samples with them, and go when those do.
    session.set_many({"roughness_spread": None, "uncertain": None, "search": "mcs"})
    user.panel("UncertaintyPanel")
    assert panel.box.isChecked() and panel.form.isVisible()
    user.click(panel.box, ON_THE_BOX)
    assert session.get("search") == "exchange" and not panel.form.isVisible()

    said = []
    session.progressed.connect(lambda _share, doing: said.append(doing))
    session.set_many({"uncertain": True, "search": "nsga2", "generations": 100_000})
    user.press_run()
    user.wait_until(lambda: session.outcome.is_partial and said[-1].endswith(" left"))
    desktop.click(user.view.stop_button)
    user.wait_until(lambda: not session.running)
    result = session.outcome.result
    assert (
        result.stopped and result.robust_objective == "percentile" and result.layout().accuracy > 0
    )
    assert user.drawn("loggers") == result.layout().nodes
