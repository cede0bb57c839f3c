"""The `desktop` fixture: a user's hands and eyes in the real QGIS window."""

from __future__ import annotations

import os
import sys
import time
from functools import partial
from pathlib import Path

import pytest
import qgis.utils
from qgis.core import QgsPointXY
from qgis.PyQt.QtCore import QEvent, QPoint, QPointF, Qt, QTimer
from qgis.PyQt.QtGui import QMouseEvent
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import (
    QAction,
    QApplication,
    QCheckBox,
    QDockWidget,
    QFileDialog,
    QLabel,
    QLineEdit,
    QRadioButton,
    QToolButton,
)

from . import BUILD
from .fixtures import fail_on_uncaught, record_exception, uncaught, wait

LEFT = Qt.MouseButton.LeftButton
NO_BUTTON = Qt.MouseButton.NoButton
NO_KEY = Qt.KeyboardModifier.NoModifier
UNANSWERED_DIALOG_S = 20


class Desktop:
    def __init__(self):
        self.iface = qgis.utils.iface
        self.window = self.iface.mainWindow()
        self.canvas = self.iface.mapCanvas()
        self.wait_until = wait
        self.clicks = 0  # on widgets
        self._answers = []
        self._answering = []
        self._unanswered_since = None
        self._watch = QTimer(interval=50)
        self._watch.timeout.connect(self._see_dialog)
        self._watch.start()

    @property
    def plugin(self):
        return qgis.utils.plugins["loggerplan"]

    def fill_screen(self):
        """There is no window manager to do it, and QGIS resizes its window late in its start."""
        screen = QApplication.primaryScreen().geometry()
        QTest.qWait(50)
        for _attempt in range(5):
            if self.window.geometry() != screen:
                self.window.setGeometry(screen)
                QTest.qWait(100)
                layers = self.window.findChild(QDockWidget, "Layers")
                self.window.resizeDocks([layers], [260], Qt.Orientation.Horizontal)

    def click(self, target, at=None):
        """Clicks a widget, or an action's toolbar button. It must be there for a user to click."""
        if isinstance(target, QAction):
            buttons = self.window.findChildren(QToolButton)
            target = next(b for b in buttons if b.defaultAction() is target and b.isVisible())
        QTest.qWait(0)
        assert target.isVisible(), f"{target.objectName() or target} is hidden"
        assert target.isEnabled(), f"{target.objectName() or target} is disabled"
        if at is None and isinstance(target, (QCheckBox, QRadioButton)):
            at = QPoint(8, target.height() // 2)  # the middle may be past the label's end
        self.clicks += 1
        QTest.mouseClick(target, LEFT, NO_KEY, at or target.rect().center())
        QTest.qWait(0)

    def type(self, widget, text):
        """Replaces what a field holds."""
        widget.setFocus()
        QTest.keyClick(widget, Qt.Key.Key_A, Qt.KeyboardModifier.ControlModifier)
        QTest.keyClicks(widget, text)
        QTest.keyClick(widget, Qt.Key.Key_Tab)

    def pixel(self, x, y):
        """Where a point in the map's CRS is on the canvas."""
        point = self.canvas.getCoordinateTransform().transform(QgsPointXY(x, y))
        return QPoint(round(point.x()), round(point.y()))

    def click_map(self, x, y, button=LEFT, keys=NO_KEY):
        QTest.mouseClick(self.canvas.viewport(), button, keys, self.pixel(x, y))
        QTest.qWait(0)

    def drag_map(self, *points):
        """Presses at the first (x, y), moves through the others, and lets go at the last."""
        viewport = self.canvas.viewport()
        pixels = [self.pixel(*point) for point in points]
        QTest.mousePress(viewport, LEFT, NO_KEY, pixels[0])
        for pixel in pixels[1:]:
            # QTest's own move would carry no pressed button.
            held = QMouseEvent(QEvent.Type.MouseMove, QPointF(pixel), NO_BUTTON, LEFT, NO_KEY)
            QApplication.sendEvent(viewport, held)
        QTest.mouseRelease(viewport, LEFT, NO_KEY, pixels[-1])
        QTest.qWait(0)

    def answer_dialog(self, answer):
        """Has `answer(dialog)` called on the next modal dialog. Call it before the click."""
        self._answers.append(answer)

    def choose_file(self, path, name_filter=None):
        """Answers the next file dialog."""

        def answer(dialog):
            assert isinstance(dialog, QFileDialog)
            if name_filter:
                dialog.selectNameFilter(next(f for f in dialog.nameFilters() if name_filter in f))
            name = dialog.findChild(QLineEdit, "fileNameEdit")
            name.setText(str(path))
            QTest.keyClick(name, Qt.Key.Key_Return)

        self.answer_dialog(answer)

    def messages(self):
        """What the message bar holds."""
        return [f"{item.title()}: {item.text()}" for item in self.iface.messageBar().items()]

    def screenshot(self, name, widget=None):
        """The screen, or one widget, once the map is drawn. See `picture`."""

        def settled():
            QTest.qWait(300)
            wait(lambda: not self.canvas.isDrawing())
            QTest.qWait(100)
            return _grab(widget)

        self.picture(name, settled)

    def picture(self, name, draw):
        """Saves what `draw` returns, if LOGGERPLAN_SCREENSHOTS names a folder for it."""
        if folder := os.environ.get("LOGGERPLAN_SCREENSHOTS"):
            _save(draw(), Path(folder), name)

    def close(self):
        self._watch.stop()
        self.iface.messageBar().clearWidgets()
        assert not self._answers, "a dialog that the test expected never came"

    def _see_dialog(self):
        dialog = QApplication.activeModalWidget()
        if dialog is None or dialog in self._answering:
            self._unanswered_since = None
        elif self._answers:
            self._answering.append(dialog)
            # From a timer of its own, so that this one can see a dialog that the answer opens.
            QTimer.singleShot(0, partial(self._answer, dialog, self._answers.pop(0)))
        elif self._unanswered_since is None:
            self._unanswered_since = time.monotonic()
        elif time.monotonic() - self._unanswered_since > UNANSWERED_DIALOG_S:
            words = " ".join(label.text() for label in dialog.findChildren(QLabel))
            uncaught.append(f"Nobody answered the dialog '{dialog.windowTitle()}': {words}")
            dialog.close()

    def _answer(self, dialog, answer):
        try:
            answer(dialog)
        except BaseException:
            record_exception(*sys.exc_info())
            dialog.close()
        finally:
            self._answering.remove(dialog)


def _grab(widget=None):
    return widget.grab() if widget else QApplication.primaryScreen().grabWindow(0)


def _save(picture, folder, name):
    folder.mkdir(parents=True, exist_ok=True)
    assert picture.save(str(folder / f"{name}.png"))
    return folder / f"{name}.png"


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport(item):
    report = (yield).get_result()
    if report.failed and report.when == "call":
        saved = _save(_grab(), BUILD / "screenshots", f"failed-{item.originalname}")
        report.sections.append(("screen", str(saved)))


@pytest.fixture
def desktop():
    fail_on_uncaught()  # from loading the plugin
    QApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
    user = Desktop()
    user.fill_screen()
    user.iface.messageBar().clearWidgets()
    yield user
    user.close()
