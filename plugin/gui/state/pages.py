"""The pages of the dock."""

from enum import IntEnum


class Page(IntEnum):
    NETWORK = 0
    SITES = 1
    PURPOSE = 2
    RESULTS = 3
