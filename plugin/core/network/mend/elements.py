"""The rows of nodes, pipes, valves and demands."""

from __future__ import annotations

from ....contract.language import tr
from ..document import LINK_SECTIONS, NODE_SECTIONS, Row
from .columns import Choice, Number, Reference, check_columns, complete_rows
from .findings import NOT_NEGATIVE, POSITIVE, Findings, keyword, to_number
from .options import is_metric
from .wording import (
    JUNCTION,
    NO_CURVE,
    NO_END,
    NO_PATTERN,
    NO_START,
    PIPE,
    RESERVOIR,
    TANK,
    VALVE,
    element,
    value_of,
)

VALVE_TYPES = ("PRV", "PSV", "PBV", "FCV", "TCV", "GPV", "PCV")
ENDS = (Reference("node", NO_START), Reference("node", NO_END))
_PIPE_STATUSES = ("OPEN", "CLOSED", "CV")
_PATTERN = Reference("pattern", NO_PATTERN)
_DEFAULT_ROUGHNESS = {"H-W": "130", "D-W": "0.0005", "C-M": "0.01"}


def end_names() -> list[str]:
    return [tr("start node"), tr("end node")]


def mend_nodes(findings: Findings) -> None:
    _check_unique(findings, "node", NODE_SECTIONS)
    _check_unique(findings, "link", LINK_SECTIONS)
    junctions = findings.document.rows("JUNCTIONS")
    for row in [row for row in junctions if len(row.words) == 1]:
        findings.filled(row, value_of(tr("elevation"), JUNCTION, row), "0", "elevation")
        row.words.append("0")
    check_columns(
        findings, junctions, JUNCTION, Number(tr("elevation")), Number(tr("demand")), _PATTERN
    )
    # EPANET tells a reservoir from a tank by the length of its row, under either heading.
    reservoirs = complete_rows(findings, "RESERVOIRS", RESERVOIR, [tr("head")])
    tanks = complete_rows(findings, "TANKS", TANK, [tr("elevation")])
    both = reservoirs + tanks
    reservoirs[:] = [row for row in both if len(row.words) <= 3]
    tanks[:] = [row for row in both if len(row.words) > 3]
    check_columns(findings, reservoirs, RESERVOIR, Number(tr("head")), _PATTERN)
    _mend_tanks(findings)


def _check_unique(findings: Findings, kind: str, sections: tuple[str, ...]) -> None:
    rows = [row for section in sections for row in findings.document.rows(section)]
    if len(rows) == len(findings.known[kind]) and "" not in findings.known[kind]:
        return
    first: dict[str, Row] = {}
    for row in sorted(rows, key=lambda row: row.line):
        if not row.words[0]:
            findings.error(row, tr("this row has an empty id."))
        elif (other := first.setdefault(row.words[0], row)) is not row:
            message = tr(
                "the id {id} is already used on line {line}. Rename or remove one of them."
            )
            findings.error(row, message.format(id=row.words[0], line=other.line))


def _mend_tanks(findings: Findings) -> None:
    names = [tr("initial level"), tr("minimum level"), tr("maximum level"), tr("diameter")]
    tanks = complete_rows(findings, "TANKS", TANK, [tr("elevation"), *names])
    for row in tanks:
        words = row.words
        if len(words) == 8 and words[7].upper() in {"YES", "NO"} - set(findings.known["curve"]):
            words.insert(7, "*")
        if len(words) > 7 and words[7][:1] in "*":
            words[7] = "*"
        elif len(words) > 7:
            findings.refers(row, 7, "curve", NO_CURVE, TANK)
    sizes = [Number(name, NOT_NEGATIVE) for name in (*names, tr("minimum volume"))]
    overflow = Choice(tr("overflow"), ("YES", "NO"))
    check_columns(findings, tanks, TANK, Number(tr("elevation")), *sizes, None, overflow)
    for row in tanks:
        start, low, high, diameter = map(to_number, row.words[2:6])
        if start is None or low is None or high is None:
            continue
        if diameter and not low <= start <= high:
            message = tr(
                "tank {id} starts at level {start:g}, which is not between its minimum of "
                "{low:g} and its maximum of {high:g}."
            )
            findings.error(row, message.format(id=row.words[0], start=start, low=low, high=high))


