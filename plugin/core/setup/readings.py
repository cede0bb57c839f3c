"""A file of readings, with the model's pattern periods made to suit it."""

from __future__ import annotations

from ...contract.errors import InputError
from ...contract.language import tr
from ..readings.clock import usual_step
from ..readings.periods import PeriodReadings
from ..readings.series import read_series
from ..tables.calendars import Calendar
from .editing import Editor


class Readings(PeriodReadings):
    def __init__(self, path: str, editor: Editor, until_s: int, calendar: Calendar | None) -> None:
        series = read_series(path, calendar)
        if len(series.times_s) < 2:
            raise InputError(
                tr("{name} has readings at one time only. Give a day of them.").format(
                    name=series.name
                )
            )
        self.changed_step = editor.make_room_for(usual_step(series.times_s))
        self.periods = periods = editor.periods(until_s)
        super().__init__(series, editor.document, periods.starts_s, periods.step_s, until_s)
