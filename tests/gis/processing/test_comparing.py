"""Checking and calibrating from Processing."""

import json
from pathlib import Path

import processing
import pytest
from qgis.core import QgsProcessingException

from loggerplan.plugin.contract.example import EXAMPLE_READINGS, EXAMPLE_SENSORS

pytestmark = pytest.mark.usefixtures("provider")
CAMPAIGN = {"readings_folder": str(EXAMPLE_READINGS), "sensors": str(EXAMPLE_SENSORS)}


def run(command, model, **more):
    wanted = dict.fromkeys(
        ("OUTPUT" if command == "check" else "LINK_VALUES", "FIGURES"), "TEMPORARY_OUTPUT"
    )
    outputs = processing.run(f"loggerplan:{command}", {"model": str(model)} | wanted | more)
    return outputs, json.loads(Path(outputs["FIGURES"]).read_bytes())


def test_the_model_that_calibrate_writes_checks_better(town, tmp_path):
    outputs, before = run("check", town, **CAMPAIGN, out=str(tmp_path / "report.html"))
    sensors = [row["sensor"] for row in outputs["OUTPUT"].getFeatures()]
    assert sorted(sensors) == sorted(each["sensor"] for each in before["sensors"])
    assert "L09" in (tmp_path / "report.html").read_text("utf-8")

    outputs, fit = run(
        "calibrate", town, **CAMPAIGN, until="2024-05-14", out=str(tmp_path / "fitted.inp")
    )
    suspects = {row["link"] for row in outputs["LINK_VALUES"].getFeatures() if row["valves"]}
    assert suspects == {link for each in fit["valves"] for link in each["links"]} != set()
    assert run("check", outputs["out"], **CAMPAIGN)[1]["rmse_m"] < before["rmse_m"] / 2


def test_a_folder_and_a_table_together_are_refused(town):
    with pytest.raises(QgsProcessingException, match="not both"):
        run("check", town, **CAMPAIGN, readings=str(EXAMPLE_READINGS / "L01.csv"))
