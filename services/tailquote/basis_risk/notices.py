"""What a reader of the bounds, and of the chosen payouts, must be told."""

from collections.abc import Iterator

from tailquote.basis_risk.assessment import Assessment
from tailquote.basis_risk.result import BasisRiskOrder, EventPayoutsResult
from tailquote.errors import Notice, listing

# A gap of more than this share of its bound is worth telling.
_WIDE_GAP = 1e-5
# Beside the upper bound, a lower one smaller than this share is zero.
_NEGLIGIBLE = 1e-6
_ROUNDING = 1e-12
_LOW_COVER = 0.5


def bound_notices(assessed: Assessment) -> Iterator[Notice]:
    kind, bounds = assessed.spec.penalty.kind, assessed.bounds()
    if unsafe := [one.order for one in bounds if not one.s_convex_guaranteed]:
        yield Notice(
            code="s_convex_not_guaranteed",
            message=f"At order {listing(unsafe, most=9)} the {kind} penalty is not s-convex, so "
            "the `s_convex` figures are not bounds. Use the `sharp` ones, which always hold.",
        )
    if loose := [one.order for one in bounds if _is_loose(one)]:
        yield Notice(
            code="bound_not_attained",
            message=f"At order {listing(loose, most=9)} the sharp bounds hold, but no law was "
            "found that attains them closely. They may be too wide by as much as `gap`.",
        )
    if assessed.rounded:
        yield Notice(
            code="moments_rounded",
            message=f"For {assessed.rounded:,} events the loss varies so little that its higher "
            "moments are lost in rounding. They keep the wider bounds of their lower moments.",
        )
    if kind != "linear":
        yield Notice(
            code="depends_on_unit",
            message=f"The {kind} penalty depends on the unit of money: the same table in another "
            "unit gives other figures, and they are scores, not amounts.",
        )


def _is_loose(one: BasisRiskOrder) -> bool:
    lower = max(one.sharp.lower, _NEGLIGIBLE * one.sharp.upper)
    return one.gap.upper > _WIDE_GAP * one.sharp.upper or one.gap.lower > _WIDE_GAP * lower


def payout_notices(result: EventPayoutsResult) -> Iterator[Notice]:
    if result.columns.event is None:
        yield Notice(
            code="events_numbered",
            message="The table has no `event` column, so the contract knows each event by its row "
            "number, counted from 1. Map a column to `event` in `columns` to use names.",
        )
    cover = result.expected_payout / result.expected_loss if result.expected_loss else 1.0
    if cover < _LOW_COVER:
        cause = (
            "The budget allows no more."
            if result.budget_binds
            else "For a skewed loss the best single payout is far below the mean; a higher "
            "`shortfall_weight` raises it."
        )
        message = f"The payouts come to {cover:.0%} of the expected loss. {cause}"
        yield Notice(code="payouts_below_losses", message=message)
    if cover > 1 / _LOW_COVER:
        yield Notice(
            code="payouts_above_losses",
            message=f"The payouts come to {cover:,.1f} times the expected loss, because the "
            "penalty weighs a shortfall far above an overpayment. Soften it, or set "
            "`premium_budget`.",
        )
    allowed = _WIDE_GAP * result.bounds[-1].sharp.upper + _ROUNDING * result.expected_loss
    if result.optimality_gap > allowed:
        yield Notice(
            code="payouts_not_optimal",
            message="The search stopped short: other payouts could lower the worst case by as "
            "much as `optimality_gap`. The bounds and the price are those of the payouts given.",
        )
