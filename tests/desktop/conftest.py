"""The `user` fixture: the desktop, as someone who knows their way around the dock."""

import pytest
from qgis.core import (
    Qgis,
    QgsCoordinateTransform,
    QgsGeometry,
    QgsPointXY,
    QgsProject,
    QgsRectangle,
)
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QDialogButtonBox, QDockWidget, QScrollArea


class User:
    def __init__(self, desktop):
        self.desktop = desktop
        desktop.window.setGeometry(0, 0, 1366, 768)
        for dock in desktop.window.findChildren(QDockWidget):
            if dock.objectName() not in ("Layers", "LoggerPlanDock"):  # those need the room
                dock.hide()
        layers = desktop.window.findChild(QDockWidget, "Layers")
        QTest.qWait(20)
        desktop.window.resizeDocks([layers], [290], Qt.Orientation.Horizontal)
        QTest.qWait(20)

    @property
    def dock(self):
        return self.desktop.plugin.dock

    @property
    def view(self):
        return self.dock.view

    @property
    def session(self):
        return self.view.session

    def errors(self):
        items = self.desktop.iface.messageBar().items()
        return [item.text() for item in items if item.level() == Qgis.MessageLevel.Critical]

    def wait_until(self, condition, timeout_s=40):
        """Fails at once if the message bar shows an error instead."""
        self.desktop.wait_until(lambda: self.errors() or condition(), timeout_s)
        assert not self.errors()

    def open_dock(self):
        if not self.dock.isVisible():
            self.desktop.click(self.desktop.plugin.action)

    def open_example(self):
        self.open_dock()
        self.desktop.click(self.dock.body.example_button)
        self.wait_until(lambda: self.view)
        QTest.qWait(50)  # the canvas settles on its extent

    def open_model(self, path, crs=None):
        """Opens a model through the file dialog, and answers the question of its CRS."""

        def answer(dialog):
            if crs is not None:
                dialog.chooser.setCrs(crs)
            self.accept(dialog)

        self.open_dock()
        self.desktop.choose_file(path)
        self.desktop.answer_dialog(answer)
        self.desktop.click(self.dock.open_action)
        self.wait_until(lambda: self.view and self.session.model == path)
        QTest.qWait(50)

    def accept(self, dialog):
        buttons = dialog.findChildren(QDialogButtonBox)[-1]
        self.desktop.click(buttons.button(QDialogButtonBox.StandardButton.Ok))

    def panel(self, name):
        """Turns to the panel of a class's name, and unfolds it."""
        panel = self.view.panel(name)
        tabs = self.view.tabs.tabBar()
        self.desktop.click(tabs, tabs.tabRect(panel.page).center())
        self.view.reveal(panel)
        QTest.qWait(40)  # it scrolls into view
        return panel

    def click(self, widget, at=None):
        """Scrolls to a widget of the dock, and clicks it."""
        QTest.qWait(0)
        for page in self.dock.findChildren(QScrollArea):
            if page.isAncestorOf(widget):
                page.ensureWidgetVisible(widget, 0, 20)
        self.desktop.click(widget, at)

    def type(self, widget, text):
        QApplication.setActiveWindow(widget.window())  # there is no window manager to do it
        self.click(widget)
        self.desktop.type(widget, text)

    def choose(self, combo, text):
        """Opens a combo box, and takes the item whose text starts with `text`."""
        row = combo.findText(text, Qt.MatchFlag.MatchStartsWith)
        assert row >= 0, [combo.itemText(each) for each in range(combo.count())]
        self.click(combo)
        combo.view().setCurrentIndex(combo.model().index(row, 0))
        QTest.keyClick(combo.view(), Qt.Key.Key_Return)
        QTest.qWait(0)

    def choose_purpose(self, key):
        self.click(self.panel("PurposePanel").purpose_buttons[key])

    def place_of(self, name, target="nodes"):
        """Where a node, or the middle of a link, is in the map's CRS."""
        geometry = self.session.drawing.elements(target)[name].geometry
        if target == "links":
            geometry = geometry.interpolate(geometry.length() / 2)
        shown_in = self.desktop.canvas.mapSettings().destinationCrs()
        transform = QgsCoordinateTransform(self.session.crs, shown_in, QgsProject.instance())
        point = transform.transform(geometry.asPoint())
        return point.x(), point.y()

    def click_node(self, name, **how):
        self.desktop.click_map(*self.place_of(name), **how)

    def click_link(self, name, **how):
        self.desktop.click_map(*self.place_of(name, "links"), **how)

    def zoom_and_click_link(self, name):
        """For a link as short as a meter's, which shares its pixel with its neighbours."""
        canvas = self.desktop.canvas
        before, (x, y) = canvas.extent(), self.place_of(name, "links")
        canvas.setExtent(QgsRectangle(x - 50, y - 50, x + 50, y + 50))
        self.click_link(name)
        canvas.setExtent(before)
        canvas.refresh()

    def outline(self, *shares):
        """Points given as shares of the town's width and height."""
        box = self.session.drawing.extent()
        return [
            (box.xMinimum() + x * box.width(), box.yMinimum() + y * box.height()) for x, y in shares
        ]

    def assert_encloses(self, ids, ring):
        """`ids` are the junctions inside `ring`, but for those within two pixels of its edge."""
        area = QgsGeometry.fromPolygonXY([[QgsPointXY(*point) for point in (*ring, ring[0])]])
        blur = 2 * self.desktop.canvas.mapUnitsPerPixel()
        junctions = list(self.session.map.layer("junctions").getFeatures())
        surely, perhaps = (
            {each["id"] for each in junctions if edge.contains(each.geometry())}
            for edge in (area.buffer(-blur, 4), area.buffer(blur, 4))
        )
        assert surely and surely <= set(ids) <= perhaps

    def drawn(self, role, field="id"):
        """A field of the layer that has a role, such as 'loggers', 'colours' or 'marks/pinned'."""
        layer = self.session.map.layer(role)
        return [] if layer is None else [feature[field] for feature in layer.getFeatures()]

    def wait_for_worker(self):
        """Until the worker is idle, and no panel is about to ask it anything."""
        previews = [c for c in self.session.children() if hasattr(c, "settled")]
        self.desktop.wait_until(lambda: all(preview.settled for preview in previews))

    def run(self):
        """Presses Run, and returns the new result."""
        outcome = self.session.outcome
        before = outcome.kept.result
        self.wait_for_worker()
        self.desktop.click(self.view.run_button)
        self.wait_until(lambda: outcome.kept.result is not before)
        return outcome.result


@pytest.fixture
def user(desktop):
    return User(desktop)
