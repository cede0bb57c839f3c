"""The [OPTIONS] and [TIMES] sections. No row that names a file outlives them."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from difflib import get_close_matches

from ....contract.language import tr
from ..document import Document, Row
from .findings import ANY, NOT_NEGATIVE, POSITIVE, Findings, keyword, to_number

FLOW_KEYWORDS = ("CFS", "GPM", "MGD", "IMGD", "AFD", "LPS", "LPM", "MLD", "CMH", "CMD", "CMS")
PRESSURE_KEYWORDS = {"PSI": "psi", "KPA": "kPa", "METERS": "m", "BAR": "bar", "FEET": "ft"}
QUALITY_OPTIONS = ("QUALITY", "DIFFUSIVITY", "TOLERANCE")
_CHOICES: dict[str, Sequence[str]] = {
    "UNITS": FLOW_KEYWORDS,
    "HEADLOSS": ("H-W", "D-W", "C-M"),
    "PRESSURE": tuple(PRESSURE_KEYWORDS),
    "DEMAND MODEL": ("DDA", "PDA"),
    "BACKFLOW ALLOWED": ("YES", "NO"),
    "UNBALANCED": ("STOP", "CONTINUE"),
}
_LOWEST = {
    **dict.fromkeys(("VISCOSITY", "SPECIFIC GRAVITY", "TRIALS", "ACCURACY"), POSITIVE),
    **dict.fromkeys(("DEMAND MULTIPLIER", "EMITTER EXPONENT", "CHECKFREQ", "MAXCHECK"), POSITIVE),
    **dict.fromkeys(("HTOL", "QTOL", "RQTOL"), POSITIVE),
    **dict.fromkeys(("MINIMUM PRESSURE", "REQUIRED PRESSURE", "PRESSURE EXPONENT"), NOT_NEGATIVE),
    **dict.fromkeys(("HEADERROR", "FLOWCHANGE"), NOT_NEGATIVE),
    "DAMPLIMIT": ANY,
}
_RENAMED = {"EMITTER BACKFLOW": "BACKFLOW ALLOWED", "SPECIFIC VISCOSITY": "VISCOSITY"}
_DROPPED = ("HYDRAULICS", "MAP", "VERIFY", "SEGMENTS", "PRECISION")
_OPTIONS = (*_CHOICES, *_LOWEST, *_RENAMED, *QUALITY_OPTIONS, *_DROPPED, "PATTERN")
_OTHER_SPELLINGS = {
    **{"SI": "LPS", "US": "GPM", "L/S": "LPS", "M3/H": "CMH", "M": "METERS", "FT": "FEET"},
    **{"HW": "H-W", "DW": "D-W", "CM": "C-M", "DD": "DDA", "PDD": "PDA"},
}
_SOLVER_ONLY = ("TRIALS", "ACCURACY", "CHECKFREQ", "MAXCHECK", "HTOL", "QTOL", "RQTOL")
_TIMES = (
    *("DURATION", "HYDRAULIC TIMESTEP", "RULE TIMESTEP", "PATTERN TIMESTEP", "PATTERN START"),
    *("REPORT TIMESTEP", "REPORT START", "START CLOCKTIME", "QUALITY TIMESTEP"),
)


def is_metric(document: Document) -> bool:
    return document.option("UNITS") in FLOW_KEYWORDS[5:]


def _named(findings: Findings, row: Row, names: Collection[str]) -> str:
    """Mends the row's first words to one of `names`, and returns it; or reports the row."""
    upper = [word.upper() for word in row.words[:2]]
    for name in sorted(names, key=lambda name: (-name.count(" "), name[:5] != upper[0][:5])):
        parts = name.split()
        stems = [part[: 3 if part in ("REQUIRED", "EXPONENT") else 4] for part in parts]
        if len(upper) >= len(parts) and all(map(str.startswith, upper, stems)):
            row.words[: len(parts)] = parts
            return name
    # EPANET takes any second word, or in [TIMES] none, where the first leaves no doubt.
    alike = [name for name in names if upper[0].startswith(name[:4]) and name not in _RENAMED]
    if len(alike) == 1:
        has_second_word = len(upper) > 1 and upper[1][:1].isalpha()
        row.words[: 1 + has_second_word] = alike[0].split()
        return alike[0]
    written = " ".join(word for word in upper if word[:1].isalpha())
    close = get_close_matches(upper[0][:40], names, n=1, cutoff=0.75)
    if close := close or get_close_matches(written[:40], names, n=1, cutoff=0.85):
        findings.error(
            row,
            tr("{words} is no setting. Did you mean {close}?").format(
                words=" ".join(row.words), close=close[0]
            ),
        )
    else:
        findings.ignored(row, row.words)
    return ""


