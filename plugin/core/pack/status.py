"""What the crew reports from the field, and the study that follows from it."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...contract.errors import InputError, some_of
from ...contract.study import Study
from ..tables import read_ids, read_tables
from ..tables.headings import folded
from ..tables.table import Table

PLANNED, SPARE, INSTALLED, INACCESSIBLE = "planned", "spare", "installed", "not accessible"
LOGGER, BACKUP, EARLIER = "logger", "backup", "earlier"  # a site's role in its pack
MOVED_TO = "moved_to"  # the column for a hydrant or junction that the crew used instead
_STATUS_BY_SPELLING = {
    **{folded(status): status for status in (PLANNED, SPARE, INSTALLED, INACCESSIBLE)},
    **dict.fromkeys(("inaccessible", "noaccess"), INACCESSIBLE),
    "": PLANNED,
}


@dataclass(frozen=True)
class FieldStatus:
    installed: list[str]
    inaccessible: list[str]
    loggers_left: int


def read_status(path: str) -> FieldStatus:
    """From every sheet or layer that has the columns node and status."""
    ordered: set[str] = set()
    installed: dict[str, bool] = {}  # whether it took one of this pack's loggers
    inaccessible: list[str] = []
    tables = read_tables(path, "node", "status")
    junction_of = _junctions_by_name(tables)
    for table in tables:
        roles = table.texts("role") if table.has("role") else [LOGGER] * len(table.rows)
        moves = table.texts(MOVED_TO) if table.has(MOVED_TO) else [""] * len(table.rows)
        for row, (node, written) in enumerate(zip(table.texts("node"), table.texts("status"))):
            if (status := _STATUS_BY_SPELLING.get(folded(written))) is None:
                raise InputError(
                    f"{table.place(row)}: the status of {node} is '{written}'. "
                    f"Write {PLANNED}, {INSTALLED} or {INACCESSIBLE}."
                )
            if moves[row] and status not in (INSTALLED, INACCESSIBLE):
                raise InputError(
                    f"{table.place(row)}: the logger of {node} was moved to {moves[row]}, but its "
                    f"status is {status}. Write {INSTALLED}, or clear {MOVED_TO}."
                )
            if not (node or moves[row]) and status in (INSTALLED, INACCESSIBLE):
                raise InputError(f"{table.place(row)}: a site is {status}, but names no node.")
            fitted_at = junction_of.get(moves[row], moves[row]) or node * (status == INSTALLED)
            role = folded(roles[row])
            if node and role not in (BACKUP, EARLIER, ""):  # a row that the crew added has none
                ordered.add(node)
            if fitted_at:
                installed[str(fitted_at)] = role != EARLIER
            if node and status == INACCESSIBLE:
                inaccessible.append(str(node))
    if not (ordered or installed or inaccessible):
        raise InputError(f"{Path(path).name} lists no loggers.")
    if both := [node for node in installed if node in inaccessible]:
        raise InputError(
            f"{Path(path).name} has {some_of(both)} as {INSTALLED} and {INACCESSIBLE}."
        )
    return FieldStatus(
        list(installed), inaccessible, max(len(ordered) - sum(installed.values()), 0)
    )


def _junctions_by_name(tables: list[Table]) -> dict[str, str]:
    """A crew may name one of the pack's own sites by its hydrant, or as 2a."""
    return {
        name: node
        for column in ("code", "site", "node")
        for table in tables
        if column in table.header
        for name, node in zip(table.texts(table.header.index(column)), table.texts("node"))
        if name
    }


def with_field_status(study: Study) -> tuple[Study, list[str]]:
    """The study for the loggers that are left, and warnings. Applying it twice changes nothing."""
    if not study.campaign.field_status:
        return study, []
    status, name = read_status(study.campaign.field_status), Path(study.campaign.field_status).name
    changes = _added(study, "existing", status.installed)
    changes |= _added(study, "forbidden", status.inaccessible)
    settled = {*status.installed, *status.inaccessible}
    if study.sites.pinned:
        changes["pinned"] = [
            node for node in read_ids(study.sites.pinned, "node") if node not in settled
        ]
    if study.how_many.loggers is None and status.loggers_left:
        changes["loggers"] = str(status.loggers_left)
    elif study.how_many.loggers is None and study.command in ("place", "design"):
        raise InputError(
            f"{name} has every logger installed. To add more, give a count (--loggers)."
        )
    warnings = [f"{name} has no site marked {INSTALLED} or {INACCESSIBLE}."] * (not settled)
    return study.changed(**changes), warnings


def _added(study: Study, setting: str, nodes: list[str]) -> dict[str, Any]:
    source, changes = study[setting], {}
    if not nodes:
        return {}
    try:
        before = read_ids(source or [], "node")
    except InputError:  # a layer of points without ids is matched by position
        if study[f"{setting}_layer"]:
            raise
        before, changes = [], {f"{setting}_layer": source}
    return {**changes, setting: list(dict.fromkeys([*before, *nodes]))}
