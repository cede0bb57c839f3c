import json
import subprocess
import sys

import pytest

import loggerplan


@pytest.fixture
def worker():
    command = [sys.executable, "-m", "loggerplan", "serve"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        yield process


def ask(worker, request):
    worker.stdin.write((request if isinstance(request, str) else json.dumps(request)).encode())
    worker.stdin.write(b"\n")
    worker.stdin.flush()
    return next(m for m in map(json.loads, worker.stdout) if m.keys() & {"reply", "error"})


def test_the_worker_loads_runs_and_outlives_bad_requests(worker, town):
    assert "not json" in ask(worker, "not json")["error"]["message"]
    assert (
        ask(worker, {"id": 1, "op": "load", "model": "gone.inp"})["error"]["kind"] == "ModelError"
    )
    drawing = ask(worker, {"id": 2, "op": "load", "model": str(town)})["reply"]
    assert drawing["nodes"]["kind"].count("junction") == 506
    study = loggerplan.Study(model=str(town), loggers="3", working_points=2)
    reply = ask(worker, {"id": 3, "op": "run", "study": study.to_dict()})["reply"]
    assert loggerplan.Result.from_stored(reply) == loggerplan.run(study)


def test_the_worker_leaves_in_mid_run_when_its_input_closes(worker, wntr_networks):
    study = loggerplan.Study(model=str(wntr_networks / "Net6.inp"), working_points=1440)
    worker.stdin.write(
        json.dumps({"id": 1, "op": "run", "study": study.to_dict()}).encode() + b"\n"
    )
    worker.stdin.flush()
    assert "reply" not in json.loads(worker.stdout.readline())
    worker.stdin.close()
    assert b'"reply"' not in worker.stdout.read()
    assert worker.wait() == 0


@pytest.mark.parametrize("line", ["[" * 5000, '{"id":' + "[" * 900 + "]" * 900 + "}"], ids=len)
def test_a_line_that_is_nested_too_deeply_gets_an_error_and_the_worker_still_leaves(worker, line):
    assert "cannot understand" in ask(worker, line)["error"]["message"]
    worker.stdin.close()
    assert worker.wait(20) == 0
