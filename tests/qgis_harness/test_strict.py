import platform
import subprocess
import sys
from pathlib import Path
from shutil import copytree

import pytest

OTHER_SYSTEM = "Linux" if platform.system() == "Windows" else "Windows"


@pytest.mark.parametrize(
    ("reason", "shared_is_there", "passes"),
    [
        ("the public networks are not in ../shared", False, True),
        ("the public networks are not in ../shared", True, False),
        ("pdftotext is not installed", False, False),
        (f"only {OTHER_SYSTEM} locks open files", True, True),
    ],
)
@pytest.mark.parametrize("where", ["", "def test_skipping(): "], ids=["module", "test"])
def test_only_a_sound_skip_passes(tmp_path, reason, shared_is_there, passes, where):
    tests = tmp_path / "clone" / "tests"
    copytree(Path(__file__).parent, tests / "qgis_harness")
    if shared_is_there:
        (tmp_path / "shared").mkdir()
    (tests / "test_a.py").write_text("def test_passing(): pass")
    skip = f"import pytest\n{where}pytest.skip({reason!r}, allow_module_level=True)"
    (tests / "test_b.py").write_text(skip)
    command = [sys.executable, "-m", "pytest", "--disable-plugin-autoload", "-pqgis_harness.strict"]
    run = subprocess.run([*command, "test_a.py", "test_b.py"], cwd=tests, capture_output=True)
    assert (run.returncode == 0, b"STRICT=1" in run.stdout) == (passes, not passes)
