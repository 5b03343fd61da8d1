"""Each row's value: its readings, backed up, converted, rounded and averaged."""

from dataclasses import dataclass, replace

import numpy as np

from tailquote.data import Table
from tailquote.data.columns import Cells
from tailquote.records import Bools, Floats, Ints
from tailquote.weather.daily.indices import round_half_up
from tailquote.weather.terms import DailyValue

_FEWEST_SHARED_DAYS = 100
# In standard deviations of the readings. Neighbouring stations differ by about a tenth.
_PLAIN_OFFSET = 0.25


@dataclass(frozen=True)
class Readings:
    """Both arrays follow the rows that were read."""

    values: Floats
    """NaN where a reading is missing and has no backup."""
    backed_up: Bools
    columns: tuple[Cells, ...]
    """Each of `columns`, with its backups' readings in its blanks."""
    offsets: dict[str, float]
    """Each backup that plainly reads higher or lower than its column → by how much."""


def read_values(data: Table, daily: DailyValue, rows: Ints) -> Readings:
    """The day's value on each of `rows`, which are counted from 1."""
    backed_up, readings, offsets = np.zeros(len(rows), dtype=bool), [], {}
    for place, name in enumerate(daily.columns):
        cells = Cells.of(data, name, "columns", rows)
        own = reading = cells.numbers()
        for spare in daily.backup[place :: len(daily.columns)]:
            other = Cells.of(data, spare, "backup", rows).numbers()
            stands_in = np.isnan(reading) & ~np.isnan(other)
            reading = np.where(stands_in, other, reading)
            backed_up |= stands_in
            if stands_in.any() and (offset := _offset(own, other)):
                offsets[spare] = offset
        readings.append(replace(cells, values=reading))
    first, *others = (_converted(cells.values, daily) for cells in readings)
    mean = sum(others, start=first) / len(readings) if others else first
    return Readings(round_half_up(mean, daily.day_decimals), backed_up, tuple(readings), offsets)


def _offset(own: Floats, backup: Floats) -> float:
    """The backup's mean excess on the days that have both; 0 where that is slight."""
    both = ~np.isnan(own) & ~np.isnan(backup)
    if np.count_nonzero(both) < _FEWEST_SHARED_DAYS:
        return 0.0
    offset = float(np.mean(backup[both] - own[both]))
    return offset if abs(offset) > _PLAIN_OFFSET * own[both].std() else 0.0


def _converted(reading: Floats, daily: DailyValue) -> Floats:
    if (daily.scale, daily.offset) != (1, 0):
        reading = reading * daily.scale + daily.offset
    return round_half_up(reading, daily.reading_decimals)
