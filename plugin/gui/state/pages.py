"""The dock's three steps. Each has a main page, and another one level down."""

from __future__ import annotations

from enum import IntEnum


class Step(IntEnum):
    PLAN = 0
    INSTALL = 1
    CHECK = 2

    @property
    def main_page(self) -> Page:
        return Page(2 * self)

    @property
    def lower_page(self) -> Page:
        return Page(2 * self + 1)


class Page(IntEnum):
    PLAN = 0
    SETTINGS = 1
    RESULT = 2
    DETAILS = 3
    CHECK = 4
    CHECK_DETAILS = 5

    @property
    def step(self) -> Step:
        return Step(self // 2)
