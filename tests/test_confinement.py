"""The caps under which Wine is run, tried on small programs of our own."""

import os
import sys

import psutil
import pytest

pytest.importorskip("fcntl")
from windows.harness import confinement  # noqa: E402
from windows.harness.confinement import Caps, run_confined  # noqa: E402

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="Wine is run only on Linux")

DETACHED_SLEEPERS = """
import subprocess, sys, time
for _ in range({}):
    subprocess.Popen(["sleep", "30"], start_new_session=True)
"""


@pytest.fixture(params=["namespaces", "none"])
def run(request, tmp_path, monkeypatch):
    """Where the system allows no namespaces, both runs go without."""
    if request.param == "none":
        monkeypatch.setattr(confinement, "has_namespaces", lambda: False)
    yield lambda code, caps: run_confined([sys.executable, "-c", code], caps, os.environ, tmp_path)
    assert not [each for each in psutil.process_iter(["cwd"]) if each.info["cwd"] == str(tmp_path)]


def test_its_output_and_status_come_back_and_nothing_stays(run, capfd):
    assert run(DETACHED_SLEEPERS.format(2) + "print('said'); sys.exit(3)", Caps(20)) == 3
    assert capfd.readouterr().out == "said\n"


@pytest.mark.parametrize(
    ("code", "caps", "cause"),
    [
        ("", Caps(0.5), "0.5 s"),
        ("held = b'x' * 10**8", Caps(20, megabytes=80), "80 MB"),
        (DETACHED_SLEEPERS.format(5), Caps(20, processes=4), "4 processes"),
    ],
)
def test_each_cap_stops_it(run, capfd, code, caps, cause):
    assert run(f"{code}\nimport time; time.sleep(30)", caps) == 1
    assert cause in capfd.readouterr().err


def test_in_namespaces_it_sees_only_itself_and_its_own_loopback(run, capfd):
    code = "import psutil, socket; server = socket.create_server(('127.0.0.1', 0))\n"
    code += "socket.create_connection(server.getsockname()); print(len(psutil.pids()))"
    assert run(code, Caps(20)) == 0
    assert (capfd.readouterr().out == "2\n") == confinement.has_namespaces()
