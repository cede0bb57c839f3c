"""To and from WNTR, which is imported only here, and only when asked for."""

from __future__ import annotations

import copy
import tempfile
import warnings
from pathlib import Path
from typing import Any

from ...contract.errors import ModelError, some_of
from ...contract.language import tr
from ...contract.times import parse_time
from ..tables.decoding import decode
from .aliases import aliases_for
from .document import HYDRAULIC_SECTIONS, SECTIONS, Document, Row
from .mend.options import QUALITY_OPTIONS
from .model import Network
from .read import document_of

_UNKNOWN_TO_WNTR = (*QUALITY_OPTIONS, "BACKFLOW", "HTOL", "QTOL", "RQTOL")


def text_of_wntr(model: Any) -> tuple[str, str, list[str]]:
    """The model's text, a name for it, and warnings."""
    from wntr.epanet.io import InpFile

    name = (
        Path(model.name).name if isinstance(model.name, str) and model.name else "WaterNetworkModel"
    )
    with tempfile.TemporaryDirectory(prefix="loggerplan-") as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")
        path = Path(folder, "model.inp")
        try:  # on a copy, because the writer fills in options and names
            InpFile().write(str(path), copy.deepcopy(model), model.options.hydraulic.inpfile_units)
        except Exception as error:
            raise ModelError(
                tr("WNTR cannot write {name} for EPANET: {error}").format(name=name, error=error)
            ) from error
        text = decode(path.read_bytes())
    leaking = [node for node, data in model.nodes() if getattr(data, "_leak", False)]
    notes = [
        tr("{name}: EPANET has no use for WNTR's leaks at {names}.").format(
            name=name, names=some_of(leaking)
        )
    ] * bool(leaking)
    return text, name, notes


def text_for_wntr(network: Network) -> tuple[str, dict[str, str]]:
    """The model as WNTR can read it, and the user's id for each name that is a stand-in."""
    document = document_of(network)
    aliases = aliases_for(document)
    document = document.copy(aliases)
    _suit_wntr(document)
    unread = tuple(set(SECTIONS) - {*HYDRAULIC_SECTIONS, "COORDINATES"})
    return document.to_text(without=unread), {alias: name for name, alias in aliases.items()}


def _suit_wntr(document: Document) -> None:
    rows = document.rows
    newer = {
        "[LEAKAGE]": rows("LEAKAGE"),
        "PCV": any(row.words[4] == "PCV" for row in rows("VALVES")),
        "RULE DISABLED": "DISABLED" in document.ids("RULES"),
        "UNITS CMS": document.option("UNITS") == "CMS",
    }
    if found := [feature for feature, present in newer.items() if present]:
        raise ModelError(
            tr("WNTR cannot take {name}, which has {names}.").format(
                name=document.name, names=some_of(found)
            )
        )
    rows("CONTROLS")[:] = [row for row in rows("CONTROLS") if row.words[-1] != "DISABLED"]
    options = [row for row in rows("OPTIONS") if row.words[0] not in _UNKNOWN_TO_WNTR]
    rows("OPTIONS")[:] = [Row(["UNITS", document.option("UNITS") or "GPM"]), *options]
    timed = [row for row in rows("CONTROLS") if row.words[3] == "AT"]
    timed += [
        row for row in rows("RULES") if row.words[1:2] == ["SYSTEM"] and "TIME" in row.words[2]
    ]
    for row in timed + rows("TIMES"):
        minutes, seconds = divmod(parse_time(row.words[-1]), 60)
        row.words[-1] = f"{minutes // 60}:{minutes % 60:02d}:{seconds:02d}"
    for section in document.sections.values():
        for row in section:
            row.comment = ""
