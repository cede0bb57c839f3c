"""Stand-ins for the ids that EPANET cannot read."""

from __future__ import annotations

import re
import unicodedata
from itertools import count

from .document import LINK_SECTIONS, NODE_SECTIONS, Document

_LONGEST_ID = 31  # bytes
_UNREADABLE = re.compile(r'[\0-\x20;\x7f]|^["\[]')


def aliases_for(document: Document) -> dict[str, str]:
    """The stand-in for each id that needs one, as like it as can be."""
    ids = document.ids(*NODE_SECTIONS, *LINK_SECTIONS, "PATTERNS", "CURVES")
    ids += filter(None, [document.option("PATTERN")])
    joined = "".join(ids)
    is_plain = joined.isascii() and joined.isprintable() and not any(m in joined for m in ' ;"[')
    if is_plain and max(map(len, ids), default=0) <= _LONGEST_ID:
        return {}
    taken, numbers, aliases = set(ids), count(1), {}
    for name in dict.fromkeys(ids):
        if len(name) > _LONGEST_ID or _UNREADABLE.search(name) or not name.isascii():
            stem = plain_id(name)[:22]
            aliases[name] = next(a for n in numbers if (a := f"{stem}~{n}") not in taken)
    return aliases


def plain_id(name: str) -> str:
    letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    return re.sub(r"[^\w.-]+", "_", letters)
