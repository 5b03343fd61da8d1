"""Where each day falls in its season.

A season has 366 slots, counted from the first day of its first phase. One of them is 29 February,
which most seasons lack, so that a slot is the same calendar day in every season.
"""

import datetime as dt
from calendar import isleap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from tailquote.data.columns import Days
from tailquote.records import Bools, Ints

SLOTS = 366

_LEAP_YEAR = 2000
_NEW_YEAR = dt.date(_LEAP_YEAR, 1, 1)
_LEAP_DAY = 59
_MONTH_STARTS = np.array([(dt.date(_LEAP_YEAR, m, 1) - _NEW_YEAR).days for m in range(1, 13)])


def day_of_year(month_day: str) -> int:
    """The days from 1 January to `MM-DD` in a leap year. Raises `ValueError` if there is none.

    >>> day_of_year("01-01"), day_of_year("03-01")
    (0, 60)
    """
    month, day = month_day.split("-")
    return (dt.date(_LEAP_YEAR, int(month), int(day)) - _NEW_YEAR).days


def day_in_words(month_day: str) -> str:
    """
    >>> day_in_words("11-01")
    '1 November'
    """
    date = _NEW_YEAR + dt.timedelta(days=day_of_year(month_day))
    return f"{date.day} {date:%B}"


@dataclass(frozen=True)
class SeasonCalendar:
    """The windows of a term sheet, as slots of its season.

    >>> winter = SeasonCalendar.of([("11-01", "02-29")])
    >>> [str(day) for day in (*winter.span(2022), *winter.span(2023))]
    ['2022-11-01', '2023-02-28', '2023-11-01', '2024-02-29']
    """

    origin: int
    """The day of the year on which a season starts."""
    windows: tuple[range, ...]
    """Each phase's slots. They pass `SLOTS` if a phase runs into the next season."""
    counts_leap_day: bool = True

    @classmethod
    def of(cls, windows: Sequence[tuple[str, str]], *, counts_leap_day: bool = True) -> Self:
        """From each phase's first and last day, as `MM-DD`."""
        origin = day_of_year(windows[0][0])
        slots = []
        for start, end in windows:
            first = (day_of_year(start) - origin) % SLOTS
            length = (day_of_year(end) - day_of_year(start)) % SLOTS + 1
            slots.append(range(first, first + length))
        return cls(origin, tuple(slots), counts_leap_day)

    @property
    def leap_slot(self) -> int:
        return (_LEAP_DAY - self.origin) % SLOTS

    @property
    def length(self) -> int:
        """The slots from the season's first day to its last."""
        return max(window.stop for window in self.windows)

    def has_leap_day(self, season: int) -> bool:
        """Whether the season has a 29 February that counts."""
        return self.counts_leap_day and isleap(season + (self.origin > _LEAP_DAY))

    def counted(self, seasons: Ints, window: range) -> Bools:
        """Seasons × the window's slots: False only for a 29 February that is not counted."""
        counted = np.ones((len(seasons), len(window)), dtype=bool)
        if self.leap_slot in window:
            leaps = [self.has_leap_day(season) for season in seasons.tolist()]
            counted[:, self.leap_slot - window.start] = leaps
        return counted

    def locate(self, days: Days) -> tuple[Ints, Ints]:
        """Each day's season, and its slot in that season."""
        months = days.astype("datetime64[M]")
        years, month = np.divmod(months.astype(np.intp), 12)
        in_year = _MONTH_STARTS[month] + (days - months).astype(np.intp)
        return 1970 + years - (in_year < self.origin), (in_year - self.origin) % SLOTS

    def date(self, season: int, slot: int) -> dt.date:
        """The day of a slot that the season has."""
        years, in_year = divmod(self.origin + slot, SLOTS)
        return (_NEW_YEAR + dt.timedelta(days=in_year)).replace(year=season + years)

    def span(self, season: int, window: range | None = None) -> tuple[dt.date, dt.date]:
        """The first and last day of a phase's window, or of the whole season."""
        slots = window or range(self.length)
        first, last = slots[0], slots[-1]
        if not self.has_leap_day(season):
            if first == self.leap_slot:
                first += 1
            if last == self.leap_slot:
                last -= 1
        return self.date(season, first), self.date(season, last)
