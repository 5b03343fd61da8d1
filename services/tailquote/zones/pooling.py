"""Draws each zone's regression and contract towards those that all zones have in common."""

import numpy as np

from tailquote.numerics.resampling import splits
from tailquote.records import Floats, Ints
from tailquote.zones.history import Cover, History, Ledger
from tailquote.zones.solver.common import common_design
from tailquote.zones.solver.problem import ROUNDING, Design, Problem
from tailquote.zones.solver.solve import made_acceptable, solve_zone_by_zone

WEIGHTS = (1.0, 0.75, 0.5, 0.25, 0.0)
# A lower weight must win by this many standard errors, since a few bad periods decide the score.
CLEAR_LEAD = 1.5
_FEWEST_PERIODS = 4


def common_cover(history: History) -> Cover:
    predictor = history.predictor(common=True)
    problem = history.problem(predictor)
    return Cover(predictor, problem, made_acceptable(problem, common_design(problem)))


def pooled(history: History, own: Cover, common: Cover, weight: float) -> Cover:
    """The cover whose line, as a function of the index, lies `weight` of the way to the common one.

    That line is again a slope times a predicted loss, which lies between the two regressions.
    """
    if weight in (0, 1):
        return common if weight else own
    own_part, common_part = own.design.scaled(1 - weight), common.design.scaled(weight)
    slopes = own_part.slopes + common_part.slopes
    shares = np.divide(common_part.slopes, slopes, np.full(len(slopes), weight), where=slopes > 0)
    predictor = own.predictor.blended(common.predictor, shares)
    problem = history.problem(predictor)
    design = Design(slopes, own_part.intercepts + common_part.intercepts)
    return Cover(predictor, problem, made_acceptable(problem, design))


def choose_weight(history: History, seed: int) -> float:
    """The highest of `WEIGHTS` that no other clearly beats on periods left out of the fit.

    Each zone's own contract comes from the quick search of `solve_zone_by_zone`.
    """
    if history.period_count < _FEWEST_PERIODS:
        return WEIGHTS[0]
    ledgers = [Ledger.empty(history) for _ in WEIGHTS]
    folds = list(splits(np.arange(history.period_count), np.random.default_rng(seed)))
    for train, test in folds:
        seen = history.take(train)
        predictor = seen.predictor()
        problem = seen.problem(predictor)
        own, common = Cover(predictor, problem, solve_zone_by_zone(problem)), common_cover(seen)
        for weight, ledger in zip(WEIGHTS, ledgers, strict=True):
            ledger.enter(pooled(seen, own, common, weight), history, test)

    def scores(periods: Ints) -> Floats:
        problem = history.take(periods).problem(predictor)
        parts = (Ledger(one.payouts[:, periods], one.premiums[:, periods]) for one in ledgers)
        return np.array([_score(problem, part) for part in parts])

    overall = scores(np.arange(history.period_count))
    best = overall.argmin()
    # The jackknife: how each weight's lag behind the best moves when a fold is left out.
    without_fold = np.array([scores(train) for train, _ in folds])
    errors = np.sqrt(len(folds) - 1) * (without_fold - without_fold[:, [best]]).std(axis=0)
    rounding = ROUNDING * np.abs(overall).max()
    return WEIGHTS[np.argmax(overall - overall[best] <= CLEAR_LEAD * errors + rounding)]


def _score(problem: Problem, ledger: Ledger) -> float:
    """What the design aims to lower: the worst zone's CVaR, or each zone's against its own."""
    cvars = problem.cvars(ledger.payouts, ledger.premiums)
    return float(-problem.relative_gains(cvars).mean() if problem.own_capital else cvars.max())
