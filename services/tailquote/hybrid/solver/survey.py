"""Looks around the chosen payout: the criterion along a line, and the best at other prices."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from tailquote.errors import FitError
from tailquote.hybrid.formula import ROUNDING
from tailquote.hybrid.result import HybridCurvePoint, HybridFrontierPoint
from tailquote.hybrid.solver.criterion import Criterion
from tailquote.hybrid.solver.design import NEAR, Outcome, Setting
from tailquote.hybrid.solver.search import QUICK, search
from tailquote.records import Floats

CURVE_POINTS = 60
FRONTIER_BUDGETS = 9
# Neither looks past about this many times the chosen payout, or the capped premium.
REACH = 3.0
# A dearer payout that scores no more than this above a cheaper one buys nothing.
_LEAST_GAIN = 1e-8


def line_through(criterion: Criterion, theta: Floats, count: int = CURVE_POINTS) -> Floats:
    """θ, lowered until all is at the floor and raised towards the cap: by its intercept, if any."""
    formula, rows = criterion.formula, criterion.thinned(QUICK.rows).losses
    direction = np.eye(len(theta))[0]
    if not formula.payout.intercept and len(theta) > 1:
        sizes = np.abs(criterion.losses.design).max(axis=1) + 1e-300
        level = np.linalg.lstsq(rows.design.T / sizes, np.ones(len(rows)))[0] / sizes
        direction = level if level.any() else direction
    rates = direction @ rows.design
    direction = direction * formula.unit / (np.copysign(np.abs(rates).mean(), rates.sum()) or 1)
    heights = formula.height(theta @ rows.design)
    typical = formula.multiple(heights, rows.top).mean()
    goal = formula.height_of(REACH * typical)
    if formula.payout.cap == "none":
        rise = goal - formula.height_of(typical) - min(heights.max(), 0)
    else:
        rise = (np.minimum(rows.top, goal) - heights).max()
    low, high = min(-float(heights.max()), 0), max(float(rise), 0)
    margin = 0.1 * (high - low)
    shifts = np.unique(np.append(np.linspace(low - margin, high + margin, count), 0))
    return np.asarray(theta + np.outer(shifts, direction))


def criterion_curve(criterion: Criterion, theta: Floats) -> tuple[HybridCurvePoint, ...]:
    thetas = line_through(criterion, theta)
    values = criterion(thetas)
    premiums = values.premium * criterion.formula.threshold
    return tuple(
        HybridCurvePoint(theta=tuple(one), criterion=score, premium_per_event=premium)
        for one, score, premium in zip(
            thetas, criterion.utility(values.equivalent), premiums, strict=True
        )
    )


def frontier(
    setting: Setting, criterion: Criterion, chosen: Outcome
) -> tuple[HybridFrontierPoint, ...]:
    """The chosen payout, and the best at each of several budgets that buys more than the last."""
    spec, limits, rows = setting.spec, setting.limits, criterion.losses
    cover_alone = replace(criterion, spec=spec.replace(price_aversion=None))
    dearest = max(REACH * limits.capped_premium, 1.5 * setting.premium(chosen))
    if spec.trigger == "loss":
        at_cap = rows.weight * setting.formula.multiple(rows.top, rows.top).sum()
        at_cap = criterion.small_premium + (1 + spec.index_loading) * at_cap
        dearest = min(dearest, at_cap * limits.threshold * (1 + 10 * ROUNDING))
    budgets = np.linspace(limits.floor_premium, dearest, FRONTIER_BUDGETS)
    choices = [chosen]
    for budget in budgets:
        theta = search(cover_alone, limits.with_room(budget), spec.seed, QUICK)
        if theta is not None:
            # With no intercept, a fitted index law can leave no payout within a low budget.
            with suppress(FitError):
                choices.append(setting.within(budget, theta))

    thetas = np.array([one.rule.theta for one in choices])
    premiums = np.array([setting.premium(one) for one in choices])
    cover, scores = cover_alone(thetas).equivalent, criterion.utility(criterion(thetas).equivalent)
    points, best = [], -np.inf
    for at in np.argsort(premiums, kind="stable"):
        twin = np.isclose(premiums[at], premiums[0], rtol=NEAR, atol=0)
        if choices[at] is not chosen and (twin or cover[at] < best + _LEAST_GAIN):
            continue
        best = max(best, cover[at])
        compensation, covered = choices[at].ratios()
        points.append(
            HybridFrontierPoint(
                theta=choices[at].rule.theta,
                criterion=scores[at],
                premium_per_event=premiums[at],
                premium=premiums[at] * setting.events.frequency.count,
                compensation_ratio=compensation,
                covered_ratio=covered,
            )
        )
    return tuple(points)
