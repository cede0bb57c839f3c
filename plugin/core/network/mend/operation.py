"""Initial statuses, controls and rules."""

from __future__ import annotations

import re

from ....contract.language import tr
from ..document import LINK_SECTIONS, Row
from .columns import complete_rows
from .findings import ANY, NOT_NEGATIVE, Findings, keyword
from .wording import LINK

NODE_WORDS = ("NODE", "JUNCTION", "RESERVOIR", "TANK")
LINK_WORDS = ("LINK", "PIPE", "PUMP", "VALVE")
_NODE_VALUES = ("DEMAND", "HEAD", "GRADE", "LEVEL", "PRESSURE")
_RELATIONS = ("<>", "<=", ">=", "=", "<", ">", "IS", "NOT", "BELOW", "ABOVE")
_STATES = ("OPEN", "CLOSED", "ACTIVE")
_FOLLOWERS = {  # the clauses that may come next in each part of a rule
    "": ("RULE",),
    "RULE": ("IF",),
    "IF": ("AND", "OR", "THEN"),
    "THEN": ("AND", "ELSE", "PRIORITY", "DISABLED", "RULE"),
    "ELSE": ("AND", "PRIORITY", "DISABLED", "RULE"),
    "PRIORITY": ("DISABLED", "RULE"),
    "DISABLED": ("PRIORITY", "RULE"),
}
_CLAUSES = ("RULE", "IF", "AND", "OR", "THEN", "ELSE", "PRIORITY", "DISABLED")


def _special_links(findings: Findings) -> dict[str, str]:
    """The links that take no status (CV), or no setting (GPV)."""
    rows = findings.document.rows
    return {
        **{row.words[0]: "CV" for row in rows("PIPES") if row.words[7] == "CV"},
        **{row.words[0]: "GPV" for row in rows("VALVES") if row.words[4] == "GPV"},
    }


def _mend_setting(
    findings: Findings,
    row: Row,
    at: int,
    link: str,
    kind: str | None,
    states: int = 2,
    lowest: float = NOT_NEGATIVE,
) -> None:
    if kind == "CV":
        findings.error(
            row,
            tr("pipe {link} has a check valve, so it cannot be opened or closed.").format(
                link=link
            ),
        )
    elif state := keyword(row.words[at], _STATES[:states]):
        row.words[at] = state
    elif kind == "GPV" or row.words[at].isalpha():
        findings.choice(row, at, tr("the status of {link}").format(link=link), _STATES[:states])
    else:
        findings.number(row, at, tr("the setting of {link}").format(link=link), lowest)


def mend_statuses(findings: Findings) -> None:
    rows = complete_rows(findings, "STATUS", LINK, [tr("status")])
    special, mended = _special_links(findings), []
    for written in rows:
        for row in _each_in_range(findings, written, special):
            link, state = row.words[0], keyword(row.words[1], _STATES)
            if state == "ACTIVE" or (state == "OPEN" and special.get(link) == "CV"):
                continue  # as it would be anyway
            if findings.refers(row, 0, "link"):
                _mend_setting(findings, row, 1, link, special.get(link))
                mended.append(row)
    rows[:] = mended


def _each_in_range(findings: Findings, row: Row, special: dict[str, str]) -> list[Row]:
    """'10 19 CLOSED' sets a range of links: by number if both ends begin with one."""
    if len(row.words) == 2:
        return [row]
    (first, last), links = row.words[:2], findings.document.ids(*LINK_SECTIONS)
    if (low := _leading_number(first)) and (high := _leading_number(last)):
        chosen = [link for link in links if low <= _leading_number(link) <= high]
    else:
        chosen = [link for link in links if first <= link <= last]
    if not chosen or (keyword(last, _STATES) and last not in findings.known["link"]):
        findings.error(
            row,
            tr("'{words}' should be a link's id and one status.").format(words=" ".join(row.words)),
        )
    return [Row([link, row.words[-1]], row.line) for link in chosen if special.get(link) != "CV"]


def _leading_number(word: str) -> int:
    return int(digits[0]) if (digits := re.match(r"\d{1,18}", word)) else 0


