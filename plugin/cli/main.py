"""The `loggerplan` command."""

from __future__ import annotations

import os
import signal
import sys
from collections.abc import Sequence

from ..contract.errors import LoggerPlanError, ModelError
from ..contract.example import copy_example
from ..contract.language import LANGUAGE_VARIABLE, tr
from .arguments import EXAMPLE, parse_arguments
from .streams import readable
from .text import printable

BAD_INPUT = 2
_BY_SIGNAL = 128


def main(argv: Sequence[str] | None = None) -> int:
    # We use one BLAS thread in each task. The others would only take memory as BLAS loads.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    sys.stdout, sys.stderr = readable(sys.stdout), readable(sys.stderr)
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
        if arguments.command == "doctor":
            from .doctor.report import examine

            return examine(arguments.json)
        from .running import run_and_print  # only now, as the doctor must run with no package

        run_and_print(arguments)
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
