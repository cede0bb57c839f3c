"""Exporting over a file that the project shows. Windows cannot replace one that is open."""

import os
from pathlib import Path

import pytest
from qgis.core import QgsCoordinateReferenceSystem, QgsProject, QgsRasterLayer, QgsVectorLayer
from qgis.PyQt.QtGui import QColor

from loggerplan.plugin.contract.errors import OutputError
from loggerplan.plugin.contract.study import Study
from loggerplan.plugin.gis.open_files import outputs_of, rewriting


@pytest.fixture
def place(worker, town, wait_until):
    def place(count, out):
        settings = {"loggers": count, "out": str(out), "crs": "EPSG:25831", "working_points": 1}
        ends = []
        worker.run(Study.build("place", town, settings), ends.append, ends.append)
        return wait_until(lambda: ends)[0]

    return place


def shown(path):
    layer = (QgsRasterLayer if path.suffix == ".png" else QgsVectorLayer)(str(path), "crew")
    assert QgsProject.instance().addMapLayer(layer)
    return layer


def open_in(folder):
    links = (os.path.realpath(link) for link in Path("/proc/self/fd").iterdir())
    return [path for path in links if path.startswith(str(folder))]


@pytest.mark.skipif(not Path("/proc/self/fd").exists(), reason="only Linux lists open files")
@pytest.mark.parametrize("kind", ["shp", "geojson", "xlsx", "png"])
def test_qgis_holds_no_part_of_the_file_meanwhile(place, tmp_path, kind):
    place(3, path := tmp_path / f"crew.{kind}")
    layer = shown(path)
    if kind == "shp":
        assert len(list(layer.getFeatures())) == 3 and open_in(tmp_path)
    with rewriting(QgsProject.instance(), [path]):
        assert not open_in(tmp_path)
    assert layer.isValid() and layer.source() == str(path)


@pytest.mark.parametrize("kind", ["shp", "gpkg"])
def test_the_layer_shows_the_new_sites_in_its_own_style(place, tmp_path, kind):
    nodes = place(3, path := tmp_path / f"crew.{kind}").layout().nodes
    layer, sources = shown(path), []
    layer.renderer().symbol().setColor(QColor("#123456"))
    assert layer.setSubsetString(subset := f"node <> '{nodes[0]}'")
    layer.dataSourceChanged.connect(lambda: sources.append(layer.isValid()))
    nodes = set(place(5, path).layout().nodes) - {nodes[0]}
    assert {feature["node"] for feature in layer.getFeatures()} == nodes
    assert (layer.renderer().symbol().color().name(), layer.subsetString()) == ("#123456", subset)
    assert (False in sources) == (kind == "shp")


def test_a_project_saved_meanwhile_keeps_the_layer(place, tmp_path):
    place(3, path := tmp_path / "crew.shp")
    project, layer = QgsProject.instance(), shown(path)
    layer.renderer().symbol().setColor(QColor("#123456"))
    with rewriting(project, [path]):
        assert project.write(str(tmp_path / "plan.qgs"))
    assert (reopened := QgsProject()).read(str(tmp_path / "plan.qgs"))
    (layer,) = reopened.mapLayers().values()
    assert (layer.featureCount(), layer.renderer().symbol().color().name()) == (3, "#123456")


def test_a_failed_run_gives_the_layer_back_with_the_crs_that_the_user_set(place, tmp_path):
    place(3, path := tmp_path / "crew.shp")
    path.with_suffix(".prj").unlink()
    layer = shown(path)
    layer.setCrs(QgsCoordinateReferenceSystem("EPSG:27700"))
    assert isinstance(place(100_000, path), Exception)
    assert (layer.featureCount(), layer.crs().authid()) == (3, "EPSG:27700")


def test_a_layer_that_is_being_edited_is_not_written_over(place, tmp_path):
    place(3, path := tmp_path / "crew.shp")
    layer, before = shown(path), path.read_bytes()
    layer.startEditing()
    assert isinstance(place(5, path), OutputError)
    assert layer.isEditable() and path.read_bytes() == before
    layer.rollBack()


def test_the_flow_meters_beside_a_shapefile_are_let_go_too():
    assert Path("crew_new_meters.shp") in outputs_of({"op": "export", "path": "crew.shp"})
