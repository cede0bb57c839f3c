"""How the dates of one set of files are read: in which order, and in which time zone."""

from __future__ import annotations

import datetime as dt
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from ...contract.errors import InputError, some_of
from ...contract.language import tr
from ...contract.settings.campaign import DATE_ORDERS, CampaignSettings
from .moments import Moment, date_of
from .zones import zone_named


class UndecidedError(Exception):
    """A file's dates fit several orders, and the other files may yet tell which."""


@dataclass
class Calendar:
    order: str | None = None  # the user's
    zone: dt.tzinfo | None = None
    may_wait: bool = False  # other files are still to be read
    shown: set[str] = field(default_factory=set)  # the orders that files have settled

    @classmethod
    def of(cls, settings: CampaignSettings) -> Calendar:
        return cls(settings.date_order, zone_named(settings.time_zone))

    def order_of(
        self,
        dates: Sequence[Moment],
        source: Callable[[int], tuple[str, str]],
        warnings: list[str],
        usual: str = "",
    ) -> str:
        """The order under which most days follow one another.

        `source` gives a date's place and text. `usual` is the order that the format prescribes.
        """
        fitting = self._fitting(dates, source)
        days = {order: np.array([date.days[order] for date in dates]) for order in fitting}
        runs = {order: (np.diff(np.unique(each)) == 1).sum() for order, each in days.items()}
        best = [order for order in fitting if runs[order] == max(runs.values())]
        differing = np.flatnonzero(np.ptp([days[order] for order in best], axis=0))
        if not len(differing):
            self.shown.update(best if len(best) == 1 else ())
            return best[0]
        if self.may_wait:
            raise UndecidedError
        if len(shown := self.shown.intersection(best)) == 1:
            return shown.pop()
        if usual in best:
            return usual
        place, text = source(int(differing[0]))
        meanings = [f"{date_of(int(days[order][differing[0]]))} ({order})" for order in best]
        parts = {"place": place, "text": text.strip(), "dates": some_of(meanings)}
        if any(np.ptp(days[order] - days[best[0]]) for order in best):
            problem = tr("{place}: {text} can be read as {dates}. Say which with --date-order.")
            raise InputError(problem.format(**parts))
        doubt = tr(
            "{place}: {text} can be read as {dates}. The first is used: "
            "--date-order chooses another."
        )
        warnings.append(doubt.format(**parts))
        return best[0]

    def _fitting(
        self, dates: Sequence[Moment], source: Callable[[int], tuple[str, str]]
    ) -> list[str]:
        fitting = [self.order] if self.order else list(DATE_ORDERS)
        for index, date in enumerate(dates):
            if not (fitting := [order for order in fitting if order in date.days]):
                problem = (
                    tr("{place}: {text} is not a date in the order given (--date-order).")
                    if self.order
                    else tr(
                        "{place}: {text} is not written like the dates above it. "
                        "Write them all as year-month-day."
                    )
                )
                place, text = source(index)
                raise InputError(problem.format(place=place, text=text.strip()))
        return fitting
