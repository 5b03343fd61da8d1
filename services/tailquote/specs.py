"""The fields that every method's spec and result share."""

import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Annotated, Any, Literal, Self, TypeVar

import numpy as np
from iso4217 import Currency
from pydantic import AfterValidator, Field, StrictBool, model_validator

from tailquote.display import Shown, View
from tailquote.errors import InputError, listing
from tailquote.records import Column, Floats, Ints, Positive, Real, Record, Text
from tailquote.span import LAST_PERIOD, LAST_YEAR

_Value = StrictBool | Real | Annotated[str, Field(max_length=500)]
_OP_IN_WORDS = {
    "=": "",
    "!=": "not ",
    "<": "below ",
    "<=": "at most ",
    ">": "above ",
    ">=": "at least ",
    "in": "one of ",
}


class Condition(Record):
    """Keeps the rows whose `column` compares with `value`. A missing cell matches nothing."""

    column: Column
    op: Literal["=", "!=", "<", "<=", ">", ">=", "in"]
    value: _Value | Annotated[tuple[_Value, ...], Field(min_length=1, max_length=1000)]
    """A list for `in`. Dates are written as 2024-12-31."""

    @model_validator(mode="after")
    def _list_goes_with_in(self) -> Self:
        if isinstance(self.value, tuple) != (self.op == "in"):
            raise ValueError("`in` takes a list as its `value`, and every other `op` one value")
        return self

    def in_words(self) -> str:
        """For a term sheet or a message.

        >>> Condition(column="state", op="in", value=("FL", "TX")).in_words()
        'state is one of FL, TX'
        """
        values = self.value if isinstance(self.value, tuple) else (self.value,)
        written = (f"{value:.15g}" if isinstance(value, float) else str(value) for value in values)
        return f"{self.column} is {_OP_IN_WORDS[self.op]}{', '.join(written)}"


Conditions = Annotated[tuple[Condition, ...], Field(max_length=50)]
Year = Annotated[int, Field(strict=True, ge=0, le=LAST_PERIOD)]
"""A calendar year, or the number of a model's period."""


_Figure = TypeVar("_Figure")
ByYear = Annotated[
    dict[Annotated[int, Field(ge=0, le=LAST_PERIOD)], _Figure],
    Field(min_length=1, max_length=3000, json_schema_extra={"x-by-year": True}),
]
"""Year → a figure. In JSON the years are strings, as in {"2024": 1.05}."""


def year_values(table: Mapping[int, float], years: Ints, field: str) -> Floats:
    """The table's figure for each of `years`. A year that it lacks is refused by name."""
    distinct, places = np.unique(years, return_inverse=True)
    if missing := [year for year in distinct.tolist() if year not in table]:
        raise InputError(
            "year_missing",
            f"`{field}` has no figure for {listing(missing, most=20)}. Add "
            f"{'those years' if missing[1:] else 'that year'}, or narrow the span.",
            field=field.partition(".")[0],
        )
    return np.array([table[year] for year in distinct.tolist()], dtype=np.float64)[places]


class Trend(Record):
    """Restates each loss to a date, by a yearly rate or by an index."""

    date: Column
    """A column of dates, years, years such as 2007/08, or a model's period numbers."""
    annual_rate: Annotated[float, Field(strict=True, gt=-1, le=1)] | None = None
    """0.03 is 3% a year: loss × 1.03 ^ (years from its date to `to`). Give this or `index`."""
    index: ByYear[Positive] | None = None
    """Calendar year → level: loss × the level in the year of `to` ÷ that in its own year."""
    to: Annotated[int, Field(strict=True, ge=0, le=LAST_YEAR)] | dt.date
    """A year or a date. Beside a date, a year stands for its middle."""

    @model_validator(mode="after")
    def _rate_or_index(self) -> Self:
        if (self.annual_rate is None) == (self.index is None):
            raise ValueError("give one of `annual_rate` and `index`")
        return self

    @property
    def to_year(self) -> int:
        return self.to if isinstance(self.to, int) else self.to.year


class Spec(Record):
    """What to compute. The same data, spec and seed give the same result."""

    method: str
    name: Text | None = None
    """A free label, shown in lists and the report."""
    seed: Annotated[int, Field(strict=True, ge=0, lt=2**53)] = 0
    """Fixes every random draw."""


class DataSpec(Spec):
    """A spec that reads a table."""

    where: Conditions = ()
    """Keeps the rows that meet every condition. Rows removed here lower the frequency."""
    trend: Trend | None = None
    """Restates losses to a date."""


