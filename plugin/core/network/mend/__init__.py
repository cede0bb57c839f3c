"""Checks a model, and puts each row in the one form that EPANET 2.3 reads as it was meant.

After `mend`, keywords are whole and in upper case, and numbers have decimal points.
"""

from __future__ import annotations

from ....contract.errors import LimitError
from ....contract.language import tr
from ...support.limits import MAX_JUNCTIONS
from ...support.watch import still_working
from ..document import Document
from .connections import check_valve_connections, remove_unsupplied
from .curves import mend_curves, mend_patterns, mend_pumps
from .elements import mend_demands, mend_nodes, mend_pipes, mend_valves
from .findings import Findings
from .operation import mend_controls, mend_rules, mend_statuses
from .options import mend_options, mend_times


def mend(document: Document) -> None:
    """In place. Adds a warning for each kind of repair, or raises all the errors at once."""
    if (count := len(document.rows("JUNCTIONS"))) > MAX_JUNCTIONS:
        raise LimitError(
            tr(
                "{name} has {count:,} junctions, and the limit is {limit:,}. "
                "Skeletonise the model, or export one zone of it."
            ).format(name=document.name, count=count, limit=MAX_JUNCTIONS)
        )
    findings = Findings(document)
    steps = (
        *(mend_options, mend_times, mend_patterns, mend_nodes, mend_pipes, mend_pumps),
        *(mend_valves, mend_curves, mend_demands, check_valve_connections),
        *(mend_statuses, mend_controls, mend_rules, remove_unsupplied),
    )
    for done, step in enumerate(steps):
        still_working(tr("Checking the model"), done / len(steps))
        step(findings)
    findings.conclude()
