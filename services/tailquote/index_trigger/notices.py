"""What the reader of a trigger's price must know."""

from collections.abc import Iterator

import numpy as np

from tailquote.errors import Notice, amount, listing
from tailquote.index_trigger.inputs import TriggerHistory
from tailquote.index_trigger.result import IndexTriggerResult, TriggerTail
from tailquote.index_trigger.spec import IndexTriggerSpec
from tailquote.numerics.ranks import rank_correlation
from tailquote.payout_table import TriggerSchedule, oriented

_FEW_EXCEEDANCES = 30
# An index is taken as rounded where more than this share of the pairs in its tail are ties.
_TIED_PAIRS = 0.05
_MOST_ROWS = 0.6
_ROUNDING = 1e-9


def price_notices(
    spec: IndexTriggerSpec,
    history: TriggerHistory,
    schedule: TriggerSchedule,
    result: IndexTriggerResult,
) -> Iterator[Notice]:
    """Caveats on the price, which every quote repeats."""
    law, name = history.law, repr(spec.index[0])
    worst = amount(float(oriented(law.severity[-1], spec.direction)))
    unseen = [
        amount(point.index)
        for point, level, rise in zip(result.points, schedule.levels, schedule.rises, strict=True)
        if rise > 0 and not point.times_reached and level <= law.bound
    ]
    beyond = f"No row reaches {listing(unseen)} in {name}: the worst is {worst}."
    if not schedule.amounts.any():
        why = "No table beats having no cover on this objective, so every" if spec.fit else "Every"
        yield Notice(code="pays_nothing", message=f"{why} amount is 0, and so is the price.")
    elif not schedule.most_up_to(law.bound):
        yield Notice(
            code="zero_price",
            message=f"The table pays on no {name} within `bounds`, so its price is zero. Check "
            "`direction`, `bounds` and the unit of the points.",
        )
    elif result.expected_payout == 0:
        yield Notice(
            code="zero_price" if law.has_tail else "zero_burn_price",
            message=f"The table pays on no row (the worst {name} is {worst}), and its price is "
            "zero. The cover is not free. Check `direction` and the unit of the points"
            + ("." if law.has_tail else ", or set `index_law` to `averaged` or `fitted`."),
        )
    elif unseen and law.has_tail:
        yield Notice(
            code="point_extrapolated",
            message=f"{beyond} That part of the price rests on the fitted tail alone, and its "
            "interval does not allow for another form of tail.",
        )
    elif unseen:
        yield Notice(
            code="point_never_reached",
            message=f"{beyond} The burn and its interval count what the table adds beyond the "
            "worst row as free. Set `index_law` to `averaged` or `fitted` to price it.",
        )
    if 0 < (most := schedule.most_up_to(law.bound)) < schedule.amounts.max():
        yield Notice(
            code="point_beyond_bounds",
            message=f"The table goes on beyond `bounds`, so it can never pay more than "
            f"{amount(most)} of its {amount(schedule.amounts.max())}. Check the points.",
        )
    if (schedule.rises < 0).any():
        falls = [amount(result.points[i].index) for i in np.flatnonzero(schedule.rises < 0)]
        yield Notice(
            code="payout_falls",
            message=f"The amount falls at {listing(falls)}, so a worse event can pay less. It is "
            "priced as written. Each amount is the whole payout, not an addition to the last.",
        )
    if spec.payout and schedule.pay(law.severity[:1])[0] > 0:
        yield Notice(
            code="pays_on_every_row",
            message=f"The table pays even on the mildest {name} in the data. Check `direction` "
            "and the unit of the points. If milder events happen and are not in the data, the "
            "price is too low.",
        )
    elif spec.payout and len(result.points) == 1:
        yield from _direction_unproven(spec, result.points[0].times_reached / len(law.severity))
    if result.tail_fit:
        yield from _tail_notices(spec, history, result, result.tail_fit)


