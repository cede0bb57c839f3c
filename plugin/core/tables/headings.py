"""What people call a column, and the unit that they write after it."""

from __future__ import annotations

import unicodedata

from ...contract.units import FLOW_UNITS, LENGTH_UNITS, PRESSURE_UNITS

_LINK = "link pipe pump valve tramo tuberia troncon conduite leitung"
_ANY_ID = "id name label"
_SYNONYMS = {
    "node": f"node junction nodo nudo noeud knoten logger sensor site candidate {_ANY_ID}",
    "link": f"{_LINK} meter flowmeter {_ANY_ID}",
    "pipe": f"pipe {_LINK} {_ANY_ID}",
    "valve": f"valve prv link {_ANY_ID}",
    "group": "group pipegroup demandgroup roughnessgroup grupo groupe gruppe class cluster zone",
    "cost": "cost price sitecost coste costo cout prix kosten preis",
    "weight": "weight peso poids gewicht",
    "time": "time timestamp datetime dateandtime hour hr t elapsed elapsedtime clock minute second "
    "hora heure zeit uhrzeit fechahora localtime utc timeutc datetimeutc",
    "date": "date day fecha data datum jour",
    "flow": "flow flowrate discharge q caudal debit durchfluss",
    "head": "head totalhead hgl h",
    "pressure": "pressure p presion pression druck",
    "level": "level depth nivel niveau",
    "value": "value reading measurement valor valeur wert",
    "unit": "unit uom unidad unite einheit",
    "instrument": f"instrument sensor logger {_LINK} meter flowmeter prv dma tank serial device "
    f"node junction tag tagname site station location point {_ANY_ID} channel",
    "parameter": "parameter kind variable quantity measure measurand type channel",
    "quality": "quality status flag validity qc",
    "sensor": "sensor logger instrument device serial file channel tag name id",
    "site": f"site node junction location element hydrant nodo nudo noeud knoten {_LINK}",
    "kind": "kind type measure quantity parameter variable tipo",
    "elevation": "elevation elev surveyedelevation groundlevel level altitude cota z",
    "offset": "offset correction zerooffset",
}
_UNITS = {
    "L/s": "lps ls lsec",
    "L/min": "lpm lmin",
    "m³/h": "cmh m3h m3hr",
    "m³/d": "cmd m3d m3day",
    "m³/s": "cms m3s",
    "ML/d": "mld mlday",
    "gpm": "gpm galmin usgpm",
    "cfs": "cfs ft3s",
    "m": "m metres meters mh2o mca mwc mws mce",
    "ft": "ft feet",
    "psi": "psi psig",
    "bar": "bar barg",
    "s": "s sec seconds",
    "min": "min minutes",
    "h": "h hr hrs hours",
    "d": "d days",
    **{unit: unit.lower() for unit in ("mgd", "Imgd", "afd", "kPa")},
}
_UNIT_BY_SPELLING = {word: unit for unit, words in _UNITS.items() for word in words.split()}
UNIT_SIZES = {"flow": FLOW_UNITS, "pressure": PRESSURE_UNITS, "length": LENGTH_UNITS}


def folded(text: str) -> str:
    """Letters and digits only, without case or accents."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text.casefold())))


def unit_named(text: str) -> str:
    """The symbol of contract.units for a spelling of it, or else the text itself."""
    return _UNIT_BY_SPELLING.get(folded(text), text.strip())


def is_unit(text: str) -> bool:
    return folded(text) in _UNIT_BY_SPELLING


def split_unit(heading: str) -> tuple[str, str]:
    """'Flow (m3/h)' and 'flow_m3h' give the name and 'm³/h'."""
    if heading.endswith((")", "]")) and (start := max(map(heading.rfind, "(["))) > 0:
        return heading[:start].rstrip(" _"), unit_named(heading[start + 1 : -1])
    start = max(map(heading.rfind, " _"))
    if start > 0 and is_unit(heading[start:]):
        return heading[:start].rstrip(" _,"), unit_named(heading[start:])
    return heading, ""


def find_column(header: list[str], name: str) -> list[int]:
    """The columns that carry `name`, or else its closest synonym that any column carries."""
    spellings = [{folded(cell), folded(split_unit(cell)[0])} for cell in header]
    for word in (folded(name), *_SYNONYMS.get(name, "").split()):
        for forms in ({word}, {f"{word}s", f"{word}id", f"{word}ids", f"{word}name", f"id{word}"}):
            if found := [column for column, own in enumerate(spellings) if own & forms]:
                return found
    return []
