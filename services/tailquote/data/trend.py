"""The factors by which `trend` restates losses."""

from dataclasses import replace

import numpy as np

from tailquote.data.columns import Cells, Table
from tailquote.data.dating import Dating, decimal_years, read_dating
from tailquote.data.recognising import find_dating, find_valuation
from tailquote.errors import Notice
from tailquote.records import LARGEST_NUMBER, Floats, Ints
from tailquote.span import FIRST_YEAR, LAST_YEAR, first_and_last_day, treaty_years
from tailquote.specs import Trend, year_values

_FEWEST_LEVELS, _FEWEST_ROWS = 4, 10
_LARGEST_FACTOR = 1.15
# An index of prices seldom falls by this much in a year, in logarithms.
_LARGE_STEP = 0.08


def trend_factors(data: Table, trend: Trend, rows: Ints) -> Floats:
    """One factor for each of `rows`; NaN where the row has no date."""
    dating = read_dating(data, trend.date, rows, field="trend")
    cells = Cells.of(data, trend.date, "trend", rows)
    if not isinstance(trend.to, int) or trend.to >= FIRST_YEAR:
        cells.refuse(
            (dating.years < FIRST_YEAR) | (dating.years > LAST_YEAR),
            "not_a_date",
            "holds numbers that are not years",
            "Write years with four digits. For a model's periods, give a period as `to`.",
        )
    else:
        cells.refuse(
            ~np.isnan(dating.years) & (dating.clock == "calendar"),
            "trend_out_of_range",
            f"holds calendar years, and `to` is {trend.to}",
            "Write `to` with four digits.",
        )
    exponents = _log_factors(dating, trend)
    cells.refuse(
        np.abs(exponents) > np.log(LARGEST_NUMBER) / 2,
        "trend_out_of_range",
        "has dates so far from `to` that the trend is meaningless",
        "Check those dates, `to`, and `annual_rate` or `index`.",
    )
    factors: Floats = np.exp(exponents)
    return factors


def factors_by_year(data: Table, trend: Trend, years: Ints, start_month: int, rows: Ints) -> Floats:
    """The highest factor that a row of each treaty year could have, were it dated as `rows` are."""
    dating = read_dating(data, trend.date, rows, field="trend")
    if dating.days is None:
        middles = years + np.nanmax(dating.moments - dating.years)
        whole = replace(dating, years=years.astype(np.float64), moments=middles)
        return np.exp(_log_factors(whole, trend))
    first_and_last = np.array(
        [first_and_last_day(year, start_month) for year in years.tolist()], "datetime64[D]"
    )
    days = first_and_last.ravel()
    ends = replace(dating, years=treaty_years(days, 1), moments=decimal_years(days), days=days)
    return np.asarray(np.exp(_log_factors(ends, trend)).reshape(-1, 2).max(axis=1))


def index_notices(trend: Trend) -> list[Notice]:
    """Whether `index` holds each year's inflation, as 5 or 0.05 or 1.05, in place of levels."""
    levels = np.array([level for _, level in sorted((trend.index or {}).items())])
    if len(levels) < _FEWEST_LEVELS:
        return []
    steps = np.diff(np.log(levels))
    are_factors = levels.min() > 1 and levels.max() < _LARGEST_FACTOR and steps.min() <= 0
    is_erratic = steps.min() < -_LARGE_STEP and steps.max() > _LARGE_STEP
    if steps.any() and not (are_factors or is_erratic):
        return []
    message = (
        "The `trend.index` does not rise as prices do, and may hold each year's inflation. It "
        "must hold levels, such as 100, 105 and 110.25 for 5% a year, or old losses are not "
        "restated. Chain the rates, or give `annual_rate`."
    )
    return [Notice(code="trend_index_unusual", message=message)]


def date_notices(data: Table, trend: Trend, rows: Ints) -> list[Notice]:
    """Whether the trend's `date` says when the file was drawn up, and not when each loss was."""
    dating = read_dating(data, trend.date, rows, field="trend")
    if len(rows) < _FEWEST_ROWS or np.isnan(dating.moments).all():
        return []
    is_one_date = np.nanmin(dating.moments) == np.nanmax(dating.moments)
    if not is_one_date and dating.column != find_valuation(data):
        return []
    of_loss = find_dating(data, rows)
    if of_loss is None or of_loss.column == dating.column:
        return []
    message = (
        f"`trend` restates each loss from {dating.column!r}, which seems to say when it was "
        f"valued. Old losses then get too little inflation. Unless the amounts are already in "
        f"the money of that date, give {of_loss.column!r} as `trend.date`."
    )
    return [Notice(code="trend_date_unusual", message=message)]


def _log_factors(dating: Dating, trend: Trend) -> Floats:
    if trend.index is None:
        return np.asarray(_years_to_go(dating, trend) * np.log1p(trend.annual_rate or 0))
    target = trend.to_year
    dated = ~np.isnan(dating.years)
    years = np.append(np.where(dated, dating.years, target), target).astype(np.intp)
    levels = np.log(year_values(trend.index, years, "trend.index"))
    return np.where(dated, levels[-1] - levels[:-1], np.nan)


def _years_to_go(dating: Dating, trend: Trend) -> Floats:
    if not isinstance(trend.to, int):
        end = float(decimal_years(np.array([trend.to], dtype="datetime64[D]"))[0])
        return end - dating.moments
    # From a year to a year is a whole number of years, not a count of days.
    return trend.to - dating.years if dating.days is None else trend.to + 0.5 - dating.moments
