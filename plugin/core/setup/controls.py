"""Controls and rules that would reach across a cut, and the timers that take their place."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field

import numpy as np

from ..network.document import Document, Row
from ..network.edit import word
from ..network.epanet import State
from ..network.mend.operation import LINK_WORDS, NODE_WORDS
from ..network.model import LinkKind
from ..support.arrays import FloatArray, IndexArray

Timetable = list[tuple[int, str]]  # from each time on, a link's status or setting


@dataclass
class _Instruction:
    """A simple control, or a whole rule."""

    rows: list[Row] = field(default_factory=list)
    nodes: set[str] = field(default_factory=set)  # that it watches
    links: set[str] = field(default_factory=set)  # that it watches
    watches_total_demand: bool = False
    actions: list[tuple[str, Row, int]] = field(default_factory=list)  # link, row, value's word

    @property
    def targets(self) -> set[str]:
        return {link for link, _, _ in self.actions}


def _instructions(document: Document) -> Iterator[_Instruction]:
    for row in document.rows("CONTROLS"):
        watched = {row.words[5]} if row.words[3] == "IF" else set()
        yield _Instruction([row], watched, actions=[(row.words[1], row, 2)])
    rule, acting = _Instruction(), False
    for row in document.rows("RULES"):
        clause, *words = row.words
        if clause == "RULE" and rule.rows:
            yield rule
            rule, acting = _Instruction(), False
        rule.rows.append(row)
        acting |= clause == "THEN"
        if len(words) < 4:
            continue
        if acting:
            rule.actions.append((words[1], row, 5))
        elif words[0] in NODE_WORDS:
            rule.nodes.add(words[1])
        elif words[0] in LINK_WORDS:
            rule.links.add(words[1])
        else:
            rule.watches_total_demand |= words[1] == "DEMAND"
    if rule.rows:
        yield rule


def controlled_links(document: Document) -> set[str]:
    return {link for each in _instructions(document) for link in each.targets}


def numbered_actions(document: Document) -> list[tuple[str, Row, int]]:
    """Those that give a link a setting: its id, the row, and which word of that."""
    actions = (action for each in _instructions(document) for action in each.actions)
    return [(link, row, at) for link, row, at in actions if not row.words[at].isalpha()]


def links_that_may_open(document: Document) -> set[str]:
    actions = (action for each in _instructions(document) for action in each.actions)
    by_pattern = {row.words[0] for row in document.rows("PUMPS") if "PATTERN" in row.words[3::2]}
    return by_pattern | {link for link, row, at in actions if row.words[at] != "CLOSED"}


def close_for_good(document: Document, links: Collection[str]) -> None:
    for row in document.rows("PIPES"):
        if row.words[0] in links:
            row.words[7] = "CLOSED"
    document.rows("STATUS").extend(Row([link, "CLOSED"]) for link in links)
    for each in _instructions(document):
        for link, row, at in each.actions:
            if link in links:
                row.words[at] = "CLOSED"


def timetable(
    kind: int, times_s: IndexArray, states: FloatArray, settings: FloatArray
) -> Timetable:
    """How a link was set through a run, whatever set it."""
    is_open = states != State.CLOSED
    if kind == LinkKind.PUMP:
        numbered = is_open & (settings != 1)
    elif kind in (LinkKind.PIPE, LinkKind.GPV):
        numbered = np.zeros_like(is_open)
    else:  # EPANET gives 0 as the setting of a valve that is fixed open or closed
        numbered = (settings != 0) | (states == State.ACTIVE)
    values = np.where(numbered, list(map(word, settings)), np.where(is_open, "OPEN", "CLOSED"))
    changes = np.flatnonzero(np.concatenate([[True], values[1:] != values[:-1]]))
    return list(zip(times_s[changes].tolist(), values[changes].tolist()))


def add_timers(document: Document, link: str, settings: Timetable) -> None:
    for time_s, value in settings:
        # Decimal hours, a little late: EPANET and WNTR cut a time down to whole seconds.
        hours = f"{(time_s + 0.3) / 3600:.6f}" if time_s % 900 else word(time_s / 3600)
        document.rows("CONTROLS").append(Row(["LINK", link, value, "AT", "TIME", hours]))


def detach(
    document: Document, nodes: set[str], links: set[str], timetables: dict[str, Timetable]
) -> list[str]:
    """Frees the controls from these nodes and links, which are to go.

    A link that stays, and whose controls depended on them, follows its timetable instead.
    Returns those links.
    """
    waiting, timed = list(_instructions(document)), set[str]()
    while broken := [
        each
        for each in waiting
        if each.watches_total_demand
        or not each.nodes.isdisjoint(nodes)
        or not each.links.isdisjoint(links)
        or any(link in links or link in timed for link in each.targets)
    ]:
        timed.update(link for each in broken for link in each.targets if link not in links)
        gone = {id(row) for each in broken for row in each.rows}
        waiting = [each for each in waiting if id(each.rows[0]) not in gone]
        for rows in map(document.rows, ("CONTROLS", "RULES")):
            rows[:] = [row for row in rows if id(row) not in gone]
    for link in sorted(timed):
        add_timers(document, link, timetables[link])
    return sorted(timed)