def mend_pipes(findings: Findings) -> None:
    pipes = complete_rows(findings, "PIPES", PIPE, end_names())
    document = findings.document
    formula = document.option("HEADLOSS") or "H-W"
    sizes = ["100", "254"] if is_metric(document) else ["330", "10"]
    names = tr("length"), tr("diameter"), tr("roughness")
    defaults = [*sizes, _DEFAULT_ROUGHNESS.get(formula, "1")]
    for row in [row for row in pipes if len(row.words) < 8]:
        words = row.words
        if (given := len(words) - 3) < 3:
            used = ", ".join(map(" ".join, zip(names[given:], defaults[given:])))
            text = tr("pipe {id} is incomplete, so EPANET's defaults were used: {values}.")
            findings.repair(row, text.format(id=words[0], values=used), "incomplete")
            words += defaults[given:]
        if len(words) == 6 or keyword(words[6], _PIPE_STATUSES):
            words.insert(6, "0")
        if len(words) == 7:
            words.append("OPEN")
    _replace_zeros(findings, pipes, 3, names[0], "0.01")
    if formula == "D-W":
        _replace_zeros(findings, pipes, 5, names[2], "0.000001")
    check_columns(
        findings,
        pipes,
        PIPE,
        *ENDS,
        *(Number(name, POSITIVE) for name in names),
        Number(tr("minor loss"), NOT_NEGATIVE),
        Choice(tr("status"), _PIPE_STATUSES),
    )
    check_ends_differ(findings, pipes, PIPE)


def _replace_zeros(findings: Findings, pipes: list[Row], at: int, name: str, small: str) -> None:
    for row in [row for row in pipes if not row.words[at].strip("0.,")]:
        if "0" in row.words[at]:
            text, subject = tr("{subject} is 0: {value} was used."), value_of(name, PIPE, row)
            findings.repair(row, text.format(subject=subject, value=small), name)
            row.words[at] = small


def check_ends_differ(findings: Findings, links: list[Row], noun: str) -> None:
    for row in [row for row in links if row.words[1] == row.words[2]]:
        message = tr("{element} starts and ends at {node}.")
        findings.error(row, message.format(element=element(noun, row), node=row.words[1]))


def mend_valves(findings: Findings) -> None:
    valves = complete_rows(findings, "VALVES", VALVE, [*end_names(), tr("diameter"), tr("type")])
    for row in valves:
        words, setting = row.words, value_of(tr("setting"), VALVE, row)
        kind = findings.choice(row, 4, value_of(tr("type"), VALVE, row), VALVE_TYPES)
        if len(words) == 5:
            findings.filled(row, setting, "0", "setting")
            words.append("0")
        if kind == "GPV":
            findings.refers(row, 5, "curve", NO_CURVE, VALVE)
        else:
            findings.number(row, 5, setting)
        words += ["0"] * (7 - len(words))
        if kind == "PCV" and len(words) > 7:
            findings.refers(row, 7, "curve", NO_CURVE, VALVE)
        elif len(words) > 7:
            findings.ignored(row, words[7:], VALVE)
            del words[7:]
    sizes = (
        Number(tr("diameter"), POSITIVE),
        None,
        None,
        Number(tr("minor loss"), NOT_NEGATIVE),
        None,
    )
    check_columns(findings, valves, VALVE, *ENDS, *sizes)
    check_ends_differ(findings, valves, VALVE)


def mend_demands(findings: Findings) -> None:
    leak = (Number(tr("leak area"), NOT_NEGATIVE), Number(tr("leak expansion"), NOT_NEGATIVE))
    for section, columns in (
        ("DEMANDS", (Number(tr("demand")), _PATTERN)),
        ("EMITTERS", (Number(tr("emitter coefficient"), NOT_NEGATIVE),)),
        ("LEAKAGE", leak),
    ):
        is_leak = section == "LEAKAGE"
        kind, noun, owners = ("link", PIPE, "PIPES") if is_leak else ("node", JUNCTION, "JUNCTIONS")
        needs = [column.name for column in columns if isinstance(column, Number)]
        if not (rows := complete_rows(findings, section, noun, needs)):
            continue
        check_columns(findings, rows, noun, *columns)
        able = set(findings.document.ids(owners))
        for row in [row for row in rows if row.words[0] not in able]:
            if findings.refers(row, 0, kind) and to_number(row.words[1]):
                text = tr("[{section}] does not apply to {id}, so this row was ignored.")
                findings.repair(row, text.format(section=section, id=row.words[0]), section)
        rows[:] = [row for row in rows if row.words[0] in able]