def mend_options(findings: Findings) -> None:
    document = findings.document
    options: dict[str, Row] = {}
    for row in document.rows("OPTIONS") + _take_old_multipliers(findings):
        name = _named(findings, row, _OPTIONS)
        if name in _RENAMED:
            if row.words[2:] and to_number(row.words[2]) != 1:
                findings.respelt(row, name, _RENAMED[name])
            name = _RENAMED[name]
            row.words[:2] = name.split()
        if name == "HYDRAULICS" and keyword("".join(row.words[1:2]), ["USE"]):
            findings.repair(
                row, tr("the saved hydraulics file is not used: the model is solved anew.")
            )
        has_value = name and len(row.words) > len(name.split())
        if has_value and name not in _DROPPED and _mend_option(findings, row, name):
            options[name] = row
    _check_pressure_limits(findings, options)
    document.sections["OPTIONS"] = list(options.values())
    report = document.rows("REPORT")
    report[:] = [row for row in report if not keyword(row.words[0], ["FILE"])]
    _note_doubts(findings)


def _take_old_multipliers(findings: Findings) -> list[Row]:
    """Up to EPANET 2.2, [DEMANDS] could hold MULTIPLY and a factor."""
    rows, nodes = findings.document.rows("DEMANDS"), findings.known["node"]
    old = [r for r in rows if r.words[0] not in nodes and keyword(r.words[0], ["MULTIPLY"])]
    for row in old:
        rows.remove(row)
        findings.respelt(row, "MULTIPLY", "DEMAND MULTIPLIER")
    return [Row(["DEMAND", "MULTIPLIER", *row.words[1:]], row.line) for row in old]


def _mend_option(findings: Findings, row: Row, name: str) -> bool:
    """Whether to keep the row."""
    at, words, subject = len(name.split()), row.words, tr("the option {name}").format(name=name)
    if name in QUALITY_OPTIONS:
        return True
    extra, words[at + 1 :] = words[at + 1 :], []
    if name in _CHOICES:
        words[at] = _OTHER_SPELLINGS.get(words[at].upper(), words[at])
        if findings.choice(row, at, subject, _CHOICES[name]) == "CONTINUE" and extra:
            words += [extra[0][:6]] * (extra[0].isascii() and extra[0].isdecimal())
    elif name in _SOLVER_ONLY:
        value = to_number(words[at].replace(",", "."))
        if value is not None and (value <= 0 or value >= (1 if name == "RQTOL" else 1e9)):
            findings.repair(
                row,
                tr("{name} cannot be {words}, so EPANET's default was used.").format(
                    name=name, words=words[at]
                ),
            )
            return False
    if name in _LOWEST:
        findings.number(row, at, subject, _LOWEST[name])
    if name == "PATTERN" and words[at] not in findings.known["pattern"]:
        if words[at] != "1" and findings.known["pattern"]:
            text = tr(
                "the default pattern {name} is not in the model, so demands without a pattern "
                "are constant."
            ).format(name=words[at])
            findings.note(text + findings.hint(words[at], findings.known["pattern"]))
        return "1" in findings.known["pattern"]  # which would otherwise become the default
    return True


def _check_pressure_limits(findings: Findings, options: dict[str, Row]) -> None:
    if (required := options.pop("REQUIRED PRESSURE", None)) is None:
        return
    minimum = to_number(options.get("MINIMUM PRESSURE", Row(["0"])).words[-1]) or 0
    if (to_number(required.words[-1]) or 0) - minimum >= 0.1:
        options["REQUIRED PRESSURE"] = required  # EPANET needs it after the minimum
    elif options.get("DEMAND MODEL", Row([""])).words[-1] == "PDA":
        findings.error(
            required, tr("the required pressure must be at least 0.1 above the minimum.")
        )


def _note_doubts(findings: Findings) -> None:
    """Settings that mean one thing to EPANET 2.3, and another to its forerunners."""
    document = findings.document
    if not document.option("UNITS"):
        findings.note(tr("it names no flow units, so EPANET's default is used: gpm and feet."))
    usual = "METERS" if is_metric(document) else "PSI"
    pressure = document.option("PRESSURE") or usual
    if pressure in ("PSI", "METERS", "KPA") and pressure != usual:
        if pressure != "KPA" or usual == "PSI":
            text = tr(
                "pressure settings are read in {unit}, as the model asks. EPANET 2.2 and earlier "
                "read them in {usual}."
            )
            findings.note(
                text.format(unit=PRESSURE_KEYWORDS[pressure], usual=PRESSURE_KEYWORDS[usual])
            )
        elif document.rows("EMITTERS"):
            findings.note(tr("emitters are read per metre of head. EPANET 2.2 read them per kPa."))
    if pressure == "METERS" and (to_number(document.option("SPECIFIC", "GRAVITY")) or 1) != 1:
        findings.note(
            tr("the specific gravity does not scale pressures in metres, as it did in 2.2.")
        )


def mend_times(findings: Findings) -> None:
    times: dict[str, Row] = {}
    for row in findings.document.rows("TIMES"):
        if keyword(row.words[0], ("STATISTIC", "MINIMUM")):  # of reports, and of EPANET 1
            continue
        if name := _named(findings, row, _TIMES):
            at = len(name.split())
            while row.words[at:] and not any(map(str.isdigit, row.words[at])):  # 'Time Step'
                del row.words[at]
            findings.time(row, at, name)
            times[name] = row
    findings.document.sections["TIMES"] = list(times.values())
