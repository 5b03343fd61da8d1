"""From a history of an index to a priced and scored trigger."""

from dataclasses import replace
from functools import partial

import numpy as np

from tailquote.contract import Subject
from tailquote.data import Table
from tailquote.errors import Notice
from tailquote.index_trigger.contract import IndexTriggerContract, TriggerRule
from tailquote.index_trigger.figures import trigger_figures
from tailquote.index_trigger.findings import table_points, tail_fit, trend_fit
from tailquote.index_trigger.fitting.fit import fit_schedule, objective_value
from tailquote.index_trigger.inputs import TriggerHistory, read_history
from tailquote.index_trigger.law.index_law import IndexLaw
from tailquote.index_trigger.law.intervals import (
    LawUncertainty,
    TrendUncertainty,
    law_uncertainty,
    with_trend_error,
)
from tailquote.index_trigger.notices import design_notices, price_notices
from tailquote.index_trigger.result import IndexTriggerResult
from tailquote.index_trigger.spec import IndexTriggerSpec
from tailquote.index_trigger.trend_notices import trend_notices, with_detrended_burn
from tailquote.laws import DiscreteLaw
from tailquote.layer import Layer
from tailquote.loading import FlatLoading
from tailquote.method import Calibration, Progress, no_progress, stage
from tailquote.numerics.ranks import row_keys
from tailquote.payout_table import TriggerPayout, TriggerSchedule, oriented
from tailquote.pricing import Terms
from tailquote.pricing.pricer import Pricing
from tailquote.recording import with_origin
from tailquote.records import Floats, Ints
from tailquote.scorecard import Scorecard, scorecard


def calibrate_index_trigger(
    data: Table, spec: IndexTriggerSpec, *, progress: Progress = no_progress
) -> Calibration[IndexTriggerResult, IndexTriggerContract]:
    """Prices a table from an index to an amount, after fitting it to the losses if asked.

    The technical premium is (1 + loading) × frequency × E[table(index)]. The index has the law
    of the rows (the burn), or that law with a generalised Pareto tail (Pickands, 1975), which is
    fitted or averaged over its shapes and scales.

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
    paid, actual = schedule.pay(history.restated), schedule.pay(history.severity)
    card, score_warnings = _scorecard(spec, history, schedule, premium, stage(progress, 0.2, 1))
    interval_warnings: list[Notice] = []
    pricing = Pricing.of(contract, Terms())
    interval = pricing.interval(count * premium, interval_warnings)
    result = IndexTriggerResult(
        rows_used=len(paid),
        basis=history.frequency.basis,
        payout=contract.rule.payout,
        points=table_points(contract, history),
        expected_payout=count * contract.law.mean(),
        premium=count * premium,
        premium_interval=interval,
        premium_per_event=premium,
        burn_cost=count * float(np.sort(paid).mean()),
        tail_fit=tail_fit(spec, history.law, contract),
        trend_fit=trend_fit(spec, history, actual),
        objective_value=objective_value(
            history.loss, actual[history.scored], premium, spec.fit, spec.tail_share
        )
        if spec.fit
        else None,
        rows_scored=len(history.loss),
        scorecard=card,
    )
    caveats = (
        *with_detrended_burn(spec, history, schedule),
        *trend_notices(spec, history, schedule),
        *price_notices(spec, history, schedule, result),
    )
    contract = with_origin(contract.replace(warnings=caveats), history.sample, paid)
    if spec.detrend and contract.source:
        contract = contract.replace(source=contract.source.replace(detrended=True))
    progress(1)
    return Calibration(
        result=result,
        contract=contract,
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
    law = history.law
    subject = None
    if spec.loss:
        attachment, limit = spec.layer.attachment, spec.layer.limit
        subject = Subject(loss=spec.loss, attachment=attachment, limit=limit, period=spec.period)
    return IndexTriggerContract(
        rule=TriggerRule(
            index=spec.index[0],
            direction=spec.direction,
            payout=schedule.as_payout(spec.direction),
            bounds=spec.bounds,
        ),
        law=law.payout_law(schedule),
        frequency=history.frequency,
        loading=FlatLoading(loading=spec.loading),
        uncertainty=_uncertainty(spec, history, schedule),
        observed=DiscreteLaw.of(schedule.pay(law.severity)) if law.has_tail else None,
        subject=subject,
        currency=spec.currency,
        unit=spec.unit,
    )


def _uncertainty(
    spec: IndexTriggerSpec, history: TriggerHistory, schedule: TriggerSchedule
) -> LawUncertainty | TrendUncertainty:
    law, detrending = history.law, history.detrending
    region = partial(
        law_uncertainty, schedule=schedule, frequency=history.frequency, seed=spec.seed
    )
    if detrending is None:
        return region(law, spec.confidence)
    margin = detrending.slope_margin(spec.confidence)

    def law_at(share: float) -> IndexLaw:
        return law.moved_to(oriented(detrending.restated(share * margin), spec.direction))

    return with_trend_error(region, law, law_at, schedule, spec.confidence)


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
        held_out = history.scored[test]
        law = replace(history.law, severity=np.sort(np.delete(history.restated, held_out)))
        table = _schedule(spec, history, train, law)
        if spec.detrend:
            law = IndexLaw(np.sort(np.delete(history.severity, held_out)))
        return table.pay(severity[test]), (1 + spec.loading) * law.expected_payout(table)

    if spec.detrend:
        # The payouts are those of the past, so they are set against the past's own price.
        premium = (1 + spec.loading) * IndexLaw(np.sort(history.severity)).expected_payout(schedule)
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