def mend_controls(findings: Findings) -> None:
    special, valves = _special_links(findings), set(findings.document.ids("VALVES"))
    for row in findings.document.rows("CONTROLS"):
        words = row.words
        disabled = [words.pop().upper()] if words[-1].upper() == "DISABLED" else []
        timed = keyword("".join(words[4:5]), ("TIME", "CLOCKTIME"))
        if len(words) < (6 if timed else 8):
            findings.error(
                row,
                tr(
                    "this control is incomplete. Write LINK id status, and then AT TIME "
                    "time, AT CLOCKTIME time or IF NODE id ABOVE value."
                ),
            )
            continue
        if findings.refers(row, 1, "link"):
            lowest = ANY if words[1] in valves else NOT_NEGATIVE
            _mend_setting(findings, row, 2, words[1], special.get(words[1]), lowest=lowest)
        words[0], words[3:5] = "LINK", ("AT", timed) if timed else ("IF", "NODE")
        if timed:
            findings.time(row, 5, tr("the time"))
        else:
            findings.refers(row, 5, "node")
            words[6] = {">": "ABOVE", "<": "BELOW"}.get(words[6], words[6])
            findings.choice(row, 6, tr("the comparison"), ("ABOVE", "BELOW"))
            findings.number(row, 7, tr("the value"))
            del words[8:]
        words += disabled


def mend_rules(findings: Findings) -> None:
    rows = findings.document.rows("RULES")
    special, part = _special_links(findings), ""
    junctions = set(findings.document.ids("JUNCTIONS")) if rows else set()
    for number, row in enumerate(rows, start=1):
        if not (clause := findings.choice(row, 0, tr("the first word of a rule's line"), _CLAUSES)):
            continue
        if clause not in _FOLLOWERS[part]:
            expected = ", ".join(_FOLLOWERS[part])
            findings.error(
                row,
                tr("{clause} is out of place in this rule: expected {expected}.").format(
                    clause=clause, expected=expected
                ),
            )
        part = part if clause in ("AND", "OR") else clause
        if clause == "RULE":  # 2.0 took any label; later versions, one word
            row.words[1:] = [re.sub(r"[^\w.-]", "_", "_".join(row.words[1:]), flags=re.A)[:31]]
            row.words[1] = row.words[1] or str(number)
        elif clause == "PRIORITY":
            row.words[1:] = row.words[1:2] or ["0"]
            findings.number(row, 1, tr("the rule's priority"))
        elif clause == "DISABLED":
            del row.words[1:]
        elif part == "IF":
            _mend_condition(findings, row, junctions)
        elif part in ("THEN", "ELSE"):
            _mend_action(findings, row, special)
    if part in ("RULE", "IF"):
        findings.error(rows[-1], tr("the last rule has no THEN."))


def _mend_condition(findings: Findings, row: Row, junctions: set[str]) -> None:
    words = row.words
    is_system = keyword("".join(words[1:2]), ["SYSTEM"])
    if len(words) not in ((5, 6) if is_system else (6,)):
        findings.error(
            row, tr("a condition reads like IF TANK T1 LEVEL > 3, or IF SYSTEM TIME > 8.")
        )
        return
    kind = findings.choice(row, 1, tr("the object"), (*NODE_WORDS, *LINK_WORDS, "SYSTEM"))
    values: tuple[str, ...] = ("DEMAND", "TIME", "CLOCKTIME")
    if kind in NODE_WORDS:
        findings.refers(row, 2, "node")
        values = _NODE_VALUES + ("FILLTIME", "DRAINTIME") * (words[2] not in junctions)
    elif kind in LINK_WORDS:
        findings.refers(row, 2, "link")
        values = ("FLOW", "STATUS", "SETTING")
    elif not kind:
        return
    at = 2 if is_system else 3
    value = findings.choice(row, at, tr("what the rule watches"), values)
    findings.choice(row, at + 1, tr("the comparison"), _RELATIONS)
    if value in ("TIME", "CLOCKTIME"):
        findings.time(row, at + 2, tr("the time"))
    elif kind in LINK_WORDS and words[-1].isalpha():
        findings.choice(row, at + 2, tr("the status"), _STATES)
    else:
        findings.number(row, len(words) - 1, tr("the value"), ANY)
        del words[at + 2 : -1]


def _mend_action(findings: Findings, row: Row, special: dict[str, str]) -> None:
    words = row.words
    if len(words) != 6:
        findings.error(row, tr("an action reads like THEN PUMP P1 STATUS IS OPEN."))
    elif findings.refers(row, 2, "link"):
        _mend_setting(findings, row, 5, words[2], special.get(words[2]), states=3)
        words[1] = keyword(words[1], LINK_WORDS) or "LINK"
        words[3:5] = "STATUS" if words[5] in _STATES else "SETTING", "IS"
