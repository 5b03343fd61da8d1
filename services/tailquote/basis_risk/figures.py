"""Charts of basis risk."""

from tailquote.basis_risk.result import BasisRiskResult, EventPayoutsResult
from tailquote.basis_risk.spec import BasisRiskPenalty
from tailquote.figures import Axis, Figure, Series
from tailquote.records import Floats


def _risk_axis(result: BasisRiskResult, penalty: BasisRiskPenalty, *, log: bool = False) -> Axis:
    yearly = not isinstance(result, EventPayoutsResult) or result.basis == "per_year"
    unit = "money" if penalty.kind == "linear" else "penalty units"
    return Axis(title=f"Basis risk a {'year' if yearly else 'period'}", unit=unit, log=log)


def bounds_by_order(result: BasisRiskResult, penalty: BasisRiskPenalty) -> Figure:
    """How the bounds narrow as more moments are known."""
    orders = [one.order for one in result.bounds]
    lower, upper = zip(*((one.sharp.lower, one.sharp.upper) for one in result.bounds), strict=True)
    series = [
        Series.of("Sharp bounds", "band", orders, lower, upper=upper),
        Series.of("Sharp bounds", "points", orders * 2, lower + upper),
    ]
    for name, safe in (("Published bounds", True), ("Published, not guaranteed", False)):
        shown = [one for one in result.bounds if one.s_convex_guaranteed == safe and one.order > 2]
        ends = [one.s_convex.lower for one in shown] + [one.s_convex.upper for one in shown]
        if shown:
            at = [one.order for one in shown] * 2
            series.append(Series.of(name, "points", at, ends, tone="muted" if safe else "alert"))
    if isinstance(result, EventPayoutsResult):
        worst = [one.sharp.upper for one in result.mean_loss_bounds]
        series.append(Series.of("Worst case, paying the mean loss", "points", orders, worst))
    if result.expected is not None:
        series.append(Series(name="Under the stated laws", mark="horizontal", y=(result.expected,)))
    heights = [y for one in series for y in (*one.y, *one.upper)]
    return Figure(
        name="bounds_by_order",
        title="Bounds on basis risk, by order",
        x=Axis(title="Order", unit="moments known + 1"),
        y=_risk_axis(result, penalty, log=0 < 20 * min(heights) < max(heights)),
        series=tuple(series),
        note="Whatever the exposure laws, the basis risk lies between the sharp bounds.",
    )


def largest_events(result: BasisRiskResult, penalty: BasisRiskPenalty) -> Figure:
    """Where better knowledge, or another payout, would help most."""
    events = result.largest_events
    labels = [one.event for one in events]
    if len(set(labels)) < len(labels):
        labels = [f"{one.event} (row {one.row})" for one in events]
    return Figure(
        name="largest_events",
        title="The events that add most to the worst case",
        x=Axis(title="Event"),
        y=_risk_axis(result, penalty),
        series=(Series.bars("Worst case", labels, [one.contribution for one in events]),),
        note=f"Together they make {sum(one.share for one in events):.0%} of the sharp upper bound.",
    )


def payout_against_mean_loss(mean_loss: Floats, payout: Floats) -> Figure:
    """The chosen payouts beside the plain choice."""
    ends = [0.0, float(mean_loss.max())]
    return Figure(
        name="payout_against_mean_loss",
        title="Payout against mean loss",
        x=Axis(title="Mean loss of the event", unit="money"),
        y=Axis(title="Payout", unit="money"),
        series=(
            Series.of("Payout equals mean loss", "line", ends, ends, tone="muted"),
            Series.of("Events", "points", mean_loss, payout),
        ),
        note="Events below the line are paid less than their mean loss.",
    )
