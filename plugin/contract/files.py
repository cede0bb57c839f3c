"""Writing files whole or not at all, and reading the versioned ones back."""

from __future__ import annotations

import errno
import json
import os
import re
import shutil
import sqlite3
import time
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from typing import Any, Union

from .errors import InputError, OutputError
from .language import tr, translatable

AnyPath = Union[str, "os.PathLike[str]"]
_STAGE_PREFIX = ".loggerplan-"
_ABANDONED_AFTER_S = 24 * 3600  # on a drive that has no locks
# Parts of an older file that would describe the new one wrongly, such as its spatial index.
_SIDECARS = {".shp": (".shx", ".dbf", ".prj", ".cpg", ".qpj", ".qix", ".sbn", ".sbx", ".shp.xml")}
_KINDS = {"study": translatable("study"), "result": translatable("result")}
_REMEDIES = {
    errno.ENOSPC: translatable("the disk is full. Free some space, or choose another disk"),
    errno.EROFS: translatable("the folder is read-only. Choose another folder"),
    errno.ENOENT: translatable("its folder does not exist"),
    errno.EISDIR: translatable("a folder has that name. Choose another name"),
    **dict.fromkeys(
        (errno.EACCES, errno.EPERM, errno.EBUSY),
        translatable(
            "it is open in another program, or it or its folder is read-only. "
            "Close it, or choose another place"
        ),
    ),
}


@contextmanager
def staged(target: Path) -> Iterator[Path]:
    """A path to write to. All files written beside it then replace those beside `target`.

    They do so together or not at all.
    """
    with _stage(target) as stage:
        yield stage / "new" / target.name
        _commit(stage)


def check_writable(target: Path) -> None:
    """Raises now what `staged` would raise at the end of a long run."""
    with _stage(target):
        _check_replaceable(target)


def refuse_overwriting(outputs: Iterable[AnyPath | None], inputs: Iterable[AnyPath | None]) -> None:
    """No output may be an input or another output, under whatever name, link or case."""
    # QGIS names one layer of a file as 'path|layername=hydrants'.
    names = [os.fspath(source) for source in inputs if source]
    paths = {Path(name) for each in names for name in (each, each.partition("|")[0])}
    sources = {_identity(path) for path in paths}
    for path in paths:
        with suppress(OSError):
            sources |= set(map(_identity, path.iterdir()))  # a folder of readings
    written = set()
    for output in filter(None, outputs):
        if (identity := _identity(output)) in sources:
            problem = tr("{path} is one of this study's inputs. Choose another name.")
            raise InputError(problem.format(path=output))
        if identity in written:
            problem = tr("Two outputs would both be written to {path}. Give each its own name.")
            raise InputError(problem.format(path=output))
        written.add(identity)


def _identity(path: AnyPath) -> object:
    with suppress(OSError):
        if (status := Path(path).stat()).st_ino:  # some network drives give none
            return status.st_dev, status.st_ino
    return os.path.normcase(os.path.realpath(path))


def cannot_write(target: Path, error: OSError) -> OutputError:
    cause = tr(_REMEDIES.get(error.errno or 0, "")) or error.strerror or error
    return OutputError(
        tr("Cannot write {target}: {cause}.").format(target=target, cause=cause), str(error)
    )


def recover(folder: Path) -> None:
    """Clears up after writers that were killed, finishing a replacement that one had begun."""
    for stage in folder.glob(f"{_STAGE_PREFIX}*-*"):
        with suppress(OSError):
            if _is_abandoned(stage):
                if _swapping(stage):
                    _swap(stage)
                shutil.rmtree(stage)


@contextmanager
def _stage(target: Path) -> Iterator[Path]:
    # Not tempfile's: on Windows its private permissions would follow the files out.
    stage = target.parent / f"{_STAGE_PREFIX}{os.getpid()}-{os.urandom(4).hex()}"
    try:
        recover(target.parent)
        stage.mkdir()
        with _lock(stage):
            (stage / "new").mkdir()
            yield stage
    except OSError as error:
        raise cannot_write(target, error) from error
    finally:
        if not _swapping(stage):  # else even going back failed, and it has the only old copies
            shutil.rmtree(stage, ignore_errors=True)


@contextmanager
def _lock(stage: Path) -> Iterator[bool]:
    """Whether we got it. SQLite's locks hold on every system, and die with their process."""
    with ExitStack() as held:
        try:
            database = held.enter_context(closing(sqlite3.connect(stage / "lock", timeout=0)))
            database.executescript("PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE")
        except sqlite3.Error:
            yield False
        else:
            yield True


def _is_abandoned(stage: Path) -> bool:
    if time.time() - stage.stat().st_mtime > _ABANDONED_AFTER_S:
        return True
    if not (stage / "new").exists():  # its writer may be about to lock it
        return False
    with _lock(stage) as is_free:
        return is_free


