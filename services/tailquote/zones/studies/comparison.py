"""The analysis `zone_study`."""

from dataclasses import dataclass, replace
from itertools import product
from statistics import fmean
from typing import get_args

import numpy as np
from scipy.special import stdtrit

from tailquote.method import Analysis, Progress, no_progress
from tailquote.records import Floats, Interval
from tailquote.zones.figures import study_figure
from tailquote.zones.fit import Fit
from tailquote.zones.history import Cover, History
from tailquote.zones.notices import study_notices
from tailquote.zones.result import ZoneStudyCase, ZoneStudyCover, ZoneStudyResult
from tailquote.zones.spec import Correlation, Process, ZoneStudySpec
from tailquote.zones.studies.processes import model_of, simulate


@dataclass(frozen=True)
class _Score:
    """One cover on the test periods of one repeat."""

    worst_cvar: float
    premium: float
    realised_cost: float


@dataclass(frozen=True)
class _Trial:
    no_cover: _Score
    baseline: _Score
    programme: _Score
    contract: _Score
    weight: float | None
    loss_correlation: float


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
    return Analysis(result=result, warnings=study_notices(result), figures=(study_figure(result),))


def _trial(process: Process, index: Floats, losses: Floats, spec: ZoneStudySpec) -> _Trial:
    """Fits on the first periods and scores on the rest. Both arrays are zones × periods."""
    zones, split = len(losses), spec.training_periods
    rates = model_of(process) == "loss_rate"
    whole = History(
        objective=spec,
        losses=losses,
        index=index[:, :, None],
        known=np.ones(losses.shape, bool),
        exposures=np.ones(zones),
        ceilings=np.full(zones, 1 if rates else losses[:, :split].max(), dtype=np.float64),
        caps=np.full(zones, np.inf),
    )
    training = np.arange(split)
    usual = Fit(whole.take(training), spec.seed).baseline
    cost = usual.outcome.premiums
    whole = replace(whole, caps=cost) if rates else replace(whole, budget=cost.sum())
    fit, test = (
        Fit(whole.take(training), spec.seed),
        whole.take(np.arange(split, whole.period_count)),
    )

    def score(cover: Cover) -> _Score:
        problem = replace(test.problem(cover.predictor), own_capital=cover.problem.own_capital)
        charged, realised = cover.outcome.premiums, problem.outcome(cover.design)
        worst = problem.cvars(realised.payouts, charged[:, None]).max()
        return _Score(worst, charged.sum(), realised.premiums.sum())

    return _Trial(
        no_cover=score(replace(usual, design=usual.design.scaled(0))),
        baseline=score(usual),
        programme=score(fit.programme),
        contract=score(fit.contract),
        weight=fit.weight,
        loss_correlation=(np.corrcoef(losses).sum() - zones) / (zones * (zones - 1)),
    )


def _case(
    process: Process, correlation: Correlation, trials: list[_Trial], confidence: float
) -> ZoneStudyCase:
    def interval(values: Floats) -> Interval:
        error = values.std(ddof=1) / np.sqrt(len(values))
        half = stdtrit(len(values) - 1, (1 + confidence) / 2) * error
        mean = values.mean()
        return Interval(
            lower=mean - half, upper=mean + half, confidence=confidence, method="student_t"
        )

    def summary(scores: list[_Score]) -> ZoneStudyCover:
        worst = np.array([score.worst_cvar for score in scores])
        return ZoneStudyCover(
            worst_cvar=worst.mean(),
            worst_cvar_interval=interval(worst),
            total_premium=fmean(score.premium for score in scores),
            realised_cost=fmean(score.realised_cost for score in scores),
        )

    over_none = np.array([one.no_cover.worst_cvar - one.contract.worst_cvar for one in trials])
    over_usual = np.array([one.baseline.worst_cvar - one.contract.worst_cvar for one in trials])
    weights = [one.weight for one in trials if one.weight is not None]
    return ZoneStudyCase(
        process=process,
        correlation=correlation,
        model=model_of(process),
        loss_correlation=fmean(one.loss_correlation for one in trials),
        no_cover=summary([one.no_cover for one in trials]),
        baseline=summary([one.baseline for one in trials]),
        programme=summary([one.programme for one in trials]),
        contract=summary([one.contract for one in trials]),
        gain_over_baseline=over_usual.mean(),
        gain_over_baseline_interval=interval(over_usual),
        gain_over_no_cover=over_none.mean(),
        gain_over_no_cover_interval=interval(over_none),
        win_share=(over_usual > 0).mean(),
        pooling_weight=fmean(weights) if weights else None,
    )
