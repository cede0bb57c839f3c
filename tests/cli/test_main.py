import csv
import io
import json
import subprocess
import sys

import pytest

from loggerplan.plugin.cli.main import main
from loggerplan.plugin.cli.progress import progress_bar
from loggerplan.plugin.contract.commands import COMMANDS

QUICK = ["--at", "0", "--working-points", "1", "--delta-d", "0.5"]


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        code = main([str(argument) for argument in arguments])
        return code, *capsys.readouterr()

    return run


def test_json_is_all_that_a_real_process_prints_and_it_leaves_no_file(wntr_networks, tmp_path):
    command = [sys.executable, "-m", "loggerplan", "place", wntr_networks / "Net3.inp"]
    done = subprocess.run([*command, "--loggers", "2", "--json"], capture_output=True, cwd=tmp_path)
    result = json.loads(done.stdout)
    assert {"layouts", "recommended", "delta_d_lps", "warnings"} <= result.keys()
    keys = {
        "count",
        "nodes",
        "mean_dp_m",
        "median_dp_m",
        "detectable_share",
        "bound",
        "repetitions",
    }
    assert all(keys <= layout.keys() for layout in result["layouts"])
    assert done.stderr == b""
    assert not list(tmp_path.iterdir())


def test_the_table_has_a_row_per_count_in_the_models_units(run, wntr_networks):
    code, text, _ = run("place", wntr_networks / "Net3.inp", "--loggers", "1-4", *QUICK)
    rows = text.splitlines()[2:6]
    assert (code, [row.split()[0] for row in rows]) == (0, ["1", "2", "3", "4"])
    assert sum("recommended" in row for row in rows) == 1
    assert "(psi)" in text and "7.93 gpm" in text


@pytest.mark.parametrize(
    ("flags", "count"),
    [(["--loggers", "6"], 6), (["--loggers", "6", "--pick", "3"], 3), (["--loggers", "1-6"], None)],
)
def test_the_file_holds_the_count_asked_for(run, tmp_path, flags, count):
    result = json.loads(run("place", "example", *flags, *QUICK, "--out", "a.csv", "--json")[1])
    with (tmp_path / "a.csv").open(encoding="utf-8-sig") as file:
        written = [row["node"] for row in csv.DictReader(file)]
    assert written == result["layouts"][(count or result["recommended"]) - 1]["nodes"]


def test_a_saved_study_runs_again_after_its_folder_moves(run, town, tmp_path):
    (folder := tmp_path / "here").mkdir()
    (folder / "town.inp").write_bytes(town.read_bytes())
    (folder / "nodes.csv").write_text("node\nJ7\nJ300\n")
    flags = ["--nodes", "here/nodes.csv", *QUICK, "--save-study", "here/study.json", "--json"]
    first = json.loads(run("score", "here/town.inp", *flags)[1])
    folder.rename(tmp_path / "there")
    assert json.loads(run("run", "there/study.json", "--json")[1]) == first
    assert len(first["dp_m"]) == 506


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["place", "missing.inp"], "missing.inp"),
        (["place", "example", "--loggers", "many"], "--loggers"),
        (["place", "example", "--loggers", "0"], "--loggers"),
        (["place", "example", "--delta-d", "nan"], "--delta-d"),
        (["place", "example", "--delta-d", "-1"], "more than 0"),
        (["place", "example", "--at", "8:75"], "8:30"),
        (["place", "example", "--at", "99999"], "--at"),
        (["place", "example", "--method", "best"], "coverage"),
        (["place", "example", "--candidates", "none.csv"], "none.csv"),
        (["place", "example", "--colour"], "--colour"),
        (["score", "example"], "--nodes"),
        (["run", "missing.json"], "missing.json"),
    ],
)
def test_bad_input_exits_with_2_and_one_message(run, tmp_path, arguments, message):
    code, text, errors = run(*arguments, "--json", "--out", "loggers.shp")
    assert (code, text, errors.count("Error:")) == (2, "", 1)
    assert message in errors
    assert not list(tmp_path.iterdir())


def test_an_input_is_never_written_over(run, town, tmp_path):
    (model := tmp_path / "town.inp").write_bytes(town.read_bytes())
    assert run("inspect", model, "--save-study", model)[0] == 2
    assert model.read_bytes() == town.read_bytes()


@pytest.mark.parametrize("command", [*COMMANDS, "run"])
def test_every_command_has_help(command, capsys):
    with pytest.raises(SystemExit, match="0"):
        main([command, "--help"])
    assert "--out FILE" in capsys.readouterr().out


def test_on_a_terminal_the_bar_keeps_to_one_line_and_is_wiped():
    screen = type("Terminal", (io.StringIO,), {"isatty": lambda _: True})()
    with progress_bar(screen) as show:
        show(0.5, "Reading")
        show(0.5, "Solving")
    *_, drawn, wiped, _ = screen.getvalue().split("\r")
    assert drawn.startswith(" 50%") and drawn.endswith("Solving") and "\n" not in screen.getvalue()
    assert wiped == " " * len(drawn)


def test_the_example_is_copied_but_never_over_the_users_own_file(town, tmp_path, capsys):
    folder = tmp_path / "new" / "town"
    assert main(["example", str(folder)]) == main(["example", str(folder)]) == 0
    assert (folder / "town.inp").read_bytes() == town.read_bytes()
    assert (folder / "hydrants.geojson").exists() and not list(folder.glob("*.py"))
    (folder / "town.inp").write_text("mine")
    assert main(["example", str(folder)]) == 2
    assert "town.inp" in capsys.readouterr().err and (folder / "town.inp").read_text() == "mine"
