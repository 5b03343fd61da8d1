"""The calibration `zone_index`."""

import numpy as np

from tailquote.contract import Subject
from tailquote.data import Table
from tailquote.errors import Notice
from tailquote.event_record import EventRecord
from tailquote.method import Calibration, Progress, no_progress, stage
from tailquote.recording import with_scope
from tailquote.records import Floats, Ints
from tailquote.scorecard import Scorecard
from tailquote.span import Span
from tailquote.zones.contract import ZoneHistory, ZoneIndexContract, priced_parts
from tailquote.zones.figures import calibration_figures
from tailquote.zones.fit import Fit, compare, cross_validate
from tailquote.zones.history import Cover, Ledger
from tailquote.zones.inputs import Panel, read_panel
from tailquote.zones.notices import design_notices, price_notices
from tailquote.zones.result import ZoneBaseline, ZoneIndexResult, ZoneSummary
from tailquote.zones.rule import ZonePredictor, ZoneRule, ZoneTerms
from tailquote.zones.spec import ZoneIndexSpec

PERIODS_LISTED = 1000


def calibrate_zone_index(
    data: Table, spec: ZoneIndexSpec, *, progress: Progress = no_progress
) -> Calibration[ZoneIndexResult, ZoneIndexContract]:
    """The contract in each zone that best protects the worst-hit zone (Velarde Morales, 2022).

    Zone z is paid I = clip(a × ℓ̂ + b, 0, 1) of its sum insured s, for a premium rate
    π = E[I] + c × K ÷ Σ s, where the capital K is the CVaR of Σ s × I less its mean. The slopes
    a ≥ 0 and intercepts b minimise the largest CVaR of s × (ℓ + π − I), then the sum of those
    CVaRs, then the total premium. With `fairness` "every_zone", each zone instead minimises its own
    CVaR, and shares the charge for capital by what it would need alone.

    >>> from tailquote.zones.examples import simulated_harvests
    >>> spec = ZoneIndexSpec(
    ...     zone="district", period="season", loss="loss_rate", index=["rainfall"], premium_cap=0.05
    ... )
    >>> result = calibrate_zone_index(simulated_harvests(), spec).result
    >>> result.worst_cvar < result.programme_value < result.uninsured_worst_cvar
    True
    >>> round(max(zone.premium_rate for zone in result.zones), 6)
    0.05
    """
    panel = read_panel(data, spec)
    first = 1 / (1 + min(spec.folds, len(panel.periods)))
    fit = Fit(panel.history, spec.seed, solver=spec.solver, progress=stage(progress, 0, first))
    card, unseen, scored = cross_validate(panel, spec, fit.contract, stage(progress, first, 1))
    rule = _rule(panel, spec, fit.contract)
    result = _result(panel, fit, rule, card, unseen)
    caveats = (*panel.warnings, *price_notices(result, spec))
    return Calibration(
        result=result,
        contract=_contract(panel, spec, fit.contract, rule, caveats),
        warnings=(*caveats, *design_notices(result), *scored),
        figures=calibration_figures(result, fit),
        table=_table(panel, fit.contract, unseen.get("contract")),
    )


def _rule(panel: Panel, spec: ZoneIndexSpec, cover: Cover) -> ZoneRule:
    predictor, design = cover.predictor, cover.design
    predicted = cover.problem.predicted
    zones = (
        ZoneTerms(
            zone=zone,
            predictor=ZonePredictor(
                constant=predictor.constants[at], coefficients=predictor.coefficients[at].tolist()
            ),
            slope=design.slopes[at],
            intercept=design.intercepts[at],
            max_payout=cover.problem.ceilings[at],
            predicted_range=(predicted[at].min(), predicted[at].max()),
        )
        for at, zone in enumerate(panel.zones)
    )
    return ZoneRule(
        model=spec.model,
        zone=spec.zone,
        period=spec.period,
        index=spec.observed,
        zones=tuple(zones),
    )


def _contract(
    panel: Panel, spec: ZoneIndexSpec, cover: Cover, rule: ZoneRule, warnings: tuple[Notice, ...]
) -> ZoneIndexContract:
    problem, outcome = cover.problem, cover.outcome
    record, order = _record(panel, spec)
    rates = outcome.payouts.take(order, axis=1) / problem.ceilings[:, None]
    premium_rates = outcome.premiums / problem.sums
    contract = ZoneIndexContract(
        rule=rule,
        frequency=panel.sample.frequency,
        premium_rates=premium_rates,
        payout_history=ZoneHistory.of(rates),
        # A backtest would read a column of yields as losses.
        subject=None if panel.yields else Subject(loss=spec.loss, period=spec.period),
        currency=spec.currency,
        unit=spec.unit,
        warnings=warnings,
        **priced_parts(rule, rates, premium_rates, problem.sums, record),
    )
    return with_scope(contract, panel.sample)


