from qgis.PyQt.QtCore import QPoint, QUrl
from qgis.PyQt.QtGui import QTextDocument

from loggerplan.plugin.gui.dialogs.manual import Manual


def test_help_opens_the_manual_with_its_pictures_and_links(user, desktop):
    user.open_dock()
    desktop.click(user.dock.help_action)
    manual = desktop.window.findChild(Manual)
    browser = manual.browser
    assert browser.toPlainText().startswith("From a model to the field")
    kind = QTextDocument.ResourceType.ImageResource
    picture = browser.document().resource(kind, QUrl("images/overview.png"))
    assert 0 < picture.width() <= browser.viewport().width()
    desktop.screenshot("help", manual)

    browser.anchorClicked.emit(QUrl("study.md#dmas"))
    assert browser.toPlainText().startswith("Setting up a study")
    assert browser.cursorForPosition(QPoint(20, 10)).block().text() == "DMAs"
    desktop.screenshot("help-table", manual)
    desktop.click(manual.contents_button)
    assert "Architecture" in browser.toPlainText()
    manual.close()
