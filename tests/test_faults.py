"""Things that go wrong around a real run. Each leaves a message, and nothing else."""

import json
import os
import resource
import shutil
import signal
import subprocess
import sys
import time
from subprocess import PIPE

import psutil
import pytest

from loggerplan import InputError, Result, Study
from loggerplan.plugin.contract.units import Units
from qgis_harness import ROOT
from qgis_harness.installation import find_qgis
from qgis_harness.launch import run_desktop

COMMAND = [sys.executable, str(ROOT / "plugin" / "cli" / "launch.py")]
# Progress is shown only to a terminal.
WATCHED = [
    *(sys.executable, "-c"),
    "import sys; from loggerplan.plugin.cli.main import main; "
    "sys.stderr.isatty = lambda: True; sys.exit(main())",
]
QUICK = ["place", "example", "--loggers", "3", "--working-points", "1"]
LONG = ["place", "example", "--loggers", "12", "--working-points", "384"]
EARLIER = {"crew.shp": "earlier", "crew.dbf": "earlier"}


@pytest.fixture
def scratch(tmp_path):
    (tmp_path / "scratch").mkdir()
    return tmp_path / "scratch"


@pytest.fixture
def start(tmp_path, scratch):
    """Starts a command in a folder that holds an earlier export, which it must leave whole."""
    (folder := tmp_path / "work").mkdir()
    for name, text in EARLIER.items():
        (folder / name).write_text(text)
    started = []

    def start(*command, **options):
        options |= {"stdin": PIPE, "stdout": PIPE, "stderr": PIPE, "text": True, "cwd": folder}
        environment = os.environ | {"TMPDIR": str(scratch)}
        started.append(subprocess.Popen(command, env=environment, **options))
        return started[-1]

    start.folder = folder
    yield start
    for process in started:
        with process:
            process.kill()
    assert {path.name: path.read_text() for path in folder.iterdir()} == EARLIER
    assert not list(scratch.iterdir())


def last_words(process, status=2):
    output, errors = process.communicate(timeout=60)
    assert (process.returncode, output) == (status, ""), errors
    assert "Traceback" not in errors
    return errors.splitlines()[-1]


@pytest.mark.parametrize(("how", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, 143)])
def test_ctrl_c_or_a_shutdown_in_a_run(start, how, status):
    heed_ctrl_c = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # noqa: E731
    run = start(*WATCHED, *LONG, "--out", "crew.shp", preexec_fn=heed_ctrl_c)
    assert any("Placing" in line for line in run.stderr)
    run.send_signal(how)
    assert last_words(run, status) == "Interrupted."


@pytest.mark.parametrize("then", ["pass", "raise ImportError"])
@pytest.mark.parametrize(("how", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, 143)])
def test_an_interruption_that_a_library_drops_or_renames(start, how, status, then):
    program = f"""
import signal, sys
from loggerplan.plugin.cli.main import main
from loggerplan.plugin.core.run.session import Session

def network(*arguments, read=Session.network):
    try:
        signal.raise_signal({how.value})
    except KeyboardInterrupt:
        {then}
    return read(*arguments)

Session.network = network
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.exit(main())
"""
    run = start(sys.executable, "-c", program, *QUICK, "--out", "crew.shp")
    assert last_words(run, status) == "Interrupted."


@pytest.mark.parametrize("room", [0, 1000])
def test_a_full_disk(start, room):
    fill = lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))  # noqa: E731
    run = start(*COMMAND, *QUICK, "--out", "crew.shp", preexec_fn=fill)
    assert "disk" in last_words(run)


@pytest.mark.parametrize("protected", [".", "crew.shp", "crew.dbf"])
def test_a_read_only_folder_or_file(start, protected):
    (start.folder / protected).chmod(0o555)
    # Root may write anywhere, unless it gives that right up.
    as_a_user = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
    assert "read-only" in last_words(start(*as_a_user, *COMMAND, *QUICK, "--out", "crew.shp"))


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux can cap a running process's memory")
def test_running_out_of_memory(start):
    run = start(*WATCHED, *LONG, "--workers", "1", "--out", "crew.shp")
    assert any("Solving" in line for line in run.stderr)
    used = psutil.Process(run.pid).memory_info().vms
    resource.prlimit(run.pid, resource.RLIMIT_AS, (used // 2, used // 2))
    assert "memory" in last_words(run)


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces ulimit -v")
@pytest.mark.parametrize("megabytes", [150, 400, 950, 1500])
def test_under_a_cap_on_memory_it_runs_or_refuses_at_once(start, megabytes):
    cap = lambda: resource.setrlimit(resource.RLIMIT_AS, (megabytes * 2**20,) * 2)  # noqa: E731
    command = ["place", "example", "--loggers=3", "--working-points=4", "--workers=8", "--json"]
    run = start(*COMMAND, *command, preexec_fn=cap)
    if megabytes < 900:
        assert "ulimit" in last_words(run)
    else:
        assert len(json.loads(run.communicate(timeout=60)[0])["layouts"]) == 3


def test_two_outputs_on_one_path_are_refused(start):
    run = start(*COMMAND, *QUICK, "--out", "s.json", "--save-study", "./s.json")
    assert "Two outputs" in last_words(run)


@pytest.mark.parametrize("kind", [Study, Result])
@pytest.mark.parametrize(("damage", "problem"), [("cut", "damaged"), ("newer", "newer LoggerPlan")])
def test_a_damaged_or_newer_file_is_named(tmp_path, kind, damage, problem):
    path, study = tmp_path / "saved.json", Study(model="town.inp")
    (study if kind is Study else Result(study, Units())).save(path)
    whole = path.read_text()
    path.write_text(
        whole[:99] if damage == "cut" else json.dumps(json.loads(whole) | {"version": 9})
    )
    with pytest.raises(InputError, match=f"saved.json.*{problem}"):
        kind.load(path)


@pytest.mark.parametrize("how", ["quit", "crash"])
def test_qgis_closing_in_a_run(tmp_path, scratch, how):
    if not ((qgis := find_qgis()) and shutil.which("Xvfb")):
        pytest.skip("QGIS or Xvfb is not installed")
    note = tmp_path / "worker.pid"
    variables = {"TMPDIR": str(scratch), "SCENARIO_NOTE": str(note), "SCENARIO_END": how}
    status = run_desktop(qgis, ["-q", "tests/qgis_harness/scenarios/closing.py"], variables)
    assert status == (how == "crash")
    deadline = time.monotonic() + 10
    while is_running(int(note.read_text())):
        assert time.monotonic() < deadline, "the worker has outlived QGIS"
        time.sleep(0.05)
    assert not list(scratch.glob("loggerplan*"))


def is_running(pid):
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
