"""How the elements hang together: valves that may not meet, and junctions with no source."""

from __future__ import annotations

import numpy as np

from ....contract.errors import some_of
from ....contract.language import tr
from ...support.arrays import IndexArray
from ..document import LINK_SECTIONS, NODE_SECTIONS, Document, Row
from ..parts import parts_of
from .findings import Findings
from .operation import LINK_WORDS, NODE_WORDS

# A PRV sets the head at its end (word 2), a PSV at its start (word 1). These may not share it.
_RIVALS = {
    ("PRV", 2): (("PRV", 1), ("PRV", 2), ("PSV", 1), ("FCV", 1)),
    ("PSV", 1): (("PSV", 1), ("PSV", 2), ("FCV", 2)),
}


def check_valve_connections(findings: Findings) -> None:
    document = findings.document
    valves = [row for row in document.rows("VALVES") if row.words[4] in ("PRV", "PSV", "FCV")]
    sources = set(document.ids("RESERVOIRS", "TANKS"))
    meeting: dict[tuple[str, int, str], list[Row]] = {}
    for row in valves:
        for at in (1, 2):
            meeting.setdefault((row.words[4], at, row.words[at]), []).append(row)
            if row.words[at] in sources:
                _refuse_joint(findings, row, row.words[at])
    for (kind, at, node), (row, *_) in meeting.items():
        rivals = (r for end in _RIVALS.get((kind, at), ()) for r in meeting.get((*end, node), []))
        if rival := next((other for other in rivals if other is not row), None):
            _refuse_joint(findings, row, f"{rival.words[4]} {rival.words[0]}")


def _refuse_joint(findings: Findings, valve: Row, other: str) -> None:
    message = tr(
        "{kind} {id} is joined straight to {other}, which EPANET does not allow. Put a short "
        "pipe between them."
    )
    findings.error(valve, message.format(kind=valve.words[4], id=valve.words[0], other=other))


def link_ends(document: Document, node_index: dict[str, int]) -> IndexArray:
    """[link, 2]."""
    links = [row.words for section in LINK_SECTIONS for row in document.rows(section)]
    ends = [[node_index[words[at]] for words in links] for at in (1, 2)]
    return np.array(ends, dtype=np.intp).T.copy()


def remove_unsupplied(findings: Findings) -> None:
    """EPANET cannot solve a model with junctions that no link, open or shut, joins to a source."""
    document = findings.document
    if findings.errors:
        return
    nodes, junctions = document.ids(*NODE_SECTIONS), len(document.rows("JUNCTIONS"))
    if junctions in (0, len(nodes)):
        no_source = tr("the model has no reservoir or tank.")
        findings.error(None, no_source if junctions else tr("the model has no junctions."))
        return
    parts = parts_of(link_ends(document, dict(zip(nodes, range(len(nodes))))), len(nodes))
    lost = [nodes[node] for node in np.flatnonzero(~np.isin(parts, parts[junctions:]))]
    if not lost:
        return
    text = tr("no link joins {junctions} to a reservoir or tank.").format(junctions=some_of(lost))
    first = document.rows("JUNCTIONS")[nodes.index(lost[0])]
    if len(lost) == junctions or not (document.ended or document.option("UNITS")):
        findings.error(first, text)
    else:
        outcome = tr("That part of the model and its demand were left out.")
        findings.repair(first, f"{text} {outcome}")
        _remove(findings, set(lost))


def _remove(findings: Findings, nodes: set[str]) -> None:
    rows = findings.document.rows
    links = {r.words[0] for section in LINK_SECTIONS for r in rows(section) if r.words[1] in nodes}
    for gone, sections in (
        (nodes, ("JUNCTIONS", "DEMANDS", "EMITTERS", "COORDINATES")),
        (links, (*LINK_SECTIONS, "STATUS", "LEAKAGE", "VERTICES")),
    ):
        for section in sections:
            rows(section)[:] = [row for row in rows(section) if row.words[0] not in gone]
    rows("CONTROLS")[:] = [row for row in rows("CONTROLS") if row.words[1] not in links]
    named = [(row, row.words[4:6]) for row in rows("CONTROLS")]
    for row, (kind, name) in named + [(r, r.words[1:3]) for r in rows("RULES") if r.words[2:]]:
        if (kind in NODE_WORDS and name in nodes) or (kind in LINK_WORDS and name in links):
            findings.error(
                row,
                tr("this uses {name}, which no link joins to a reservoir or tank.").format(
                    name=name
                ),
            )
