"""The `loggerplan` command."""

from __future__ import annotations

import argparse
import io
import json
import os
import signal
import sys
from collections.abc import Callable, Sequence
from contextlib import redirect_stdout
from pathlib import Path

from ..contract.errors import InputError, LoggerPlanError, ModelError
from ..contract.example import copy_example
from ..contract.files import check_writable, refuse_overwriting
from ..contract.language import LANGUAGE_VARIABLE, tr
from ..contract.result import Result
from ..core.support.limits import lack_of_memory_explained, require_room_to_start
from .arguments import EXAMPLE, parse_arguments, study_from
from .interruption import interruptible
from .progress import progress_bar
from .text import printable, result_text

BAD_INPUT = 2
_BY_SIGNAL = 128


def main(argv: Sequence[str] | None = None) -> int:
    # We use one BLAS thread in each task. The others would only take memory as BLAS loads.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    try:
        arguments = parse_arguments(sys.argv[1:] if argv is None else argv)
        if getattr(arguments, "language", None):
            os.environ[LANGUAGE_VARIABLE] = arguments.language
        if arguments.command == "serve":
            from .worker import serve

            return serve()
        if arguments.command == EXAMPLE:
            print(*copy_example(arguments.folder), sep="\n")
            return 0
        with interruptible() as end_if_interrupted:
            result = _run(arguments, end_if_interrupted)
        print(json.dumps(result.to_dict()) if arguments.json else _summary(result), flush=True)
    except LoggerPlanError as error:
        more = f"\n{error.details}" if isinstance(error, ModelError) and error.details else ""
        print(printable(tr("Error: {error}").format(error=error) + more), file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt as interruption:
        print(tr("Interrupted."), file=sys.stderr)
        return _BY_SIGNAL + next(iter(interruption.args), signal.SIGINT)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0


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
