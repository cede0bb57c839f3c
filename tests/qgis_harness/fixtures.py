"""What every test in QGIS gets, offscreen or on the desktop.

The desktop imports this before pytest starts, hence: PYTEST_DONT_REWRITE
"""

from __future__ import annotations

import sys
import time
import traceback

import pytest
from qgis.core import QgsApplication, QgsProject
from qgis.PyQt.QtTest import QTest


def wait(condition, timeout_s=180):
    """Runs Qt's events until `condition()` is true, and returns its value."""
    __tracebackhide__ = True
    deadline = time.monotonic() + timeout_s
    while not (value := condition()):
        if uncaught:
            pytest.fail("An exception escaped into QGIS while the test was waiting.")
        if time.monotonic() > deadline:
            pytest.fail(f"Still waiting after {timeout_s} s.")
        QTest.qWait(2)
    return value


uncaught: list[str] = []


def record_exception(kind, error, trace, *_, **__):
    uncaught.append("".join(traceback.format_exception(kind, error, trace)))


def fail_on_uncaught():
    if uncaught:
        report = "\n".join(uncaught)
        uncaught.clear()
        pytest.fail(f"QGIS would have shown a Python error:\n{report}", pytrace=False)


@pytest.fixture(autouse=True)
def qgis_app(monkeypatch):
    """Each test leaves an empty project, and fails if a slot or a task raised."""
    monkeypatch.setattr(sys, "excepthook", record_exception)
    yield QgsApplication.instance()
    QgsProject.instance().clear()
    QTest.qWait(0)
    fail_on_uncaught()


@pytest.fixture
def wait_until():
    return wait


@pytest.fixture(scope="session")
def worker():
    """A real worker, shared by the tests."""
    from loggerplan.plugin.gis.worker.client import Worker

    shared = Worker()
    yield shared
    shared.close()


@pytest.fixture
def provider():
    """LoggerPlan's algorithms, registered as the plugin would."""
    from loggerplan.plugin.gis.processing.provider import Provider

    registry, provider = QgsApplication.processingRegistry(), Provider()
    assert registry.addProvider(provider)
    yield provider
    registry.removeProvider(provider)
