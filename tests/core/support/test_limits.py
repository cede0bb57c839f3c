from types import SimpleNamespace

import psutil
import pytest

import loggerplan
from loggerplan.plugin.contract.errors import LimitError
from loggerplan.plugin.core.hydraulics import conditions


@pytest.fixture(autouse=True)
def nothing_is_simulated(monkeypatch):
    monkeypatch.setattr(
        conditions, "steps_at", lambda *_: pytest.fail("refused only after the work")
    )


def test_too_many_loggers_are_refused_before_any_work(town):
    with pytest.raises(LimitError, match="501.*at most 500"):
        loggerplan.place(town, loggers=501)


def test_working_points_past_the_free_memory_are_refused_before_any_work(
    wntr_networks, monkeypatch
):
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=2e8))
    with pytest.raises(LimitError, match="1,440 times.*--working-points"):
        loggerplan.place(wntr_networks / "Net6.inp", working_points=1440)
