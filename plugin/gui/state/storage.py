"""A network's study and result as files in a folder, beside the project.

study.json can be run by the command line, and result.json read by the Python API. session.json
holds what only the dock needs, and network.json the drawing, so that a project opens at once and
even without its model.
"""

from __future__ import annotations

import os
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...contract.commands import COMMANDS
from ...contract.errors import InputError, OutputError
from ...contract.files import check_format, read_json, staged, write_json
from ...contract.language import tr
from ...contract.result import Result
from ...contract.study import Study
from ...gis.drawing import Drawing
from .outcome import Shown
from .purposes import PURPOSES

if TYPE_CHECKING:
    from .session import Session

VERSION = 1


@dataclass
class Stored:
    model: Path
    drawing: Drawing | None  # None where its file is damaged
    purpose: str
    given: dict[str, Any]
    shown: Shown
    view_key: str | None
    proposed: list[dict[str, Any]]
    trouble: list[InputError]  # with the parts that the study can do without
    edits: list[list[str]] = field(default_factory=list)
    findings: dict[str, Result] = field(default_factory=dict)


def store(session: Session, folder: Path) -> None:
    """Replaces the folder's files together."""
    shown = session.outcome.kept
    study = session.study()
    relative = study.relative_to(folder)
    # Settings that this purpose hides are kept for when the user turns back to another.
    everything = Study(model=str(session.model), **session.given)
    given = everything.relative_to(folder)
    state = {
        "purpose": session.purpose.key,
        "given": {name: given[name] for name in session.given},
        "last_seen": dict(zip(given.input_paths(), everything.input_paths())),
        "model": relative.model,
        "result": None
        if shown.result is None
        else {"purpose": shown.purpose, "count": shown.count, "own": shown.own},
        "view": session.outcome.view_key,
        "proposed": session.proposed,
        "edits": session.outcome.edits,
        "findings": list(session.findings),
    }
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise OutputError(
            tr("Cannot write {file}: {cause}.").format(file=folder, cause=error.strerror)
        ) from error
    with staged(folder / "session.json") as draft:
        write_json(draft, _versioned("session", state))
        write_json(draft.with_name("study.json"), relative.to_dict())
        write_json(draft.with_name("network.json"), _versioned("network", session.drawing.reply))
        if shown.result is not None:
            write_json(draft.with_name("result.json"), shown.result.to_stored(folder))
        for command, result in session.findings.items():
            write_json(draft.with_name(f"{command}.json"), result.to_stored(folder))


def recall(folder: Path) -> Stored:
    state = _read(folder, "session")
    try:
        return _recall(folder, state)
    except (KeyError, TypeError, AttributeError) as error:
        raise InputError(
            tr("{} is damaged.").format(folder / "session.json"), repr(error)
        ) from error


def _recall(folder: Path, state: dict[str, Any]) -> Stored:
    def found(path: str) -> str:
        """Where a file is now: moved with the project, or left where it was."""
        moved, left = os.path.normpath(folder / path), state["last_seen"].get(path, "")
        return str(left) if not Path(moved).exists() and left and Path(left).exists() else moved

    study = Study(model=state["model"], **state["given"]).with_paths(found)
    given = {name: study[name] for name in state["given"]}
    purpose = PURPOSES[state["purpose"]].key
    view, proposed = state["view"], state["proposed"]
    stored = Stored(Path(study.model), None, purpose, given, Shown(), view, proposed, [])
    with suppress(InputError, LookupError, TypeError, ValueError):  # the model is read instead
        stored.drawing = Drawing(_read(folder, "network"))
    stored.edits = state.get("edits", [])

    def result_in(name: str) -> Result | None:
        try:
            result = Result.from_stored(read_json(folder / f"{name}.json", "result"))
        except InputError as error:
            stored.trouble.append(error)
            return None
        result.study = result.study.with_paths(found)
        return result

    if (shown := state["result"]) is not None and (result := result_in("result")):
        stored.shown = Shown(result, shown["purpose"], shown["count"], shown["own"])
    for command in filter(COMMANDS.__contains__, state.get("findings", ())):
        if result := result_in(command):
            stored.findings[command] = result
    return stored


def _versioned(kind: str, content: Any) -> dict[str, Any]:
    return {**content, "format": f"loggerplan-{kind}", "version": VERSION}


def _read(folder: Path, kind: str) -> dict[str, Any]:
    content = read_json(folder / f"{kind}.json", kind)
    check_format(content, kind, VERSION)
    return content
