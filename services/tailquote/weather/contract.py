"""The stored form of a weather cover."""

import datetime as dt
from dataclasses import replace
from typing import Literal

import numpy as np

from tailquote.contract import Contract, Payouts, Rule, TermSheet
from tailquote.data import Table
from tailquote.errors import InputError, Notice
from tailquote.frequency import Frequency
from tailquote.laws import DiscreteLaw
from tailquote.layer import Layer
from tailquote.loading import FlatLoading
from tailquote.period import CoverPeriod
from tailquote.records import Ints
from tailquote.span import FIRST_YEAR, LAST_YEAR
from tailquote.uncertainty.payouts import PayoutScenarios
from tailquote.weather.agreement import WeatherAgreement
from tailquote.weather.interim import days_gone, outlook, season_at
from tailquote.weather.notices import filling_notices, layer_notices, zero_days
from tailquote.weather.past import WeatherPast
from tailquote.weather.settlement import Reported
from tailquote.weather.wording import term_sheet

WAITING_DAYS = 14
"""About as far ahead as a forecast knows more than the history does."""


class WeatherRule(WeatherAgreement, Rule):
    """Builds each phase's index from the days as they were, and adds up what the tables pay."""

    def pay(self, data: Table) -> Payouts:
        reported = Reported.of(self, data)
        return reported.pay(*reported.lines_to_settle())

    def term_sheet(self) -> TermSheet:
        return term_sheet(self)


class WeatherContract(Contract):
    """One season of a term sheet on one station."""

    method: Literal["weather_cover"] = "weather_cover"
    rule: WeatherRule
    law: DiscreteLaw
    loading: FlatLoading
    uncertainty: PayoutScenarios
    observed: DiscreteLaw
    past: WeatherPast

    bulky_fields = ("record", "past")

    @property
    def most_payable(self) -> float:
        return self.rule.most_payable

    @property
    def waiting_days(self) -> float:
        return WAITING_DAYS

    @property
    def fixed_period(self) -> CoverPeriod:
        return CoverPeriod.of_days(*self.rule.calendar.span(self.rule.season))

    def pay(self, data: Table) -> Payouts:
        reported = Reported.of(self.rule, data)
        return self._pay(reported, *reported.lines_to_settle())

    def pay_during(self, data: Table, period: CoverPeriod) -> Payouts:
        """The contract's own season, which every quote covers. It must be complete."""
        reported = Reported.of(self.rule, data, self.rule.season)
        line = reported.line(self.rule.season)
        notices = []
        if others := np.count_nonzero(reported.in_season & (reported.row_lines != line)):
            message = f"The cover runs {period}. {others:,} rows of other seasons pay nothing."
            notices.append(Notice(code="rows_outside_period", message=message))
        return self._pay(reported, np.array([line]), tuple(notices))

    def pay_as_of(self, data: Table, as_of: dt.date, period: CoverPeriod | None = None) -> Payouts:
        """The outlook for one season, which is paid only once `as_of` is past its last day."""
        if not FIRST_YEAR <= as_of.year <= LAST_YEAR:
            remedy = f"`as_of` must lie in the years {FIRST_YEAR} to {LAST_YEAR}. Check its year."
            raise InputError("not_a_date", remedy, field="as_of")
        season = season_at(self.rule, as_of) if period is None else self.rule.season
        reported = Reported.of(self.rule, data, season)
        lines, gone = np.array([reported.line(season)]), days_gone(self.rule, season, as_of)
        ahead = outlook(reported, self.past, season, as_of)
        if as_of > self.rule.calendar.span(season)[1]:
            return replace(self._pay(reported, lines), outlook=ahead)
        warnings = (
            *reported.warnings,
            *filling_notices(reported.found, lines, gone),
            *zero_days(reported.found, lines, gone),
            *self.past.oddities(reported.found, lines, gone),
        )
        if not gone and (reported.in_season & (reported.row_lines == lines[0])).any():
            message = (
                f"`as_of` is {as_of}, before season {season} starts, so none of the rows of that "
                "season was read. Check its year."
            )
            warnings += (Notice(code="as_of_before_season", message=message),)
        return Payouts(np.zeros(reported.row_count), warnings, outlook=ahead)

    def _pay(self, reported: Reported, lines: Ints, notices: tuple[Notice, ...] = ()) -> Payouts:
        return reported.pay(lines, (*notices, *self.past.oddities(reported.found, lines)))

    def cautions(self, layer: Layer, frequency: Frequency, *, own_loading: bool) -> list[Notice]:
        return layer_notices(self.observed, len(self.past.seasons), layer, self.most_payable)