def _record(panel: Panel, spec: ZoneIndexSpec) -> tuple[EventRecord, Ints]:
    """The periods as events, still without payouts; and each one's place in the panel."""
    names, dating = np.array(panel.periods, dtype=object), panel.dating
    if dating is None:
        return EventRecord(span=None, payouts=np.empty(0), ids=names), np.arange(len(names))
    order = np.argsort(dating.moments, kind="stable")
    years = dating.years[order].astype(np.intp)
    first, last = int(years[0]), int(years[-1])
    record = EventRecord(
        span=Span(
            first_year=first, last_year=last, start_month=spec.start_month, clock=dating.clock
        ),
        payouts=np.empty(0),
        years=years,
        ids=names[order],
        years_left_out=tuple(np.setdiff1d(np.arange(first, last + 1), years).tolist()),
    )
    return record, order


def _table(panel: Panel, cover: Cover, unseen: Ledger | None) -> Table:
    """The rows that have an index, in the order of the file."""
    history = panel.history
    zone, period = np.nonzero(~np.isnan(history.index).any(axis=2))
    order = np.argsort(panel.rows[zone, period])
    zone, period = zone[order], period[order]
    matrices = {
        "loss": np.where(history.known, history.losses, np.nan),
        "predicted_loss": cover.problem.predicted,
        "payout": cover.outcome.payouts,
    }
    if unseen:
        matrices["out_of_sample_payout"] = unseen.payouts
    if panel.yields:
        matrices |= {"yield": panel.yields.observed, "trend_yield": panel.yields.trends}
    return {
        "row": panel.rows[zone, period],
        "zone": np.array(panel.zones, dtype=object)[zone],
        "period": np.array(panel.periods, dtype=object)[period],
        **{name: matrix[zone, period] for name, matrix in matrices.items()},
    }


def _result(
    panel: Panel, fit: Fit, rule: ZoneRule, card: Scorecard, unseen: dict[str, Ledger]
) -> ZoneIndexResult:
    problem, own, known = fit.contract.problem, fit.contract.outcome, panel.history.known
    sums, uninsured, gains = problem.sums, problem.uninsured, problem.relative_gains(own.cvars)
    usual, usual_design, yields = fit.baseline.outcome, fit.baseline.design, panel.yields
    seen = {
        name: Ledger(cover.outcome.payouts, cover.outcome.premiums[:, None])
        for name, cover in fit.covers.items()
    }
    held_out = unseen.get("contract")
    held_out_cvars = problem.cvars(held_out.payouts, held_out.premiums) if held_out else None
    return ZoneIndexResult(
        rows_used=known.sum(),
        period_count=len(panel.periods),
        periods_left_out=panel.periods_left_out[:PERIODS_LISTED],
        fairness=panel.history.objective.fairness,
        pooling_weight=fit.weight,
        zones_covered=np.count_nonzero(rule.largest_rates),
        programme_value=fit.solution.programme_value,
        unrefined_worst_cvar=fit.programme.outcome.cvars.max(),
        worst_cvar=own.cvars.max(),
        uninsured_worst_cvar=uninsured.max(),
        worst_zone=panel.zones[own.cvars.argmax()],
        capital=own.capital,
        expected_payout=own.expected.sum(),
        total_premium=own.premiums.sum(),
        zones=tuple(
            ZoneSummary(
                **dict(terms),
                sum_insured=sums[at],
                attachment=terms.predicted_at(0),
                exhaustion=terms.predicted_at(terms.max_payout),
                payout_probability=(own.payouts[at] > 0).mean(),
                expected_payout_rate=own.expected[at] / sums[at],
                premium_rate=own.premiums[at] / sums[at],
                premium=own.premiums[at],
                cvar=own.cvars[at],
                uninsured_cvar=uninsured[at],
                gain=gains[at],
                out_of_sample_cvar=None if held_out_cvars is None else held_out_cvars[at],
                r_squared=_r_squared(
                    problem.predicted[at, known[at]], problem.losses[at, known[at]]
                ),
                periods_used=known[at].sum(),
                yield_trend=yields.shapes[at] if yields else None,
                guaranteed_yield=yields.coverage_level * yields.latest[at] if yields else None,
            )
            for at, terms in enumerate(rule.zones)
        ),
        baseline=tuple(
            ZoneBaseline(
                zone=zone,
                strike=0.0 - usual_design.intercepts[at] if usual_design.slopes[at] else None,
                premium_rate=usual.premiums[at] / sums[at],
                cvar=usual.cvars[at],
            )
            for at, zone in enumerate(panel.zones)
        ),
        in_sample=compare(problem, seen),
        out_of_sample=compare(problem, unseen) if unseen else None,
        scorecard=card,
    )


def _r_squared(predicted: Floats, losses: Floats) -> float | None:
    spreads = np.ptp(predicted), np.ptp(losses)
    if not all(spreads):
        return None
    return float(np.corrcoef(predicted / spreads[0], losses / spreads[1])[0, 1] ** 2)
