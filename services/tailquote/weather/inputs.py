"""A daily table as the seasons that a price or a table of indices rests on."""

from dataclasses import dataclass

import numpy as np

from tailquote.data import Table, without_codes
from tailquote.data.columns import Cells, reading_doubts
from tailquote.data.filters import matching_rows
from tailquote.errors import InputError, Notice
from tailquote.numerics.trend import FEWEST_FOR_A_TREND
from tailquote.records import Floats, Ints
from tailquote.span import FIRST_YEAR, LAST_YEAR
from tailquote.weather.daily.dates import read_dates
from tailquote.weather.daily.grid import DayGrid, station_column
from tailquote.weather.daily.seasons import Seasons, name_days
from tailquote.weather.spec import DailySpec, WeatherCoverSpec, WeatherIndexSpec
from tailquote.weather.terms import reading_columns, season_calendar


@dataclass(frozen=True)
class WeatherHistory:
    found: Seasons
    lines: Ints
    """The grid's lines that are complete. `seasons` and `indices` follow them."""
    seasons: Ints
    indices: Floats
    """Seasons × phases."""
    left_out: Ints
    """The lines that are not complete, from each station's first day in a window to its last."""
    station_names: tuple[str, ...]
    """What the rows hold in a column that is named like a station's, where none was given."""
    readings: Table
    """The table, with its codes for a missing value read as missing."""
    warnings: tuple[Notice, ...]


def read_indices(data: Table, spec: WeatherIndexSpec) -> WeatherHistory:
    """Raises whatever is wrong with a request for indices."""
    return _read(data, spec, spec.station, fewest=1)


def read_history(data: Table, spec: WeatherCoverSpec) -> WeatherHistory:
    """Raises whatever is wrong with a request for a price."""
    return _read(data, spec, None, fewest=FEWEST_FOR_A_TREND)


def _read(data: Table, spec: DailySpec, station: str | None, *, fewest: int) -> WeatherHistory:
    rows, warnings = matching_rows(data, spec.where)
    if not len(rows):
        raise InputError("no_rows", "The table has no rows. Supply one that has.")
    calendar = season_calendar(spec.phases, spec.leap_day)
    days = read_dates(data, spec.date, rows)
    if spec.first_year or spec.last_year:
        years, _ = calendar.locate(days)
        kept = (years >= (spec.first_year or FIRST_YEAR)) & (years <= (spec.last_year or LAST_YEAR))
        if not kept.any():
            raise InputError(
                "no_rows",
                "No row lies between `first_year` and `last_year`: the seasons run from "
                f"{years.min()} to {years.max()}. Change those fields.",
                field="first_year" if spec.first_year else "last_year",
            )
        rows, days = rows[kept], days[kept]
    grid = DayGrid.of(data, calendar, rows, days, station)
    readings = without_codes(data, reading_columns(spec.phases))
    found = Seasons.of(readings, grid, spec.phases, spec.max_missing_days)
    lines, left_out = np.flatnonzero(found.observed), _left_out(found)
    if len(lines) < fewest:
        raise _too_few(found, len(lines), fewest, left_out)
    read = [*spec.date, *filter(None, [station]), *(one.column for one in spec.where)]
    return WeatherHistory(
        found=found,
        lines=lines,
        seasons=grid.line_seasons[lines],
        indices=found.indices()[lines],
        left_out=left_out,
        station_names=() if station else station_names(data, rows),
        readings=readings,
        warnings=tuple(dict.fromkeys((*warnings, *reading_doubts(data, read), *found.warnings))),
    )


def station_names(data: Table, rows: Ints) -> tuple[str, ...]:
    """The stations that these rows name, if a column is plainly the station's."""
    column = station_column(data)
    if column is None:
        return ()
    labels, _ = Cells.of(data, column, "where", rows).distinct_labels()
    return tuple(sorted({label for label in labels if label}))


def _left_out(found: Seasons) -> Ints:
    begun = found.begun.reshape(len(found.grid.stations), -1)
    after_first = np.logical_or.accumulate(begun, axis=1)
    before_last = np.logical_or.accumulate(begun[:, ::-1], axis=1)[:, ::-1]
    return np.flatnonzero((after_first & before_last).ravel() & ~found.observed)


def _too_few(found: Seasons, complete: int, fewest: int, left_out: Ints) -> InputError:
    cause = "No other season has a value in the phases' windows. Check `columns`, or add years."
    if len(left_out):
        gaps = sum(phase.missing[left_out].sum(axis=1) for phase in found.phases)
        line = int(left_out[np.argmin(gaps)])
        cause = (
            f"Of the others, season {found.grid.line_seasons[line]} comes nearest, and lacks "
            f"{name_days(found.missing_days(line), most=5)}. The table needs a row for every day, "
            "dry days included. Add the days, name `backup` columns, or raise `max_missing_days`."
        )
    return InputError(
        "too_few_seasons",
        f"The table has {complete} complete seasons, and this needs at least {fewest}. {cause}",
        field="phases",
    )
