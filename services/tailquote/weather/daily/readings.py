"""Each row's value: its readings, backed up, converted, rounded and averaged."""

from dataclasses import dataclass

import numpy as np

from tailquote.data import Table
from tailquote.data.columns import Cells
from tailquote.records import Bools, Floats, Ints
from tailquote.weather.daily.indices import round_half_up
from tailquote.weather.terms import DailyValue


@dataclass(frozen=True)
class Readings:
    """Both arrays follow the rows that were read."""

    values: Floats
    """NaN where a reading is missing and has no backup."""
    backed_up: Bools
    blanks: tuple[tuple[Cells, Bools], ...]
    """Each of `columns`, and where it leaves the day with no value."""


def read_values(data: Table, daily: DailyValue, rows: Ints) -> Readings:
    """The day's value on each of `rows`, which are counted from 1."""
    total, backed_up = np.zeros(len(rows)), np.zeros(len(rows), dtype=bool)
    blanks = []
    for place, name in enumerate(daily.columns):
        cells = Cells.of(data, name, "columns", rows)
        reading = cells.numbers()
        for spare in daily.backup[place :: len(daily.columns)]:
            other = Cells.of(data, spare, "backup", rows).numbers()
            stands_in = np.isnan(reading) & ~np.isnan(other)
            reading = np.where(stands_in, other, reading)
            backed_up |= stands_in
        blanks.append((cells, np.isnan(reading)))
        if (daily.scale, daily.offset) != (1, 0):
            reading = reading * daily.scale + daily.offset
        total += round_half_up(reading, daily.reading_decimals)
    total /= len(daily.columns)
    values = round_half_up(total, daily.day_decimals)
    return Readings(values, backed_up, tuple(blanks))
