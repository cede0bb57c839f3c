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
from ..contract.files import check_writable
from ..contract.result import Result
from ..contract.study import Study
from .arguments import EXAMPLE, parse_arguments, study_from
from .interruption import interruptible
from .progress import ProgressBar
from .startup import quick_imports
from .text import printable, result_text

BAD_INPUT = 2
_BY_SIGNAL = 128
# Tasks need the GIL often and briefly. At the usual 5 ms a core would stand idle for it.
_GIL_TURN_S = 0.0002


def main(argv: Sequence[str] | None = None) -> int:
    # Idle BLAS threads only slow the start: our own tasks use the cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    sys.setswitchinterval(_GIL_TURN_S)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    try:
        arguments = parse_arguments(sys.argv[1:] if argv is None else argv)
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
        print(printable(f"Error: {error}{more}"), file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt as interruption:
        print("Interrupted.", file=sys.stderr)
        return _BY_SIGNAL + next(iter(interruption.args), signal.SIGINT)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0


def _run(arguments: argparse.Namespace, end_if_interrupted: Callable[[], None]) -> Result:
    study = study_from(arguments)
    if arguments.workers is not None and arguments.workers < 1:
        raise InputError("--workers must be at least 1.")
    _refuse_overwriting(arguments, study)
    bar = ProgressBar(sys.stderr)

    def on_progress(share: float, doing: str) -> None:
        end_if_interrupted()
        bar(share, doing)

    try:
        # Standard output is for the result alone, whatever a library may print.
        with redirect_stdout(sys.stderr):
            result = _computed(study, arguments.workers, on_progress)
    finally:
        bar.clear()
    if getattr(arguments, "save_study", None):
        study.save(arguments.save_study)
    return result


def _computed(
    study: Study, workers: int | None, on_progress: Callable[[float, str], None]
) -> Result:
    from ..core.jobs.forerunner import forerunner_for
    from ..core.support.monitor import Monitor
    from ..core.support.parallel import Runner, default_executor

    with default_executor(workers) as executor, forerunner_for(study, Runner(executor)) as early:
        with quick_imports():
            from ..core.run.session import Session

        return Session(executor).run(study, Monitor(on_progress), forerunner=early)


def _refuse_overwriting(arguments: argparse.Namespace, study: Study) -> None:
    inputs = [*study.input_paths(), getattr(arguments, "study", None)]
    saved = getattr(arguments, "save_study", None)
    for output in filter(None, (study.output.out, saved)):
        if any(Path(output).resolve() == Path(path).resolve() for path in filter(None, inputs)):
            raise InputError(f"{output} is one of the study's inputs. Choose another name.")
    if saved:
        check_writable(Path(saved))


def _summary(result: Result) -> str:
    written = f"\n\nWrote {result.study.output.out}" if result.study.output.out else ""
    return result_text(result) + written
