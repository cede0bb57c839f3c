import json
import os
import socket
import subprocess
import sys

import pytest

import loggerplan

STREET = """[JUNCTIONS]
A 10 1
B 10 1
[RESERVOIRS]
R 60
[PIPES]
P1 R A 400 150 110
P2 A B 400 150 110
[OPTIONS]
UNITS LPS
[COORDINATES]
"""


@pytest.fixture
def street(write_model):
    def at(x, y, step):
        places = (f"{node} {x + n * step} {y}\n" for n, node in enumerate("RAB"))
        return write_model(STREET + "".join(places))

    return at


@pytest.mark.parametrize(
    ("place", "wrong", "right", "problem"),
    [
        ((-71.2, 46.8, 0.005), "EPSG:32619", "EPSG:4326", "look like degrees"),
        ((330_000, 5_185_000, 400), "EPSG:4326", "EPSG:32619", "too large to be degrees"),
    ],
)
def test_a_crs_of_the_wrong_kind_is_refused(street, tmp_path, place, wrong, right, problem):
    with pytest.raises(loggerplan.InputError, match=problem):
        loggerplan.place(street(*place), loggers=1, crs=wrong, out=tmp_path / "x.shp")
    assert not list(tmp_path.glob("x.*"))
    assert loggerplan.place(street(*place), loggers=1, crs=right).layout().nodes == ["B"]


def test_a_sketch_with_small_coordinates_is_not_taken_for_degrees(street):
    assert loggerplan.inspect(street(10, 20, 10), crs="EPSG:25831").junctions == 2


@pytest.mark.parametrize("crs", [{}, {"crs": {"properties": {"name": "EPSG:4326"}}}])
def test_a_layer_whose_numbers_cannot_be_degrees_is_in_the_models_crs(street, crs):
    point = {"geometry": {"type": "Point", "coordinates": [330_400, 5_185_002]}}
    layer = {"type": "FeatureCollection", "features": [point], **crs}
    model = street(330_000, 5_185_000, 400)
    result = loggerplan.place(model, loggers=1, crs="EPSG:32619", hydrants=layer)
    assert result.layout().nodes == ["A"]


def test_a_datum_grid_that_cannot_be_downloaded_is_done_without(street, tmp_path):
    out = tmp_path / "x.geojson"
    command = ["place", street(530_000, 180_000, 400), "--loggers=1", "--crs=EPSG:27700"]
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        offline = {
            "PROJ_NETWORK": "ON",
            "PROJ_NETWORK_ENDPOINT": f"http://127.0.0.1:{deaf.getsockname()[1]}",
            "PROJ_USER_WRITABLE_DIRECTORY": str(tmp_path),
            "no_proxy": "127.0.0.1",
        }
        program = [sys.executable, "-m", "loggerplan", *command, "--out", out]
        subprocess.run(program, env=os.environ | offline, check=True)
    place = json.loads(out.read_text())["features"][0]["geometry"]["coordinates"]
    assert place == pytest.approx([-0.117, 51.504], abs=2e-3)  # the Thames at Waterloo
