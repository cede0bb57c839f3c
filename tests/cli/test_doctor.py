import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from loggerplan.plugin.cli.doctor import checks
from loggerplan.plugin.cli.main import main
from loggerplan.plugin.contract import requirements
from loggerplan.plugin.contract.privacy import without_home
from loggerplan.plugin.gis.worker.process import LAUNCHER


@pytest.fixture
def failures(capsys):
    def examine():
        status = main(["doctor", "--json"])
        report = json.loads(capsys.readouterr().out)
        failed = {check["name"]: check for check in report["checks"] if not check["ok"]}
        assert (status, report["ok"]) == (bool(failed), not failed)
        assert len(report["warnings"]) == len(failed)
        assert all(check["remedy"] for check in failed.values())
        return {name: check["found"] for name, check in failed.items()}

    return examine


def doctor(*flags, **variables):
    command = [sys.executable, *flags, LAUNCHER, "doctor"]
    done = subprocess.run(command, env=os.environ | variables, capture_output=True, text=True)
    assert "Traceback" not in done.stderr
    return done


def test_all_is_well_here(failures, tmp_path, monkeypatch):
    monkeypatch.setenv("LOGGERPLAN_CACHE", str(tmp_path / "cache"))
    assert failures() == {}
    assert not list((tmp_path / "cache").iterdir())


def test_each_fault_is_found_by_its_own_check(failures, tmp_path, monkeypatch):
    (listed := tmp_path / "requirements.txt").write_text("numpy>=99\nscipy\ngauge")
    monkeypatch.setattr(requirements, "LIST", listed)
    monkeypatch.setenv("LOGGERPLAN_CACHE", str(listed / "cache"))
    monkeypatch.setattr(checks, "_ONE_PIPE", checks._ONE_PIPE.replace("120", "119"))
    found = failures()
    assert found.keys() == {"packages", "cache_folder", "solve"}
    assert "numpy>=99" in found["packages"] and "gauge" in found["packages"]


def test_it_runs_with_no_package_at_all():
    done = doctor("-S", PYTHONPATH="")
    assert done.returncode == 1
    assert "[ok]   Python" in done.stdout and "numpy: No package" in done.stdout


def test_a_wrong_epanet_is_named_with_what_to_do():
    done = doctor(LOGGERPLAN_EPANET="absent-library")
    assert done.returncode == 1 and "[FAIL] EPANET" in done.stdout
    assert "What to do: If LOGGERPLAN_EPANET" in done.stdout


def test_the_report_does_not_name_the_user(tmp_path, monkeypatch):
    monkeypatch.setattr(Path, "home", lambda: tmp_path / "ana")
    cache, other = tmp_path / "ana" / "cache", tmp_path / "anabel"
    assert "ana" not in without_home(f"{cache}, {str(cache)!r}, {cache.as_posix()}")
    assert without_home(str(other)) == str(other)
