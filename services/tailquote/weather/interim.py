"""Where a season stands before it is over."""

import datetime as dt
from dataclasses import dataclass

import numpy as np

from tailquote.payout_table import TriggerSchedule, oriented
from tailquote.payouts import Outlook
from tailquote.records import Bools, Floats
from tailquote.weather.agreement import WeatherAgreement
from tailquote.weather.daily.indices import index_of, index_over
from tailquote.weather.daily.seasons import PhaseDays
from tailquote.weather.law.climate import Climate
from tailquote.weather.law.limits import IndexLimits
from tailquote.weather.past import PastPhase, WeatherPast
from tailquote.weather.settlement import Reported
from tailquote.weather.terms import WeatherPhase


@dataclass(frozen=True)
class _PhaseSoFar:
    index: float | None
    """On the days gone by; None where they are too few to give one."""
    limits: IndexLimits
    """What the final index can still be."""
    finals: Floats
    """The final index if the remaining days are those of each past season."""
    slope: float
    """The part of the trend that falls on the remaining days."""


def season_at(terms: WeatherAgreement, as_of: dt.date) -> int:
    """The last season to have started, or the contract's own if that is the next to start."""
    (season,), _ = terms.calendar.locate(np.array([as_of], dtype="datetime64[D]"))
    between = as_of > terms.calendar.span(season)[1]
    return terms.season if between and season + 1 == terms.season else int(season)


def days_gone(terms: WeatherAgreement, season: int, as_of: dt.date) -> int:
    """How many of the season's slots end on or before `as_of`."""
    (own,), (slot,) = terms.calendar.locate(np.array([as_of], dtype="datetime64[D]"))
    if own != season:
        return 0 if own < season else terms.calendar.length
    return int(slot) + 1


def outlook(reported: Reported, past: WeatherPast, season: int, as_of: dt.date) -> Outlook:
    """Reads the days up to `as_of`, and finishes the season with each past season's other days.

    Those endings are restated and smoothed as the price's seasons were, so before the first day
    the expected payout is the price's.
    """
    terms, line = reported.terms, reported.line(season)
    gone = days_gone(terms, season, as_of)
    phases = []
    for days, before in zip(reported.found.phases, past.phases, strict=True):
        known = np.array(days.window) < gone
        if np.count_nonzero(days.missing[line] & known) > days.allowance:
            raise reported.refusal(line, as_of)
        past_counted = terms.calendar.counted(past.years, days.window)
        phases.append(_so_far(days, line, known, before, past_counted))
    climate = Climate(
        seasons=past.years,
        indices=np.column_stack([phase.finals for phase in phases]),
        slopes=np.array([phase.slope for phase in phases]),
        season=season,
        limits=tuple(phase.limits for phase in phases),
        seed=past.seed,
    )
    least = sum(map(_least_payout, terms.phases, terms.schedules, climate.limits))
    first, last = terms.calendar.span(season)
    return Outlook(
        as_of=as_of,
        season=season,
        days_left=max(min((last - as_of).days, (last - first).days + 1), 0),
        indices=tuple(phase.index for phase in phases),
        least=float(terms.capped(least)),
        law=climate.payout_law(past.index_law, terms.season_payouts),
    )


def _so_far(
    days: PhaseDays, line: int, known: Bools, past: PastPhase, past_counted: Bools
) -> _PhaseSoFar:
    index, values, counted = days.phase.index, days.values[line], days.counted[line]
    seen = values[known & counted]
    endings = np.where(known, values, past.days)
    return _PhaseSoFar(
        index=float(index_over(index, seen[None])[0]) if len(seen) >= (index.days or 1) else None,
        limits=IndexLimits.of(
            index, values[counted], known[counted], never_negative=past.never_negative
        ),
        finals=index_of(index, endings, np.where(known, counted, past_counted)),
        slope=past.slope * float(np.mean(~known[counted])),
    )


def _least_payout(phase: WeatherPhase, table: TriggerSchedule, limits: IndexLimits) -> float:
    """The table's lowest amount between the limits: at one of them, or at one of its points."""
    ends = np.sort(oriented([limits.lowest, limits.highest], phase.direction))
    return float(table.pay(np.append(ends, np.clip(table.levels, *ends))).min())
