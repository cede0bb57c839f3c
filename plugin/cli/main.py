"""The `loggerplan` command."""

from __future__ import annotations

import argparse
import io
import json
import os
import signal
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, redirect_stdout
from pathlib import Path

from ..contract.errors import InputError, LoggerPlanError, ModelError
from ..contract.example import copy_example
from ..contract.files import check_writable
from ..contract.result import Result
from ..contract.study import Study
from .arguments import EXAMPLE, parse_arguments, study_from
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
        with _ending_tidily():
            result = _run(arguments)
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


@contextmanager
def _ending_tidily() -> Iterator[None]:
    """Treats `kill` and a closed terminal as Ctrl-C, so that no scratch file is left."""

    def interrupt(number: int, _frame: object) -> None:
        raise KeyboardInterrupt(number)

    numbers = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    # One that is ignored, as under nohup, stays so.
    numbers = [number for number in numbers if signal.getsignal(number) == signal.SIG_DFL]
    for number in numbers:
        signal.signal(number, interrupt)
    try:
        yield
    finally:
        for number in numbers:
            signal.signal(number, signal.SIG_DFL)


def _run(arguments: argparse.Namespace) -> Result:
    study = study_from(arguments)
    if arguments.workers is not None and arguments.workers < 1:
        raise InputError("--workers must be at least 1.")
    _refuse_overwriting(arguments, study)
    with quick_imports():
        from ..core.monitor import Monitor
        from ..core.parallel import default_executor
        from ..core.session import Session

    bar = ProgressBar(sys.stderr)
    try:
        # Standard output is for the result alone, whatever a library may print.
        with default_executor(arguments.workers) as executor, redirect_stdout(sys.stderr):
            result = Session(executor).run(study, Monitor(bar))
    finally:
        bar.clear()
    if getattr(arguments, "save_study", None):
        study.save(arguments.save_study)
    return result


def _refuse_overwriting(arguments: argparse.Namespace, study: Study) -> None:
    inputs = [*study.input_paths(), getattr(arguments, "study", None)]
    saved = getattr(arguments, "save_study", None)
    for output in filter(None, (study.out, saved)):
        if any(Path(output).resolve() == Path(path).resolve() for path in filter(None, inputs)):
            raise InputError(f"{output} is one of the study's inputs. Choose another name.")
    if saved:
        check_writable(Path(saved))


def _summary(result: Result) -> str:
    written = f"\n\nWrote {result.study.out}" if result.study.out else ""
    return result_text(result) + written
