"""With a layer of hydrants, every click, mark and name is a hydrant's."""

from qgis.core import QgsFeature, QgsGeometry, QgsPointXY, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QPoint

from loggerplan.plugin.gis.symbols import GREEN

# In the tiny town. H1 is nearer to junction A than to its own place on pipe 2, and D has none.
HYDRANTS = {"H1": (400_530, 4_599_988), "H2": (401_000, 4_599_986), "H3": (400_488, 4_600_500)}


def take_hydrants(user, tmp_path):
    user.open_tiny(tmp_path / "job", marked=False)
    layer = QgsVectorLayer("Point?crs=EPSG:25831&field=id:string", "Hydrants", "memory")
    for name, place in HYDRANTS.items():
        feature = QgsFeature()
        feature.setAttributes([name])
        feature.setGeometry(QgsGeometry.fromPointXY(QgsPointXY(*place)))
        layer.dataProvider().addFeature(feature)
    user.add_layer(layer)
    offer = user.panel("HydrantsPanel").offer
    user.click(offer.button)
    assert not offer.isVisible()
    user.wait_for_worker()


def is_green(desktop, place):
    screen = desktop.canvas.viewport().grab().toImage()
    return screen.pixelColor(desktop.pixel(*place) + QPoint(0, 3)).name() == GREEN


def test_a_click_bans_or_pins_the_hydrant_and_never_a_bare_junction(user, desktop, tmp_path):
    take_hydrants(user, tmp_path)
    summary, sites = user.view.panel("HydrantsPanel").summary, user.panel("SitesPanel")
    assert summary.text() == "At 3 of 3 hydrants."
    desktop.wait_until(lambda: is_green(desktop, HYDRANTS["H2"]), 5)

    user.click(sites.bar.click_button)
    for place in (HYDRANTS["H1"], HYDRANTS["H2"], user.place_of("D")):
        desktop.click_map(*place)
    assert user.drawn("marks/forbidden", "name") == ["H1", "H2"]
    assert summary.text() == "At 1 of 3 hydrants."
    desktop.wait_until(lambda: not is_green(desktop, HYDRANTS["H2"]), 5)
    assert is_green(desktop, HYDRANTS["H3"])

    user.click(sites.roles["pinned"])
    desktop.drag_map(*user.outline((0.3, 0.8), (1.05, 1.1)))  # around H3, C and D
    (pin,) = user.session.map.layer("marks/pinned").getFeatures()
    assert (pin["name"], pin.geometry().asPoint()) == ("H3", QgsPointXY(*HYDRANTS["H3"]))

    user.click(sites.roles["existing"])  # a logger that is there already may be anywhere
    user.click_node("D")
    assert user.session.ids("existing") == ["D"]


def test_a_logger_is_dragged_from_hydrant_to_hydrant(user, desktop, tmp_path):
    take_hydrants(user, tmp_path)
    user.run()
    line = next(iter(user.view.panel("ResultsPanel").answers.lines.values()))
    first, second = line.names
    (free,) = HYDRANTS.keys() - {first, second}
    user.click(user.panel("WhatIfPanel").move_button)
    desktop.drag_map(HYDRANTS[first], user.place_of("D"))
    assert not user.session.outcome.is_own
    desktop.drag_map(HYDRANTS[first], HYDRANTS[free])
    assert line.names == user.drawn("loggers", "name") == [free, second]

    order = QgsProject.instance().layerTreeRoot().layerOrder()
    roles = ("loggers", "colours", "points/candidates", "junctions")
    places = [order.index(user.session.map.layer(role)) for role in roles]
    assert places == sorted(places)
