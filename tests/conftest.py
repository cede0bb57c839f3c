"""Fixtures for every test. QGIS's Python loads this too, so it imports nothing heavy."""

import os
from importlib.util import find_spec
from pathlib import Path

import pytest

os.environ.setdefault("LOGGERPLAN_CACHE", "off")

ROOT = Path(__file__).resolve().parents[1]


@pytest.fixture(scope="session")
def shared():
    """The folder of public networks and awkward files, kept beside the repository."""
    folder = ROOT.parent / "shared"
    if not (folder / "networks").is_dir():
        pytest.skip("the public networks are not in ../shared")
    return folder


@pytest.fixture(scope="session")
def wntr_networks():
    """The folder in which WNTR ships Net1, Net2, Net3, Net6, ky4 and ky10."""
    return Path(find_spec("wntr").origin).parent / "library" / "networks"


@pytest.fixture(scope="session")
def town():
    return ROOT / "resources" / "example" / "town.inp"


@pytest.fixture
def write_model(tmp_path):
    """Saves a model's text, and returns its path."""

    def write(text, name="model.inp"):
        path = tmp_path / name
        path.write_bytes(text.encode())  # with the same line ends on Windows
        return path

    return write
