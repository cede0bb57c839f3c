"""The kinds of mark that a site can have."""

from __future__ import annotations

from dataclasses import replace

from ..contract.language import translatable
from .overlays import Depth, Marks
from .symbols import BLUE, GREEN, GREY, INK, VERMILION, WINE

CANDIDATES = Marks(
    "candidates",
    translatable("Candidates"),
    colour=GREEN,
    size_mm=2.6,
    excludes=("forbidden", "existing"),
    depth=Depth.CANDIDATES,
)
FORBIDDEN = Marks(
    "forbidden",
    translatable("Forbidden sites"),
    colour=INK,
    shape="cross2",
    size_mm=2.8,
    hollow=True,
    hydrants_only=True,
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
    hydrants_only=True,
    labelled=True,
    excludes=("forbidden", "existing"),
)
FLOW_TESTS = Marks(
    "flow_tests",
    translatable("Your flow tests"),
    colour=WINE,
    shape="triangle",
    size_mm=5.0,
    hydrants_only=True,
)
PLANNED_TESTS = replace(FLOW_TESTS, title=translatable("Flow tests"), labelled=True)
LOGGERS = Marks("", translatable("Loggers"), colour=VERMILION, shape="logger")
NEW_METERS = Marks(
    "", translatable("New flow meters"), "links", (), VERMILION, "diamond", 4.6, labelled=True
)
EXCLUDED = Marks(
    "", translatable("Left out: no meaningful pressure"), colour=GREY, shape="cross", hollow=True
)
