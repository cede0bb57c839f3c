"""A page of the PDF. The print layout only arranges its texts.

Widths are in characters and heights in millimetres, for the boxes of our own template.
"""

from __future__ import annotations

from dataclasses import dataclass, field

from ..export.points import Row
from ..support.arrays import FloatArray
from .wording import fitted


@dataclass
class Page:
    kind: str  # overview, list, site, test or case
    title: str
    subtitle: str
    frame: FloatArray  # the corners of its map
    texts: dict[str, str] = field(default_factory=dict)
    rows: list[Row] = field(default_factory=list)  # of its one table

    def __post_init__(self) -> None:
        self.title, self.subtitle = fitted(self.title, 38), fitted(self.subtitle, 80)
