"""The history that a contract keeps, to judge a season in progress and a file that looks odd."""

from collections.abc import Iterator

import numpy as np

from tailquote.errors import Notice, amount
from tailquote.packed import PackedFloats
from tailquote.records import FloatArray, Floats, Ints, Record
from tailquote.weather.daily.calendar import SLOTS
from tailquote.weather.daily.seasons import Seasons
from tailquote.weather.spec import WeatherLaw

_FEWEST_DAYS_TO_COMPARE = 20
_OTHER_UNIT = 5
"""A mean this many times smaller than any on record suggests inches for millimetres, say."""


class PastPhase(Record):
    """One phase in the seasons that were priced on."""

    values: PackedFloats
    """Every day's value, season after season, with 0 for a 29 February that a season lacked."""
    indices: FloatArray
    slope: float
    """The change a year by which the index was restated."""
    never_negative: bool
    """Whether no day in the whole record has a value below zero, as with rain."""

    @property
    def days(self) -> Floats:
        """`values`, as seasons × the window's slots."""
        return self.values.reshape(len(self.indices), -1)


class WeatherPast(Record):
    """The seasons behind the price, and how they were made into a law."""

    seasons: tuple[int, ...]
    phases: tuple[PastPhase, ...]
    index_law: WeatherLaw
    seed: int

    @property
    def years(self) -> Ints:
        return np.array(self.seasons)

    def oddities(self, found: Seasons, lines: Ints, gone: int = SLOTS) -> Iterator[Notice]:
        """Names a season whose first `gone` slots are unlike any on record."""
        for number, (now, past) in enumerate(zip(found.phases, self.phases, strict=True), 1):
            label, indices = now.phase.label(number), now.indices()
            for line in lines.tolist():
                read = now.counted[line] & ~now.missing[line] & (np.array(now.window) < gone)
                read[np.array(now.window) == found.grid.calendar.leap_slot] = False
                where = f"In {label} of season {found.grid.seasons[line]}"
                if np.count_nonzero(read) >= min(_FEWEST_DAYS_TO_COMPARE, len(read) - 1) > 0:
                    mean, means = now.values[line, read].mean(), past.days[:, read].mean(axis=1)
                    if _is_far(mean, means) or 0 < mean < means.min() / _OTHER_UNIT:
                        yield _outside(f"{where} the days' mean value", mean, means)
                        break
                if gone >= now.window.stop and _is_far(indices[line], past.indices):
                    yield _outside(f"{where} the index", indices[line], past.indices)
                    break


def _is_far(value: float, past: Floats) -> bool:
    """Whether it lies outside the past's range by more than the width of that range."""
    return bool(value < past.min() - np.ptp(past) or value > past.max() + np.ptp(past))


def _outside(subject: str, value: float, past: Floats) -> Notice:
    return Notice(
        code="index_outside_data",
        message=f"{subject} is {amount(value)}, far outside the calibration's "
        f"{amount(past.min())} to {amount(past.max())}. Check the readings, their unit and the "
        "station before paying.",
    )
