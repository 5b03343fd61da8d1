"""What a request for a weather cover, or for its indices alone, holds."""

from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from tailquote.numerics.trend import TrendKind
from tailquote.records import Column, Confidence, LoadingRate, Positive, Text
from tailquote.span import FIRST_YEAR, LAST_YEAR
from tailquote.specs import Conditions, CurrencyCode, Spec
from tailquote.weather.terms import (
    MOST_PHASES,
    DateColumns,
    LeapDay,
    MissingDays,
    WeatherPhase,
    WeatherWindow,
    check_windows,
)

Season = Annotated[int, Field(strict=True, ge=FIRST_YEAR, le=LAST_YEAR)]
WeatherLaw = Literal["empirical", "smoothed"]


class DailySpec(Spec):
    """A spec that reads a table with one row a day."""

    date: DateColumns
    """A column of dates, or three columns: year, month and day."""
    phases: tuple[WeatherWindow, ...]
    max_missing_days: MissingDays = 0
    """Up to this many missing days in a phase take that calendar day's mean. With more, the
    season is left out."""
    leap_day: LeapDay = "count"
    """Whether 29 February is a day like any other, or is skipped."""
    where: Conditions = ()
    """Keeps the rows that meet every condition, such as one station's."""
    first_year: Season | None = None
    """The first season of the history to use."""
    last_year: Season | None = None
    """The last season of the history to use."""

    @field_validator("phases")
    @classmethod
    def _fit_in_a_season(cls, phases: tuple[WeatherWindow, ...]) -> tuple[WeatherWindow, ...]:
        check_windows(phases)
        return phases

    @model_validator(mode="after")
    def _years_are_in_order(self) -> Self:
        if (self.first_year or FIRST_YEAR) > (self.last_year or LAST_YEAR):
            raise ValueError("`first_year` is after `last_year`; swap them")
        return self


class WeatherIndexSpec(DailySpec):
    """Builds each season's indices from daily rows, for one station or several."""

    method: Literal["weather_index"] = "weather_index"
    phases: Annotated[tuple[WeatherWindow, ...], Field(min_length=1, max_length=MOST_PHASES)]
    """Each gives a column of the table. A season is named for the year in which the first
    starts."""
    station: Column | None = None
    """A column that tells the stations apart."""


class WeatherCoverSpec(DailySpec):
    """Prices one season of a weather term sheet on a station's daily history."""

    method: Literal["weather_cover"] = "weather_cover"
    phases: Annotated[tuple[WeatherPhase, ...], Field(min_length=1, max_length=MOST_PHASES)]
    """Their payouts add up. A season is named for the year in which the first starts."""
    maximum_payout: Positive | None = None
    """The most that a season's phases pay together."""
    season: Season | None = None
    """The season to cover. By default, the first that starts after the last reading."""
    detrend: TrendKind = "damped"
    """How history is restated to `season`. `damped` takes less of a trend that may be chance."""
    index_law: WeatherLaw = "smoothed"
    """`empirical` is the burn; `smoothed` gives a chance to seasons a little worse than seen."""
    loading: LoadingRate = 0
    """A share of the expected payout: 0.2 adds 20%."""
    confidence: Confidence = 0.9
    """Of the premium's interval."""
    one_per_period: Literal[True] = True
    """A weather cover always pays once a season, and is priced `per_period`."""
    catalogue: Text | None = None
    """A label for the record, as on every calibration. Seasons are shared by their years."""
    currency: CurrencyCode | None = None
    """ISO 4217 code."""
    unit: Annotated[float, Field(strict=True, gt=0, le=1e15)] = 1
    """What 1 in the tables is worth in the currency: 1e6 for millions."""
