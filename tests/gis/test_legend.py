"""Every value on a map has a colour, and the legend says in the user's units which."""

import random

import pytest
from qgis.core import QgsCoordinateReferenceSystem, QgsGeometry, QgsPointXY, QgsRenderContext
from qgis.PyQt.QtGui import QColor

from loggerplan.plugin.contract.display import MapView
from loggerplan.plugin.contract.units import Units
from loggerplan.plugin.gis.drawing import Element, Elements
from loggerplan.plugin.gis.legend import legend_of
from loggerplan.plugin.gis.network_map import overlay_layer
from loggerplan.plugin.gis.overlays import view_overlay
from loggerplan.plugin.gis.site_marks import LOGGERS


def colours(view, units):
    """What QGIS really draws for each value."""
    ids = [str(number) for number in range(len(view.values))]
    point = QgsGeometry.fromPointXY(QgsPointXY(0, 0))
    elements = Elements(Element(name, "junction", point, None) for name in ids)
    overlay = view_overlay(view, ids, legend_of(view, units), elements, units)
    layer = overlay_layer(overlay, QgsCoordinateReferenceSystem())
    renderer, context = layer.renderer(), QgsRenderContext()
    renderer.startRender(context, layer.fields())
    drawn = {
        int(feature["id"]): renderer.symbolForFeature(feature, context).color()
        for feature in layer.getFeatures()
    }
    renderer.stopRender(context)
    return drawn


def test_darker_means_more_and_the_loggers_accuracy_is_a_class_break():
    draw = random.Random(1)
    values = sorted([0.0099, 0.0101, *(draw.lognormvariate(-4, 1.5) for _ in range(300))])
    view = MapView("dp", "Δp", values, quantity="pressure", threshold=0.01)
    drawn = colours(view, Units(pressure="psi"))
    greys = [0.3 * c.red() + 0.59 * c.green() + 0.11 * c.blue() for c in drawn.values()]
    assert len(greys) == len(values) and greys == sorted(greys, reverse=True)
    assert len(set(greys)) >= 5
    assert drawn[values.index(0.0099)] != drawn[values.index(0.0101)]
    assert any(e.label.endswith("0.0142") for e in legend_of(view, Units(pressure="psi")))


@pytest.mark.parametrize(
    ("values", "classes"),
    [
        ([None], 0),
        ([3.0] * 9, 1),
        ([0] * 99 + [1], 2),
        ([-5, None, 0, 5], 3),
        ([50.01, 50.02, 50.03, 50.04], 1),
        ([101, 102, 103, 104.5], 4),
    ],
)
def test_awkward_values_are_all_drawn(values, classes):
    drawn = colours(MapView("v", "V", values), Units())
    assert len(drawn) == sum(value is not None for value in values)
    assert len({colour.name() for colour in drawn.values()}) == classes


def test_many_categories_all_look_different_and_keep_their_names():
    names = [*(f"Zone {number}" for number in range(1, 30)), 'O\'Brien "A"', "[% 1 %]"]
    view = MapView("zone", "Zone", names, "categories")
    legend = legend_of(view, Units())
    assert len({(entry.colour, entry.shape) for entry in legend}) == len(names)
    assert [entry.label for entry in legend][2:] == names[:29]
    assert len(colours(view, Units())) == len(names)


@pytest.mark.parametrize("seed", range(40))
def test_classes_are_round_distinct_and_never_empty(seed):
    draw = random.Random(seed)
    size, spread = 10 ** draw.uniform(-3, 3), draw.choice([0.01, 0.1, 1, 3])
    values = [size * draw.lognormvariate(0, spread) for _ in range(200)]
    legend = legend_of(MapView("v", "V", values), Units())
    counts = [sum(entry.low < value <= entry.high for value in values) for entry in legend]
    assert min(counts) > 0 and max(counts) < 0.75 * len(values)
    assert len({entry.label for entry in legend}) == len(legend)
    digits = 3 if spread < 0.1 else 2
    assert all(float(f"{entry.high:.{digits}g}") == entry.high for entry in legend)


def test_a_few_poor_junctions_stand_out_from_many_that_are_alike():
    values = [1.269, 1.27] * 95 + [0.1, 0.5, 0.8]
    drawn = colours(MapView("v", "V", values, good="high"), Units())
    assert drawn[0] == drawn[1] != drawn[190]


@pytest.mark.parametrize(
    ("good", "best", "worst"), [("high", 9, 1), ("low", 1, 9), ("zero", 0, 9), ("zero", 0, -9)]
)
def test_blue_is_good_on_every_map(good, best, worst):
    values = list(range(-9, 10) if good == "zero" else range(1, 10))
    drawn = colours(MapView("v", "V", values, good=good), Units())
    is_blue = {value: 190 < drawn[place].hue() < 220 for place, value in enumerate(values)}
    assert is_blue[best] and not is_blue[worst]
    plain = colours(MapView("v", "V", values), Units())
    assert not any(190 < colour.hue() < 220 for colour in plain.values())


def test_a_standards_limits_are_kept_and_its_threshold_parts_good_from_bad():
    view = MapView("v", "V", [0.1, 0.6, 1.0, 3.0], good="low", breaks=[0.5, 0.75, 2], threshold=0.5)
    labels = [entry.label for entry in legend_of(view, Units())]
    assert labels == ["≤ 0.5", "0.5 – 0.75", "0.75 – 2", "> 2"]
    assert [colour.hue() > 180 for colour in colours(view, Units()).values()] == [1, 0, 0, 0]


def test_repetitions_are_rings_wider_than_a_logger_and_say_what_they_count():
    legend = legend_of(MapView("v", "V", [0, 1, 93, 96], "size"), Units())
    assert [entry.label for entry in legend] == ["once", "93–96 times"]
    assert LOGGERS.badge().size() + 1 < legend[0].size_mm < legend[1].size_mm


def test_only_a_good_category_is_blue():
    view = MapView("v", "", ["Fails", "Passes", "Set aside"], "categories")
    view.is_good = {"Passes": True, "Fails": False}
    fails, passes, aside = (QColor(entry.colour) for entry in legend_of(view, Units()))
    assert passes.blue() > 2 * passes.red() and fails.red() > 2 * fails.blue()
    assert aside.saturation() < 50
