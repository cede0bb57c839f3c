"""What goes into the zip and the wheel. tests/release installs them."""

import re
import subprocess
import sys
from configparser import ConfigParser
from pathlib import Path
from runpy import run_path
from zipfile import ZipFile

import pytest

import loggerplan
from qgis_harness import ROOT
from qgis_harness.launch import build_zip

# What QGIS's plugin repository asks of an upload. tests/release checks the owner's addresses.
REQUIRED_METADATA = (
    *("name", "description", "about", "version", "qgisMinimumVersion"),
    "author",
)
LARGEST_ZIP_BYTES = 20_000_000
PROGRAM_HEADERS = (b"\x7fELF", b"MZ", b"\xcf\xfa\xed\xfe", b"\xca\xfe\xba\xbe", b"PK\3\4")


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    with ZipFile(build_zip(tmp_path_factory.mktemp("zip"))) as archive:
        yield archive


@pytest.fixture(scope="module")
def metadata(archive):
    parser = ConfigParser()
    parser.read_string(archive.read("loggerplan/metadata.txt").decode())
    return parser["general"]


def test_the_zip_meets_the_plugin_repositorys_rules(archive, metadata):
    names = archive.namelist()
    assert {name.split("/")[0] for name in names} == {"loggerplan"}
    for name in ("__init__.py", "LICENSE", metadata["icon"]):
        assert f"loggerplan/{name}" in names
    assert all(metadata.get(key) for key in REQUIRED_METADATA)
    assert Path(archive.filename).stat().st_size < LARGEST_ZIP_BYTES
    assert not [name for name in names if re.search(r"/\.|__pycache__|__MACOSX|\.pyc$", name)]
    assert not [name for name in names if archive.read(name).startswith(PROGRAM_HEADERS)]


def test_the_version_is_the_same_everywhere(metadata):
    assert metadata["version"] == loggerplan.__version__


def test_the_wheel_misses_no_module_and_no_data(archive, tmp_path):
    archive.extractall(tmp_path)
    source = tmp_path / "loggerplan"
    (source / "pyproject.toml").write_bytes((ROOT / "pyproject.toml").read_bytes())
    pytest.importorskip("setuptools", "77")
    build = "import setuptools.build_meta as backend; backend.build_wheel('..')"
    subprocess.run([sys.executable, "-c", build], cwd=source, check=True, capture_output=True)
    with ZipFile(tmp_path / f"loggerplan-{loggerplan.__version__}-py3-none-any.whl") as wheel:
        shipped = {name for name in wheel.namelist() if ".dist-info/" not in name}
    needed = re.compile(r"loggerplan/(__init__\.py|plugin/|resources/|ui/)")
    assert shipped == set(filter(needed.match, archive.namelist()))


def test_the_links_follow_from_the_one_that_the_owner_gives():
    with_links = run_path(str(ROOT / ".ci" / "build_zip.py"))["with_links"]
    given = (ROOT / "metadata.txt").read_text("utf-8")
    given = re.sub("(?m)^repository=.*", "repository=https://example.org/a%%20b/", given)
    parser = ConfigParser()
    parser.read_string(with_links(given))
    assert parser["general"]["homepage"] == "https://example.org/a%20b"
    assert parser["general"]["tracker"] == "https://example.org/a%20b/issues"


def test_no_file_has_the_name_of_a_device_of_windows(archive):
    device = re.compile(r"(^|/)(con|prn|aux|nul|com\d|lpt\d)([./]|$)", re.IGNORECASE)
    assert not list(filter(device.search, archive.namelist()))
