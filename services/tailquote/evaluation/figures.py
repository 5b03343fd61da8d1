"""The charts of a backtest and a comparison."""

from collections.abc import Iterator, Sequence

import numpy as np

from tailquote.evaluation.lineup import Lineup
from tailquote.evaluation.result import BacktestYear, ComparedContract
from tailquote.figures import Axis, Figure, Series


def payouts_by_year(years: Sequence[BacktestYear]) -> Figure:
    labels = [year.year for year in years]
    payouts, losses, premiums = np.array(
        [(year.payout, year.covered_loss, year.premium) for year in years], dtype=np.float64
    ).T
    partial = np.array([year.rows_unsettled > 0 for year in years])
    series = (
        Series.of("Covered loss", "points", labels, losses, tone="muted"),
        Series.of("Payout", "points", labels, np.where(partial, np.nan, payouts)),
        Series.of(
            "Payout, with rows unsettled",
            "points",
            labels,
            np.where(partial, payouts, np.nan),
            tone="alert",
        ),
        Series.of("Premium", "line", labels, premiums),
    )
    return Figure(
        name="payouts_by_year",
        title="What each year would have paid",
        x=Axis(title="Year"),
        y=Axis(title="Amount", unit="money"),
        series=tuple(one for one in series if one.x),
    )


def comparison_figures(sides: Sequence[ComparedContract], lineup: Lineup) -> Iterator[Figure]:
    names = [f"{number}. {side.method} ({side.contract})" for number, side in enumerate(sides, 1)]
    scores = [side.scorecard.in_sample for side in sides]
    bars = []
    for measure, falls in (
        ("Variance", [one.variance for one in scores]),
        ("CVaR", [one.cvar for one in scores]),
    ):
        shares = {
            name: fall.share_of_indemnity
            for name, fall in zip(names, falls, strict=True)
            if fall.share_of_indemnity is not None
        }
        if shares:
            bars.append(Series.bars(measure, list(shares), list(shares.values())))
    if bars:
        yield Figure(
            name="share_of_indemnity",
            title="Protection for the money",
            x=Axis(title="Contract"),
            y=Axis(title="Fall in risk, against perfect indemnity", unit="share"),
            series=tuple(bars),
            note="100% is the fall that perfect indemnity gives at that contract's own price.",
        )

    size = len(lineup.loss)
    worst = np.unique(np.geomspace(1, size, 150).round().astype(np.intp))
    curves = [
        Series.of("No cover", "line", worst / size, -np.sort(-lineup.loss)[worst - 1], tone="muted")
    ]
    for name, net in zip(names, lineup.loss - lineup.payouts + lineup.premiums, strict=True):
        curves.append(Series.of(name, "line", worst / size, -np.sort(-net)[worst - 1]))
    yield Figure(
        name="net_loss",
        title="Loss net of payout and premium",
        x=Axis(title="Share of rows with a net loss at least this large", unit="share", log=True),
        y=Axis(title="Net loss", unit="money"),
        series=tuple(curves),
        note="The lower a curve on the left, the better the cover protects in the worst cases.",
    )
