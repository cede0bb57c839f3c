"""EPANET 2.3's toolkit, loaded straight from the library that epyt ships."""

from __future__ import annotations

import ctypes
import locale
import os
import re
import sys
import tempfile
import threading
from contextlib import ExitStack
from enum import IntEnum
from functools import cache, cached_property
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from ...contract.errors import ModelError, OutputError, SolveError, WorkerError
from ...contract.language import tr
from ...contract.units import FLOW_UNITS, Units
from ..support.arrays import FloatArray, IndexArray

_PRESSURE_UNITS = ("psi", "kPa", "m", "bar", "ft")
_FIRST_METRIC_FLOW_UNIT = 5
_FIRST_ERROR = 100  # lower codes are warnings
_ITERATIONS = 0
_MODEL_FILE = "model.inp"
_LONGEST_PATH = 259  # bytes; EPANET cuts a longer one short
_SLOW_CALLS = ("openH", "runH")
# EPANET's parser uses strtok and the C locale, which belong to the whole process.
_OPENING = threading.Lock()


class Node(IntEnum):
    ELEVATION = 0
    BASE_DEMAND = 1
    PATTERN = 2
    EMITTER = 3
    TANK_LEVEL = 8
    HEAD = 10
    MIN_LEVEL = 20
    MAX_LEVEL = 21
    EMITTER_FLOW = 29
    LEAKAGE_FLOW = 30
    DELIVERED_DEMAND = 31
    FULL_DEMAND = 32


class Link(IntEnum):
    DIAMETER = 0
    LENGTH = 1
    ROUGHNESS = 2
    MINOR_LOSS = 3
    INITIAL_STATUS = 4
    FLOW = 8
    STATUS = 11
    SETTING = 12
    PATTERN = 15
    STATE = 16  # documented for pumps; gives the solver's own status of any link
    HEAD_CURVE = 19
    GPV_CURVE = 24
    LEAK_AREA = 26
    LEAK_EXPANSION = 27


class Option(IntEnum):
    TRIALS = 0
    ACCURACY = 1
    EMITTER_EXPONENT = 3
    DEMAND_MULTIPLIER = 4
    SPECIFIC_GRAVITY = 12
    VISCOSITY = 13
    UNBALANCED = 14
    PRESSURE_UNITS = 25


class Time(IntEnum):
    DURATION = 0
    HYDRAULIC_STEP = 1
    ELAPSED = 11


class State(IntEnum):
    """The solver's status of a link. Up to CLOSED, it carries no flow."""

    CANNOT_LIFT = 0
    TANK_CLOSED = 1
    CLOSED = 2
    OPEN = 3
    ACTIVE = 4


@cache
def library(release_gil: bool = False) -> ctypes.CDLL:
    """Quick calls keep the GIL: handing it over thousands of times stalls the other threads."""
    path = os.environ.get("LOGGERPLAN_EPANET") or _supplied_library()
    try:
        loaded = (ctypes.CDLL if release_gil else ctypes.PyDLL)(str(path))
    except OSError as error:
        raise WorkerError(
            tr(
                "EPANET cannot be loaded on this computer: {error}. It is supplied for "
                "Windows and Linux on x86-64, and for Macs with Apple silicon. Elsewhere, "
                "build EPANET 2.3's library and name it in LOGGERPLAN_EPANET."
            ).format(error=error)
        ) from error
    if not hasattr(loaded, "EN_getnodevalues"):
        raise WorkerError(tr("{path} is not the library of EPANET 2.3 or later.").format(path=path))
    return loaded


def _supplied_library() -> Path:
    """Found without importing epyt, which takes a second."""
    spec = find_spec("epyt")
    if spec is None or spec.origin is None:
        raise WorkerError(tr("The package epyt, which supplies EPANET, is not installed."))
    names = {"win32": "win/epanet2.dll", "darwin": "mac/libepanet2.dylib"}
    return Path(spec.origin).parent / "libraries" / names.get(sys.platform, "glnx/libepanet2.so")


def error_text(code: int) -> str:
    message = ctypes.create_string_buffer(256)
    library().EN_geterror(code, message, 255)
    return re.sub(r"^(Error \d+|WARNING): *", "", message.value.decode("latin-1")).rstrip(".")


def _scratch_folder_with(model_text: str) -> tempfile.TemporaryDirectory[str]:
    try:
        with ExitStack() as undo:
            folder = tempfile.TemporaryDirectory(prefix="loggerplan-")
            undo.callback(folder.cleanup)
            Path(folder.name, _MODEL_FILE).write_bytes(model_text.encode("latin-1", "replace"))
            undo.pop_all()
    except OSError as error:
        raise OutputError(
            tr(
                "Cannot write to the folder for temporary files. Its disk may be full: "
                "free some space, or name another folder in TMPDIR."
            ),
            str(error),
        ) from error
    return folder


def _c_path(path: Path) -> bytes:
    """As C's fopen takes it: on Windows in the local code page, which a user's name may not fit."""
    if sys.platform != "win32":
        encoded, is_exact = bytes(path), True
    else:
        name = _plainest_name(path)
        encoded = name.encode("mbcs", "replace")
        is_exact = encoded.decode("mbcs") == name  # else Ł has become L, or ?
    if len(encoded) > _LONGEST_PATH or not is_exact:
        raise OutputError(
            tr(
                "EPANET cannot open files in {folder}. Name a folder with a short, plain "
                "path in the environment variable TMPDIR."
            ).format(folder=path.parents[1])
        )
    return encoded


