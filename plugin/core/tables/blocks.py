"""A table in blocks of rows, so that a year of readings is never in memory as text."""

from __future__ import annotations

import csv
import io
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..support.arrays import IndexArray
from .cells import Grid, read_grids, separated, split
from .decoding import encoding_of, is_binary, reading, whole_lines
from .table import Table, table_under

_START_CHARACTERS, _BLOCK_CHARACTERS = 2**15, 2**21
_WHOLE_UP_TO_BYTES, _SAMPLE_BYTES = 2**17, 2**22
_MOST_LINES_IN_A_CELL = 100


@dataclass
class Block:
    columns: Sequence[Sequence[str]]  # their cells may still be padded
    lines: IndexArray
    done: float = 0.0  # the share of the file up to its end


class TableFile:
    """`grids` are its sheets, or its start under each possible separator."""

    def __init__(self, path: Path | str) -> None:
        self._path, self._encoding = Path(path), ""
        if self._path.is_file() and self._path.stat().st_size > _WHOLE_UP_TO_BYTES:
            with reading(path), self._path.open("rb") as file:
                sample = file.read(_SAMPLE_BYTES)
            encoding = encoding_of(whole_lines(sample))
            start = sample[:_START_CHARACTERS].decode(encoding, "replace")
            if not (is_binary(start) or start.lstrip().startswith(("{", "<"))):
                self._encoding = encoding

    def grids(self) -> Iterator[Grid]:
        if not self._encoding:
            return read_grids(self._path)
        return separated(next(self._texts())[0], self._path.name)

    def blocks(self, start: Table) -> Iterator[Block]:
        """`start` is the table that was found in one of the grids."""
        yield _block_of(start)
        if not self._encoding:
            return
        texts = self._texts()
        line = 1 + next(texts)[0].count("\n")
        for text, done in texts:
            count = text.count("\n")
            if columns := _regular_columns(text, start.separator, len(start.header), count):
                yield Block(columns, np.arange(line, line + count), done)
            else:
                grid = split(text, start.name, start.separator, line)
                yield _block_of(table_under(grid, -1, start.header), done)
            line += count

    def _texts(self) -> Iterator[tuple[str, float]]:
        size, total = _START_CHARACTERS, self._path.stat().st_size
        with (
            reading(self._path),
            self._path.open(encoding=self._encoding, errors="replace") as file,
        ):
            while text := file.read(size) + file.readline():
                for _ in range(_MOST_LINES_IN_A_CELL):
                    if not text.count('"') % 2:
                        break
                    text += file.readline()
                text = text.replace("\ufeff", "").rstrip("\0\x1a").removesuffix("\n") + "\n"
                yield text, os.lseek(file.fileno(), 0, os.SEEK_CUR) / total
                size = _BLOCK_CHARACTERS


def _block_of(table: Table, done: float = 0.0) -> Block:
    columns = list(zip(*table.rows)) or [() for _ in table.header]
    return Block(columns, np.array(table.lines, dtype=np.intp), done)


def _regular_columns(text: str, separator: str, width: int, count: int) -> list[Sequence[str]]:
    """None unless every line has the same cells, which can then be cut with no look at each."""
    if separator == " " or text.startswith("# ") or "\n# " in text:
        return []
    columns: list[Sequence[str]]
    if '"' in text:
        try:
            rows = list(csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True))
        except csv.Error:
            return []
        is_regular = len(rows) == count and len(set(map(len, rows))) == 1
        columns = list(zip(*rows)) if is_regular else []
    else:
        cells = text.replace("\n", f"{separator}\n{separator}").split(separator)[:-1]
        step = cells.index("\n") + 1
        is_regular = len(cells) == step * count and set(cells[step - 1 :: step]) == {"\n"}
        columns = [cells[column::step] for column in range(step - 1)] if is_regular else []
    return columns[:width] if len(columns) >= width and not any(map(any, columns[width:])) else []
