"""From a user's file, or a WNTR model, to a Network."""

from __future__ import annotations

import os
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from ...contract.errors import ModelError
from ...contract.language import tr, translatable
from ..tables.decoding import decode, read_bytes
from .assemble import assemble
from .document import Document, Original, Row
from .mend import mend
from .model import Network
from .parse import parse_document
from .positions import GUESSED
from .recognise import cut_off, refuse_other_documents, refuse_other_files

# Tried only on a model that cannot be read as it stands, because an id may hold these.
_OTHER_SEPARATORS = (
    ("[\xa0\u2000-\u200b\u202f\u3000]", translatable("no-break spaces")),
    (r",(?=\s|$)", translatable("commas")),  # any other may be part of a number
)


def read_network(model: str | os.PathLike[str] | Any) -> Network:
    """`model` is a path, or a wntr.network.WaterNetworkModel, which is left as it is."""
    if any(kind.__name__ == "WaterNetworkModel" for kind in type(model).__mro__):
        from .wntr_bridge import text_of_wntr

        text, name, warnings = text_of_wntr(model)
        return _from_text(Original(text.encode(), text), name, warnings)
    if not isinstance(model, (str, os.PathLike)):
        raise ModelError(
            tr("A model is a path or a WaterNetworkModel, not {name}.").format(
                name=type(model).__name__
            )
        )
    content, name = read_bytes(model, ModelError), Path(model).name
    text = decode(content)
    refuse_other_files(content, text, name)
    try:
        return _from_text(Original(content, text), name, [])
    except ModelError:
        for pattern, marks in _OTHER_SEPARATORS:
            if (spaced := re.sub(pattern, " ", text)) != text:
                with suppress(ModelError):
                    warning = tr("{name}: {marks} were read as separators.").format(
                        name=name, marks=tr(marks)
                    )
                    return _from_text(Original(content, spaced), name, [warning])
        raise


def _from_text(original: Original, name: str, warnings: list[str]) -> Network:
    document = parse_document(text := original.text, name)
    document.original = original
    document.warnings += warnings
    refuse_other_documents(document, text)
    mend(document)
    if not document.ended:
        _check_whole(document, stops_mid_line=not text.rstrip(" \t").endswith("\n"))
    return assemble(document, text)


def _check_whole(document: Document, stops_mid_line: bool) -> None:
    has_units = bool(document.option("UNITS"))
    if stops_mid_line and not has_units:
        raise ModelError(cut_off(document.name))
    if stops_mid_line or not has_units:
        document.warnings.append(cut_off(document.name))


def document_of(network: Network) -> Document:
    """A mended copy of the model to edit, and then to give to `build_network` or `write_model`.

    Every node has its row in [COORDINATES], even where the position is ours.
    """
    document = parse_document(network.source, network.name)
    mend(document)
    document.warnings, document.ended = list(network.warnings), True
    document.schematic, document.original = network.schematic, network.original
    guessed = set() if network.guessed_xy is None else set(network.guessed_xy.nonzero()[0])
    document.sections["COORDINATES"] = [
        Row([node, repr(x), repr(y)], comment=GUESSED if index in guessed else "")
        for index, (node, (x, y)) in enumerate(zip(network.node_ids, network.xy.tolist()))
    ]
    return document


def build_network(document: Document) -> Network:
    """Checks an edited document as a file is checked. The document is left as it is."""
    document = document.copy()
    mend(document)
    return assemble(document, document.to_text())
