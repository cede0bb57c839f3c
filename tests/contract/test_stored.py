"""Files that a release saved. They are never written again: a new version adds its own."""

import json
import shutil
from pathlib import Path

import pytest

import loggerplan
from loggerplan import Result, Study

STORED = Path(__file__).resolve().parents[1] / "stored"


def files(name):
    return pytest.mark.parametrize("path", sorted(STORED.rglob(name)) or [None])


@pytest.fixture
def moved(path, tmp_path):
    return shutil.copytree(STORED, tmp_path / "moved") / path.relative_to(STORED)


CORRECTED = {"logger_accuracy", "logger_noise", "elevation_error", "demand_error"}
CORRECTED |= {"demand_scatter", "demand_drift", "meter_noise", "trial_hours", "trial_step"}
CORRECTED |= {"leak_min", "leak_max", "samples"}
VERSION_1 = next(STORED.glob("version-1/*/*/study.json"))


@files("study.json")
def test_a_stored_study_keeps_each_setting_and_still_runs(moved):
    study = Study.load(moved)
    written, read = json.loads(moved.read_text("utf-8")), study.relative_to(moved.parent).to_dict()
    kept = written.keys() - {"version"} - (CORRECTED if written["version"] == 1 else set())
    assert all(read[name] == written[name] for name in kept)
    earlier = Result.load(moved.with_name("result.json"))
    assert loggerplan.run(study).layout().nodes == earlier.layout().nodes


def test_what_version_1_left_at_its_default_takes_the_corrected_one():
    written = json.loads(VERSION_1.read_text("utf-8")) | {"logger_noise": 0.05}
    study = Study.from_dict(written)
    assert (study["errors"], study["logger_noise"]) == ("field", 0.05)
    assert all(study[name] == Study()[name] for name in CORRECTED - {"logger_noise"})


@pytest.mark.parametrize(
    ("preset", "its_old_values"),
    [
        ("field-test", {"logger_accuracy": 0.1, "elevation_error": 0.25}),
        ("leak-monitoring", {"delta_d": 2.0, "logger_accuracy": 0.05, "site_thresholds": True}),
    ],
)
def test_a_presets_old_values_come_back_with_the_papers_errors(preset, its_old_values):
    written = json.loads(VERSION_1.read_text("utf-8")) | its_old_values | {"preset": preset}
    field, paper = (Study.from_dict(written | {"errors": each}) for each in ("field", "paper"))
    assert all(field[name] == Study()[name] for name in its_old_values)
    assert {name: paper[name] for name in its_old_values} == its_old_values


@pytest.mark.parametrize("saved", [{"version": 1}, Study().to_dict()])
def test_an_old_default_that_the_user_chose_is_kept(saved):
    assert Study.from_dict(saved | {"logger_accuracy": 0.01})["logger_accuracy"] == 0.01


def test_a_result_of_version_1_says_under_which_errors_it_was_found(tmp_path):
    Result.load(VERSION_1.with_name("result.json")).save(tmp_path / "again.json")
    study = Result.load(tmp_path / "again.json").study
    assert (study["errors"], study["logger_accuracy"]) == ("paper", 0.01)


def holds(read, written):
    """All that was written is there. A later version may add keys."""
    if isinstance(written, dict):
        return all(holds(read[key], written[key]) for key in written)
    if isinstance(written, list):
        return len(read) == len(written) and all(map(holds, read, written))
    return read == written


@files("result.json")
def test_a_stored_result_opens_whole_and_exports(moved):
    result, written = Result.load(moved), json.loads(moved.read_text("utf-8"))
    read = result.to_stored(moved.parent)
    assert all(holds(read[part], written[part]) for part in written.keys() - {"version", "study"})
    table = loggerplan.export(result, moved.with_name("crew.csv"))[0].read_text("utf-8")
    assert [row.split(",")[0] for row in table.splitlines()[1:]] == result.layout().nodes
