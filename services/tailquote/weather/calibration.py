"""From a station's daily history and a term sheet to a priced season."""

from typing import Any

import numpy as np

from tailquote.data import Table, label_key
from tailquote.data.columns import Cells
from tailquote.event_record import EventRecord
from tailquote.frequency import Frequency
from tailquote.laws import DiscreteLaw
from tailquote.loading import FlatLoading
from tailquote.method import Calibration, Progress, no_progress
from tailquote.numerics.trend import LinearTrend
from tailquote.payout_table import oriented
from tailquote.pricing import quote
from tailquote.records import Floats, Ints, finite_or_none
from tailquote.source import Source
from tailquote.span import Span
from tailquote.specs import Condition
from tailquote.uncertainty.payouts import PayoutScenarios, onto_amounts
from tailquote.weather.contract import WeatherContract, WeatherRule
from tailquote.weather.daily.calendar import SLOTS
from tailquote.weather.daily.seasons import calendar_means
from tailquote.weather.figures import cover_figures
from tailquote.weather.inputs import WeatherHistory, read_history
from tailquote.weather.law.climate import Climate
from tailquote.weather.law.limits import IndexLimits
from tailquote.weather.notices import jump_notices, record_notices
from tailquote.weather.past import PastPhase, WeatherPast
from tailquote.weather.price_notices import price_notices
from tailquote.weather.result import (
    WeatherBurn,
    WeatherCoverResult,
    WeatherPhaseResult,
    WeatherSeason,
)
from tailquote.weather.spec import WeatherCoverSpec
from tailquote.weather.tables import index_columns, missing_counts, seasons_left_out
from tailquote.weather.terms import reading_columns

BURN_SPANS = (10, 20, 30)
_MOST_AMOUNTS = 41


def calibrate_weather_cover(
    data: Table, spec: WeatherCoverSpec, *, progress: Progress = no_progress
) -> Calibration[WeatherCoverResult, WeatherContract]:
    """Builds each past season's indices, restates them to `season`, and prices the tables.

    The technical premium is (1 + loading) × E[min(Σ table(index), maximum_payout)].

    >>> days = np.arange("2001-01-01", "2005-01-01", dtype="datetime64[D]")
    >>> rain = np.repeat([1.0, 2.0, 3.0, 4.0], [365, 365, 365, 366])
    >>> june = {"start": "06-01", "end": "06-30", "index": {"kind": "total", "columns": "rain"}}
    >>> drought = june | {"direction": "below", "payout": {"points": [[60, 100]]}}
    >>> spec = WeatherCoverSpec(date="day", phases=[drought], detrend="none", index_law="empirical")
    >>> result = calibrate_weather_cover({"day": days, "rain": rain}, spec).result
    >>> result.season, result.expected_payout
    (2005, 50.0)
    """
    history = read_history(data, spec)
    progress(0.3)
    rule = _rule(spec, history)
    trend = LinearTrend.of(history.seasons.astype(np.float64), history.indices)
    past = _past(spec, history, trend.slope_under(spec.detrend))
    climate = Climate(
        seasons=history.seasons,
        indices=history.indices,
        slopes=trend.slope_under(spec.detrend),
        season=rule.season,
        limits=_limits(rule, past),
        seed=spec.seed,
    )
    law = climate.payout_law(spec.index_law, rule.season_payouts)
    paid = rule.season_payouts(climate.burnt(spec.index_law).T)
    progress(0.8)
    contract = WeatherContract(
        rule=rule,
        law=law,
        frequency=Frequency(basis="per_period"),
        loading=FlatLoading(loading=spec.loading),
        uncertainty=_uncertainty(spec, rule, climate),
        observed=DiscreteLaw.of(paid),
        record=_record(rule, history.seasons, paid),
        past=past,
        catalogue=spec.catalogue,
        source=Source(detrended=True) if climate.slopes.any() else None,
        currency=spec.currency,
        unit=spec.unit,
        warnings=(
            *record_notices(spec, history),
            *jump_notices(history, spec.seed),
            *price_notices(spec, rule, climate, law.mean()),
        ),
    )
    draws = climate.draws(spec.index_law)
    result = _result(history, contract, climate, trend, draws)
    progress(1)
    return Calibration(
        result=result,
        contract=contract,
        warnings=contract.warnings,
        figures=tuple(cover_figures(rule, climate, draws, result)),
        table=_table(spec, climate, result),
    )


