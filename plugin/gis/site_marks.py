"""The kinds of mark that a junction can have."""

from __future__ import annotations

from ..contract.language import translatable
from .overlays import Marks
from .symbols import BLUE, GREEN, INK, VERMILION

CANDIDATES = Marks(
    "candidates",
    translatable("Candidates"),
    colour=GREEN,
    shape="circle",
    size_mm=2.7,
    excludes=("forbidden", "existing"),
)
FORBIDDEN = Marks(
    "forbidden",
    translatable("Forbidden sites"),
    colour=INK,
    shape="cross2",
    size_mm=2.4,
    hollow=True,
    excludes=("candidates", "existing", "pinned"),
)
EXISTING = Marks(
    "existing",
    translatable("Existing loggers"),
    colour=BLUE,
    shape="logger",
    labelled=True,
    excludes=("candidates", "forbidden", "pinned"),
)
PINNED = Marks(
    "pinned",
    translatable("Pinned loggers"),
    colour=VERMILION,
    shape="star",
    size_mm=6.0,
    labelled=True,
    excludes=("forbidden", "existing"),
)
