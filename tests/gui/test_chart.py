"""A click on a chart picks the layout that the user aimed at."""

from datetime import datetime

import pytest
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest

from loggerplan.plugin.contract.display import Chart, Series, clock_seconds
from loggerplan.plugin.contract.units import Units
from loggerplan.plugin.gui.widgets.chart import ChartWidget
from loggerplan.plugin.gui.widgets.chart_axes import clock_axis, clock_label, value_axis


def shown(*series):
    widget = ChartWidget()
    widget.resize(340, 200)
    chart = Chart("c", "Chart", "Loggers", "Δp", list(series), y_quantity="pressure", by_count=True)
    widget.show_chart(chart, Units(pressure="psi"), chosen=2, recommended=3)
    return widget


def test_a_baseline_is_picked_only_by_a_click_right_on_it():
    ours = Series("Ours", [1, 2, 3], [1.0, 2.0, 2.5], low=[0.9, 1.8, 2.2], high=[1.1, 2.2, 2.8])
    theirs = Series("Theirs", [2, 3], [1.0, None], "points", nodes=[["A", "B"], ["A", "B", "C"]])
    widget, picked = shown(ours, theirs), []
    widget.picked.connect(picked.append)
    for x, y in ((2.1, 0.3), (2, 1.0), (2.9, 1.0)):
        QTest.mouseClick(widget, Qt.MouseButton.LeftButton, pos=widget.position(x, y).toPoint())
    assert [(point.x, point.nodes) for point in picked] == [(2, None), (2, ["A", "B"]), (3, None)]


def test_a_band_is_shaded_between_its_edges():
    widget = shown(Series("Ours", [1, 2, 3], [2.0] * 3, low=[1.0] * 3, high=[2.5] * 3))
    picture = widget.grab().toImage()
    inside, above, below = (
        picture.pixel(widget.position(1.5, y).toPoint()) for y in (1.2, 2.65, 0.4)
    )
    assert inside != above == below


@pytest.mark.parametrize("values", [[], [0.0], [5.0], [-3.0, 0.2], [1e-7, 3e-7], [99.1, 99.3]])
def test_an_axis_holds_its_values_between_a_few_ticks(values):
    axis = value_axis(values)
    assert 2 <= len(axis.ticks) <= 8
    assert all(-1e-6 <= axis.share(value) <= 1 + 1e-6 for value in values)


def test_a_gain_of_a_hundredth_of_a_point_looks_flat():
    widget = shown(Series("Ours", [1, 2, 3], [0.342, 0.3421, 0.34215]))
    assert widget.position(1, 0.342).y() - widget.position(3, 0.34215).y() < 1
    axis = value_axis([99.1, 99.115])
    assert axis.share(99.115) - axis.share(99.1) < 0.02


def test_readings_are_charted_against_dates_and_round_hours():
    ends = [clock_seconds(datetime(2024, 3, 5, 17, 20)), clock_seconds(datetime(2024, 3, 6, 14))]
    assert [*map(clock_label, clock_axis(ends).ticks)] == ["18:00", "6 Mar", "06:00", "12:00"]
