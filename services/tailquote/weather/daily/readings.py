"""Each row's value: its readings, backed up, converted, rounded and averaged."""

from dataclasses import dataclass, replace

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
    columns: tuple[Cells, ...]
    """Each of `columns`, with its backups' readings in its blanks."""


def read_values(data: Table, daily: DailyValue, rows: Ints) -> Readings:
    """The day's value on each of `rows`, which are counted from 1."""
    backed_up, readings = np.zeros(len(rows), dtype=bool), []
    for place, name in enumerate(daily.columns):
        cells = Cells.of(data, name, "columns", rows)
        reading = cells.numbers()
        for spare in daily.backup[place :: len(daily.columns)]:
            other = Cells.of(data, spare, "backup", rows).numbers()
            stands_in = np.isnan(reading) & ~np.isnan(other)
            reading = np.where(stands_in, other, reading)
            backed_up |= stands_in
        readings.append(replace(cells, values=reading))
    first, *others = (_converted(cells.values, daily) for cells in readings)
    mean = sum(others, start=first) / len(readings) if others else first
    return Readings(round_half_up(mean, daily.day_decimals), backed_up, tuple(readings))


def _converted(reading: Floats, daily: DailyValue) -> Floats:
    if (daily.scale, daily.offset) != (1, 0):
        reading = reading * daily.scale + daily.offset
    return round_half_up(reading, daily.reading_decimals)
