"""Each way in which users get LoggerPlan, for real. `make release-check` runs these."""

import json
import shutil
import subprocess
import sys
from importlib.metadata import distributions
from zipfile import ZipFile

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from loggerplan.plugin.contract.requirements import requirements
from qgis_harness import BUILD, ROOT
from qgis_harness.installation import provide_qgis, provide_xvfb
from qgis_harness.launch import build_zip, run_desktop

REQUIREMENTS = ROOT / "resources" / "requirements.txt"
WINDOWS = {"sys_platform": "win32", "platform_system": "Windows", "os_name": "nt", "extra": ""}
WINDOWS |= {"platform_machine": "AMD64", "python_version": "3.12", "python_full_version": "3.12.9"}
PIP = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]


def wheels_for(python):
    """A folder of wheels, made as docs/install.md says."""
    tag = subprocess.check_output([python, "-c", "import sys; print(sys.implementation.cache_tag)"])
    folder = BUILD / "wheels" / tag.decode().strip()
    download = ["download", "--only-binary=:all:", "--dest", folder, "-r", REQUIREMENTS, "pip"]
    subprocess.run([*PIP, "--python", python, *download], check=True)
    return folder


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_the_command_runs_from_an_empty_folder(tmp_path, source):
    package = f"git+{ROOT.as_uri()}"
    if source == "wheel":
        subprocess.run([*PIP, "wheel", "--no-deps", "--wheel-dir", tmp_path, package], check=True)
        (package,) = tmp_path.glob("loggerplan-*.whl")
    programs = tmp_path / "venv" / "bin"
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", programs.parent], check=True)
    install = ["--python", programs / "python", "install", "--no-compile", package]
    subprocess.run([*PIP, *install], check=True)
    (empty := tmp_path / "empty").mkdir()
    place = ["place", "example", "--loggers", "6", "--json", "--out", "loggers.shp"]
    for command in ([programs / "loggerplan"], [programs / "python", "-m", "loggerplan"]):
        printed = subprocess.check_output([*command, *place], cwd=empty)
        assert len(json.loads(printed)["layouts"][-1]["nodes"]) == 6
    assert {file.suffix for file in empty.iterdir()} == {".shp", ".shx", ".dbf", ".prj", ".cpg"}


@pytest.mark.parametrize("platform", ["win_amd64", "macosx_14_0_arm64", "macosx_15_0_x86_64"])
def test_every_package_has_a_wheel(tmp_path, platform):
    there = ["--only-binary=:all:", "--python-version", "3.12", "--platform", platform]
    wanted = ["-r", REQUIREMENTS, "uv"]
    subprocess.run([*PIP, "download", "--dest", tmp_path, *there, *wanted], check=True)
    (epyt,) = tmp_path.glob("epyt-*.whl")
    with ZipFile(epyt) as wheel:
        assert b"PE\0\0\x64\x86" in wheel.read("epyt/libraries/win/epanet2.dll")[:1024]
        # For Apple silicon alone. Should that change, so must docs/install.md and discovery.py.
        assert wheel.read("epyt/libraries/mac/libepanet2.dylib")[:8].hex() == "cffaedfe0c000001"


def test_the_offline_bundle_meets_every_need_that_pip_will_see_on_windows(tmp_path):
    shutil.unpack_archive(build_zip(tmp_path, "--offline", "windows"), tmp_path / "bundle")
    held = list(distributions(path=[*map(str, tmp_path.glob("bundle/wheels/*.whl"))]))
    versions = {canonicalize_name(each.name): each.version for each in held}
    asked = [*requirements().values(), *(line for each in held for line in each.requires or ())]
    for need in map(Requirement, asked):
        if not need.marker or need.marker.evaluate(WINDOWS):
            assert versions[canonicalize_name(need.name)] in need.specifier, need
    assert "pip" in versions and list(tmp_path.glob("bundle/loggerplan-*.zip"))


@pytest.mark.parametrize("way", ["from_a_folder", "through_a_proxy"])
def test_first_use_in_a_clean_profile(way):
    qgis = provide_qgis()
    assert qgis and provide_xvfb()
    variables = {"LOGGERPLAN_PYTHON": "", "SCENARIO_WHEELS": str(wheels_for(qgis.python))}
    scenario = f"tests/qgis_harness/scenarios/first_use.py::test_{way}"
    assert run_desktop(qgis, ["-q", scenario], variables) == 0
