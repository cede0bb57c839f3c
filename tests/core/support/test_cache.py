import shutil

import numpy as np
import pytest

import loggerplan
from loggerplan.plugin.core.hydraulics.batch import BatchSolver
from loggerplan.plugin.core.network.epanet import Project
from loggerplan.plugin.core.run.session import Session
from loggerplan.plugin.core.support.cache import Cache
from loggerplan.plugin.core.support.disk_cache import DiskCache


def new_process(folder, **limits):
    return Cache(DiskCache(folder, worth_s=0, **limits))


def test_another_count_or_other_candidates_repeat_no_hydraulics(town, tmp_path, monkeypatch):
    first = loggerplan.Study(model=str(town), loggers="3", working_points=8)
    second = first.changed(loggers="5", candidates=[f"J{n}" for n in range(1, 400, 7)])
    expected = Session().run(second).to_dict()
    Session(cache=new_process(tmp_path)).run(first)
    monkeypatch.delattr(Project, "solve")
    monkeypatch.delattr(BatchSolver, "solve")
    assert Session(cache=new_process(tmp_path)).run(second).to_dict() == expected


def test_a_changed_model_is_solved_again(wntr_networks, tmp_path):
    model = shutil.copy(wntr_networks / "Net1.inp", tmp_path / "model.inp")
    study, session = loggerplan.Study("inspect", model), Session(cache=new_process(tmp_path / "c"))
    before = session.run(study).pressure_m
    model.write_text(model.read_text().replace("5280", "9280"))
    assert session.run(study).pressure_m == Session().run(study).pressure_m != before


@pytest.mark.parametrize("on_disk", [False, True])
def test_the_cache_keeps_within_its_size_by_dropping_the_oldest(on_disk, tmp_path):
    in_memory, computed = Cache(limit_bytes=30_000), []

    def fetch(key):
        cache = new_process(tmp_path, limit_bytes=30_000) if on_disk else in_memory
        cache.get((key,), lambda: computed.append(key) or np.zeros(1000), lasting=True)

    for key in "abcdeeda":
        fetch(key)
    assert "".join(computed) == "abcdea"
    assert sum(file.stat().st_size for file in tmp_path.iterdir()) <= 30_000


def test_a_damaged_entry_is_computed_again(tmp_path):
    new_process(tmp_path).get(("key",), lambda: "first", lasting=True)
    (entry,) = tmp_path.iterdir()
    entry.write_bytes(entry.read_bytes().replace(b"first", b"wrong"))
    assert new_process(tmp_path).get(("key",), lambda: "again", lasting=True) == "again"


@pytest.mark.parametrize("kept", [0, 0.5])
def test_an_entry_that_was_cut_short_is_computed_again(kept, tmp_path):
    new_process(tmp_path).get(("key",), lambda: np.zeros(99), lasting=True)
    (entry,) = tmp_path.iterdir()
    entry.write_bytes(entry.read_bytes()[: int(kept * entry.stat().st_size)])
    assert new_process(tmp_path).get(("key",), lambda: "again", lasting=True) == "again"


def test_an_entry_holds_plain_arrays(town, tmp_path):
    Session(cache=new_process(tmp_path)).run(loggerplan.Study(model=town, working_points=4))
    entries = [np.load(entry, allow_pickle=False) for entry in tmp_path.iterdir()]
    assert {array.dtype.kind for entry in entries for array in entry.values()} == set("biuf")
