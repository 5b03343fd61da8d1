"""From a history of an index to a priced and scored trigger."""

import numpy as np

from tailquote.contract import Subject
from tailquote.data import Table
from tailquote.errors import Notice
from tailquote.index_trigger.contract import IndexTriggerContract, TriggerRule
from tailquote.index_trigger.figures import trigger_figures
from tailquote.index_trigger.fitting.fit import fit_schedule, objective_value
from tailquote.index_trigger.index_law import IndexLaw
from tailquote.index_trigger.inputs import TriggerHistory, read_history
from tailquote.index_trigger.notices import design_notices, price_notices
from tailquote.index_trigger.result import IndexTriggerResult, TriggerPoint, TriggerTail
from tailquote.index_trigger.spec import IndexTriggerSpec
from tailquote.laws import DiscreteLaw
from tailquote.layer import Layer
from tailquote.loading import FlatLoading
from tailquote.method import Calibration, Progress, no_progress, stage
from tailquote.numerics.ranks import row_keys
from tailquote.payout_table import Ramps, TriggerPayout, TriggerSchedule, oriented
from tailquote.pricing import Terms
from tailquote.pricing.pricer import Pricing
from tailquote.recording import with_origin
from tailquote.records import Floats, Interval, Ints
from tailquote.scorecard import Scorecard, scorecard
from tailquote.tails import fit_gpd
from tailquote.uncertainty import SampleUncertainty, TailUncertainty


def calibrate_index_trigger(
    data: Table, spec: IndexTriggerSpec, *, progress: Progress = no_progress
) -> Calibration[IndexTriggerResult, IndexTriggerContract]:
    """Prices a table from an index to an amount, after fitting it to the losses if asked.

    The technical premium is (1 + loading) × frequency × E[table(index)]. The index has the law
    of the rows (the burn), or that law with a generalised Pareto tail (Pickands, 1975).

    >>> payout = {"kind": "step", "points": [[100, 10], [130, 30]]}
    >>> spec = IndexTriggerSpec(index=["wind"], payout=payout, years=10, loading=0.25)
    >>> calibration = calibrate_index_trigger({"wind": [80, 100, 120, 135]}, spec)
    >>> calibration.result.premium  # 1.25 × (10 + 10 + 30) ÷ 10
    6.25
    """
    history = read_history(data, spec)
    schedule = _schedule(spec, history, np.arange(len(history.loss)), history.law)
    progress(0.2)
    contract = _contract(spec, history, schedule)
    count, premium = history.frequency.count, contract.loading.premium(contract.law, Layer())
    paid = schedule.pay(history.severity)
    card, score_warnings = _scorecard(spec, history, schedule, premium, stage(progress, 0.2, 1))
    interval_warnings: list[Notice] = []
    pricing = Pricing.of(contract, Terms())
    interval = pricing.interval(count * premium, interval_warnings)
    result = IndexTriggerResult(
        rows_used=len(paid),
        basis=history.frequency.basis,
        payout=contract.rule.payout,
        points=_points(contract, history),
        expected_payout=count * contract.law.mean(),
        premium=count * premium,
        premium_interval=interval,
        premium_per_event=premium,
        burn_cost=count * float(np.sort(paid).mean()),
        tail_fit=_tail(spec, history.law, contract),
        objective_value=objective_value(
            history.loss, paid[history.scored], premium, spec.fit, spec.tail_share
        )
        if spec.fit
        else None,
        rows_scored=len(history.loss),
        scorecard=card,
    )
    caveats = (*history.warnings, *price_notices(spec, history, schedule, result))
    progress(1)
    return Calibration(
        result=result,
        contract=with_origin(contract.replace(warnings=caveats), history.sample, paid),
        warnings=(
            *caveats,
            *(interval_warnings if result.expected_payout else ()),
            *design_notices(spec, history, schedule),
            *score_warnings,
        ),
        figures=tuple(trigger_figures(spec, history, schedule)),
    )


def _schedule(
    spec: IndexTriggerSpec, history: TriggerHistory, train: Ints, law: IndexLaw
) -> TriggerSchedule:
    table = spec.table
    if isinstance(table, TriggerPayout):
        return TriggerSchedule.of(table, spec.direction)
    severity = history.severity[history.scored[train]]
    return fit_schedule(severity, history.loss[train], law, table, spec, history.frequency.count)


def _contract(
    spec: IndexTriggerSpec, history: TriggerHistory, schedule: TriggerSchedule
) -> IndexTriggerContract:
    law, size = history.law, len(history.severity)
    uncertainty: SampleUncertainty | TailUncertainty
    if law.tail:
        outline = law.tail.outline(size, spec.confidence)
        uncertainty = TailUncertainty(
            confidence=spec.confidence,
            method="profile_likelihood",
            sample_size=size,
            outline=outline,
        )
    else:
        most = float(schedule.amounts.max())
        uncertainty = SampleUncertainty(
            confidence=spec.confidence, sample_size=size, largest_payout=most
        )
    subject = None
    if spec.loss:
        attachment, limit = spec.layer.attachment, spec.layer.limit
        subject = Subject(loss=spec.loss, attachment=attachment, limit=limit, period=spec.period)
    return IndexTriggerContract(
        rule=TriggerRule(
            index=spec.index[0], direction=spec.direction, payout=schedule.as_payout(spec.direction)
        ),
        law=law.payout_law(schedule),
        frequency=history.frequency,
        loading=FlatLoading(loading=spec.loading),
        uncertainty=uncertainty,
        observed=DiscreteLaw.of(schedule.pay(law.severity)) if law.tail else None,
        subject=subject,
        currency=spec.currency,
        unit=spec.unit,
    )


def _scorecard(
    spec: IndexTriggerSpec,
    history: TriggerHistory,
    schedule: TriggerSchedule,
    premium: float,
    progress: Progress,
) -> tuple[Scorecard | None, tuple[Notice, ...]]:
    if not spec.loss:
        return None, ()
    severity = history.severity[history.scored]

    def refit(train: Ints, test: Ints) -> tuple[Floats, float]:
        # A given table stays as it is, and only its price is found again.
        law = IndexLaw(
            np.sort(np.delete(history.severity, history.scored[test])), history.law.threshold
        )
        table = _schedule(spec, history, train, law)
        return table.pay(severity[test]), (1 + spec.loading) * law.expected_payout(table)

    return scorecard(
        history.loss,
        schedule.pay(severity),
        premium,
        rows=history.rows,
        refit=refit,
        keys=row_keys(severity, history.loss) if history.periods is None else history.periods,
        rng=np.random.default_rng(spec.seed),
        tail_share=spec.tail_share,
        progress=progress,
    )


def _points(contract: IndexTriggerContract, history: TriggerHistory) -> tuple[TriggerPoint, ...]:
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


def _tail(
    spec: IndexTriggerSpec, law: IndexLaw, contract: IndexTriggerContract
) -> TriggerTail | None:
    region = contract.uncertainty
    if law.tail is None or not isinstance(region, TailUncertainty):
        return None
    free = fit_gpd(law.excesses)
    lower, upper = region.outline.shape_range
    end = law.threshold - free.scale / free.shape if free.shape < 0 else None
    return TriggerTail(
        threshold=float(oriented(law.threshold, spec.direction)),
        tail_count=law.tail.count,
        tail_index=law.tail.shape,
        tail_index_interval=Interval(
            lower=lower, upper=upper, confidence=region.confidence, method=region.method
        ),
        scale=law.tail.scale,
        shape_held=free.shape < 0,
        free_shape=free.shape,
        free_end=None if end is None else float(oriented(end, spec.direction)),
    )