class SpanFields(Record):
    """Which years a table covers, and which column says when each row happened."""

    date: Column | None = None
    """A column of dates, years, years such as 2007/08, or a model's period numbers."""
    first_year: Year | None = None
    """The first year that the table covers, even if it is empty."""
    last_year: Year | None = None
    """The last year that the table covers, even if it is empty."""
    start_month: Annotated[int, Field(strict=True, ge=1, le=12)] = 1
    """Each year starts on the first of this month, and is named for the year that it starts in."""

    @property
    def has_span(self) -> bool:
        """Whether either end is given."""
        return self.first_year is not None or self.last_year is not None

    @model_validator(mode="after")
    def _years_have_a_date(self) -> Self:
        if self.date is None and (self.start_month != 1 or self.has_span):
            raise ValueError(
                "`start_month`, `first_year` and `last_year` need `date`; name that column, or "
                "remove them"
            )
        if self.last_year is not None and (self.first_year or 0) > self.last_year:
            raise ValueError("`first_year` is after `last_year`; swap them")
        return self


def _currency_code(code: str) -> str:
    try:
        return str(Currency(code.upper()).code)
    except ValueError:
        raise ValueError("not an ISO 4217 currency code; use one such as USD or EUR") from None


CurrencyCode = Annotated[str, Field(min_length=3, max_length=3), AfterValidator(_currency_code)]
EventsPerYear = Annotated[float, Field(strict=True, ge=1e-12, le=1e9)]
Years = Annotated[float, Field(strict=True, ge=1e-3, le=1e9)]


class ContractSpec(Spec):
    """A spec that gives a contract."""

    events_per_year: EventsPerYear | None = None
    """How many events happen in a year. Prices are then `per_year`."""
    dispersion: Annotated[float, Field(strict=True, ge=1, le=1e4)] = 1
    """Variance ÷ mean of the yearly count: 1 is Poisson, above 1 negative binomial."""
    currency: CurrencyCode | None = None
    """ISO 4217 code."""
    unit: Annotated[float, Field(strict=True, gt=0, le=1e15)] = 1
    """What 1 in the data is worth in the currency: 1e6 for millions."""


class CalibrationSpec(SpanFields, DataSpec, ContractSpec):
    """A spec that gives a contract from a table."""

    years: Years | None = None
    """How many years the rows cover, empty ones included, in place of `date` and the span."""
    one_per_period: StrictBool = False
    """True where each row is a whole season or year. Prices are then `per_period`."""
    event: Column | None = None
    """A column of ids. Rows with one id are one event, in the price and in settlement."""
    pays_when: Conditions = ()
    """Conditions of the cover. They are on the term sheet, and a row that fails them pays 0."""
    catalogue: Text | None = None
    """Contracts of one catalogue share its event ids and model periods; by default the dataset."""

    @property
    def span_years(self) -> float | None:
        """The years that events are counted over, from `years` or from the span."""
        if self.first_year is None or self.last_year is None or self.one_per_period:
            return self.years
        return self.last_year - self.first_year + 1

    @property
    def sample_column(self) -> str | None:
        """The column whose values are further sets of the same years, where a method takes one."""
        return None

    @property
    def rate_column(self) -> str | None:
        """The column of each row's yearly frequency, where a method takes one."""
        return None

    @property
    def rows_are_events(self) -> bool:
        """False for a panel, where an id is meant to repeat."""
        return True

    @model_validator(mode="after")
    def _one_frequency(self) -> Self:
        fields = ("years", "events_per_year", "one_per_period")
        given = [f"`{name}`" for name in fields if getattr(self, name)]
        if len(given) > 1:
            raise ValueError(f"{' and '.join(given)} each set the frequency; give one of them")
        if self.has_span and self.events_per_year:
            raise ValueError(
                "`events_per_year` and the span from `first_year` to `last_year` each set the "
                "frequency; give one of them"
            )
        if self.years and self.years != self.span_years:
            raise ValueError(
                f"`years` is {self.years:g}, but {self.first_year} to {self.last_year} is "
                f"{self.span_years:g} years; correct the span, or remove `years`"
            )
        if self.one_per_period and self.dispersion != 1:
            raise ValueError(
                "`dispersion` does not apply with `one_per_period`, where the count is always "
                "one; remove one of them"
            )
        return self


class Result(Shown, Record):
    """What a method found."""

    # A slot and not a field, as it is for display only and must never be stored.
    __slots__ = ("_analysis",)

    def _view(self) -> View:
        """Its analysis has the warnings, which must not be left out of sight."""
        whole: Shown | None = getattr(self, "_analysis", None)
        view = whole._view() if whole else View("", self.model_dump(mode="json"))
        return replace(view, title=type(self).__name__)

    def _charts(self) -> Sequence[Any]:
        whole: Shown | None = getattr(self, "_analysis", None)
        return whole._charts() if whole else ()


class DataResult(Result):
    """What a method found in a table."""

    rows_used: int
    """Rows left after `where` and after dropping those with a missing value."""
