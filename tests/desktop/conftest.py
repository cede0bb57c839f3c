"""The `user` fixture: the desktop, as someone who knows their way around the dock."""

import pytest
from qgis.core import (
    Qgis,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsGeometry,
    QgsPointXY,
    QgsProject,
    QgsRectangle,
)
from qgis.PyQt.QtCore import QModelIndex, Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import (
    QApplication,
    QDialogButtonBox,
    QDockWidget,
    QPushButton,
    QScrollArea,
    QTreeView,
)

TINY = """[JUNCTIONS]
A 0 1
B 0 1
C 0 1
D 0 1
[RESERVOIRS]
R 50
[PIPES]
1 R A 500 100 100
2 A B 500 100 100
3 A C 500 100 100
4 C D 500 100 100
[COORDINATES]
R 400000 4600000
A 400500 4600000
B 401000 4600000
C 400500 4600500
D 401000 4600500
[OPTIONS]
UNITS LPS
"""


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

    @property
    def clicks(self):
        return self.desktop.clicks

    def errors(self):
        items = self.desktop.iface.messageBar().items()
        return [item.text() for item in items if item.level() == Qgis.MessageLevel.Critical]

    def wait_until(self, condition, timeout_s=180):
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
                dialog.list.setCrs(crs)
                self.accept(dialog)
            else:
                self.desktop.click(dialog.unknown_button)

        self.open_dock()
        self.desktop.choose_file(path)
        self.desktop.answer_dialog(answer)
        self.desktop.click(self.dock.open_action)
        self.wait_until(lambda: self.view and self.session.model == path)
        QTest.qWait(50)

    def open_tiny(self, folder, marked=True):
        """Four junctions, for two loggers. B, C and D may be marked as the candidates."""
        folder.mkdir()
        (folder / "tiny.inp").write_text(TINY)
        self.open_model(folder / "tiny.inp", QgsCoordinateReferenceSystem("EPSG:25831"))
        if marked:
            self.click(self.panel("SitesPanel").bar.click_button)
            for node in "BCD":
                self.click_node(node)
        self.type(self.panel("CountPanel").count_box, "2")

    def reopen(self, project):
        QgsProject.instance().clear()
        assert self.view is None and not QgsProject.instance().mapLayers()
        assert self.desktop.iface.addProject(str(project))

    def add_layer(self, layer):
        return QgsProject.instance().addMapLayer(layer)

    def is_in_sight(self, widget):
        """All of it, with its page scrolled to the top."""
        QTest.qWait(20)
        bar = self.view.pages.currentWidget().verticalScrollBar()
        return bar.value() == 0 and widget.visibleRegion().boundingRect() == widget.rect()

    def button_in(self, dialog, text):
        buttons = dialog.findChildren(QPushButton)
        return next(each for each in buttons if text in each.text().replace("&", ""))

    def pick_listed_crs(self, dialog, code):
        """Clicks its row in the searchable list."""
        tree = dialog.list.findChild(QTreeView, "lstCoordinateSystems")

        def rows(parent):
            for row in range(tree.model().rowCount(parent)):
                yield tree.model().index(row, 1, parent)
                yield from rows(tree.model().index(row, 0, parent))

        index = next(each for each in rows(QModelIndex()) if each.data() == code)
        tree.scrollTo(index)
        self.desktop.click(tree.viewport(), tree.visualRect(index).center())

    def accept(self, dialog):
        buttons = dialog.findChildren(QDialogButtonBox)[-1]
        self.desktop.click(buttons.button(QDialogButtonBox.StandardButton.Ok))

    def panel(self, name):
        """Turns to the panel of a class's name, and unfolds it."""
        panel = self.view.panel(name)
        tabs = self.view.tabs
        if panel.page is not self.session.page:
            self.desktop.click(tabs, tabs.tabRect(panel.page.step).center())
        if panel.page is not self.session.page:
            self.wait_for_worker()
            self.desktop.click(self.view.level_button)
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
        panel = self.panel("PurposePanel")
        if key in panel.purpose_buttons:
            self.click(panel.purpose_buttons[key])
        else:
            self.choose(panel.other_box, panel.other_box.itemText(panel.other_box.findData(key)))

    def place_of(self, name, target="nodes"):
        """Where a site, or the middle of a link, is in the map's CRS."""
        geometry = self.session.drawing.place_of(name, target)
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

    def press_run(self):
        self.wait_for_worker()
        self.desktop.click(self.panel("PurposePanel").run_button)

    def press_export(self):
        self.wait_for_worker()
        self.desktop.click(self.panel("ResultsPanel").export_button)

    def caution(self):
        """What stands above the result."""
        self.panel("ResultsPanel")
        notice = self.view.panel("CautionPanel").notice
        return notice.label.text() if notice.isVisible() else ""

    def show_on_map(self, title):
        self.choose(self.panel("MapPanel").map.box, title)

    def press_in(self, box, text):
        """A message box's button."""
        self.desktop.click(self.button_in(box, text))

    def run(self):
        """Presses Run, and returns the new result."""
        outcome = self.session.outcome
        before = outcome.kept.result
        self.press_run()
        self.wait_until(lambda: outcome.kept.result is not before)
        return outcome.result


@pytest.fixture
def user(desktop):
    return User(desktop)