def _direction_unproven(spec: IndexTriggerSpec, paying_share: float) -> Iterator[Notice]:
    """The order of several points shows which way a table runs, and one point does not."""
    is_pressure = "pressure" in spec.index[0].casefold() and spec.direction == "above"
    if paying_share > _MOST_ROWS and (spec.one_per_period or is_pressure):
        yield Notice(
            code="pays_in_most_periods",
            message=f"The table pays on {paying_share:.0%} of the rows, where {spec.index[0]!r} is "
            f"at or {spec.direction} its point. Check `direction`, and that each row is the whole "
            "period that the point was written for.",
        )


def _tail_notices(
    spec: IndexTriggerSpec, history: TriggerHistory, result: IndexTriggerResult, tail: TriggerTail
) -> Iterator[Notice]:
    if tail.shape_held and tail.free_end is not None:
        yield Notice(
            code="tail_shape_held",
            message=f"The tail's shape is held at 0. A free fit has shape {tail.free_shape:.2f} "
            f"and ends at {amount(tail.free_end)}, which would make any point beyond that free. "
            "The exponential tail in its place is cautious for remote points. With `index_law` "
            "set to `averaged`, both kinds of tail are weighed.",
        )
    bound = float(oriented(history.law.bound, spec.direction))
    unseen = any(point.index == bound and not point.times_reached for point in result.points)
    if unseen and (result.payout.kind == "step" or len(result.points) == 1):
        yield Notice(
            code="bound_never_reached",
            message=f"A step pays only where the index is exactly {amount(bound)}, and no row is. "
            "It is priced as the chance of coming within rounding of that bound. If the index can "
            "stop dead there, as degree days do at zero, the price is too low.",
        )
    if tail.tail_count < _FEW_EXCEEDANCES:
        yield Notice(
            code="few_exceedances",
            message=f"The tail rests on {tail.tail_count} rows, so its interval is itself rough.",
        )
    _, repeats = np.unique(history.law.excesses, return_counts=True)
    on_bound = np.count_nonzero(history.law.severity == history.law.bound)
    in_tail = any(
        point.times_reached <= tail.tail_count + on_bound and point.index != bound
        for point in result.points
    )
    if in_tail and repeats @ (repeats - 1) > _TIED_PAIRS * tail.tail_count * (tail.tail_count - 1):
        yield Notice(
            code="index_rounded",
            message="Many rows in the tail share a reading, as a rounded or capped index does. "
            "The fitted tail is smooth, so it underprices a step that sits on such a reading. If "
            "the index will be rounded at settlement, price each step half a rounding unit milder.",
        )
    burn, upper = (1 + spec.loading) * result.burn_cost, result.premium_interval.upper
    if upper is not None and burn > upper * (1 + _ROUNDING):
        yield Notice(
            code="burn_above_fitted",
            message=f"The loaded burn cost, {amount(burn)}, is above the whole interval of the "
            "fitted price, so the tail may not suit this index. Try another `threshold`.",
        )


def design_notices(
    spec: IndexTriggerSpec, history: TriggerHistory, schedule: TriggerSchedule
) -> Iterator[Notice]:
    """Caveats on the cover's use, which leave its price as it is."""
    loss = history.loss
    if len(loss) and not loss.any():
        yield Notice(
            code="nothing_to_cover",
            message="No row has a loss in the covered layer, so every payout is a false alarm.",
        )
    correlation = rank_correlation(history.severity[history.scored], loss)
    # With no link, Spearman's correlation has a standard deviation of 1 ÷ √(rows − 1).
    if correlation < 0 and correlation < -2.5 / np.sqrt(len(loss) - 1):
        yield Notice(
            code="direction_opposes_loss",
            message=f"Losses are smaller, not larger, where {spec.index[0]!r} is further "
            f"{spec.direction}. Check `direction`.",
        )
    if spec.fit and schedule.amounts.any() and len(schedule.levels) < spec.fit.point_count:
        yield Notice(
            code="fewer_points",
            message=f"The table has {len(schedule.levels)} of the {spec.fit.point_count} points "
            "allowed: the search found no gain from more.",
        )
