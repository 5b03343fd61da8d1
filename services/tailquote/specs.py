"""The fields that every method's spec and result share."""

import datetime as dt
from typing import Annotated, Literal, Self

from iso4217 import Currency
from pydantic import AfterValidator, Field, StrictBool, model_validator

from tailquote.records import Column, Real, Record, Text

_Value = StrictBool | Real | Annotated[str, Field(max_length=500)]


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


class Trend(Record):
    """Restates each loss to a date: loss × (1 + annual_rate) ^ (years from its date to `to`)."""

    date: Column
    """A column of dates or of years."""
    annual_rate: Annotated[float, Field(strict=True, gt=-1, le=1)]
    """0.03 is 3% a year."""
    to: Annotated[int, Field(strict=True, ge=1000, le=3000)] | dt.date
    """A year or a date. Beside a date, a year stands for its middle."""


class Spec(Record):
    """What to compute. The same data, spec and seed give the same result."""

    method: str
    name: Text | None = None
    """A free label, shown in lists and the report."""
    seed: Annotated[int, Field(strict=True, ge=0, lt=2**53)] = 0
    """Fixes every random draw."""


class DataSpec(Spec):
    """A spec that reads a table."""

    where: Annotated[tuple[Condition, ...], Field(max_length=50)] = ()
    """Keeps the rows that meet every condition. Rows removed here lower the frequency."""
    trend: Trend | None = None
    """Restates losses to a date."""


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


class CalibrationSpec(DataSpec, ContractSpec):
    """A spec that gives a contract from a table."""

    years: Years | None = None
    """The span that the rows cover, empty years included. Prices are then `per_year`."""
    one_per_period: StrictBool = False
    """True where each row is a whole season or year. Prices are then `per_period`."""

    @model_validator(mode="after")
    def _one_frequency(self) -> Self:
        fields = ("years", "events_per_year", "one_per_period")
        given = [f"`{name}`" for name in fields if getattr(self, name)]
        if len(given) > 1:
            raise ValueError(f"{' and '.join(given)} each set the frequency; give one of them")
        if self.one_per_period and self.dispersion != 1:
            raise ValueError(
                "`dispersion` does not apply with `one_per_period`, where the count is always "
                "one; remove one of them"
            )
        return self


class Result(Record):
    """What a method found."""


class DataResult(Result):
    """What a method found in a table."""

    rows_used: int
    """Rows left after `where` and after dropping those with a missing value."""
