"""The formats that a check or a calibration has of its own."""

from __future__ import annotations

from pathlib import Path

from ....contract.files import staged
from ....contract.result import Result
from ...network.model import Network


def write_comparison(result: Result, path: Path, network: Network) -> list[Path]:
    """Returns the files, `path` first. Each writer is imported when it is needed."""
    if path.suffix.lower() == ".dat":
        from .calibration_file import write_calibration_files

        return write_calibration_files(result, path, network)
    with staged(path) as draft:
        if path.suffix.lower() == ".html":
            from .report import report_html

            draft.write_text(report_html(result, network), "utf-8")
        else:
            from .workbook import write_comparison_workbook

            write_comparison_workbook(draft, result)
    return [path]
