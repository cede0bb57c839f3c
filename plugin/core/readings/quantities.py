"""What a heading or a unit says was measured, and the size of that unit."""

from __future__ import annotations

import re
import unicodedata

from ...contract.units import FLOW_UNITS
from ..tables.headings import find_column, folded, is_unit, split_unit, unit_named

PRESSURE, HEAD, LEVEL, FLOW, BAROMETER, OTHER = "pressure", "head", "level", "flow", "air", "other"
_WORDS = {
    OTHER: r"temp\w*|batt\w*|bateria|volt\w*|rssi|signal|humidity|conductivity|chlorine|fluoride",
    BAROMETER: r"p?baro\w*|atm|patm|atmosph\w*|atmosf\w*|air|luftdruck",
    FLOW: r"flows?|flowrate|discharge|caudal|debit|durchfluss|q",
    HEAD: r"heads?|hgl|totalhead|h",
    LEVEL: r"levels?|depth|nivel|niveau",
    PRESSURE: r"pres|press|pressures?|presion|pression|pressao|pressione|druck|p|pabs",
}
_ABSOLUTE = re.compile(r"\b(p?abs\w*|bara|psia|kpaa|mbara)\b|(?<=bar|psi|kpa) a\b")
_GAUGE = re.compile(r"\b(gauge|gage|rel|relative|barg|psig|kpag)\b|(?<=bar|psi|kpa) g\b")
# A logger's units are physical ones, which EPANET rounds in the fourth figure.
_PASCAL_M = 1 / 9806.65
HEAD_UNITS = {
    **{"m": 1.0, "cm": 0.01, "mm": 0.001, "ft": 0.3048, "in": 0.0254, "kgf/cm²": 10.0},
    **{"bar": 1e5 * _PASCAL_M, "mbar": 100 * _PASCAL_M, "hPa": 100 * _PASCAL_M, "Pa": _PASCAL_M},
    **{"kPa": 1e3 * _PASCAL_M, "MPa": 1e6 * _PASCAL_M, "psi": 6894.757 * _PASCAL_M},
    **{"mmHg": 133.322 * _PASCAL_M, "inHg": 3386.39 * _PASCAL_M},
}
_HEAD_UNIT_BY_SPELLING = {folded(unit): unit for unit in HEAD_UNITS} | {"kgcm2": "kgf/cm²"}
_QUALIFIER = re.compile(
    r"(h2o|wc|wg|ws|ce|aod|asl|snm|absolute|abs|gauge|rel|(?<=bar|psi|kpa)[ag])$"
)


def _words(text: str) -> str:
    plain = unicodedata.normalize("NFKD", re.sub(r"(?<=[a-z]{3})(?=[A-Z])", " ", text).casefold())
    return " ".join(re.findall(r"[a-z0-9]+", plain.encode("ascii", "ignore").decode()))


def quantity_named(text: str) -> str:
    """One of the quantities above, or ''. A lone letter counts only as the whole name."""
    words = _words(re.sub(r"[(\[].*", "", text) or text).split()
    for quantity, pattern in _WORDS.items():
        if any(re.fullmatch(pattern, word) and (word[1:] or not words[1:]) for word in words):
            return quantity
    return OTHER if "°" in text else ""


def is_absolute(text: str) -> bool | None:
    """Whether a pressure includes the air's. None if the text does not say."""
    words = _words(text)
    return True if _ABSOLUTE.search(words) else False if _GAUGE.search(words) else None


def unit_in(text: str) -> str:
    """The unit of head or flow that a text such as 'bar abs' names, or ''."""
    if folded(text) == "in":  # an inlet, more often than inches
        return ""
    if (unit := unit_named(text)) in FLOW_UNITS or unit in HEAD_UNITS:
        return unit
    bare = _QUALIFIER.sub("", folded(text))
    return _HEAD_UNIT_BY_SPELLING.get(folded(text)) or _HEAD_UNIT_BY_SPELLING.get(bare, "")


def unit_of_heading(heading: str) -> str:
    """From 'Abs Pres, kPa (LGR S/N: 2041)', 'P1 [bar]' or 'pressure_mbar'."""
    enclosed = re.findall(r"[(\[]([^()\[\]]*)[)\]]", heading)
    trailing = re.split(r"[ _,]+", re.sub(r"[(\[].*", "", heading).strip())[1:]
    return next(
        filter(None, map(unit_in, [*enclosed, *trailing[::-1], heading * is_unit(heading)])), ""
    )


def is_bare_quantity(heading: str) -> bool:
    """Whether it says what was measured, and not whose reading it is: 'Flow (L/s)', 'Value'."""
    words = "value", PRESSURE, FLOW, HEAD, LEVEL
    is_plain = any(find_column([heading], word) for word in words)
    return is_plain or is_unit(heading) or is_absolute(split_unit(heading)[0]) is not None
