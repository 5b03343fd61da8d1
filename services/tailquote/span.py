"""The run of years that a record covers."""

import datetime as dt
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from tailquote.records import Bools, Floats, Record

FIRST_YEAR, LAST_YEAR = 1000, 3000
"""Whole numbers that all lie between these are calendar years, and others a model's periods."""
LAST_PERIOD = 1_000_000

Clock = Literal["calendar", "model"]


class Span(Record):
    """Whole years, the empty ones included."""

    first_year: int
    last_year: int
    start_month: int = 1
    """A year starts on the first of this month, and is named for the year that it starts in."""
    clock: Clock = "calendar"
    """Calendar years are shared by all contracts, and a model's periods only within a catalogue."""

    @property
    def year_count(self) -> int:
        return self.last_year - self.first_year + 1

    def excludes(self, years: Floats) -> Bools:
        """Whether each year lies outside the span. One that is not known does not."""
        return (years < self.first_year) | (years > self.last_year)


def clock_of(lowest: float, highest: float) -> Clock:
    return "calendar" if lowest >= FIRST_YEAR and highest <= LAST_YEAR else "model"


def treaty_years(days: NDArray[np.datetime64], start_month: int) -> Floats:
    """The calendar year in which each day's treaty year starts; NaN where there is no day.

    >>> days = np.array(["2020-08-31", "2020-09-01", "2021-01-01"], dtype="datetime64[D]")
    >>> treaty_years(days, 9).tolist()
    [2019.0, 2020.0, 2020.0]
    """
    months = days.astype("datetime64[M]").astype(np.int64)
    years = 1970 + (np.where(np.isnat(days), 0, months) - (start_month - 1)) // 12
    return np.where(np.isnat(days), np.nan, years)


def first_and_last_day(year: int, start_month: int) -> tuple[dt.date, dt.date]:
    return dt.date(year, start_month, 1), dt.date(year + 1, start_month, 1) - dt.timedelta(days=1)
