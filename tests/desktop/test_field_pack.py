"""From a result to the crew and back, and exports over files that are on the map."""

from qgis.core import QgsLayoutExporter, QgsProject, QgsVectorLayer
from qgis.gui import QgsAttributeForm
from qgis.PyQt.QtCore import QPoint, QSize
from qgis.PyQt.QtGui import QColor, QImage, QPainter
from qgis.PyQt.QtWidgets import QComboBox, QLineEdit

from loggerplan.plugin.gis.pack.layers import open_pack
from loggerplan.plugin.gis.pack.printing import layout_of


def fill_in(desktop, layer, node, status):
    """In the form that the GeoPackage carries."""
    site = next(each for each in layer.getFeatures() if each["node"] == node)
    layer.startEditing()
    form = QgsAttributeForm(layer, site, parent=desktop.window)
    choices = form.findChild(QComboBox, "status")
    choices.setCurrentIndex(choices.findText(status))
    form.findChild(QLineEdit, "serial").setText("0042")
    form.resize(460, 480)
    form.show()
    assert form.save()
    assert layer.commitChanges()
    form.hide()
    form.deleteLater()


def side_by_side(pack, pages):
    """Each of `pages` is its place in the PDF, and the layout's page of its kind."""
    layout = layout_of(QgsProject.instance(), pack)
    picture = QImage(668 * len(pages) - 6, 936, QImage.Format.Format_RGB32)
    picture.fill(QColor("white"))
    painter = QPainter(picture)
    layout.atlas().beginRender()
    for place, (page, kind) in enumerate(pages):
        layout.atlas().seekTo(page)
        drawn = QgsLayoutExporter(layout).renderPageToImage(kind, QSize(662, 936))
        painter.drawImage(QPoint(668 * place, 0), drawn)
        painter.drawRect(668 * place, 0, 661, 935)
    layout.atlas().endRender()
    painter.end()
    return picture


def test_a_pack_goes_to_the_field_and_the_rest_are_placed_again(user, desktop, town, tmp_path):
    user.open_example()
    user.choose_purpose("leaks")
    hydrants = str(town.with_name("hydrants.geojson"))
    user.session.set_many({"loggers": 3, "hydrants": hydrants, "cost": 900})
    first, blocked, _ = user.run().layout().nodes

    (folder := tmp_path / "Monday").mkdir()
    panel = user.panel("PackPanel")
    desktop.choose_file(folder)
    user.click(panel.make_button)
    user.wait_until(lambda: any("field pack is in" in text for text in desktop.messages()))
    assert (folder / "field-pack.pdf").read_bytes().count(b"/Type /Page\n") == 5
    desktop.iface.messageBar().clearWidgets()
    user.view.reveal(panel)
    desktop.screenshot("pack-dock")

    user.click(panel.edit_button)
    (designer,) = desktop.iface.openLayoutDesigners()
    assert designer.atlasPreviewEnabled()
    desktop.picture("pack-pages", lambda: side_by_side(panel.pack, pages=[(1, 2), (4, 4)]))
    designer.close()

    loggers = open_pack(panel.pack)["loggers"]
    fill_in(desktop, loggers, first, "Installed")
    fill_in(desktop, loggers, blocked, "Not accessible")
    assert sorted(site["serial"] for site in loggers.getFeatures()) == ["", "0042", "0042"]

    before = user.session.outcome.result
    back = user.panel("FieldStatusPanel")
    desktop.choose_file(panel.pack)
    user.click(back.read_button)
    user.wait_until(lambda: user.session.outcome.kept.result is not before)
    again = user.session.outcome.result
    assert (again.existing, user.session.ids("forbidden")) == ([first], [blocked])
    assert again.layout().count == 2
    assert not {first, blocked} & set(again.layout().nodes)

    assert not user.panel("PackPanel").open_button.isVisible()  # that pack is of another layout
    desktop.choose_file(folder)
    user.click(panel.make_button)
    desktop.wait_until(user.errors)
    assert "entries from the field" in user.errors()[0]


def test_an_export_over_a_layer_on_the_map_shows_there(user, desktop, tmp_path):
    def export(path, replacing):
        desktop.iface.messageBar().clearWidgets()
        desktop.choose_file(path)
        if replacing:
            desktop.answer_dialog(lambda box: desktop.click(box.button(box.StandardButton.Yes)))
        user.press_export()
        desktop.wait_until(desktop.messages)

    user.open_example()
    user.session.set_many({"loggers": 2, "working_points": 1})
    user.run()
    shown = {}
    for path in (tmp_path / "out.shp", tmp_path / "out.gpkg"):
        export(path, replacing=False)
        shown[path] = QgsProject.instance().addMapLayer(QgsVectorLayer(str(path), path.name))
        assert len(list(shown[path].getFeatures())) == 2
    user.session.set("loggers", 4)
    nodes = user.run().layout().nodes
    for path, layer in shown.items():
        layer.startEditing()
        export(path, replacing=True)
        assert "is being edited" in user.errors()[0]
        layer.rollBack()
        export(path, replacing=True)
        assert not user.errors()
        assert [site["node"] for site in layer.getFeatures()] == nodes
        assert layer.featureCount() == 4