def _rule(spec: WeatherCoverSpec, history: WeatherHistory) -> WeatherRule:
    grid, phases = history.found.grid, history.found.phases
    normals = None
    if any(phase.allowance for phase in phases):
        normals = tuple(
            calendar_means(grid, one.whole_year, one.phase.index.daily)[0, one.window]
            for one in phases
        )
    read = np.any([~np.isnan(phase.readings.values) for phase in phases], axis=0)
    first, last = grid.seasons[[grid.cells[read].min() // SLOTS, grid.cells[read].max() // SLOTS]]
    return WeatherRule(
        date=spec.date,
        phases=spec.phases,
        maximum_payout=spec.maximum_payout,
        max_missing_days=spec.max_missing_days,
        leap_day=spec.leap_day,
        season=spec.season or int(last) + 1,
        normals=normals,
        history_span=(int(first), int(last)),
        ranges=_ranges(spec, history),
        where=_choosing_the_station(spec),
        stations=history.station_names,
    )


def _ranges(spec: WeatherCoverSpec, history: WeatherHistory) -> dict[str, tuple[float, float]]:
    ranges = {}
    for name in reading_columns(spec.phases):
        values = Cells.of(history.readings, name, "columns", history.found.grid.rows).numbers()
        if not np.isnan(values).all():
            ranges[name] = (float(np.nanmin(values)), float(np.nanmax(values)))
    return ranges


def _choosing_the_station(spec: WeatherCoverSpec) -> tuple[Condition, ...]:
    """The conditions that say whose rows these are. Those on dates or readings trim the history."""
    own = {label_key(name) for name in (*spec.date, *reading_columns(spec.phases))}
    return tuple(
        condition
        for condition in spec.where
        if condition.op in ("=", "!=", "in") and label_key(condition.column) not in own
    )


def _uncertainty(spec: WeatherCoverSpec, rule: WeatherRule, climate: Climate) -> PayoutScenarios:
    worse = np.array([oriented(1, phase.direction) for phase in rule.phases])
    payouts, chances = climate.scenarios(spec.detrend, rule.season_payouts, worse)
    amounts = np.union1d(payouts[payouts > 0], [0.0, rule.most_payable or 1.0])
    if len(amounts) > _MOST_AMOUNTS:
        amounts = np.linspace(0, payouts.max(), _MOST_AMOUNTS)
    masses = onto_amounts(amounts, payouts, chances)
    return PayoutScenarios.of(amounts, masses, rule.most_payable, spec.confidence, "bootstrap")


def _record(rule: WeatherRule, seasons: Ints, paid: Floats) -> EventRecord:
    """One event a season, in years that start with the month in which a season does."""
    first, last = int(seasons[0]), int(seasons[-1])
    start, _ = rule.calendar.span(rule.season)
    return EventRecord(
        span=Span(first_year=first, last_year=last, start_month=start.month),
        payouts=paid,
        years=seasons,
        years_left_out=np.setdiff1d(np.arange(first, last + 1), seasons).tolist(),
    )


def _past(spec: WeatherCoverSpec, history: WeatherHistory, slopes: Floats) -> WeatherPast:
    phases = tuple(
        PastPhase(
            values=np.where(phase.counted, phase.values, 0.0)[history.lines].ravel(),
            indices=indices,
            slope=slope,
            never_negative=bool(np.nanmin(phase.whole_year) >= 0),
        )
        for phase, indices, slope in zip(
            history.found.phases, history.indices.T, slopes.tolist(), strict=True
        )
    )
    seasons = tuple(history.seasons.tolist())
    return WeatherPast(seasons=seasons, phases=phases, index_law=spec.index_law, seed=spec.seed)


def _limits(rule: WeatherRule, past: WeatherPast) -> tuple[IndexLimits, ...]:
    """What each phase's index can be before any of its days is known."""
    limits = []
    for phase, window, before in zip(rule.phases, rule.calendar.windows, past.phases, strict=True):
        length = np.count_nonzero(rule.calendar.counted(np.array([rule.season]), window))
        days, known = np.zeros(length), np.zeros(length, dtype=bool)
        limits.append(
            IndexLimits.of(phase.index, days, known, never_negative=before.never_negative)
        )
    return tuple(limits)


def _result(
    history: WeatherHistory,
    contract: WeatherContract,
    climate: Climate,
    trend: LinearTrend,
    draws: list[Floats],
) -> WeatherCoverResult:
    rule, price = contract.rule, quote(contract)
    paid = rule.season_payouts(climate.burnt(contract.past.index_law).T)
    actual = rule.season_payouts(climate.indices.T)
    filled = missing_counts(history, history.lines)
    start, end = rule.calendar.span(rule.season)

    def burn(last: int | None) -> WeatherBurn:
        recent = slice(-last if last else 0, None)
        return WeatherBurn(
            last=last,
            first_season=climate.seasons[recent][0],
            burn_cost=paid[recent].mean(),
            actual_burn_cost=actual[recent].mean(),
        )

    def phase(at: int) -> WeatherPhaseResult:
        first, last = rule.calendar.span(rule.season, rule.calendar.windows[at])
        payouts = rule.phase_payouts(at, draws[at])
        return WeatherPhaseResult(
            name=rule.phases[at].name,
            start=first,
            end=last,
            mean_index=climate.restated[:, at].mean(),
            standard_deviation=climate.restated[:, at].std(),
            slope=trend.slope[at],
            t_statistic=finite_or_none(trend.t_statistic[at]),
            slope_used=climate.slopes[at],
            expected_payout=payouts.mean(),
            payout_probability=np.mean(payouts > 0),
        )

    def season(at: int) -> WeatherSeason:
        return WeatherSeason(
            season=climate.seasons[at],
            indices=climate.indices[at].tolist(),
            restated=climate.restated[at].tolist(),
            payout=paid[at],
            actual_payout=actual[at],
            days_filled=filled[at],
        )

    return WeatherCoverResult(
        rows_used=len(history.found.grid.rows),
        basis=price.basis,
        season=rule.season,
        start=start,
        end=end,
        expected_payout=price.expected_payout,
        premium=price.technical_premium,
        premium_interval=price.interval,
        payout_probability=price.attachment_probability,
        burn_cost=float(paid.mean()),
        burn=(*(burn(last) for last in BURN_SPANS if last <= len(paid)), burn(None)),
        phases=tuple(map(phase, range(len(rule.phases)))),
        seasons=tuple(map(season, range(len(paid)))),
        seasons_left_out=seasons_left_out(history),
    )


def _table(spec: WeatherCoverSpec, climate: Climate, result: WeatherCoverResult) -> Table:
    table: dict[str, Any] = {"season": climate.seasons}
    for at, name in enumerate(index_columns(spec.phases)):
        table |= {name: climate.indices[:, at], f"{name}_restated": climate.restated[:, at]}
    for name in ("payout", "actual_payout", "days_filled"):
        table[name] = np.array([getattr(season, name) for season in result.seasons])
    return table
