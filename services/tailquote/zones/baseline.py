"""The usual index contract, which the optimised one has to beat."""

import numpy as np
from scipy.optimize import brentq

from tailquote.zones.solver.problem import ROUNDING, Design, Problem

BASELINE_QUANTILES = np.linspace(0.5, 0.95, 10)
LARGEST_BASELINE_SCALE = 100.0


def baseline(problem: Problem) -> Design:
    """Pays the part of the predicted loss that is above a strike.

    Each zone takes the strike at which the part of the real loss above it regresses most steeply
    on that payout. A zone whose prediction passes no strike gets no contract.
    """
    slopes, intercepts = np.zeros((2, len(problem.losses)))
    for zone, (losses, predicted) in enumerate(zip(problem.losses, problem.predicted, strict=True)):
        if problem.known is not None:
            losses, predicted = losses[problem.known[zone]], predicted[problem.known[zone]]
        strikes = np.maximum(np.quantile(predicted, BASELINE_QUANTILES), 0)[:, None]
        payouts = np.clip(predicted - strikes, 0, problem.ceilings[zone])
        payouts -= payouts.mean(axis=1, keepdims=True)
        varies = np.flatnonzero(np.ptp(payouts, axis=1) > ROUNDING * np.abs(predicted).max())
        if len(varies):
            payouts, insured = payouts[varies], np.maximum(losses - strikes[varies], 0)
            steepness = (payouts * insured).sum(axis=1) / (payouts**2).sum(axis=1)
            slopes[zone] = 1
            intercepts[zone] = -strikes[varies[steepness.round(9).argmax()], 0]
    return Design(slopes, intercepts)


def at_cost(problem: Problem, design: Design, premium: float) -> Design:
    """`design` with every payout multiplied so that its total premium is `premium`, or nearest."""

    def excess(factor: float) -> float:
        return float(problem.premiums(design.scaled(factor)).sum()) - premium

    if premium <= 0:
        return design.scaled(0)
    if excess(LARGEST_BASELINE_SCALE) <= 0:
        return design.scaled(LARGEST_BASELINE_SCALE)
    return design.scaled(brentq(excess, 0, LARGEST_BASELINE_SCALE, xtol=1e-12))
