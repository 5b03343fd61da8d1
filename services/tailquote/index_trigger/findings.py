"""What a result says of the table's points, the tail and the trend."""

import numpy as np

from tailquote.index_trigger.contract import IndexTriggerContract
from tailquote.index_trigger.inputs import TriggerHistory
from tailquote.index_trigger.law.index_law import IndexLaw
from tailquote.index_trigger.result import TriggerPoint, TriggerTail, TriggerTrend
from tailquote.index_trigger.spec import IndexTriggerSpec
from tailquote.payout_table import Ramps, oriented
from tailquote.records import Floats, Interval
from tailquote.tails import fit_gpd
from tailquote.uncertainty import TailUncertainty


def table_points(
    contract: IndexTriggerContract, history: TriggerHistory
) -> tuple[TriggerPoint, ...]:
    levels, severity = contract.rule.schedule.levels, history.law.severity
    reached = len(severity) - np.searchsorted(severity, levels, side="left")
    chances = np.minimum(history.law.means(Ramps(levels, levels)), 1)
    return tuple(
        TriggerPoint(
            index=index,
            amount=amount,
            times_reached=times,
            probability=chance,
            return_period=1 / (chance * history.frequency.count) if chance > 1e-100 else None,
        )
        for (index, amount), times, chance in zip(
            contract.rule.payout.points, reached.tolist(), chances.tolist(), strict=True
        )
    )


def tail_fit(
    spec: IndexTriggerSpec, law: IndexLaw, contract: IndexTriggerContract
) -> TriggerTail | None:
    tails, single = law.tails, law.single_tail
    if not law.has_tail:
        return None
    region = getattr(contract.uncertainty, "at_fitted_slope", contract.uncertainty)
    if isinstance(region, TailUncertainty):
        lower, upper = region.outline.shape_range
    elif tails:
        outside = (1 - spec.confidence) / 2
        lower, upper = tails.shapes[tails.quantiles(np.array([outside, 1 - outside]))]
    if single:
        shape, scale, bounded = single.shape, single.scale, None
    elif tails:
        shape, scale = float(tails.weights @ tails.shapes), float(tails.weights @ tails.scales)
        bounded = tails.weights[tails.shapes < 0].sum()

    free, end, bound = fit_gpd(law.room.stretched(law.excesses)), None, np.array([law.bound])
    if free.shape < 0:
        end = law.threshold + law.room.unstretched(np.array(-free.scale / free.shape))
    return TriggerTail(
        threshold=float(oriented(law.threshold, spec.direction)),
        tail_count=len(law.excesses),
        tail_index=shape,
        tail_index_interval=Interval(
            lower=min(lower, shape), upper=upper, confidence=spec.confidence, method=region.method
        ),
        scale=scale,
        shape_held=single is not None and free.shape < 0,
        free_shape=free.shape,
        free_end=None if end is None else float(oriented(end, spec.direction)),
        bounded_weight=bounded,
        mass_at_bound=law.means(Ramps(bound, bound))[0] if np.isfinite(law.bound) else None,
    )


def trend_fit(
    spec: IndexTriggerSpec, history: TriggerHistory, actual_payouts: Floats
) -> TriggerTrend | None:
    detrending = history.detrending
    if detrending is None:
        return None
    slope, margin = detrending.slope, detrending.slope_margin(spec.confidence)
    return TriggerTrend(
        slope=slope,
        slope_interval=Interval(
            lower=slope - margin, upper=slope + margin, confidence=spec.confidence, method="student"
        ),
        mean_index=detrending.line.at(detrending.request.to)[0],
        actual_burn_cost=history.frequency.count * np.sort(actual_payouts).mean(),
    )
