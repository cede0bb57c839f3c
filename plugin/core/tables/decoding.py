"""From the bytes of a user's file to text with plain line ends."""

from __future__ import annotations

import ctypes
import os
import re
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import chardet

from ...contract.errors import InputError, LimitError
from ...contract.language import tr
from ..support.limits import MAX_FILE_BYTES, require_memory

_UNICODE = ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
# A few ids among thousands of numbers cannot tell one code page from another, so the only one
# that we consider is that in which this computer's programs save.
CODE_PAGE = "cp1252"
if sys.platform == "win32":
    CODE_PAGE = f"cp{ctypes.windll.kernel32.GetACP()}"
_PADDING = "\0\x1a"
_MEMORY_PER_BYTE = 25  # as Python's lists of words


@contextmanager
def reading(path: str | os.PathLike[str], error: type[InputError] = InputError) -> Iterator[None]:
    try:
        yield
    except (OSError, ValueError) as cause:
        reason = getattr(cause, "strerror", None) or cause
        raise error(tr("Cannot read {path}: {reason}.").format(path=path, reason=reason)) from cause


def read_bytes(path: str | os.PathLike[str], error: type[InputError] = InputError) -> bytes:
    """The file's content, within the limits."""
    with reading(path, error):
        status = Path(path).stat()
        if stat.S_ISDIR(status.st_mode):
            raise error(tr("{path} is a folder. Choose a file.").format(path=path))
        _check_size(status.st_size, path)
        with Path(path).open("rb") as file:
            content = file.read(status.st_size or MAX_FILE_BYTES + 1)  # a pipe has no size
    _check_size(len(content), path)
    return content


def _check_size(size: int, path: str | os.PathLike[str]) -> None:
    remedy = tr("Save only the part that you need.")
    if size > MAX_FILE_BYTES:
        problem = tr("{path} is {size:,.0f} MB, and the limit is {limit:,.0f} MB.")
        sizes = {"size": size / 2**20, "limit": MAX_FILE_BYTES / 2**20}
        raise LimitError(f"{problem.format(path=path, **sizes)} {remedy}")
    require_memory(size * _MEMORY_PER_BYTE, tr("Reading {path}").format(path=path), remedy)


def decode(content: bytes) -> str:
    """Lines end in '\\n'. Marks and padding are gone."""
    text = content.decode(encoding_of(content), "replace").replace("\ufeff", "").rstrip(_PADDING)
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if "\n" not in text:
        text = re.sub("[\x85\u2028\u2029]", "\n", text)
    return text


def encoding_of(content: bytes) -> str:
    length = len(content.rstrip(_PADDING.encode()))
    found = chardet.detect(
        content[: length + -length % 4],  # the zeros of a last wide character are no padding
        max_bytes=MAX_FILE_BYTES,
        include_encodings=(*_UNICODE, CODE_PAGE),
        no_match_encoding=CODE_PAGE,
    )
    return found["encoding"] or CODE_PAGE  # it names none for a file that is not text


def is_binary(text: str) -> bool:
    start = text[:4000]
    return len(re.findall(r"[\x00-\x08\x0e-\x19\x1c-\x1f]", start)) > 4 + len(start) / 50


def whole_lines(start: bytes) -> bytes:
    """A file's first bytes, cut where no character of any encoding is split."""
    end = start.rfind(b"\n") + 1
    padding = len(start[end : end + 3]) - len(start[end : end + 3].lstrip(b"\0"))
    return start[: end + min(padding, -end % 4)] if end else start
