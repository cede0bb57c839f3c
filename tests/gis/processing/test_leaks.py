"""Layouts for leaks from Processing, with weights from a layer's field."""

import json
from pathlib import Path

import processing
import pytest
from qgis.core import QgsFeature, QgsProject, QgsVectorLayer


@pytest.mark.usefixtures("provider")
def test_a_layers_field_weighs_the_leaks_and_a_budget_limits_the_loggers(town):
    records = QgsVectorLayer("None?field=pipe:string&field=bursts:integer", "Records", "memory")
    for row in (["P43", 3], ["P170", None], ["P441", 1]):
        feature = QgsFeature()
        feature.setAttributes(row)
        records.dataProvider().addFeature(feature)
    QgsProject.instance().addMapLayer(records)
    study = {"model": str(town), "method": "coverage", "delta_d": 0.05, "cost": 900, "budget": 1000}
    study["errors"] = "paper"
    weights = {"pipe_weights": records, "weight_field": "bursts"}
    wanted = dict.fromkeys(("OUTPUT", "FIGURES"), "TEMPORARY_OUTPUT")
    outputs = processing.run("loggerplan:place", study | weights | wanted)
    (layout,) = json.loads(Path(outputs["FIGURES"]).read_bytes())["layouts"]
    assert [row["node"] for row in outputs["OUTPUT"].getFeatures()] == layout["nodes"]
    assert (layout["cost"], layout["verdict"]) == (900, "proven best")
    # The ends of the two pipes weigh three eighths and one eighth each.
    assert round(8 * layout["objective"], 6) in range(1, 9)
    assert layout["objective"] != layout["detectable_share"]
