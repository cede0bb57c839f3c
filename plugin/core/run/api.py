"""The Python API. Each verb takes a path or a WaterNetworkModel, and settings by their names."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from contextlib import nullcontext
from pathlib import Path
from typing import Any, Protocol

from ...contract.commands import COMMANDS
from ...contract.errors import InputError, did_you_mean
from ...contract.language import tr
from ...contract.result import Result
from ...contract.settings.declare import name_of
from ...contract.study import Study, settings_of
from ..support.monitor import Monitor
from ..support.parallel import default_executor
from .session import Session

Progress = Callable[[float, str], None]


class Verb(Protocol):
    def __call__(self, model: Any, **settings: Any) -> Result: ...


def run(
    study: Study | Mapping[str, Any] | str | os.PathLike[str],
    *,
    model: Any = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Result:
    """Runs a Study, its dict or its file. `model` is a WaterNetworkModel to use in its place."""
    if not isinstance(study, Study):
        study = Study.from_dict(study) if isinstance(study, Mapping) else Study.load(study)
    with nullcontext(executor) if executor else default_executor() as pool:
        return Session(pool).run(study, Monitor(progress), model)


def export(result: Result, path: str | os.PathLike[str], pick: int | None = None) -> list[Path]:
    """Writes a layout in the format of the path's extension, and returns the files written."""
    return Session().export(result, Path(path), pick)


def _verb(command: str) -> Verb:
    declared = settings_of(command)

    def verb(
        model: Any,
        *,
        executor: Executor | None = None,
        progress: Progress | None = None,
        **settings: Any,
    ) -> Result:
        for name in set(map(name_of, settings)) - declared.keys():
            raise InputError(
                tr("{command} has no setting {name}.{hint}").format(
                    command=command, name=name, hint=did_you_mean(name, declared)
                )
            )
        is_path = isinstance(model, (str, os.PathLike))
        study = Study.build(command, model if is_path else "", settings)
        return run(study, model=None if is_path else model, executor=executor, progress=progress)

    lines = [f"{name}: {setting.label}. {setting.help}" for name, setting in declared.items()]
    verb.__name__ = verb.__qualname__ = command
    verb.__doc__ = "\n".join([COMMANDS[command].summary, "Metres and L/s.", "", *lines])
    return verb


inspect = _verb("inspect")
place = _verb("place")
score = _verb("score")
design = _verb("design")
group = _verb("group")
sites = _verb("sites")
split = _verb("split")
dmas = _verb("dmas")
pack = _verb("pack")
check = _verb("check")
calibrate = _verb("calibrate")
