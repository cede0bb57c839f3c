"""A Result as text for the terminal, in the user's units."""

from __future__ import annotations

import re
import shutil
import textwrap

from ..contract.display import Table
from ..contract.language import tr, tr_count
from ..contract.result import Result
from ..contract.units import Units

_MOST_ROWS = 40
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def printable(text: str) -> str:
    """An id cannot move the cursor or recolour the terminal."""
    return _CONTROL.sub("?", text)


def result_text(result: Result) -> str:
    width = min(shutil.get_terminal_size().columns, 100)
    blocks = [table_text(table, result.units) for table in result.tables]
    if result.layouts:
        layout = result.layout()
        blocks += [
            table_text(table, result.units) for table in layout.tables if table.key != "loggers"
        ]
        wording = tr_count(
            "{count} logger at: {sites}", "{count} loggers at: {sites}", layout.count
        )
        sentence = wording.format(count=layout.count, sites=", ".join(layout.nodes))
        blocks.append(textwrap.fill(sentence, width, break_on_hyphens=False))
    notes = [
        *result.notes,
        *(tr("Warning: {warning}").format(warning=warning) for warning in result.warnings),
    ]
    for sentences in (result.summary(), notes):
        lines = (textwrap.fill(each, width, break_on_hyphens=False) for each in sentences)
        blocks.append("\n".join(lines))
    return printable("\n\n".join(block for block in blocks if block))


def table_text(table: Table, units: Units) -> str:
    if not table.rows:
        return ""
    rows = [table.headings(units), *table.texts(units)[:_MOST_ROWS]]
    widths = [max(map(len, column)) for column in zip(*rows)]
    is_text = [any(isinstance(value, str) for value in column) for column in zip(*table.rows)]
    lines = [table.title]
    for index, row in enumerate(rows, start=-1):
        cells = (
            cell.ljust(width) if text else cell.rjust(width)
            for cell, width, text in zip(row, widths, is_text)
        )
        mark = f"  <- {tr('recommended')}" if index == table.marked_row else ""
        lines.append(f"  {'  '.join(cells)}{mark}".rstrip())
    if len(table.rows) > _MOST_ROWS:
        lines.append(
            "  " + tr("and {count:,} more rows").format(count=len(table.rows) - _MOST_ROWS)
        )
    return "\n".join(lines)
