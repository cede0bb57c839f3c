import locale
import shutil
import subprocess
import tempfile
from importlib.util import find_spec
from pathlib import Path

import pytest

from loggerplan.plugin.contract.errors import OutputError, WorkerError
from loggerplan.plugin.core.network.epanet import library


def test_a_named_library_that_is_missing_or_too_old_is_refused(monkeypatch):
    monkeypatch.setenv("LOGGERPLAN_EPANET", "no-such-library")
    with pytest.raises(WorkerError, match="no-such-library.*LOGGERPLAN_EPANET"):
        library.__wrapped__()
    for older in Path(find_spec("wntr").origin).parent.rglob("linux-x64/libepanet22.so"):
        monkeypatch.setenv("LOGGERPLAN_EPANET", str(older))
        with pytest.raises(WorkerError, match="2.3"):
            library.__wrapped__()


def test_a_locale_with_decimal_commas_changes_no_pressure(rig, comma_locale):
    expected = rig().epanet()[0]
    locale.setlocale(locale.LC_NUMERIC, comma_locale)
    assert rig().epanet()[0] == pytest.approx(expected, abs=1e-9)
    assert locale.localeconv()["decimal_point"] == ","


@pytest.fixture
def comma_locale(tmp_path, monkeypatch):
    """Compiled here, as few computers have one installed."""
    if not shutil.which("localedef"):
        pytest.skip("there is no localedef to compile a locale")
    source = 'LC_NUMERIC\ndecimal_point ","\nthousands_sep ""\ngrouping -1\nEND LC_NUMERIC\n'
    subprocess.run(["localedef", "-c", "--quiet", tmp_path / "commas"], input=source.encode())
    if not (tmp_path / "commas" / "LC_NUMERIC").exists():
        pytest.skip("localedef lacks its character maps")
    monkeypatch.setenv("LOCPATH", str(tmp_path))
    before = locale.setlocale(locale.LC_NUMERIC)
    yield "commas"
    locale.setlocale(locale.LC_NUMERIC, before)


def test_any_folder_for_temporary_files_works_or_is_named(rig, tmp_path, monkeypatch):
    expected = rig().epanet()[0]
    accented, deep = tmp_path / "José Ñ 水?", tmp_path / ("a" * 150) / ("b" * 150)
    for folder in (accented, deep):
        folder.mkdir(parents=True)
    monkeypatch.setattr(tempfile, "tempdir", str(accented))
    assert rig().epanet()[0] == pytest.approx(expected)
    monkeypatch.setattr(tempfile, "tempdir", str(deep))
    with pytest.raises(OutputError, match="bbb.*TMPDIR"):
        rig().epanet()
    assert not [*accented.iterdir(), *deep.iterdir()]
