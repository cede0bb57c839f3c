"""The lines of the user's own file, changed a word at a time and otherwise left as they are."""

from __future__ import annotations

import re
from itertools import zip_longest

from ..tables.decoding import encoding_of
from .document import Original, quoted
from .parse import word_spans

_LINE = re.compile(r"([^\r\n]*)(\r\r\n|\r\n|\r|\n|\Z)")
_RARE_LINE = re.compile("([^\x85\u2028\u2029]*)([\x85\u2028\u2029]|\\Z)")
_BIG_ENDIAN_MARKS = (b"\xfe\xff", b"\0\0\xfe\xff")


class Lines:
    """They keep their numbers, which count from 1, whatever is added or removed."""

    def __init__(self, original: Original) -> None:
        content, self.parsed = original.content, original.text.split("\n")
        codec, whole = encoding_of(content).removesuffix("-sig"), len(content)
        if codec in ("utf-16", "utf-32"):
            codec += "-be" if content.startswith(_BIG_ENDIAN_MARKS) else "-le"
        if is_wide := codec.startswith(("utf-16", "utf-32")):
            whole -= whole % len(" ".encode(codec))
        # Both of these give back any bytes that are no characters.
        self._codec, self._errors = codec, "surrogatepass" if is_wide else "surrogateescape"
        text, self._tail = content[:whole].decode(codec, self._errors), content[whole:]
        self._mark = text[:1] * text.startswith("\ufeff")
        pattern = _LINE if "\n" in text or "\r" in text else _RARE_LINE
        self._lines = [("", ""), *pattern.findall(text, len(self._mark))]
        self._line_end = self._lines[1][1] or "\n"
        self._added: dict[int, list[str]] = {}

    def remove(self, number: int) -> None:
        self._lines[number] = "", ""

    def rewrite(self, number: int, words: list[str | None]) -> None:
        """None keeps the word that is there. Words past the last are dropped."""
        (text, line_end), spans = self._lines[number], word_spans(self.parsed[number - 1])
        gap, pieces, at = self._gap(number), [], 0
        for span, word in zip_longest(spans[: len(words)], words):
            start, end = span or (at, at)
            written = text[start:end] if word is None else self._writable(quoted(word))
            pieces += [text[at:start] if span else gap, written]
            at = end
        self._lines[number] = "".join([*pieces, text[spans[-1][1] :]]), line_end

    def add(self, after: int, words: list[str], comment: str = "", like: int = 0) -> None:
        """Indented and spaced as the line `like` is. The `words` are quoted already."""
        model = self.parsed[like - 1] if like else ""
        text = model[: len(model) - len(model.lstrip(" \t"))] + self._gap(like).join(words)
        text += f" ;{comment}" * bool(comment.strip())
        self._added.setdefault(after, []).append(self._writable(text))

    def to_bytes(self) -> bytes:
        pieces = [self._mark]
        for number, (text, line_end) in enumerate(self._lines):
            added = self._added.get(number, [])
            pieces += [text, line_end or self._line_end * bool(text and added)]
            pieces += [line + self._line_end for line in added]
        return "".join(pieces).encode(self._codec, self._errors) + self._tail

    def _gap(self, number: int) -> str:
        return "\t" if number and "\t" in self.parsed[number - 1].partition(";")[0] else " "

    def _writable(self, text: str) -> str:
        return text.encode(self._codec, "replace").decode(self._codec)
