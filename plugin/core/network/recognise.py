"""Says what a file is when it is no model, and what to do about it."""

from __future__ import annotations

import re

from ...contract.errors import ModelError
from ...contract.language import tr, translatable
from ..tables.decoding import is_binary
from .document import NODE_SECTIONS, Document

_EXPORT = translatable("Open it in EPANET, choose File > Export > Network, and use the .inp file.")
_UNPACK = translatable("Unpack it, and use the .inp file inside.")
_CHOOSE = translatable("Choose the model's .inp file.")
_BY_FIRST_BYTES = (
    (rb".{0,8}<EPANET2>", translatable("an EPANET project in the binary .net format"), _EXPORT),
    (
        re.escape((516114521).to_bytes(4, "little")),
        translatable("a binary file of EPANET's results"),
        _CHOOSE,
    ),
    (rb"PK\x03\x04", translatable("a zip archive or an Office document"), _UNPACK),
    (rb"\x1f\x8b|7z\xbc\xaf|Rar!|BZh\d1AY|\xfd7zXZ", translatable("a compressed archive"), _UNPACK),
    (rb"%PDF", translatable("a PDF document"), _CHOOSE),
    (
        rb"SQLite format",
        translatable("a database"),
        translatable("Export the model from its program as an EPANET .inp file."),
    ),
    (rb"\0\0\x27\x0a", translatable("a shapefile"), _CHOOSE),
    (
        rb"\xd0\xcf\x11\xe0|\{\\rtf",
        translatable("an Office document"),
        translatable("Save the model as plain text."),
    ),
)
_DOWNLOAD = translatable("Download the file itself: on GitHub, with the Raw button.")
_BY_FIRST_TEXT = (
    (
        r"(<!--.*?-->\s*)?<(!doctype html|html|head|body)",
        translatable("a web page (HTML)"),
        _DOWNLOAD,
    ),
    (r"version https://git-lfs", translatable("a Git LFS pointer"), _DOWNLOAD),
    (r"<\?xml", translatable("an XML document"), _CHOOSE),
    (r'\{\s*"', translatable("a JSON file, such as a saved study"), _CHOOSE),
    (r"Page 1.*E P A N E T", translatable("one of EPANET's reports"), _CHOOSE),
)
_OTHER_PROGRAMS = (
    (r"^[ \t]*\[(CONDUITS|SUBCATCHMENTS|OUTFALLS)\]", translatable("a SWMM drainage model")),
    (r"^[ \t]*\[SPECIES\]", translatable("an EPANET-MSX file of reactions")),
    (r"^\*(Heading|Node)\b", translatable("an Abaqus input file")),
)


def refuse_other_files(content: bytes, text: str, name: str) -> None:
    for pattern, kind, remedy in _BY_FIRST_BYTES:
        if re.match(pattern, content[:32], re.DOTALL):
            raise _refusal(name, kind, remedy)
    if not text or text.isspace():
        raise ModelError(tr("{name} is empty. Save or download the model again.").format(name=name))
    for start, kind, remedy in _BY_FIRST_TEXT:
        if re.match(start, text[:2000].lstrip(), re.IGNORECASE | re.DOTALL):
            raise _refusal(name, kind, remedy)


def refuse_other_documents(document: Document, text: str) -> None:
    if document.rows("JUNCTIONS") and document.rows("PIPES"):
        return
    name = document.name
    for pattern, kind in _OTHER_PROGRAMS:
        if re.search(pattern, text, re.IGNORECASE | re.MULTILINE):
            raise _refusal(name, kind, _CHOOSE)
    if document.ids(*NODE_SECTIONS):
        return
    if is_binary(text):
        raise _refusal(name, translatable("a binary file"), _EXPORT)
    if document.rows("TITLE") and not document.ended:
        raise ModelError(cut_off(name))
    message = tr("{name} is not an EPANET model: it has no rows under [JUNCTIONS].")
    raise ModelError(f"{message.format(name=name)} {tr(_CHOOSE)}")


def _refusal(name: str, kind: str, remedy: str) -> ModelError:
    message = tr("{name} is {kind}, not an EPANET model.").format(name=name, kind=tr(kind))
    return ModelError(f"{message} {tr(remedy)}")


def cut_off(name: str) -> str:
    return tr(
        "{name} seems to be cut off: it stops before its [END] line. Download or "
        "export it again or, if it is whole, add that line."
    ).format(name=name)
