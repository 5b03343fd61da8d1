"""The charts of a book."""

import numpy as np

from tailquote.figures import Axis, Figure, Series
from tailquote.numerics.measures import at_return_periods
from tailquote.portfolio.block_run import Years
from tailquote.portfolio.result import PortfolioRiskResult

_LONGEST_PERIOD = 1000
_CONTRIBUTORS = 10
_MOST_BARS = 40
_LONGEST_LABEL = 36


def book_figures(result: PortfolioRiskResult, years: Years) -> tuple[Figure, ...]:
    figures = _exceedance(result, years), _contributors(result)
    return (*figures, _by_year(result)) if result.by_year else figures


def _exceedance(result: PortfolioRiskResult, years: Years) -> Figure:
    periods = np.geomspace(1, min(result.years, _LONGEST_PERIOD), 150)
    return Figure(
        name="book_exceedance",
        title="What the book can lose",
        x=Axis(title="Return period", unit="years", log=True),
        y=Axis(title="Payout", unit="money"),
        series=(
            Series.of("Whole year", "line", periods, at_return_periods(years.payouts, periods)),
            Series.of("Largest event", "line", periods, at_return_periods(years.largest, periods)),
            Series(name="Premium", mark="horizontal", y=(result.premium,), tone="muted"),
        ),
        note="The payout at 200 is passed in one year out of 200, on average.",
    )


def _contributors(result: PortfolioRiskResult) -> Figure:
    largest = sorted(result.quotes, key=lambda one: -one.cvar_contribution)[:_CONTRIBUTORS]
    # Numbered, because two quotes can have one name.
    labels = [f"{place}. {_short(one.name)}" for place, one in enumerate(largest, 1)]
    return Figure(
        name="cvar_contributions",
        title="The quotes that drive the worst years",
        x=Axis(title="Quote"),
        y=Axis(title="CVaR", unit="money"),
        series=(
            Series.bars("In the book", labels, [one.cvar_contribution for one in largest]),
            Series.bars("On its own", labels, [one.cvar for one in largest], tone="muted"),
        ),
        note=f"The mean payout in the book's worst {100 * result.tail_share:g}% of years, beside "
        "that in the quote's own worst years.",
    )


def _short(name: str) -> str:
    return name if len(name) <= _LONGEST_LABEL else f"{name[: _LONGEST_LABEL - 1]}…"


def _by_year(result: PortfolioRiskResult) -> Figure:
    years, payouts = zip(*((one.year, one.payout) for one in result.by_year), strict=True)
    if len(years) <= _MOST_BARS:
        paid = Series.bars("Payout", [str(year) for year in years], payouts)
    else:
        paid = Series.of("Payout", "points", years, payouts)
    absent = set(result.not_in_by_year)
    expected = sum(one.expected_payout for one in result.quotes if one.quote_id not in absent)
    return Figure(
        name="book_by_year",
        title="Today's book in past years",
        x=Axis(title="Year"),
        y=Axis(title="Payout", unit="money"),
        series=(
            paid,
            Series(name="Expected payout", mark="horizontal", y=(expected,), tone="muted"),
        ),
        note=f"Quotes that know these years, and are shown: {len(result.quotes) - len(absent):,} "
        f"of {len(result.quotes):,}.",
    )
