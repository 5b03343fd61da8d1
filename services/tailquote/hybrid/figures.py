"""The charts of the hybrid calibration and its studies."""

from collections.abc import Sequence

import numpy as np

from tailquote.figures import Axis, Figure, Series
from tailquote.hybrid.result import HybridCappedPair, HybridLearningPoint, HybridResult
from tailquote.hybrid.solver.design import Outcome, Setting
from tailquote.scorecard import payout_against_loss

_SHARE_PAID = Axis(title="Mean share of the loss that is paid", unit="share")
_CRITERIA = {
    "share": Axis(title="Criterion"),
    "cvar": Axis(title="CVaR of the money kept", unit="money"),
    "variance": Axis(title="Variance of the money kept"),
}
_ROWS = Axis(title="Rows with a known loss", unit="rows", log=True)


def calibration_figures(
    setting: Setting, outcome: Outcome, result: HybridResult
) -> tuple[Figure, ...]:
    return (
        _payout_against_index(setting, outcome),
        payout_against_loss(outcome.loss, outcome.paid),
        _frontier(result) if result.objective == "share" else _risk_frontier(result),
        _criterion(result),
    )


def _payout_against_index(setting: Setting, outcome: Outcome) -> Figure:
    rule, index = outcome.rule, setting.events.index
    s, large = rule.threshold, outcome.loss > rule.threshold
    shown = large | outcome.fired
    if index.shape[1] == 1:
        at, note = 0, None
        grid = np.linspace(index.min(), index.max(), 200)[:, None]
        series = [Series.of("Index payout", "line", grid[:, 0], rule.index_payout(grid))]
        if rule.payout.cap != "none":
            cap = s * rule.tail.cap(grid, s, rule.payout.cap)
            seen = cap <= max(outcome.loss[-1], rule.maximum_payout)
            series.append(Series.of("Cap", "line", grid[seen, 0], cap[seen], tone="muted"))
    else:
        offered = rule.index_payout(index[shown], setting.events.insured_value[shown])
        centred = index[shown] - index[shown].mean(axis=0)
        moves = np.abs(np.log(offered / s) @ centred) / np.maximum(centred.std(axis=0), 1e-300)
        at = int(moves.argmax())
        note = "Shown against the column that it follows most; the others make the scatter."
        series = [Series.of("Index payout", "points", index[shown, at], offered)]
    losses = Series.of(
        "Large losses", "points", index[large, at], outcome.loss[large], tone="muted"
    )
    series.append(Series(name="Threshold", mark="horizontal", y=(s,), tone="muted"))
    if rule.trigger_level:
        series.append(Series(name="Trigger level", mark="horizontal", y=(rule.trigger_level,)))
    return Figure(
        name="payout_against_index",
        title="Payout against index",
        x=Axis(title=rule.columns[at]),
        y=Axis(title="Amount", unit="money", log=True),
        series=(losses, *series),
        note=note,
    )


def _frontier(result: HybridResult) -> Figure:
    premiums = [point.premium for point in result.frontier]
    covered = [point.covered_ratio for point in result.frontier]
    paid = np.array([point.compensation_ratio for point in result.frontier], dtype=np.float64)
    series = (
        Series.of("Up to the loss", "line", premiums, covered),
        Series.of("With overpayment", "line", premiums, paid, tone="muted"),
        Series.of("Chosen", "points", [result.premium], [result.covered_ratio], tone="alert"),
    )
    return Figure(
        name="frontier",
        title="What each premium buys",
        x=Axis(title=f"Premium {result.basis.replace('_', ' ')}", unit="money"),
        y=_SHARE_PAID,
        series=tuple(one for one in series if one.x),
        note="The gap between the lines is money paid beyond the loss.",
    )


def _risk_frontier(result: HybridResult) -> Figure:
    premiums = [point.premium for point in result.frontier]
    return Figure(
        name="frontier",
        title="What each premium buys",
        x=Axis(title=f"Premium {result.basis.replace('_', ' ')}", unit="money"),
        y=_CRITERIA[result.objective],
        series=(
            Series.of("Best payout", "line", premiums, [one.criterion for one in result.frontier]),
            Series.of("Chosen", "points", [result.premium], [result.criterion], tone="alert"),
        ),
        note="Lower is better. The figures are for one event, on the rows of the design.",
    )


def _criterion(result: HybridResult) -> Figure:
    curve = result.criterion_curve
    if len(result.theta) == 1:
        axis, chosen, x = Axis(title="θ"), result.theta[0], [point.theta[0] for point in curve]
    else:
        axis = Axis(title="Premium per event", unit="money")
        chosen, x = result.premium_per_event, [point.premium_per_event for point in curve]
    better = "Higher" if result.objective == "share" else "Lower"
    budget = " The budget rules out what costs more." if result.premium_budget else ""
    return Figure(
        name="criterion",
        title="The criterion as the payout is lowered or raised",
        x=axis,
        y=_CRITERIA[result.objective],
        series=(
            Series.of("Criterion", "line", x, [point.criterion for point in curve]),
            Series.of("Chosen", "points", [chosen], [result.criterion], tone="alert"),
        ),
        note=f"{better} is better.{budget}",
    )


def learning_figures(points: Sequence[HybridLearningPoint]) -> tuple[Figure, ...]:
    sizes = [point.size for point in points]
    least, greatest = np.array([point.tail_index_range for point in points]).T
    return (
        Figure(
            name="learning_curve",
            title="Error of each estimator",
            x=_ROWS,
            y=Axis(title="Largest error in the criterion"),
            series=(
                Series.of("One step", "line", sizes, [point.one_step_error for point in points]),
                Series.of("Two steps", "line", sizes, [point.two_step_error for point in points]),
            ),
            note="Lower is better. One step on all rows is the reference, so it ends at zero.",
        ),
        Figure(
            name="tail_index_by_size",
            title="The fitted tail as losses are added",
            x=_ROWS,
            y=Axis(title="Tail index"),
            series=(Series.of("Range over the index", "band", sizes, least, upper=greatest),),
        ),
    )


def capped_figures(pairs: Sequence[HybridCappedPair]) -> tuple[Figure, ...]:
    thresholds, first = np.unique([pair.threshold for pair in pairs], return_index=True)
    ratios = [
        Series.of("Hybrid", "line", thresholds, [pairs[i].hybrid_covered_ratio for i in first])
    ]
    caps = [Series.of("The threshold", "line", thresholds, thresholds, tone="muted")]
    for loading in sorted({pair.index_loading for pair in pairs}):
        own = [p for p in pairs if p.index_loading == loading and p.equal_price_cap is not None]
        if own := sorted(own, key=lambda pair: pair.threshold):
            x, y, cap = np.array(
                [(p.threshold, p.capped_covered_ratio, p.equal_price_cap) for p in own]
            ).T
            name = f"Capped, at an index loading of {100 * loading:g}%"
            ratios.append(Series.of(name, "line", x, y))
            caps.append(Series.of(name, "line", x, cap))
    axis = Axis(title="Threshold of the hybrid", unit="money")
    return (
        Figure(
            name="hybrid_vs_capped",
            title="Cover at the same price",
            x=axis,
            y=_SHARE_PAID,
            series=tuple(ratios),
            note="Overpayment is not counted.",
        ),
        Figure(
            name="equal_price_cap",
            title="The cap that costs as much as the hybrid",
            x=axis,
            y=Axis(title="Cap", unit="money"),
            series=tuple(caps),
        ),
    )
