import geopandas
import pytest

import loggerplan
from loggerplan.plugin.contract.errors import InputError
from loggerplan.plugin.core.methods.grouping.meters import read_meters
from loggerplan.plugin.core.run.session import Session

CRS = "EPSG:3857"


def links_of(model, source):
    job = Session().job(loggerplan.Study("group", str(model), meters=str(source), crs=CRS))
    return [job.network.link_ids[link] for link in read_meters(job)], job.result().warnings


def layer(path, x, y, **fields):
    points = geopandas.GeoDataFrame(fields, geometry=geopandas.points_from_xy(x, y), crs=CRS)
    points.to_crs("EPSG:4326").to_file(path)
    return path


def test_points_are_placed_on_the_nearest_links_whatever_their_ids(tree, tmp_path):
    path = layer(tmp_path / "meters.gpkg", [4, -3], [450, -50], id=["A", "C"])
    links, warnings = links_of(tree, path)
    assert links == ["B", "Main"]
    assert "by position: A on B and C on Main." in warnings[0]


def test_a_link_field_goes_before_position(tree, tmp_path):
    path = layer(tmp_path / "meters.shp", [4, -3], [450, -50], LINK=["A", "C"])
    assert links_of(tree, path) == (["A", "C"], [])


def test_a_table_with_coordinates_is_a_layer(tree, tmp_path):
    (path := tmp_path / "meters.csv").write_text("name,x,y\nInlet,2,-40\n")
    assert links_of(tree, path)[0] == ["Main"]


def test_a_point_far_from_every_link_is_named(tree, tmp_path):
    path = layer(tmp_path / "meters.geojson", [4, 300], [450, 400], name=["North", "Farm"])
    links, warnings = links_of(tree, path)
    assert links == ["B"]
    assert "no link is within 15.0 m of Farm. Those meters are left out." in warnings[0]
    with pytest.raises(InputError, match="no link is within 15.0 m of Farm"):
        links_of(tree, layer(tmp_path / "far.geojson", [300], [400], name=["Farm"]))


def test_a_meter_drawn_as_a_line_is_at_its_middle(tree, tmp_path):
    line = geopandas.GeoSeries.from_wkt(["LINESTRING (-100 450, 100 450)"], crs=CRS)
    line.to_file(path := tmp_path / "meters.gpkg")
    assert links_of(tree, path)[0] == ["B"]
