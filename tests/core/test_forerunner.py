"""Each case is a new process, as only those have a forerunner."""

import json
import os
import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")

# Says who reads and who simulates, by the files that Python opens, and may kill the fork.
PROGRAM = """
import os, pickle, signal, sys
from loggerplan.plugin.cli.main import main

parent, dump, sent = os.getpid(), pickle.dump, []
def note(event, arguments):
    if event == "open" and str(arguments[0]).endswith("town.inp"):
        os.write(2, b"read by parent\\n" if os.getpid() == parent else b"read by fork\\n")
    if event == "open" and str(arguments[0]).endswith("model.inp") and os.getpid() == parent:
        frame = sys._getframe()
        while frame := frame.f_back:
            if frame.f_code.co_name == "steps_at":
                os.write(2, b"simulated by parent\\n")
def dump_or_die(item, outlet, *more):
    if os.getpid() != parent and len(sent) == int(os.environ.get("DIE_AFTER", -1)):
        outlet.write(pickle.dumps(item)[:50])
        outlet.flush()
        os.kill(os.getpid(), signal.SIGKILL)
    sent.append(None)
    dump(item, outlet, *more)
sys.addaudithook(note)
pickle.dump = dump_or_die
sys.exit(main())
"""


@pytest.fixture
def place(tmp_path):
    (scratch := tmp_path / "scratch").mkdir()

    def place(model, *more, workers=2, stdin=None, **variables):
        command = ["place", model, "--loggers", 3, "--working-points", 8, "--json", *more]
        done = subprocess.run(
            [sys.executable, "-c", PROGRAM, *map(str, [*command, "--workers", workers])],
            env=os.environ | {"TMPDIR": str(scratch), "LOGGERPLAN_CACHE": "off"} | variables,
            input=stdin,
            capture_output=True,
            text=True,
            timeout=120,
        )
        assert "DIE_AFTER" in variables or not list(scratch.iterdir())
        said = [line for line in done.stderr.splitlines() if not line.startswith("[")]
        return json.loads(done.stdout or "null"), said

    return place


@pytest.mark.parametrize("method", ["svd", "coverage"])
def test_a_fork_reads_and_simulates_for_the_same_result(place, town, method):
    alone, said = place(town, "--method", method, workers=1)
    assert alone["layouts"] and said == ["read by parent", "simulated by parent"]
    assert place(town, "--method", method) == (alone, ["read by fork"])


@pytest.mark.parametrize("items", [0, 1, 4])
def test_a_fork_that_is_killed_changes_nothing(place, town, items):
    expected, (result, said) = place(town)[0], place(town, DIE_AFTER=str(items))
    assert result == expected
    assert said == ["read by fork", *["read by parent"][items:], "simulated by parent"]


def test_a_study_that_edits_the_model_gets_the_edited_models_day(place, town):
    more = "--hydrants", town.with_name("hydrants.geojson"), "--crs", "EPSG:25831"
    edited, said = place(town, *more)
    assert said == ["read by fork", "simulated by parent"]
    assert edited == place(town, *more, workers=1)[0] != place(town)[0]


def test_a_cached_day_gives_the_same_result_and_the_fork_tidies_up(place, town, tmp_path):
    first, second = (place(town, LOGGERPLAN_CACHE=str(tmp_path / "cache")) for _ in range(2))
    assert first == second == (place(town)[0], ["read by fork"])


@pytest.mark.parametrize(
    "text",
    [
        "[JUNCTIONS]\nJ1 0 1\n[RESERVOIRS]\nR 50\n[PIPES]\nP R J9 10 100 100\n[END]",
        "[JUNCTIONS]\nJ1 90 1\n[RESERVOIRS]\nR 50\n[PIPES]\nP R J1 10 100 100\n[END]",
    ],
)
def test_a_bad_model_gets_the_same_message(place, write_model, text):
    result, said = place(write_model(text))
    assert result is None and said[-1].startswith("Error: model.inp")
    assert said[-1] == place(write_model(text), workers=1)[1][-1]


def test_a_model_from_a_pipe_is_read_once(place):
    broken = "[JUNCTIONS]\nJ1 0 1\n[RESERVOIRS]\nR 50\n[PIPES]\nP R J9 10 100 100\n[END]"
    assert "J9" in place("/dev/stdin", stdin=broken)[1][-1]
