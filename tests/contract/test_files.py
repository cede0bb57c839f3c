import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest

from loggerplan.plugin.contract.errors import InputError, OutputError
from loggerplan.plugin.contract.files import recover, refuse_overwriting, staged

OLD = dict.fromkeys(["a.shp", "a.shx", "a.dbf", "a.prj", "a.qix", "a.qml"], "old")
NEW = {**dict.fromkeys(["a.shp", "a.shx", "a.dbf", "a.cpg"], "new"), "a.qml": "old"}
RENAMES = 11  # five parts out, four in, and two marks of progress
WRITER = """
import os, sys, pathlib
from loggerplan.plugin.contract.files import staged
left, rename = int(sys.argv[2]), pathlib.Path.replace
def replace(*paths):
    global left
    if (left := left - 1) < 0:
        os._exit(9)
    return rename(*paths)
pathlib.Path.replace = replace
with staged(pathlib.Path(sys.argv[1], "a.shp")) as draft:
    for suffix in (".shp", ".shx", ".dbf", ".cpg"):
        draft.with_suffix(suffix).write_text("new")
"""


@pytest.fixture
def folder(tmp_path):
    for name, text in OLD.items():
        (tmp_path / name).write_text(text)
    return tmp_path


def contents(folder):
    return {path.name: path.is_file() and path.read_text() for path in folder.iterdir()}


def write_shapefile(folder):
    with staged(folder / "a.shp") as draft:
        for suffix in (".shp", ".shx", ".dbf", ".cpg"):
            draft.with_suffix(suffix).write_text("new")


def test_a_new_shapefile_drops_the_old_index_and_crs_but_keeps_the_style(folder):
    write_shapefile(folder)
    assert contents(folder) == NEW


@pytest.mark.parametrize("fault", [PermissionError(errno.EACCES, "in use"), KeyboardInterrupt()])
@pytest.mark.parametrize("step", range(RENAMES))
def test_parts_are_replaced_together_or_not_at_all(folder, monkeypatch, step, fault):
    """As on Windows, where a part that is open in another program cannot be moved."""
    steps, rename = iter(range(100)), Path.replace

    def replace(*paths):
        if next(steps) == step:
            raise fault
        return rename(*paths)

    monkeypatch.setattr(Path, "replace", replace)
    with pytest.raises((OutputError, KeyboardInterrupt)):
        write_shapefile(folder)
    assert contents(folder) == OLD


@pytest.mark.parametrize("step", [0, 3, 5, 6, 8, 10])
def test_a_writer_killed_between_parts_leaves_no_mixture(folder, step):
    with subprocess.Popen([sys.executable, "-c", WRITER, folder, str(step)]) as writer:
        assert writer.wait() == 9
    parts = {text for name, text in contents(folder).items() if text and name != "a.qml"}
    assert len(parts) <= 1
    recover(folder)
    assert contents(folder) == NEW


@pytest.mark.parametrize("step", [-1, 3])
def test_what_a_killed_writer_left_is_cleared_by_the_next_write(folder, step):
    writer = WRITER if step >= 0 else WRITER + "    os._exit(9)"
    assert subprocess.call([sys.executable, "-c", writer, folder, str(step)]) == 9
    assert list(folder.glob(".loggerplan-*"))
    write_shapefile(folder)
    assert contents(folder) == NEW


def test_a_writer_that_is_still_at_work_is_left_alone(folder):
    with staged(folder / "b.csv") as draft:
        draft.write_text("slow")
        write_shapefile(folder)
        subprocess.run([sys.executable, "-c", WRITER, folder, "99"], check=True)
    assert contents(folder) == {**NEW, "b.csv": "slow"}


def test_an_output_is_no_input_and_no_other_output(folder):
    os.link(folder / "a.shp", folder / "linked.shp")
    for source in (folder / "a.shp", f"{folder / 'a.shp'}|layername=a", folder):
        with pytest.raises(InputError, match="inputs"):
            refuse_overwriting([folder / "linked.shp"], [source])
    with pytest.raises(InputError, match="Two outputs"):
        refuse_overwriting([folder / "s.json", None, folder / "x" / ".." / "s.json"], [])
    refuse_overwriting([folder / "s.json", folder / "t.json"], [folder])


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such modes")
def test_a_replaced_file_keeps_its_permissions(folder):
    (folder / "a.dbf").chmod(0o660)
    write_shapefile(folder)
    assert (folder / "a.dbf").stat().st_mode & 0o777 == 0o660
