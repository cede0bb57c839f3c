"""Runs the study that the arguments ask for, and prints its result."""

from __future__ import annotations

import argparse
import errno
import json
import sys
from collections.abc import Callable
from contextlib import redirect_stdout
from pathlib import Path

from ..contract.errors import InputError
from ..contract.files import check_writable, refuse_overwriting
from ..contract.language import tr
from ..contract.result import Result
from ..core.support.limits import lack_of_memory_explained, require_room_to_start
from .arguments import study_from
from .interruption import interruptible
from .progress import progress_bar
from .text import result_text


def run_and_print(arguments: argparse.Namespace) -> None:
    with interruptible() as end_if_interrupted:
        result = _run(arguments, end_if_interrupted)
    try:
        print(json.dumps(result.to_dict()) if arguments.json else _summary(result), flush=True)
    except OSError as error:
        if error.errno == errno.EINVAL:  # how Windows says that the pipe's reader has gone
            raise BrokenPipeError from error
        raise


@lack_of_memory_explained()
def _run(arguments: argparse.Namespace, end_if_interrupted: Callable[[], None]) -> Result:
    study = study_from(arguments)
    if arguments.workers is not None and arguments.workers < 1:
        raise InputError(tr("--workers must be at least 1."))
    saved = getattr(arguments, "save_study", None)
    inputs = [*study.input_paths(), getattr(arguments, "study", None)]
    refuse_overwriting([*study.output_paths(), saved], inputs)
    if saved:
        check_writable(Path(saved))
    require_room_to_start()
    # Standard output is for the result alone, whatever a library may print.
    with progress_bar(sys.stderr) as show, redirect_stdout(sys.stderr):
        from ..core.run.session import Session
        from ..core.support.monitor import Monitor
        from ..core.support.parallel import default_executor

        def on_progress(share: float, doing: str) -> None:
            end_if_interrupted()
            show(share, doing)

        with default_executor(arguments.workers) as executor:
            result = Session(executor).run(study, Monitor(on_progress))
    if saved:
        study.save(saved)
    return result


def _summary(result: Result) -> str:
    out = result.study.output.out
    return "\n\n".join(
        [result_text(result), *([tr("Wrote {path}").format(path=out)] if out else [])]
    )
