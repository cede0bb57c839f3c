"""A progress bar, on a terminal only."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TextIO

from tqdm import tqdm

_FORM = "{percentage:3.0f}% |{bar:24}| {elapsed} {desc}"


@contextmanager
def progress_bar(stream: TextIO) -> Iterator[Callable[[float, str], None]]:
    with tqdm(total=1, file=stream, disable=None, leave=False, miniters=0, bar_format=_FORM) as bar:

        def show(share: float, doing: str) -> None:
            bar.set_description_str(doing, refresh=doing != getattr(bar, "desc", doing))
            bar.update(share - bar.n)

        yield show
