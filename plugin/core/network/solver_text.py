"""The text that our EPANET reads: hydraulics only, in ASCII, a row a line."""

from __future__ import annotations

from functools import cache

from ...contract.language import tr
from .aliases import aliases_for
from .document import HYDRAULIC_SECTIONS, Document, Row
from .epanet import Link, Node, Project
from .mend.options import QUALITY_OPTIONS, is_metric

_ONE_KILOWATT = """[JUNCTIONS]
J 0 10
[RESERVOIRS]
R 0
[PUMPS]
P R J POWER 1
[OPTIONS]
UNITS LPS
"""
_KILOWATTS_PER_HORSEPOWER = 0.7457
_KILOWATTS_PER_LPS_METRE = 0.0098


def solver_text(document: Document) -> str:
    """Of a mended document, to whose warnings it may add."""
    aliases = aliases_for(document)
    rows = (document.copy(aliases) if aliases else document).rows
    sections = {section: rows(section) for section in HYDRAULIC_SECTIONS}
    sections["OPTIONS"] = [row for row in rows("OPTIONS") if row.words[0] not in QUALITY_OPTIONS]
    has_power = any("POWER" in row.words[3::2] for row in rows("PUMPS"))
    if has_power and is_metric(document) and _converts_kilowatts_twice():
        sections["PUMPS"] = [_with_true_power(row) for row in rows("PUMPS")]
        document.warnings.append(
            tr(
                "{name}: each pump's POWER is taken in kW, as in EPANET 2.0 and 2.2. "
                "EPANET 2.3 itself makes such pumps a third stronger, so its pressures "
                "differ."
            ).format(name=document.name)
        )
    lines = []
    for section, kept in sections.items():
        if kept:
            lines.append(f"[{section}]")
            lines += [" ".join(row.words) for row in kept]
    return "\n".join([*lines, "[END]", ""])


def _with_true_power(pump: Row) -> Row:
    words = list(pump.words)
    for at in range(3, len(words), 2):
        if words[at] == "POWER":
            words[at + 1] = repr(float(words[at + 1]) * _KILOWATTS_PER_HORSEPOWER)
    return Row(words)


@cache
def _converts_kilowatts_twice() -> bool:
    """Measured and not assumed, so that a corrected EPANET gets the power as written."""
    with Project(_ONE_KILOWATT) as project:
        project.open_solver()
        project.call("initH", 0)
        project.seconds("runH")
        flow, lift = project.link_values(Link.FLOW)[0], project.node_values(Node.HEAD)[0]
    return abs(flow * lift * _KILOWATTS_PER_LPS_METRE * _KILOWATTS_PER_HORSEPOWER - 1) < 0.01
