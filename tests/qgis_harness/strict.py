"""A pytest plugin, for STRICT=1: a test that could have run here, and skips, fails.

Only two skips are sound: for want of ../shared where there is none, and for another system.
"""

import platform

import pytest

from . import ROOT

_SYSTEMS = {"Linux": "Linux", "Windows": "Windows", "Darwin": "macOS"}


def is_sound(reason: str) -> bool:
    if "../shared" in reason:
        return not (ROOT.parent / "shared").exists()
    return any(name in reason for system, name in _SYSTEMS.items() if system != platform.system())


def _judged(report):
    if report.skipped and not hasattr(report, "wasxfail") and not is_sound(report.longrepr[-1]):
        report.outcome = "failed"
        report.longrepr = f"STRICT=1 does not allow this. {report.longrepr[-1]}"
    return report


@pytest.hookimpl(hookwrapper=True, tryfirst=True)
def pytest_runtest_makereport():
    _judged((yield).get_result())


@pytest.hookimpl(hookwrapper=True, tryfirst=True)
def pytest_make_collect_report():
    _judged((yield).get_result())
