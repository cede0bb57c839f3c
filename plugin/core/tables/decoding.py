"""From the bytes of a user's file to text with plain line ends."""

from __future__ import annotations

import codecs
import os
import re
import stat
from pathlib import Path

from ...contract.errors import InputError, LimitError
from ..support.limits import MAX_FILE_BYTES, require_memory

_MARKS = (  # UTF-32's little-endian mark starts with UTF-16's, so it comes first
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_MEMORY_PER_BYTE = 25  # as Python's lists of words


def read_bytes(path: str | os.PathLike[str], kind: str, error: type[InputError]) -> bytes:
    """The file's content, within the limits. `kind` is 'model' or 'table'."""
    try:
        status = Path(path).stat()
        if stat.S_ISDIR(status.st_mode):
            raise error(f"{path} is a folder. Choose the {kind}'s file.")
        _check_size(status.st_size, path)
        with Path(path).open("rb") as file:
            content = file.read(status.st_size or MAX_FILE_BYTES + 1)  # a pipe has no size
    except (OSError, ValueError) as cause:
        reason = getattr(cause, "strerror", None) or cause
        raise error(f"Cannot read the {kind} {path}: {reason}.") from cause
    _check_size(len(content), path)
    return content


def _check_size(size: int, path: str | os.PathLike[str]) -> None:
    remedy = "Save only the part that you need."
    if size > MAX_FILE_BYTES:
        raise LimitError(
            f"{path} is {size / 2**20:,.0f} MB, and the limit is "
            f"{MAX_FILE_BYTES / 2**20:,.0f} MB. {remedy}"
        )
    require_memory(size * _MEMORY_PER_BYTE, f"Reading {path}", remedy)


def decode(content: bytes) -> str:
    """Lines end in '\\n'. Marks and padding are gone."""
    text = _characters(content).replace("\ufeff", "").rstrip("\0\x1a")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if "\n" not in text:
        text = re.sub("[\x85\u2028\u2029]", "\n", text)
    return text


def _characters(content: bytes) -> str:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return content.decode(encoding, "replace")
    start = content[:2000].rstrip(b"\0")
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 20:
        return content.decode("utf-16-le" if odd > even else "utf-16-be", "replace")
    try:
        return content.decode("utf-8")
    except UnicodeDecodeError:
        pass
    # Two editors may have written one file, so each line is given its own chance.
    lines = content.removeprefix(codecs.BOM_UTF8).splitlines(keepends=True)
    encoding = _code_page(content)
    return "".join(_line(line, encoding) for line in lines)


def _line(line: bytes, encoding: str) -> str:
    for attempt in ("utf-8", encoding) if encoding.startswith("cp12") else (encoding,):
        try:
            return line.decode(attempt)
        except UnicodeDecodeError:
            continue
    return line.decode("latin-1")


def _code_page(content: bytes) -> str:
    """Western European, unless the bytes beyond ASCII make no words in it."""
    sample = b"\n".join(line for line in content.splitlines() if not line.isascii())[:20_000]
    western = sample.decode("cp1252", "replace")
    # A run of accented letters is another alphabet; a symbol inside a word, another code page.
    if not re.search(r"[^\x00-\x7f\xa0]{4}|[A-Za-z][\x80-\x9f‚„†‡ˆ‰‹¢¤¥£³¹¿\ufffd][a-z]", western):
        return "cp1252"
    from charset_normalizer import from_bytes

    pages = ["cp1250", "cp1251", "cp1252", "cp1253", "cp1255", "cp1256", "cp850", "cp874"]
    best = from_bytes(sample, cp_isolation=[*pages, "gb18030", "cp932", "cp949", "big5"]).best()
    return best.encoding if best else "cp1252"


def is_binary(text: str) -> bool:
    start = text[:4000]
    return len(re.findall(r"[\x00-\x08\x0e-\x19\x1c-\x1f]", start)) > 4 + len(start) / 50
