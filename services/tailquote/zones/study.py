"""The analysis `zone_study`."""

from dataclasses import replace
from itertools import product
from typing import get_args

import numpy as np
from scipy.special import stdtrit

from tailquote.errors import Notice, listing
from tailquote.method import Analysis, Progress, no_progress
from tailquote.records import Floats, Interval
from tailquote.zones.design import Predictor, baseline, solve
from tailquote.zones.figures import study_figure
from tailquote.zones.problem import Problem
from tailquote.zones.processes import model_of, simulate
from tailquote.zones.result import ZoneStudyCase, ZoneStudyCover, ZoneStudyResult
from tailquote.zones.spec import Correlation, Process, ZoneStudySpec


def zone_study(
    spec: ZoneStudySpec, *, progress: Progress = no_progress
) -> Analysis[ZoneStudyResult]:
    """Optimised contracts against the baseline and no cover (Velarde Morales, 2022).

    Each repeat fits on fresh training periods, spending no more than the baseline does, and takes
    the worst zone's CVaR on separate test periods. Intervals are Student's, over the repeats.

    >>> spec = ZoneStudySpec(processes=["quadratic"], correlations=["positive"], repeats=3)
    >>> (case,) = zone_study(spec).result.cases
    >>> case.contract.worst_cvar < case.no_cover.worst_cvar
    True
    """
    pairs = list(product(spec.processes, spec.correlations))
    cases = []
    for done, (process, correlation) in enumerate(pairs):
        # A case's draws do not depend on which other cases are asked for.
        stream = get_args(Process).index(process), get_args(Correlation).index(correlation)
        trials = []
        for repeat in range(spec.repeats):
            rng = np.random.default_rng([spec.seed, *stream, repeat])
            trials.append(_trial(process, *simulate(process, correlation, spec, rng), spec))
            progress((done + (repeat + 1) / spec.repeats) / len(pairs))
        cases.append(_case(process, correlation, trials, spec.confidence))
    result = ZoneStudyResult(cases=tuple(cases))
    return Analysis(result=result, warnings=_notices(result), figures=(study_figure(result),))


def _trial(
    process: Process, index: Floats, losses: Floats, spec: ZoneStudySpec
) -> tuple[Floats, float]:
    """Worst CVaR, premium and realised cost of each cover; and the correlation of the losses."""
    zones, split = len(losses), spec.training_periods
    predicted = Predictor.fit(index[:, :split, None], losses[:, :split])(index[:, :, None])
    rates = model_of(process) == "loss_rate"
    training = Problem(
        losses=losses[:, :split],
        predicted=predicted[:, :split],
        exposures=np.ones(zones),
        ceilings=np.full(zones, 1 if rates else losses[:, :split].max(), dtype=np.float64),
        caps=np.full(zones, np.inf),
        budget=None,
        tail_share=spec.tail_share,
        capital_tail_share=spec.capital_tail_share,
        cost_of_capital=spec.cost_of_capital,
    )
    usual = baseline(training)
    cost = training.outcome(usual).premiums
    training = replace(training, caps=cost) if rates else replace(training, budget=cost.sum())
    solution = solve(training, refine=spec.refine)
    test = replace(training, losses=losses[:, split:], predicted=predicted[:, split:])
    scores = []
    for design in (usual.scaled(0), usual, solution.unrefined, solution.design):
        charged, realised = training.outcome(design).premiums, test.outcome(design)
        worst = test.cvars(realised.payouts, charged[:, None]).max()
        scores.append((worst, charged.sum(), realised.premiums.sum()))
    between = (np.corrcoef(losses).sum() - zones) / (zones * (zones - 1))
    return np.array(scores), float(between)


def _case(
    process: Process,
    correlation: Correlation,
    trials: list[tuple[Floats, float]],
    confidence: float,
) -> ZoneStudyCase:
    def interval(values: Floats) -> Interval:
        error = values.std(ddof=1) / np.sqrt(len(values))
        half = stdtrit(len(values) - 1, (1 + confidence) / 2) * error
        mean = values.mean()
        return Interval(
            lower=mean - half, upper=mean + half, confidence=confidence, method="student_t"
        )

    worst, premium, cost = np.array([scores for scores, _ in trials]).T
    no_cover, usual, programme, contract = (
        ZoneStudyCover(
            worst_cvar=worst[cover].mean(),
            worst_cvar_interval=interval(worst[cover]),
            total_premium=premium[cover].mean(),
            realised_cost=cost[cover].mean(),
        )
        for cover in range(4)
    )
    over_none, over_usual = worst[:2] - worst[3]
    return ZoneStudyCase(
        process=process,
        correlation=correlation,
        model=model_of(process),
        loss_correlation=float(np.mean([between for _, between in trials])),
        no_cover=no_cover,
        baseline=usual,
        programme=programme,
        contract=contract,
        gain_over_baseline=over_usual.mean(),
        gain_over_baseline_interval=interval(over_usual),
        gain_over_no_cover=over_none.mean(),
        gain_over_no_cover_interval=interval(over_none),
        win_share=(over_usual > 0).mean(),
    )


def _notices(result: ZoneStudyResult) -> tuple[Notice, ...]:
    lost = [
        f"{case.process} ({case.correlation})"
        for case in result.cases
        if case.gain_over_baseline < 0
    ]
    message = (
        "On the test periods the baseline protects the worst zone better than the optimised "
        f"contract in: {listing(lost, most=21)}. The intervals show where that may be chance."
    )
    return (Notice(code="worse_than_baseline_out_of_sample", message=message),) if lost else ()
