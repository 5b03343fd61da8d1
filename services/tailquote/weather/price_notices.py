"""What the reader of a weather price must know about its law and its trend."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from tailquote.errors import Notice, amount, listing
from tailquote.numerics.trend import LinearTrend
from tailquote.records import Floats
from tailquote.weather.agreement import WeatherAgreement
from tailquote.weather.law.climate import Climate
from tailquote.weather.spec import WeatherCoverSpec

_FEW_SEASONS = 20
_FEWEST_HITS = 3
_NEARLY_EVERY = 0.85
_FAR_AHEAD = 10
_TREND_LEVEL = 0.05
_MATERIAL = 0.1
"""A change in the expected payout, as a share of it, that a person should look at."""


def price_notices(
    spec: WeatherCoverSpec, terms: WeatherAgreement, climate: Climate, expected: float
) -> Iterator[Notice]:
    """Caveats on the price, which every quote repeats."""
    yield from _span(climate)
    yield from _reach(terms, climate.burnt(spec.index_law), expected)
    yield from _leap_day(terms, climate)
    if spec.detrend == "none":
        yield from _ignored_trend(spec, terms, climate, expected)
    elif spec.index_law == "empirical":
        yield from _broken_ties(terms, climate, expected)


def _span(climate: Climate) -> Iterator[Notice]:
    count, last = len(climate.seasons), int(climate.seasons[-1])
    if count < _FEW_SEASONS:
        yield Notice(
            code="few_seasons",
            message=f"The price rests on {count} seasons. So short a record may hold no bad one, "
            "and its interval is itself rough.",
        )
    if climate.season <= last:
        yield Notice(
            code="season_in_record",
            message=f"Season {climate.season} is not after the record, which runs to {last}, so "
            "the price uses weather that was not known before that season. To price it as it "
            f"looked then, set `last_year` to {climate.season - 1}.",
        )
    if max(climate.season - last, int(climate.seasons[0]) - climate.season) > _FAR_AHEAD:
        yield Notice(
            code="season_far_from_record",
            message=f"The complete seasons run from {climate.seasons[0]} to {last}, and the price "
            f"is for {climate.season}. Neither the climate nor its trend need hold for so long. "
            "Check `season`, or bring the record up to date.",
        )


def _reach(terms: WeatherAgreement, indices: Floats, expected: float) -> Iterator[Notice]:
    """`indices` are seasons × phases."""
    count = len(indices)
    for at, (phase, table) in enumerate(zip(terms.phases, terms.schedules, strict=True)):
        label, restated = phase.label(at + 1), indices[:, at]
        paid = terms.phase_payouts(at, restated)
        hits = np.count_nonzero(paid)
        seen = f"its restated index runs from {amount(restated.min())} to {amount(restated.max())}"
        if not table.amounts.any():
            yield Notice(code="pays_nothing", message=f"Every amount in {label} is 0.")
        elif not hits:
            yield Notice(
                code="phase_never_paid",
                message=f"The table of {label} pays in none of the {count} seasons: {seen}. It is "
                "priced at next to nothing, and it is not free. Check `direction`, the unit of "
                "the readings and the points.",
            )
        elif hits < _FEWEST_HITS:
            yield Notice(
                code="few_payouts",
                message=f"The table of {label} pays in only {hits} of the {count} restated "
                "seasons, so its price cannot allow for a season far worse than those seen.",
            )
        elif hits >= _NEARLY_EVERY * count:
            yield Notice(
                code="pays_every_season",
                message=f"The table of {label} pays in {hits} of the {count} seasons: {seen}. "
                "Check `direction`, the unit of the readings and the points.",
            )
        if (table.rises < 0).any():
            falls = [amount(phase.payout.points[i][0]) for i in np.flatnonzero(table.rises < 0)]
            yield Notice(
                code="payout_falls",
                message=f"In {label} the amount falls at {listing(falls)}, so a worse season can "
                "pay less. It is priced as written. Each amount is the whole payout.",
            )
    if not expected and terms.most_payable:
        yield Notice(
            code="zero_price",
            message="The cover has no chance of paying under the index law, so its price is zero. "
            "It is not free: check the term sheet, or set a `minimum_premium`.",
        )


def _leap_day(terms: WeatherAgreement, climate: Climate) -> Iterator[Notice]:
    calendar = terms.calendar
    sums = [
        window
        for phase, window in zip(terms.phases, calendar.windows, strict=True)
        if calendar.leap_slot in window and phase.index.kind in ("total", "degree_days", "days")
    ]
    if sums and calendar.counts_leap_day:
        leaps = sum(map(calendar.has_leap_day, climate.seasons.tolist()))
        yield Notice(
            code="leap_day_counted",
            message=f"Season {climate.season} has "
            f"{'a' if calendar.has_leap_day(climate.season) else 'no'} 29 February, and {leaps} "
            f"of the {len(climate.seasons)} past seasons had one. That day is about "
            f"{1 / min(map(len, sums)):.1%} of the index, and the history is not adjusted for it. "
            "With `leap_day` set to `skip`, every season is as long as the others.",
        )


def _ignored_trend(
    spec: WeatherCoverSpec, terms: WeatherAgreement, climate: Climate, expected: float
) -> Iterator[Notice]:
    trend = LinearTrend.of(climate.seasons.astype(np.float64), climate.indices)
    at = int(trend.p_value.argmin())
    if trend.p_value[at] < _TREND_LEVEL / len(terms.phases):
        detrended = replace(climate, slopes=trend.slope)
        other = detrended.payout_law(spec.index_law, terms.season_payouts).mean()
        yield Notice(
            code="drifting_values",
            message=f"The index of {terms.phases[at].label(at + 1)} changes by "
            f"{trend.slope[at]:,.3g} a year, which is unlikely to be chance, and the price and "
            f"its interval ignore that. With `detrend` set to `linear`, the expected payout is "
            f"{amount(other)} instead of {amount(expected)}.",
        )


def _broken_ties(terms: WeatherAgreement, climate: Climate, expected: float) -> Iterator[Notice]:
    other = float(terms.season_payouts(climate.readable.T).mean())
    if abs(other - expected) > _MATERIAL * max(other, expected):
        yield Notice(
            code="restating_breaks_ties",
            message="Restating moves seasons slightly off zero, or off whole days or degrees, and "
            f"across a point of the table. Kept there, they give {amount(other)} instead of "
            f"{amount(expected)}. Set `index_law` to `smoothed`, which allows for that.",
        )
