"""What the crew reports from the field, and the study that follows from it."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...contract.errors import InputError, some_of
from ...contract.language import tr
from ...contract.study import Study
from ..readings.crew_log import BACKUP, EARLIER, INACCESSIBLE, read_crew_log
from ..tables import read_ids


@dataclass(frozen=True)
class FieldStatus:
    installed: list[str]
    inaccessible: list[str]
    loggers_left: int


def read_status(path: str) -> FieldStatus:
    entries, name = read_crew_log(path), Path(path).name
    named = [entry for entry in entries if entry.planned.node]
    ordered = {entry.planned.node for entry in named if entry.role not in (BACKUP, EARLIER, "")}
    # Whether each took one of this pack's loggers.
    installed = {e.spot.node: e.role != EARLIER for e in entries if e.is_installed}
    inaccessible = [entry.planned.node for entry in named if entry.status == INACCESSIBLE]
    if not (ordered or installed or inaccessible):
        raise InputError(tr("{name} lists no loggers.").format(name=name))
    if both := [node for node in installed if node in inaccessible]:
        problem = tr("{name} has {sites} as installed and not accessible.")
        raise InputError(problem.format(name=name, sites=some_of(both)))
    return FieldStatus(
        list(installed), inaccessible, max(len(ordered) - sum(installed.values()), 0)
    )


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
        problem = tr("{name} has every logger installed. To add more, give a count (--loggers).")
        raise InputError(problem.format(name=name))
    unmarked = tr("{name} has no site marked installed or not accessible.").format(name=name)
    warnings = [] if settled else [unmarked]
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
