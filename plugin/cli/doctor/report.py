"""The checks' outcomes, as JSON or as text to paste into a bug report."""

from __future__ import annotations

import json
import platform
import sys
from collections.abc import Iterator
from contextlib import redirect_stdout
from dataclasses import asdict, dataclass
from textwrap import indent

from .... import __version__
from ...contract.errors import LoggerPlanError
from ...contract.language import tr
from ...contract.privacy import without_home
from ..text import printable
from .checks import CHECKS


@dataclass(frozen=True)
class Finding:
    name: str
    ok: bool
    found: str
    remedy: str | None = None


def examine(as_json: bool) -> int:
    """Prints the report, and returns the exit status: 0 when all is well."""
    findings = []
    system = platform.platform()
    # Line by line, so that a library that crashes the process shows where it did.
    lines = sys.stderr if as_json else sys.stdout
    print(f"LoggerPlan {__version__}, {system}", file=lines, flush=True)
    for finding in _findings():
        findings.append(finding)
        print(_text(finding), file=lines, flush=True)
    faults = [f"{finding.name}: {finding.found}" for finding in findings if not finding.ok]
    if as_json:
        report = {"ok": not faults, "version": __version__, "system": system}
        print(json.dumps(report | {"checks": list(map(asdict, findings)), "warnings": faults}))
    else:
        print(tr("LoggerPlan needs mending.") if faults else tr("All is well."))
    return int(bool(faults))


def _findings() -> Iterator[Finding]:
    for name, check in CHECKS.items():
        try:
            with redirect_stdout(sys.stderr):
                found, remedy = check.run(), None
        except LoggerPlanError as error:
            found, remedy = f"{error.message}\n{error.details}".strip(), tr(check.remedy)
        except Exception as error:
            found, remedy = f"{type(error).__name__}: {error}", tr(check.remedy)
        yield Finding(name, remedy is None, without_home(found), remedy)


def _text(finding: Finding) -> str:
    first, _, rest = printable(finding.found).partition("\n")
    advice = finding.remedy and tr("What to do: {remedy}").format(remedy=finding.remedy)
    head = f"{'[ok]' if finding.ok else '[FAIL]':7}{tr(CHECKS[finding.name].title)}: {first}"
    return "\n".join([head, *(indent(more, " " * 7) for more in (rest, advice) if more)])
