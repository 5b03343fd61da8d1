"""Each season's days in each phase, with the missing ones filled or named."""

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import Self

import numpy as np

from tailquote.data import Table
from tailquote.data.columns import reading_doubts
from tailquote.errors import Notice, listing
from tailquote.records import Bools, Floats, Ints
from tailquote.weather.daily.calendar import SLOTS
from tailquote.weather.daily.grid import DayGrid
from tailquote.weather.daily.indices import index_of, round_half_up
from tailquote.weather.daily.readings import Readings, read_values
from tailquote.weather.terms import DailyValue, WeatherWindow, reading_columns


@dataclass(frozen=True)
class PhaseDays:
    """One phase on a grid. Each matrix is the grid's lines × the slots of the phase's window."""

    phase: WeatherWindow
    window: range
    readings: Readings
    whole_year: Floats
    """Lines × 366: the day's value, in the window or not."""
    counted: Bools
    """False on a 29 February that the season lacks."""
    missing: Bools
    values: Floats
    """With the missing days filled wherever there is a value to fill them with."""
    allowance: int
    """The most days that may be filled."""

    @cached_property
    def complete(self) -> Bools:
        """For each line, whether its index can be stated."""
        if not self.allowance:
            return np.asarray(~self.missing.any(axis=1))
        gaps = np.count_nonzero(self.missing, axis=1)
        complete: Bools = gaps <= self.allowance
        filled = complete & (gaps > 0)
        complete[filled] = ~(np.isnan(self.values[filled]) & self.counted[filled]).any(axis=1)
        return complete

    @cached_property
    def begun(self) -> Bools:
        """For each line, whether any day has a value that was not filled in."""
        return np.asarray((self.counted & ~self.missing).any(axis=1))

    def indices(self) -> Floats:
        """For each line; NaN where it is not complete."""
        found = index_of(self.phase.index, self.values, self.counted)
        return np.where(self.complete, found, np.nan)


@dataclass(frozen=True)
class Seasons:
    """Every phase on one grid."""

    grid: DayGrid
    phases: tuple[PhaseDays, ...]
    warnings: tuple[Notice, ...]

    @classmethod
    def of(
        cls,
        data: Table,
        grid: DayGrid,
        phases: Sequence[WeatherWindow],
        max_missing_days: int,
        normals: Sequence[Floats] | None = None,
    ) -> Self:
        """Reads the phases' columns.

        `normals` holds, for each phase, what fills each slot of its window. Without them, each
        station's own calendar days do.
        """
        dailies = dict.fromkeys(phase.index.daily for phase in phases)
        readings = {daily: read_values(data, daily, grid.rows) for daily in dailies}
        years = {daily: grid.spread(readings[daily].values) for daily in dailies}
        laid_out = []
        for number, (phase, window) in enumerate(zip(phases, grid.calendar.windows, strict=True)):
            daily = phase.index.daily
            values = years[daily][:, window.start : window.stop]
            counted = np.tile(grid.calendar.counted(grid.seasons, window), (len(grid.stations), 1))
            missing = np.isnan(values) & counted
            own = phase.max_missing_days
            allowance = max_missing_days if own is None else own
            if allowance and missing.any():
                if normals is None:
                    means = calendar_means(grid, years[daily], daily)[:, window.start : window.stop]
                    fill = np.repeat(means, len(grid.seasons), axis=0)
                else:
                    fill = normals[number]
                values = np.where(missing, fill, values)
            laid_out.append(
                PhaseDays(
                    phase,
                    window,
                    readings[daily],
                    years[daily],
                    counted,
                    missing,
                    values,
                    allowance,
                )
            )
        return cls(grid, tuple(laid_out), tuple(reading_doubts(data, reading_columns(phases))))

    @cached_property
    def over(self) -> Bools:
        """For each line, whether the station's rows reach the season's last day.

        A day after the last row may not have happened yet, so it is never filled.
        """
        grid = self.grid
        last_cells = np.zeros(len(grid.stations), dtype=np.intp)
        np.maximum.at(last_cells, grid.cells // (len(grid.seasons) * SLOTS), grid.cells)
        last_slots = grid.calendar.length - 1 - self._lacks_its_last_slot()
        ends = np.arange(grid.line_count) * SLOTS + np.tile(last_slots, len(grid.stations))
        return np.asarray(ends <= np.repeat(last_cells, len(grid.seasons)))

    def _lacks_its_last_slot(self) -> Ints:
        """1 for each season that would end on a 29 February which it lacks, and else 0."""
        calendar = self.grid.calendar
        last = range(calendar.length - 1, calendar.length)
        return np.where(calendar.counted(self.grid.seasons, last)[:, 0], 0, 1)

    @cached_property
    def complete(self) -> Bools:
        """For each line, whether every phase has an index."""
        complete: Bools = np.logical_and.reduce([phase.complete for phase in self.phases])
        return complete & self.over if any(phase.allowance for phase in self.phases) else complete

    @cached_property
    def observed(self) -> Bools:
        """`complete`, less the lines with a phase that is all filled in, and so shows nothing."""
        read = [phase.begun for phase in self.phases if phase.allowance]
        return np.asarray(np.logical_and.reduce([self.complete, *read]))

    @cached_property
    def begun(self) -> Bools:
        """For each line, whether any day of any phase has a value."""
        return np.asarray(np.any([phase.begun for phase in self.phases], axis=0))

    def indices(self) -> Floats:
        """Lines × phases."""
        return np.column_stack([phase.indices() for phase in self.phases])

    def missing_days(self, line: int) -> list[dt.date]:
        """The days that any phase of one line lacks, in order."""
        season = int(self.grid.seasons[line % len(self.grid.seasons)])
        slots = {
            phase.window[at] for phase in self.phases for at in np.flatnonzero(phase.missing[line])
        }
        return [self.grid.calendar.date(season, slot) for slot in sorted(slots)]


def calendar_means(grid: DayGrid, whole_year: Floats, daily: DailyValue) -> Floats:
    """Stations × 366: each calendar day's mean value, rounded as a day's value is.

    29 February has too few years of its own, and takes the mean of the days on either side. A
    day that no year has is NaN.
    """
    values = whole_year.reshape(len(grid.stations), len(grid.seasons), SLOTS)
    counts = np.count_nonzero(~np.isnan(values), axis=1)
    means = np.nansum(values, axis=1) / np.where(counts > 0, counts, np.nan)
    leap = grid.calendar.leap_slot
    before, after = means[:, leap - 1], means[:, (leap + 1) % SLOTS]
    means[:, leap] = (np.fmin(before, after) + np.fmax(before, after)) / 2
    return round_half_up(means, daily.day_decimals)


def name_days(days: Sequence[dt.date], most: int = 12) -> str:
    """Ascending days for a message, with a long run of them given by its ends.

    >>> name_days([dt.date(2024, 1, day) for day in (2, 5, 6, 7, 8, 9, 10)])
    '2024-01-02, 2024-01-05 to 2024-01-10'
    """
    longest_listed = 5
    parts: list[str] = []
    for _, pairs in groupby(enumerate(days), lambda pair: pair[1].toordinal() - pair[0]):
        run = [str(day) for _, day in pairs]
        parts += run if len(run) <= longest_listed else [f"{run[0]} to {run[-1]}"]
    return listing(parts, most)
