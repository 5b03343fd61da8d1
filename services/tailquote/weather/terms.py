"""What a weather term sheet states: windows, indices and tables."""

from collections.abc import Sequence
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, Field, JsonValue, model_validator

from tailquote.payout_table import Direction, TriggerPayout
from tailquote.records import ONE_OR_MORE, Column, NumberColumn, Positive, Real, Record, Text
from tailquote.weather.daily.calendar import SLOTS, SeasonCalendar, day_of_year

MOST_PHASES = 12

IndexKind = Literal[
    "total", "mean", "highest", "lowest", "degree_days", "days", "longest_spell", "highest_total"
]
LeapDay = Literal["count", "skip"]

_NEED_A_LEVEL = ("degree_days", "days", "longest_spell")
_ORDERED: dict[str, JsonValue] = {"x-ordered": True}
"""Tells a form that the order of these columns matters."""


def _calendar_day(text: str) -> str:
    try:
        day_of_year(text)
    except ValueError:
        raise ValueError("not a day of the year; write month and day, as in 11-01") from None
    return text


def _one_or_three(names: tuple[str, ...]) -> tuple[str, ...]:
    if len(names) not in (1, 3):
        raise ValueError("give one column of dates, or three columns: year, month and day")
    return names


MonthDay = Annotated[str, Field(min_length=3, max_length=5), AfterValidator(_calendar_day)]
DateColumns = Annotated[
    tuple[Column, ...],
    Field(min_length=1, max_length=3, json_schema_extra=_ORDERED),
    ONE_OR_MORE,
    AfterValidator(_one_or_three),
]
_Readings = Annotated[tuple[NumberColumn, ...], Field(json_schema_extra=_ORDERED)]
Decimals = Annotated[int, Field(strict=True, ge=-3, le=9)]
MissingDays = Annotated[int, Field(strict=True, ge=0, le=SLOTS)]


class DailyValue(Record):
    """How a day's value is made from its readings."""

    columns: Annotated[_Readings, Field(min_length=1, max_length=24), ONE_OR_MORE]
    """A day's value is the mean of these."""
    backup: Annotated[_Readings, Field(max_length=72), ONE_OR_MORE] = ()
    """Read where a reading is missing: one for each of `columns`, in their order and unit.
    Further such sets are tried in turn."""
    scale: Positive = 1
    """Each reading is multiplied by this: 1.8 turns °C into °F, with an `offset` of 32."""
    offset: Real = 0
    """Added to each reading after `scale`."""
    reading_decimals: Decimals | None = None
    """Rounds each converted reading, half up, to this many decimals: 0 gives whole numbers."""
    day_decimals: Decimals | None = None
    """Rounds the day's value, half up, to this many decimals."""

    @model_validator(mode="after")
    def _backups_match(self) -> Self:
        if len(self.backup) % len(self.columns):
            raise ValueError(
                f"`backup` must name one column for each of the {len(self.columns)} in "
                "`columns`, in the same order; name a column twice if it stands in for two"
            )
        return self


class WeatherIndex(DailyValue):
    """One figure for a window of days."""

    kind: IndexKind
    """`degree_days` sums the excess over `above` or the shortfall from `below`. `days` counts
    the days strictly beyond it, and `longest_spell` is their longest run. `highest_total` is the
    largest sum of `days` days in a row."""
    above: Real | None = None
    """For `degree_days`, `days` and `longest_spell`: give this or `below`."""
    below: Real | None = None
    """For `degree_days`, `days` and `longest_spell`: give this or `above`."""
    days: Annotated[int, Field(strict=True, ge=1, le=SLOTS)] | None = None
    """For `highest_total`: how many days in a row."""

    @model_validator(mode="after")
    def _fields_suit_the_kind(self) -> Self:
        levels = [name for name in ("above", "below") if getattr(self, name) is not None]
        if self.kind in _NEED_A_LEVEL and len(levels) != 1:
            raise ValueError(f"a `{self.kind}` index takes exactly one of `above` and `below`")
        if self.kind not in _NEED_A_LEVEL and levels:
            raise ValueError(f"a `{self.kind}` index takes no `{levels[0]}`; remove it")
        if (self.kind == "highest_total") != (self.days is not None):
            raise ValueError("a `highest_total` index needs `days`, and no other kind takes it")
        return self

    @property
    def daily(self) -> DailyValue:
        """The part that makes a day's value, which several phases may share."""
        return DailyValue(**{name: getattr(self, name) for name in DailyValue.model_fields})

    @property
    def counts_days(self) -> bool:
        return self.kind in ("days", "longest_spell")


class WeatherWindow(Record):
    """A stretch of the year, and the index over it."""

    start: MonthDay
    """The first day, as month and day: 11-01."""
    end: MonthDay
    """The last day, which may lie in the next year. 02-29 is the last day of any February."""
    index: WeatherIndex
    direction: Direction = "above"
    """Where the index goes as the season worsens: `below` for a drought's total rain."""
    payout: TriggerPayout | None = None
    """A table from the index to an amount."""
    name: Text | None = None
    """A label, such as sowing or harvest."""
    max_missing_days: MissingDays | None = None
    """For this phase, in place of the request's."""

    @model_validator(mode="after")
    def _points_are_in_order(self) -> Self:
        if self.payout:
            self.payout.check_order(self.direction)
        return self

    def label(self, number: int) -> str:
        """What to call it in a sentence, as the `number`-th phase."""
        return f"phase {number} ({self.name})" if self.name else f"phase {number}"


class WeatherPhase(WeatherWindow):
    """A stretch of the year, the index over it, and what that index pays."""

    payout: TriggerPayout
    """A table from the index to an amount."""


def reading_columns(phases: Sequence[WeatherWindow]) -> list[str]:
    """Every column of readings, the backups included."""
    names = (name for one in phases for name in (*one.index.columns, *one.index.backup))
    return list(dict.fromkeys(names))


def season_calendar(phases: Sequence[WeatherWindow], leap_day: LeapDay) -> SeasonCalendar:
    windows = [(phase.start, phase.end) for phase in phases]
    return SeasonCalendar.of(windows, counts_leap_day=leap_day == "count")


def check_windows(phases: Sequence[WeatherWindow]) -> None:
    """Raises `ValueError`, for a spec's validator, unless every phase fits in one season."""
    calendar = season_calendar(phases, "count")
    for number, (phase, window) in enumerate(zip(phases, calendar.windows, strict=True), 1):
        if window.stop > SLOTS:
            raise ValueError(
                f"{phase.label(number)} runs into the next season, which starts on "
                f"{phases[0].start} with the first phase; list first the phase that starts first"
            )
        fewest = len(window) - (calendar.leap_slot in window)
        if not fewest:
            raise ValueError(f"{phase.label(number)} holds only 29 February; widen its window")
        if (phase.index.days or 0) > fewest:
            raise ValueError(
                f"{phase.label(number)} adds up {phase.index.days} days in a row, and its window "
                f"has {fewest}; lower `days`, or widen the window"
            )
