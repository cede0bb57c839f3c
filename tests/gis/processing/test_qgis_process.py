"""Every command, as a step of a graphical model that qgis_process runs."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest
from qgis.core import (
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsVectorLayer,
)

from loggerplan.plugin.contract.commands import COMMANDS
from loggerplan.plugin.contract.example import EXAMPLE_READINGS, EXAMPLE_SENSORS
from qgis_harness import ROOT
from qgis_harness.launch import new_profile

Source = QgsProcessingModelChildParameterSource


def steps(example, folder):
    """Each command's inputs. A pair is another step's output."""
    placed, quick = ("place", "OUTPUT"), {"working_points": 1, "delta_d": 0.5}
    hydrants = {"hydrants": example / "hydrants.geojson"}
    campaign = {"readings_folder": EXAMPLE_READINGS, "sensors": EXAMPLE_SENSORS}
    campaign["until"] = "2024-05-13"
    return {
        "inspect": {},
        "check": campaign,
        "calibrate": {**campaign, "trust_valves": True},
        "sites": hydrants,
        "split": {"split": "PRV1", "part": "downstream", "part_model": folder / "part.inp"},
        "dmas": {"dma_polygons": example / "dmas.geojson", "dma_flows": example / "flows.csv"},
        "place": {"loggers": "7", "pinned": ("sites", "OUTPUT"), **hydrants, **quick},
        "score": {"nodes": placed, **hydrants, **quick},
        "design": {"loggers": "5", "candidates": ("sites", "OUTPUT")},
        "group": {"meters": example / "dma-meters.csv", "groups": 1, "trial_step": 60},
        "pack": {"nodes": example / "existing.csv", "pack_folder": None, **quick},
    }


def save_model(town, folder):
    model = QgsProcessingModelAlgorithm("everything")
    for command, inputs in steps(town.parent, folder).items():
        step = QgsProcessingModelChildAlgorithm(f"loggerplan:{command}")
        step.setChildId(command)
        common = {"model": town, "crs": "EPSG:25831", "FIGURES": folder / f"{command}.json"}
        for name, value in (inputs | common).items():
            if isinstance(value, tuple):
                source = Source.fromChildOutput(*value)
            else:
                source = Source.fromStaticValue(str(value) if isinstance(value, Path) else value)
            step.addParameterSources(name, [source])
        model.addChildAlgorithm(step)
    assert model.toFile(str(folder / "everything.model3"))


def qgis_process(folder, *arguments):
    # Debian's launcher passes an option that only the desktop knows, so its binary goes first.
    programs = Path(os.environ["QGIS_PREFIX_PATH"], "bin")
    program = shutil.which("qgis_process.bin", path=programs) or programs / "qgis_process"
    environment = os.environ | {"QGIS_CUSTOM_CONFIG_PATH": str(folder)}
    done = subprocess.run(
        [program, "run", *arguments], env=environment, cwd=folder, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr


def install(folder):
    profile = new_profile(folder)
    (plugins := profile / "python" / "plugins").mkdir(parents=True)
    (plugins / "any_name").symlink_to(ROOT)
    with (profile / "QGIS" / "QGIS3.ini").open("a") as settings:
        settings.write("any_name=true\n")


def test_qgis_process_places_loggers(town, tmp_path):
    install(tmp_path)
    (tmp_path / "sites.txt").write_text("J10\nJ200\nJ300\nJ480\n")
    values = [f"model={town}", "loggers=3", "method=svd", "working_points=1", "crs=EPSG:25831"]
    values += ["candidates=sites.txt", "OUTPUT=loggers.gpkg", "out=crew.shp"]
    qgis_process(tmp_path, "loggerplan:place", "--", *values)
    for name in ("loggers.gpkg", "crew.shp"):
        layer = QgsVectorLayer(str(tmp_path / name))
        nodes = {row["node"] for row in layer.getFeatures()}
        assert len(nodes) == 3 and nodes < {"J10", "J200", "J300", "J480"}
        assert layer.crs().authid() == "EPSG:25831"


@pytest.mark.usefixtures("provider")
def test_a_graphical_model_chains_every_command(town, tmp_path):
    install(tmp_path)
    save_model(town, tmp_path)
    qgis_process(tmp_path, "everything.model3")

    found = {name: json.loads((tmp_path / f"{name}.json").read_bytes()) for name in COMMANDS}
    assert [figures["command"] for figures in found.values()] == list(COMMANDS)
    proposed, placed = (
        {p["node"] for p in found["sites"]["proposed"]},
        found["place"]["layouts"][-1],
    )
    assert proposed < set(placed["nodes"]) == set(found["score"]["layouts"][0]["nodes"])
    assert (
        set(found["design"]["layouts"][-1]["nodes"]) < proposed and (tmp_path / "part.inp").exists()
    )
    assert [dma["metered"] for dma in found["dmas"]["dmas"]] == [True] * 4
