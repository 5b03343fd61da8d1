"""A table that is offered for settlement, read as the term sheet says."""

import datetime as dt
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from tailquote.contract import Payouts
from tailquote.data import Selection, Table, find_column, label_key, row_count, without_codes
from tailquote.data.columns import reading_doubts
from tailquote.data.filters import matching_rows
from tailquote.errors import InputError, Notice, listing
from tailquote.records import Bools, Ints
from tailquote.weather.agreement import WeatherAgreement
from tailquote.weather.daily.calendar import SLOTS
from tailquote.weather.daily.dates import read_dates
from tailquote.weather.daily.grid import DayGrid
from tailquote.weather.daily.seasons import Seasons, name_days
from tailquote.weather.inputs import station_names
from tailquote.weather.notices import filling_notices, zero_days
from tailquote.weather.terms import reading_columns


@dataclass(frozen=True)
class Reported:
    """The station's days in a table. Its grid has one line a season."""

    terms: WeatherAgreement
    found: Seasons
    row_count: int
    positions: Ints
    """Where each of the grid's rows stands in the table, counted from 0."""
    warnings: tuple[Notice, ...]

    @classmethod
    def of(cls, terms: WeatherAgreement, data: Table, season: int | None = None) -> Self:
        """With `season`, that season has a line even if it has no row."""
        count = row_count(data)
        if not count:
            raise InputError("no_rows", "The table has no rows. Supply the season's days.")
        where = [one for one in terms.where if find_column(data, one.column)]
        positions = matching_rows(data, where)[0] - 1
        # A selection's rows are named as the whole table numbers them.
        part = Selection.of(data)
        table, rows = part.table, part.rows[positions]
        days = read_dates(table, terms.date, rows)
        grid = DayGrid.of(table, terms.calendar, rows, days, including=season)
        readings = without_codes(table, reading_columns(terms.phases), terms.ranges)
        found = Seasons.of(readings, grid, terms.phases, terms.max_missing_days, terms.normals)
        warnings = (
            *reading_doubts(table, terms.date),
            *found.warnings,
            *_other_station(terms, station_names(table, rows)),
        )
        return cls(terms, found, count, positions, warnings)

    def line(self, season: int) -> int:
        return season - int(self.found.grid.seasons[0])

    @cached_property
    def row_lines(self) -> Ints:
        return self.found.grid.cells // SLOTS

    @cached_property
    def in_season(self) -> Bools:
        """For each of the grid's rows, whether it lies between a season's first day and last."""
        return self.found.grid.cells % SLOTS < self.terms.calendar.length

    def lines_to_settle(self) -> tuple[Ints, tuple[Notice, ...]]:
        """Every season that has a row, less those that a station's file cannot help cutting.

        A file that starts in mid-season is not claiming for that season, and one that holds the
        contract's own season is not claiming for any other that is incomplete.
        """
        grid, complete = self.found.grid, self.found.complete
        lines = np.unique(self.row_lines[self.in_season])
        if not len(lines):
            first, last = self.terms.calendar.span(self.terms.season)
            raise InputError(
                "season_incomplete",
                f"No row lies in a season of this cover, such as {first} to {last}: the rows run "
                f"from {grid.days.min()} to {grid.days.max()}. Supply the season's days.",
                field="date",
            )
        own = self.line(self.terms.season)
        passed_over = ~complete[lines] & (lines != own)
        if own not in lines:
            starts_late = grid.days.min() > self.terms.calendar.span(int(grid.seasons[0]))[0]
            passed_over &= (lines == 0) & starts_late & (len(lines) > 1)
        if not passed_over.any():
            return lines, ()
        message = (
            f"Season {listing(grid.seasons[lines[passed_over]].tolist())} is not complete in this "
            "table, and was not settled. Its rows show 0, and its payout is not known."
        )
        return lines[~passed_over], (Notice(code="season_not_settled", message=message),)

    def pay(self, lines: Ints, warnings: tuple[Notice, ...] = ()) -> Payouts:
        """Each of these seasons' payouts on its last row. Refuses a season that is incomplete."""
        found, amounts = self.found, np.zeros(self.row_count)
        for line in lines[~found.complete[lines]].tolist():
            raise self.refusal(line)
        cells, paid = found.grid.cells, self.terms.season_payouts(found.indices()[lines].T)
        order = np.argsort(cells)
        ends = lines * SLOTS + self.terms.calendar.length
        amounts[self.positions[order[cells[order].searchsorted(ends) - 1]]] = paid
        seasons = np.full(self.row_count, -1)
        seasons[self.positions] = self.row_lines
        filled = (*filling_notices(found, lines), *zero_days(found, lines))
        return Payouts(amounts, (*self.warnings, *warnings, *filled), events=seasons)

    def refusal(self, line: int, as_of: dt.date | None = None) -> InputError:
        """Names the days that a season lacks, up to `as_of`."""
        found, grid = self.found, self.found.grid
        season = int(grid.seasons[line])
        days = [day for day in found.missing_days(line) if as_of is None or day <= as_of]
        remedy = "Supply those days or their `backup` readings."
        if as_of is not None:
            remedy += " If they are not reported yet, give an earlier `as_of`."
        elif not found.over[line]:
            remedy = (
                f"The rows end on {grid.days.max()}, before the season does. Give `as_of` for its "
                "position so far. If it is over, supply its last day, blank if it was not read."
            )
        column, rows = self._blank_cells(np.isin(grid.days, np.array(days, dtype=grid.days.dtype)))
        return InputError(
            "season_incomplete",
            f"Season {season} lacks {len(days):,} of its days, which the term sheet does not let "
            f"be filled, so its payout is not known: {name_days(days)}. {remedy}",
            field="columns" if column else "date",
            column=column,
            rows=rows,
        )

    def _blank_cells(self, among: Bools) -> tuple[str | None, list[int]]:
        """The first column that is blank on any of these rows, and the rows where it is."""
        for phase in self.found.phases:
            for cells in phase.readings.columns:
                if (blank := np.isnan(cells.values) & among).any():
                    return cells.column, cells.rows[blank].tolist()
        return None, []


def _other_station(terms: WeatherAgreement, names: tuple[str, ...]) -> list[Notice]:
    priced = {label_key(name) for name in terms.stations}
    others = [repr(name) for name in names if label_key(name) not in priced]
    if not (priced and others):
        return []
    message = (
        f"These rows are from station {listing(others)}, and the cover is on "
        f"{listing([repr(name) for name in terms.stations])}. Check the file before paying."
    )
    return [Notice(code="other_station", message=message)]
