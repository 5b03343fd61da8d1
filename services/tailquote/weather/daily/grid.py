"""A table's rows, laid out by station, season and slot."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from tailquote.data import Table, label_key
from tailquote.data.columns import Cells, Days
from tailquote.errors import ROWS_NAMED, InputError, listing
from tailquote.records import Floats, Ints
from tailquote.weather.daily.calendar import SLOTS, SeasonCalendar

_MOST_CELLS = 50_000_000
_STATION_NAMES = ("station", "stationid", "station_id", "stn", "site", "stationname")


@dataclass(frozen=True)
class DayGrid:
    """A line for each station and season, with a cell for each of the 366 slots.

    The lines run through every season of the first station, then through those of the next.
    """

    calendar: SeasonCalendar
    stations: tuple[str, ...]
    """One empty name where the table is taken as a single station's."""
    seasons: Ints
    """Every year from the first row's season to the last row's."""
    rows: Ints
    """The table's rows, counted from 1. `days` and `cells` follow them."""
    days: Days
    cells: Ints
    """Each row's line × 366 + its slot."""

    @classmethod
    def of(
        cls,
        data: Table,
        calendar: SeasonCalendar,
        rows: Ints,
        days: Days,
        station: str | None = None,
        *,
        including: int | None = None,
    ) -> Self:
        """Refuses two rows for one station and day. The season `including` always has a line."""
        # A long table repeats its days, so each is located once.
        earliest = days.view(np.int64).min()
        offsets = days.view(np.int64) - earliest
        season, slot = calendar.locate((earliest + np.arange(offsets.max() + 1)).view(days.dtype))
        ends = (season[0], season[-1], including or season[0])
        seasons = np.arange(min(ends), max(ends) + 1)
        cells = ((season - seasons[0]) * SLOTS + slot)[offsets]
        stations: tuple[str, ...] = ("",)
        if station:
            stations, places = _stations(Cells.of(data, station, "station", rows))
            _refuse_vast(len(stations), seasons)
            cells += places * (len(seasons) * SLOTS)
        grid = cls(calendar, stations, seasons, rows, days, cells)
        grid._refuse_repeats(data, station)
        return grid

    @property
    def line_count(self) -> int:
        return len(self.stations) * len(self.seasons)

    @property
    def line_seasons(self) -> Ints:
        return np.tile(self.seasons, len(self.stations))

    def spread(self, values: Floats) -> Floats:
        """Lines × 366 from one value a row, with NaN for a day that has no row."""
        laid_out = np.full(self.line_count * SLOTS, np.nan)
        laid_out[self.cells] = values
        return laid_out.reshape(-1, SLOTS)

    def _refuse_repeats(self, data: Table, station: str | None) -> None:
        taken = np.zeros(self.line_count * SLOTS, dtype=bool)
        taken[self.cells] = True
        if np.count_nonzero(taken) == len(self.cells):
            return
        cells, counts = np.unique(self.cells, return_counts=True)
        repeated = cells[counts > 1]
        clash = self.cells == repeated[0]
        rows = self.rows[clash]
        remedy = "Keep one row a day. If the table holds several stations, choose one with `where`."
        column = None if station else _column_that_differs(data, rows)
        if column is not None:
            names = listing([repr(name) for name in dict.fromkeys(column.labels())], most=3)
            remedy = (
                f"Those rows differ in {column.column!r} ({names}), so the table may hold several "
                "stations: choose one with `where`, or name that column as the `station` of a "
                "`weather_index`."
            )
        raise InputError(
            "duplicate_dates",
            f"{self.days[clash][0]} has more than one row (rows {listing(rows.tolist())}), and "
            f"{len(repeated):,} of the days do in all. {remedy}",
            field="date",
            rows=rows,
        )


def station_column(data: Table) -> str | None:
    """The column whose name says that it identifies the station, if there is one."""
    own = {label_key(str(name)): name for name in data}
    return next((own[name] for name in _STATION_NAMES if name in own), None)


def _column_that_differs(data: Table, rows: Ints) -> Cells | None:
    """The station's column, or else any column of text, in which these rows differ."""
    named = station_column(data)
    for name in [named] if named else data:
        try:
            cells = Cells.of(data, name, "where", rows[:ROWS_NAMED])
            if (named or cells.values.dtype.kind in "OU") and len(set(cells.labels())) > 1:
                return cells
        except InputError:
            continue
    return None


def _stations(cells: Cells) -> tuple[tuple[str, ...], Ints]:
    """The stations' names in order, and each row's place among them."""
    # A station's rows usually stand together, so only the first of each run is read as a label.
    starts = np.append(0, np.flatnonzero(cells.values[1:] != cells.values[:-1]) + 1)
    firsts = Cells(cells.values[starts], cells.rows[starts], cells.column, cells.field)
    labels, places = firsts.distinct_labels()
    unnamed = np.array([label is None for label in labels])[places]
    firsts.refuse(unnamed, "missing_value", "names no station", "Fill in or remove those rows.")
    names, order = np.unique(np.array(labels, dtype=object), return_inverse=True)
    return tuple(names), np.repeat(order[places], np.diff(starts, append=len(cells.rows)))


def _refuse_vast(stations: int, seasons: Ints) -> None:
    if stations * len(seasons) * SLOTS > _MOST_CELLS:
        raise InputError(
            "too_many_stations",
            f"{stations:,} stations over the seasons {seasons[0]} to {seasons[-1]} are more than "
            f"{_MOST_CELLS:,} days. Check `station` and the dates, or keep fewer with `where`.",
            field="station",
        )
