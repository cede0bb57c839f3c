import csv
import json

import pytest

import loggerplan
from loggerplan import InputError, Result
from loggerplan.plugin.cli.main import main
from loggerplan.plugin.core.network import edit


def test_the_fitted_file_differs_only_in_the_values_that_changed(plain):
    before, after = (path.read_bytes().splitlines() for path in (plain.model, plain.out))
    assert len(before) == len(after)
    differing = [(old.split(), new.split()) for old, new in zip(before, after) if old != new]
    assert all(sum(a != b for a, b in zip(*pair, strict=True)) == 1 for pair in differing)
    listed = [x for x in plain.result["parameters"] if x["after"] != x["before"]]
    assert {old[0].decode() for old, _ in differing} == {
        each["id"] for each in listed if each["kind"] != "offset"
    }


def test_a_stored_result_writes_the_same_model(plain, tmp_path):
    plain.result.save(tmp_path / "result.json")
    loggerplan.export(Result.load(tmp_path / "result.json"), tmp_path / "later.inp")
    assert (tmp_path / "later.inp").read_bytes() == plain.out.read_bytes()


def test_the_model_is_never_written_over(plain):
    with pytest.raises(InputError, match="one of this study's inputs"):
        plain.calibrate(out=plain.model)


def test_changes_are_not_put_into_a_model_that_has_changed_since(campaign):
    case = campaign()
    result = case.calibrate(out=None, trust_valves=True)
    case.model.write_bytes(case.model.read_bytes().replace(b"R 70", b"R 71"))
    with pytest.raises(InputError, match="has changed since"):
        loggerplan.export(result, case.out)


def test_the_next_plan_starts_from_what_was_learnt(plain):
    before, after = (loggerplan.design(model, loggers=2) for model in (plain.model, plain.out))
    assert after["uncertainty_before_m"] < before["uncertainty_before_m"] / 3
    assert not any("calibrat" in warning for warning in after.warnings)


def test_the_command_line_writes_the_model_the_report_and_the_layers(campaign, tmp_path, capsys):
    case = campaign(lambda real: edit.set_status(real, {"S10": False}))
    files = case.files | {"report": tmp_path / "report.html", "changes": tmp_path / "changes.csv"}
    flags = [str(part) for name, path in files.items() for part in (f"--{name}", path)]
    assert main(["calibrate", str(case.model), *flags, "--out", str(case.out), "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed["valves"][0]["links"] == ["S10"]
    assert len(printed["offsets_m"]) == 10
    assert "has S10 shut" in files["report"].read_text("utf-8")
    first = next(csv.DictReader(files["changes"].read_text("utf-8").splitlines()))
    assert [first[name] for name in ("id", "kind", "x", "y")] == ["S10", "open", "0.0", "-600.0"]
    assert case.error_m() < 0.2