def _plainest_name(path: Path) -> str:
    """The worker runs in its scratch folder, so it needs no short names, which a disk may lack."""
    if path.parent.parent == Path.cwd():
        return str(path.relative_to(Path.cwd()))
    short = ctypes.create_unicode_buffer(_LONGEST_PATH + 1)
    if sys.platform == "win32":
        ctypes.windll.kernel32.GetShortPathNameW(str(path.parent), short, len(short))
    return str(Path(short.value or path.parent, path.name))


class Project:
    """One open model, in its own units, for one thread at a time.

    `call` and its kin take EPANET's own arguments, whose indices start at 1.
    """

    def __init__(self, text: str) -> None:
        self._library = library()
        self.handle = ctypes.c_void_p()
        self._solver_open = False
        self._folder = _scratch_folder_with(text)
        model, report = (Path(self._folder.name, name) for name in (_MODEL_FILE, "report.txt"))
        try:
            paths = _c_path(model), _c_path(report)
        except OutputError:
            self.close()
            raise
        with _OPENING:
            self._library.EN_createproject(ctypes.byref(self.handle))
            numbers = locale.setlocale(locale.LC_NUMERIC)
            locale.setlocale(locale.LC_NUMERIC, "C")
            try:
                code = library(True).EN_open(self.handle, *paths, b"")
            finally:
                locale.setlocale(locale.LC_NUMERIC, numbers)
        if code >= _FIRST_ERROR:
            self._library.EN_close(self.handle)
            details = report.read_text("latin-1") if report.exists() else ""
            self.close()
            raise ModelError(
                tr("EPANET cannot read the model: {cause}.").format(cause=error_text(code)), details
            )
        self.call("setstatusreport", 0)
        self.call("setreport", b"MESSAGES NO")
        self.node_count = self.integer("getcount", 0)
        self.link_count = self.integer("getcount", 2)

    def __enter__(self) -> Project:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        if self.handle:
            if self._solver_open:
                self._library.EN_closeH(self.handle)
            self._library.EN_deleteproject(self.handle)
            self.handle = ctypes.c_void_p()
        self._folder.cleanup()

    @cached_property
    def units(self) -> Units:
        flow = self.integer("getflowunits")
        pressure = _PRESSURE_UNITS[int(self.number("getoption", Option.PRESSURE_UNITS))]
        length = "m" if flow >= _FIRST_METRIC_FLOW_UNIT else "ft"
        return Units(pressure, list(FLOW_UNITS)[flow], length)

    def call(self, name: str, *arguments: Any) -> int:
        """Returns EPANET's warning code. A float argument is passed as a double."""
        passed = (ctypes.c_double(a) if isinstance(a, float) else a for a in arguments)
        functions = library(True) if name in _SLOW_CALLS else self._library
        code: int = getattr(functions, f"EN_{name}")(self.handle, *passed)
        if code >= _FIRST_ERROR:
            raise SolveError(
                tr("EPANET reports error {code}: {cause}.").format(
                    code=code, cause=error_text(code)
                )
            )
        return code

    def _fetch(self, value: Any, name: str, arguments: tuple[Any, ...]) -> Any:
        self.call(name, *arguments, ctypes.byref(value))
        return value.value

    def integer(self, name: str, *arguments: Any) -> int:
        return self._fetch(ctypes.c_int(), name, arguments)

    def seconds(self, name: str, *arguments: Any) -> int:
        return self._fetch(ctypes.c_long(), name, arguments)

    def number(self, name: str, *arguments: Any) -> float:
        return self._fetch(ctypes.c_double(), name, arguments)

    def text_of(self, name: str, *arguments: Any) -> str:
        return self._fetch(ctypes.create_string_buffer(256), name, arguments).decode("latin-1")

    def node_values(self, what: Node) -> FloatArray:
        return self._values("getnodevalues", what, self.node_count)

    def link_values(self, what: Link) -> FloatArray:
        return self._values("getlinkvalues", what, self.link_count)

    def _values(self, name: str, what: int, count: int) -> FloatArray:
        values = np.empty(count)
        self.call(name, what, ctypes.c_void_p(values.ctypes.data))
        return values

    def set_node_values(self, what: Node, nodes: IndexArray, values: FloatArray) -> None:
        self._set_values(self._library.EN_setnodevalue, int(what), nodes, values)

    def set_link_values(self, what: Link, links: IndexArray, values: FloatArray) -> None:
        self._set_values(self._library.EN_setlinkvalue, int(what), links, values)

    def _set_values(self, setter: Any, what: int, indices: IndexArray, values: FloatArray) -> None:
        handle, double = self.handle, ctypes.c_double
        for index, value in zip((indices + 1).tolist(), values.tolist()):
            if (code := setter(handle, index, what, double(value))) >= _FIRST_ERROR:
                raise SolveError(
                    tr("EPANET refuses the value {value:g}: {cause}.").format(
                        value=value, cause=error_text(code)
                    )
                )

    def curve(self, index: int) -> FloatArray:
        """[point, (x, y)]."""
        x, y, points = ctypes.c_double(), ctypes.c_double(), []
        for point in range(self.integer("getcurvelen", index)):
            self.call("getcurvevalue", index, point + 1, ctypes.byref(x), ctypes.byref(y))
            points.append((x.value, y.value))
        return np.array(points)

    def set_time(self, what: Time, seconds: int) -> None:
        self.call("settimeparam", what, ctypes.c_long(seconds))

    def open_solver(self) -> None:
        self.call("openH")
        self._solver_open = True

    def solve(self) -> bool:
        """Solves from the last flows. Returns whether it converged.

        EPANET's own warning code cannot tell: later warnings overwrite it.
        """
        self.seconds("runH")
        trials = self.number("getoption", Option.TRIALS)
        return self.number("getstatistic", _ITERATIONS) <= trials
