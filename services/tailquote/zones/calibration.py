"""The calibration `zone_index`."""

import numpy as np

from tailquote.contract import Subject
from tailquote.data import Table
from tailquote.frequency import Frequency
from tailquote.method import Calibration, Progress, no_progress, stage
from tailquote.records import Floats
from tailquote.scorecard import Scorecard
from tailquote.zones.contract import ZoneHistory, ZoneIndexContract, priced_parts
from tailquote.zones.figures import calibration_figures
from tailquote.zones.fit import Fit, Ledger, compare, cross_validate, fit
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
    CVaRs, then the total premium.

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
    fitted = fit(panel, spec, slice(None), spec.solver, stage(progress, 0, first))
    problem = fitted.problem
    outcome = problem.outcome(fitted.solution.design)
    card, unseen, scored = cross_validate(panel, spec, outcome, stage(progress, first, 1))
    rule = _rule(panel, spec, fitted)
    result = _result(panel, fitted, rule, card, unseen)

    caveats = (*panel.warnings, *price_notices(result, spec))
    rates = outcome.payouts / panel.ceilings[:, None]
    premium_rates = outcome.premiums / problem.sums
    contract = ZoneIndexContract(
        rule=rule,
        frequency=Frequency.of(spec, len(panel.periods)),
        premium_rates=premium_rates,
        payout_history=ZoneHistory.of(rates),
        subject=Subject(loss=spec.loss, period=spec.period),
        currency=spec.currency,
        unit=spec.unit,
        warnings=caveats,
        **priced_parts(rule, rates, premium_rates, problem.sums),
    )
    table = {
        "row": panel.rows.ravel(),
        "zone": np.repeat(np.array(panel.zones, dtype=object), len(panel.periods)),
        "period": np.tile(np.array(panel.periods, dtype=object), len(panel.zones)),
        "loss": panel.losses.ravel(),
        "predicted_loss": problem.predicted.ravel(),
        "payout": outcome.payouts.ravel(),
    }
    if unseen:
        table["out_of_sample_payout"] = unseen["contract"].payouts.ravel()
    in_file_order = np.argsort(panel.rows, axis=None)
    return Calibration(
        result=result,
        contract=contract,
        warnings=(*caveats, *design_notices(result), *scored),
        figures=calibration_figures(result, fitted, outcome),
        table={name: column[in_file_order] for name, column in table.items()},
    )


def _rule(panel: Panel, spec: ZoneIndexSpec, fitted: Fit) -> ZoneRule:
    predictor, design = fitted.predictor, fitted.solution.design
    predicted = fitted.problem.predicted
    zones = (
        ZoneTerms(
            zone=zone,
            predictor=ZonePredictor(
                constant=predictor.constants[at], coefficients=predictor.coefficients[at].tolist()
            ),
            slope=design.slopes[at],
            intercept=design.intercepts[at],
            max_payout=panel.ceilings[at],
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


def _result(
    panel: Panel, fitted: Fit, rule: ZoneRule, card: Scorecard, unseen: dict[str, Ledger]
) -> ZoneIndexResult:
    problem, sums = fitted.problem, fitted.problem.sums
    outcomes = {cover: problem.outcome(design) for cover, design in fitted.designs.items()}
    seen = {cover: Ledger(one.payouts, one.premiums[:, None]) for cover, one in outcomes.items()}
    own, usual = outcomes["contract"], outcomes["baseline"]
    usual_design = fitted.designs["baseline"]
    uninsured = problem.cvars(0, 0)
    held_out = unseen.get("contract")
    held_out_cvars = problem.cvars(held_out.payouts, held_out.premiums) if held_out else None
    return ZoneIndexResult(
        rows_used=panel.losses.size,
        period_count=len(panel.periods),
        periods_left_out=panel.periods_left_out[:PERIODS_LISTED],
        programme_value=fitted.solution.programme_value,
        unrefined_worst_cvar=problem.outcome(fitted.solution.unrefined).cvars.max(),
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
                out_of_sample_cvar=None if held_out_cvars is None else held_out_cvars[at],
                r_squared=_r_squared(problem.predicted[at], problem.losses[at]),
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
