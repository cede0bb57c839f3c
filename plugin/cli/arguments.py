"""Flags, generated from the settings' declarations, and the Study that they ask for."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from typing import Any, NoReturn

from ... import __version__
from ..contract.commands import COMMANDS
from ..contract.errors import InputError
from ..contract.example import EXAMPLE_CRS, example_model
from ..contract.language import languages, tr
from ..contract.settings.declare import PATH_KINDS, Kind, Setting, flag_of
from ..contract.study import SETTINGS, Study, settings_of

EXAMPLE = "example"
_PLACEHOLDERS = {
    Kind.INTEGER: "N",
    Kind.NUMBER: "X",
    Kind.NUMBERS: "X,X",
    Kind.TIME: "H:MM",
    Kind.TIMES: "H:MM,H:MM",
    Kind.COUNTS: "N|MIN-MAX",
}
_METRIC = {"pressure": "m", "length": "m", "diameter": "m", "flow": "L/s", "share": "0 to 1"}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        advice = tr("See {command} --help.").format(command=self.prog)
        raise InputError(f"{message[0].upper()}{message[1:]}. {advice}")


def parse_arguments(argv: Sequence[str]) -> argparse.Namespace:
    return _parser_for(argv).parse_args(argv)


def _parser_for(argv: Sequence[str]) -> argparse.ArgumentParser:
    """Hundreds of flags take a while to declare, so a command that is not named gets none."""
    parser = _Parser(
        prog="loggerplan",
        description=tr("Where to put pressure loggers, how many to buy, and what they will see."),
        epilog=tr("Try: loggerplan place example --loggers 6 --out loggers.shp"),
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"loggerplan {__version__}")
    verbs = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, command in COMMANDS.items():
        verb = _add_verb(verbs, name, tr(command.summary))
        verb.add_argument("model", metavar="MODEL", help=tr("an EPANET .inp file, or 'example'"))
        verb.add_argument("--save-study", metavar="FILE", help=tr("also save the study, for `run`"))
        if name in argv:
            _add_settings(verb, settings_of(name))
    verb = _add_verb(verbs, "run", tr("Run a saved study."))
    verb.add_argument("study", metavar="STUDY.json")
    _add_settings(verb, {name: SETTINGS[name] for name in ("out", "pick", "crs")})
    verb = verbs.add_parser(EXAMPLE, help=tr("Copy the example town's files into a folder."))
    verb.add_argument("folder", metavar="FOLDER")
    _add_verb(verbs, "doctor", tr("Check that this computer can run LoggerPlan."), computes=False)
    verbs.add_parser("serve", help=tr("Answer QGIS's requests on standard input."))
    return parser


def study_from(arguments: argparse.Namespace) -> Study:
    given = {
        name: value
        for name, value in vars(arguments).items()
        if name in SETTINGS and value is not None
    }
    if arguments.command == "run":
        return Study.load(arguments.study).changed(**given)
    model = arguments.model
    if model == EXAMPLE:
        model, given = example_model(), {"crs": EXAMPLE_CRS} | given
    return Study.build(arguments.command, model, given)


def _add_verb(
    verbs: Any, name: str, summary: str, computes: bool = True
) -> argparse.ArgumentParser:
    verb = verbs.add_parser(name, help=summary, description=summary, allow_abbrev=False)
    verb.add_argument("--json", action="store_true", help=tr("print one JSON object, in m and L/s"))
    if computes:
        verb.add_argument("--workers", metavar="N", type=int, help=tr("cores to use; default all"))
    verb.add_argument("--language", choices=languages(), help=tr("of messages and reports"))
    return verb


def _add_settings(verb: argparse.ArgumentParser, settings: dict[str, Setting]) -> None:
    main, advanced = (verb.add_argument_group(title) for title in ("settings", "advanced"))
    defaults = Study()
    for name, setting in settings.items():
        group = advanced if setting.advanced else main
        help_text = describe(setting, defaults[name]).replace("%", "%%")
        group.add_argument(flag_of(name), dest=name, help=help_text, **form_of(setting))


def describe(setting: Setting, default: Any) -> str:
    unit = f" [{_METRIC[setting.quantity]}]" if setting.quantity in _METRIC else ""
    shown = ",".join(map(str, default)) if isinstance(default, list) else default
    has_default = setting.kind is not Kind.FLAG and shown not in (None, "")
    usual = [tr("Default: {value}.").format(value=shown)] if has_default else []
    return " ".join([f"{tr(setting.label)}{unit}.", tr(setting.help), *usual])


def form_of(setting: Setting) -> dict[str, Any]:
    if setting.kind is Kind.FLAG:
        return {"action": argparse.BooleanOptionalAction}
    if setting.kind is Kind.TEXTS:
        return {"action": "append", "metavar": "TEXT"}
    if setting.kind in PATH_KINDS:
        return {"metavar": "FILE"}
    return {"metavar": "|".join(setting.choices) or _PLACEHOLDERS.get(setting.kind, "TEXT")}
