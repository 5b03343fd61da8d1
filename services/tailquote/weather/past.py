"""The history that a contract keeps, to judge a season in progress and a file that looks odd."""

from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from tailquote.errors import Notice, amount
from tailquote.packed import PackedFloats
from tailquote.records import Bools, FloatArray, Floats, Ints, Record
from tailquote.weather.daily.calendar import SLOTS
from tailquote.weather.daily.seasons import Seasons
from tailquote.weather.spec import WeatherLaw

_FEWEST_DAYS_TO_COMPARE = 20
_STRETCH, _NEARBY_DAYS = 5, 15
# How far beyond the past's extreme a stretch may lie, in that extreme's distances from the median.
_ROOM, _ROOM_IF_SKEWED, _SKEWED = 1, 3, 2
# The same for a single day, against the record of the whole window, if that has enough days.
_PAST_THE_RECORD, _FEWEST_DAYS_ON_RECORD = 0.25, 300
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
                    if _is_far(mean, means) or 0 <= mean < means.min() / _OTHER_UNIT:
                        yield _outside(f"{where} the days' mean value", mean, means)
                        break
                if odd := _odd_stretch(now.values[line], past.days, read):
                    first, mean, means = odd
                    subject = f"{where} the mean value of {_STRETCH} days from day {first + 1}"
                    yield _outside(subject, mean, means)
                    break
                if odd_day := _odd_day(now.values[line], past.days, read):
                    day, value, peers = odd_day
                    yield _outside(f"{where} the value of day {day + 1}", value, peers)
                    break
                if gone >= now.window.stop and _is_far(indices[line], past.indices):
                    yield _outside(f"{where} the index", indices[line], past.indices)
                    break


def _odd_stretch(values: Floats, past: Floats, read: Bools) -> tuple[int, float, Floats] | None:
    """The first few days in a row that are unlike any near that date: their place, mean and peers.

    A month in another unit hides in the mean of a whole season.
    """
    days = np.flatnonzero(read)
    if len(days) < _STRETCH:
        return None
    means = sliding_window_view(values[days], _STRETCH).mean(axis=-1)
    before = sliding_window_view(past[:, days], _STRETCH, axis=1).mean(axis=-1)
    for at, mean in enumerate(means.tolist()):
        peers = before[:, max(at - _NEARBY_DAYS, 0) : at + _NEARBY_DAYS + 1]
        low, middle, high = np.quantile(peers, [0, 0.5, 1])
        # The longer side of a skewed law, such as a wet spell, is given more room.
        room_below, room_above = (
            side * (_ROOM if side < _SKEWED * other else _ROOM_IF_SKEWED)
            for side, other in ((middle - low, high - middle), (high - middle, middle - low))
        )
        if high > low and not low - room_below <= mean <= high + room_above:
            return int(days[at]), mean, peers
    return None


def _odd_day(values: Floats, past: Floats, read: Bools) -> tuple[int, float, Floats] | None:
    """The first day that is well beyond any in the window on record: its place, value and peers."""
    peers = past[:, read]
    if peers.size < _FEWEST_DAYS_ON_RECORD:
        return None
    low, middle, high = np.quantile(peers, [0, 0.5, 1])
    room_below, room_above = _PAST_THE_RECORD * (middle - low), _PAST_THE_RECORD * (high - middle)
    odd = np.flatnonzero(read & ((values < low - room_below) | (values > high + room_above)))
    return (int(odd[0]), float(values[odd[0]]), peers) if len(odd) and high > low else None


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
