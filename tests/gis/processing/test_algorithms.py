import json
from collections import Counter
from pathlib import Path

import processing
import pytest
from qgis.core import (
    QgsApplication,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProject,
)

from loggerplan.plugin.contract.commands import COMMANDS
from loggerplan.plugin.contract.study import Study, settings_of
from loggerplan.plugin.gis.processing.algorithm import Call
from loggerplan.plugin.gis.processing.parameters import value_of

NEW = "TEMPORARY_OUTPUT"


@pytest.fixture(autouse=True)
def registry(provider):
    return QgsApplication.processingRegistry()


def study_from(algorithm, parameters):
    call = Call(algorithm, parameters, QgsProcessingContext(), QgsProcessingFeedback())
    settings = {name: value_of(name, call) for name in settings_of(algorithm.name())}
    return Study.build(algorithm.name(), "", settings)


def untouched(algorithm):
    return {each.name(): each.defaultValue() for each in algorithm.parameterDefinitions()}


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_and_setting_has_help(registry, command):
    algorithm = registry.createAlgorithmById(f"loggerplan:{command}")
    assert COMMANDS[command].summary[:20] in algorithm.shortHelpString()
    assert all(algorithm.parameterDefinition(name).help() for name in settings_of(command))


@pytest.mark.parametrize(
    ("command", "preset"), [("place", "leak-monitoring"), ("design", "field-test")]
)
def test_an_untouched_form_does_not_override_a_preset(registry, command, preset):
    algorithm = registry.createAlgorithmById(f"loggerplan:{command}")
    asked = study_from(algorithm, untouched(algorithm) | {"preset": preset})
    assert asked == Study.build(command, "", {"preset": preset})


def test_loggers_go_only_to_the_selected_junctions(town, tmp_path):
    model = {"model": str(town), "crs": "EPSG:25831"}
    layers = processing.run("loggerplan:load", {**model, "JUNCTIONS": NEW, "TANKS": NEW})
    junctions = QgsProject.instance().addMapLayer(layers["JUNCTIONS"])
    assert (junctions.featureCount(), layers["TANKS"].featureCount()) == (506, 1)
    junctions.selectByExpression("tag LIKE 'Old%'")
    selected = {row["id"]: row.geometry().asWkt(2) for row in junctions.selectedFeatures()}
    outputs = processing.run(
        "loggerplan:place",
        {
            **model,
            "loggers": 3,
            "working_points": 2,
            "candidates": QgsProcessingFeatureSourceDefinition(junctions.id(), True),
            "existing": str(town.with_name("existing.csv")),
            "out": str(tmp_path / "crew.gpx"),
            "OUTPUT": NEW,
            "NODE_VALUES": NEW,
            "FIGURES": NEW,
        },
    )
    placed = {row["node"]: row.geometry().asWkt(2) for row in outputs["OUTPUT"].getFeatures()}
    figures = json.loads(Path(outputs["FIGURES"]).read_bytes())
    assert placed.items() <= selected.items() and outputs["COUNT"] == 3
    assert list(placed) == figures["layouts"][-1]["nodes"] and figures["existing"]
    assert outputs["OUTPUT"].crs().authid() == "EPSG:25831"
    assert outputs["NODE_VALUES"].featureCount() >= 506 and len(outputs["NODE_VALUES"].fields()) > 2
    assert (tmp_path / "crew.gpx").read_text().count("<wpt") == 3


def test_a_saved_study_runs_and_a_newer_one_is_refused(town, tmp_path):
    path = tmp_path / "study.json"
    Study(model=town, loggers="1-3", working_points=1).save(path)
    assert processing.run("loggerplan:run", {"study": str(path), "pick": "3"})["COUNT"] == 3
    path.write_text(json.dumps(json.loads(path.read_text()) | {"version": 99}))
    with pytest.raises(QgsProcessingException, match="newer LoggerPlan"):
        processing.run("loggerplan:run", {"study": str(path)})


def test_bad_input_gets_its_message_and_leaves_no_file(town, tmp_path):
    parameters = {"model": str(town), "at": "noon", "OUTPUT": str(tmp_path / "a.shp")}
    with pytest.raises(QgsProcessingException, match="Reference time.*noon") as raised:
        processing.run("loggerplan:place", parameters)
    assert "Traceback" not in str(raised.value)
    assert not list(tmp_path.iterdir())


def test_cancel_ends_the_run_with_no_output(town, tmp_path):
    feedback = QgsProcessingFeedback()
    feedback.progressChanged.connect(feedback.cancel)
    parameters = {"model": str(town), "working_points": 1440, "out": str(tmp_path / "a.shp")}
    assert processing.run("loggerplan:place", parameters, feedback=feedback) == {}
    assert not list(tmp_path.iterdir())


def test_several_valves_are_separated_by_semicolons(registry):
    algorithm = registry.createAlgorithmById("loggerplan:place")
    assert study_from(algorithm, {"split": "PRV 1; V,2"})["split"] == ["PRV 1", "V,2"]


def test_selected_valves_split_the_model(town):
    model = {"model": str(town), "crs": "EPSG:25831"}
    valves = processing.run("loggerplan:load", {**model, "VALVES": NEW})["VALVES"]
    parts = processing.run("loggerplan:split", {**model, "split_layer": valves, "NODE_VALUES": NEW})
    sizes = Counter(row["part"] for row in parts["NODE_VALUES"].getFeatures() if row["part"])
    assert sizes == {"Above PRV1": 391, "Below PRV1": 115}
