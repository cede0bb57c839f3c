"""A CRS is questioned where the coordinates cannot be in it, and only there."""

import json
import os
import socket
import subprocess
import sys

import pytest
from qgis.core import QgsCoordinateReferenceSystem, QgsRectangle, QgsVectorLayer

from loggerplan.plugin.gis.crs import misfit
from loggerplan.plugin.gis.drawing import Drawing
from loggerplan.plugin.gis.snapshots import snapshot

SCOTLAND, DEGREES, PARIS = (223_500, 633_900, 100), (-4.8, 55.6, 0.001), (600_000, 2_430_000, 100)
IN_QGIS = """
import json, sys
from qgis.core import QgsApplication, QgsCoordinateReferenceSystem
application = QgsApplication([], False)
application.initQgis()
from loggerplan.plugin.gis.crs import misfit
from loggerplan.plugin.gis.drawing import Drawing
print(repr(misfit(Drawing(json.loads(sys.argv[1])), QgsCoordinateReferenceSystem("EPSG:27700"))))
"""


def one_pipe(x, y, step):
    """100 m long, and drawn `step` long."""
    nodes = {"id": ["A", "B"], "kind": ["junction"] * 2, "x": [x, x + step], "y": [y, y]}
    links = {"id": ["P"], "kind": ["pipe"], "from": [0], "to": [1], "vertices": [[]]}
    reply = dict.fromkeys(("name", "title", "fingerprint"), "") | {"units": {}, "warnings": []}
    return reply | {"schematic": False, "nodes": nodes, "links": links | {"length_m": [100]}}


@pytest.mark.parametrize(
    ("place", "code", "doubt"),
    [
        (SCOTLAND, 27700, ""),
        (SCOTLAND, 25831, "outside the area"),
        (SCOTLAND, 4326, "too large to be degrees"),
        (DEGREES, 4326, ""),
        (DEGREES, 27700, "look like degrees"),  # its origin is in Britain's area
        (DEGREES, 3857, "look like degrees"),
        ((10, 20, 30), 3857, ""),  # a sketch
        (PARIS, 27572, ""),  # which counts in grads from Paris
    ],
)
def test_a_crs_is_doubted_only_with_a_reason(place, code, doubt):
    said = misfit(Drawing(one_pipe(*place)), QgsCoordinateReferenceSystem(f"EPSG:{code}"))
    assert doubt in said and bool(said) == bool(doubt)


def test_britains_grid_fits_though_proj_wants_a_network_and_has_none(tmp_path):
    with socket.socket() as deaf:  # it never listens, so PROJ is refused at once
        deaf.bind(("127.0.0.1", 0))
        offline = {
            "PROJ_NETWORK": "ON",
            "PROJ_NETWORK_ENDPOINT": f"http://127.0.0.1:{deaf.getsockname()[1]}",
            "PROJ_USER_WRITABLE_DIRECTORY": str(tmp_path),
            "no_proxy": "127.0.0.1",
        }
        command = [sys.executable, "-c", IN_QGIS, json.dumps(one_pipe(*SCOTLAND))]
        done = subprocess.run(command, env=os.environ | offline, capture_output=True, text=True)
    assert done.stdout.split() == ["''"], done.stderr


def test_geojson_with_no_crs_is_in_the_models_coordinates_unless_it_can_be_degrees(tmp_path):
    grid = QgsCoordinateReferenceSystem("EPSG:25831")
    network = QgsRectangle(499_000, 4_600_000, 501_000, 4_700_000)
    for name, place in (("metres", [500_000, 4_650_000]), ("degrees", [3, 42])):
        point = {"type": "Feature", "geometry": {"type": "Point", "coordinates": place}}
        path = tmp_path / f"{name}.geojson"
        path.write_text(json.dumps({"type": "FeatureCollection", "features": [point]}))
        (found,) = snapshot(QgsVectorLayer(str(path)), {}, network, grid)["features"]
        assert found["geometry"]["coordinates"] == pytest.approx([500_000, 4_650_000], abs=300)
