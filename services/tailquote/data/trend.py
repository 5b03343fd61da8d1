"""The factors by which `trend` restates losses."""

import numpy as np

from tailquote.data.columns import Cells, Table
from tailquote.data.dating import Dating, decimal_years, read_dating
from tailquote.records import LARGEST_NUMBER, Floats, Ints
from tailquote.span import FIRST_YEAR, LAST_YEAR
from tailquote.specs import Trend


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
    exponents = _years_to_go(dating, trend) * np.log1p(trend.annual_rate)
    cells.refuse(
        np.abs(exponents) > np.log(LARGEST_NUMBER) / 2,
        "trend_out_of_range",
        "has dates so far from `to` that the trend is meaningless",
        "Check those dates, `to` and `annual_rate`.",
    )
    factors: Floats = np.exp(exponents)
    return factors


def _years_to_go(dating: Dating, trend: Trend) -> Floats:
    if not isinstance(trend.to, int):
        end = float(decimal_years(np.array([trend.to], dtype="datetime64[D]"))[0])
        return end - dating.moments
    # From a year to a year is a whole number of years, not a count of days.
    return trend.to - dating.years if dating.days is None else trend.to + 0.5 - dating.moments