def _check_replaceable(path: Path) -> None:
    if path.is_dir():
        raise OSError(errno.EISDIR, os.strerror(errno.EISDIR), str(path))
    if path.exists() and not (path.is_file() and os.access(path, os.W_OK)):
        raise OSError(errno.EACCES, os.strerror(errno.EACCES), str(path))


def _commit(stage: Path) -> None:
    parts = list((stage / "new").iterdir())
    for path in _superseded(stage):
        _check_replaceable(path)
    for part in filter(Path.is_file, parts):
        with part.open("rb+") as written:
            os.fsync(written.fileno())  # a network disk may say only now that it is full
        with suppress(OSError):
            shutil.copymode(stage.parent / part.name, part)
    if len(parts) == 1:
        parts[0].replace(stage.parent / parts[0].name)
        return
    try:
        (stage / "leaving").mkdir()
        _swap(stage)
    except BaseException:
        _swap_back(stage, [part.name for part in parts])
        raise


def _superseded(stage: Path) -> list[Path]:
    """The files beside the stage that its own make obsolete."""
    names = set()
    for part in (stage / "new").iterdir():
        sidecars = _SIDECARS.get(part.suffix.lower(), ())
        names |= {part.name, *(part.stem + s for end in sidecars for s in (end, end.upper()))}
    # Small letters first: where case is ignored, a part that is put back has the name it left by.
    paths = (stage.parent / name for name in sorted(names, key=str.swapcase))
    return list(filter(os.path.lexists, paths))


def _swap(stage: Path) -> None:
    """All old parts leave before a new one arrives, so no reader ever sees a mixture."""
    if (stage / "leaving").exists():
        for path in _superseded(stage):
            with suppress(FileNotFoundError):  # where case is ignored, each is listed twice
                path.replace(stage / "leaving" / path.name)
        (stage / "leaving").replace(stage / "left")
    for part in list((stage / "new").iterdir()):
        part.replace(stage.parent / part.name)
    (stage / "left").replace(stage / "replaced")


def _swapping(stage: Path) -> bool:
    return any(os.path.lexists(stage / name) for name in ("leaving", "left"))


def _swap_back(stage: Path, new_names: list[str]) -> None:
    if (stage / "left").exists():
        for name in new_names:
            if not (stage / "new" / name).exists():
                (stage.parent / name).replace(stage / "new" / name)
        (stage / "left").replace(stage / "leaving")
    if (stage / "leaving").exists():
        for path in list((stage / "leaving").iterdir()):
            path.replace(stage.parent / path.name)
        (stage / "leaving").rmdir()


def write_json(path: str | os.PathLike[str], content: dict[str, Any]) -> None:
    with staged(Path(path)) as draft:
        draft.write_text(json.dumps(content, ensure_ascii=False, allow_nan=False), "utf-8")


def read_json(path: str | os.PathLike[str], kind: str) -> dict[str, Any]:
    """The object in a file that should hold a `kind`: 'study' or 'result'."""
    try:
        content = json.loads(Path(path).read_bytes())
    except OSError as error:
        raise InputError(
            tr("Cannot read the {kind} {path}: {strerror}.").format(
                kind=_named(kind), path=path, strerror=error.strerror
            )
        ) from error
    except json.JSONDecodeError as error:
        place = tr("line {line}, column {column}").format(line=error.lineno, column=error.colno)
        cause = f"{place}: {error.msg.lower()}" if error.doc.strip() else tr("it is empty")
        raise InputError(
            tr("{path} is damaged, or is not a LoggerPlan {kind}: {cause}.").format(
                path=path, kind=_named(kind), cause=cause
            )
        ) from error
    except (ValueError, RecursionError) as error:
        raise InputError(
            tr("{path} is damaged, or is not a LoggerPlan {kind}: {cause}.").format(
                path=path, kind=_named(kind), cause=error
            )
        ) from error
    if not isinstance(content, dict):
        raise InputError(
            tr("{path} is not a LoggerPlan {kind}.").format(path=path, kind=_named(kind))
        )
    return content


def check_format(content: dict[str, Any], kind: str, version: int) -> None:
    """Refuses another kind of file, and one from a later release."""
    found = content.get("version", version)
    if content.get("format", f"loggerplan-{kind}") != f"loggerplan-{kind}":
        raise InputError(
            tr("This is not a LoggerPlan {kind}: its format is {format}.").format(
                kind=_named(kind), format=content["format"]
            )
        )
    if not re.fullmatch(r"[1-9][0-9]{0,8}(\.0)?", str(found)):
        raise InputError(
            tr("This {kind} is damaged: its version is {found!r}.").format(
                kind=_named(kind), found=found
            )
        )
    if float(found) > version:
        raise InputError(
            tr(
                "This {kind} was saved by a newer LoggerPlan (format version {found}; "
                "this one reads up to {version}). Update LoggerPlan to open it."
            ).format(kind=_named(kind), found=found, version=version)
        )


def _named(kind: str) -> str:
    return tr(_KINDS.get(kind, kind))
