"""From a problem to the contracts that solve it, and to the usual ones that they must beat."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.optimize import brentq

from tailquote.method import Progress, no_progress
from tailquote.records import Floats
from tailquote.zones.cutting_planes import CuttingPlanes
from tailquote.zones.problem import Design, Problem
from tailquote.zones.programme import cvxpy_stages
from tailquote.zones.refinement import refined

Solver = Literal["cutting_planes", "cvxpy"]

BASELINE_QUANTILES = np.linspace(0.5, 0.95, 10)
LARGEST_BASELINE_SCALE = 100.0


@dataclass(frozen=True)
class Solution:
    programme_value: float
    """The linear programme's optimum, in money."""
    unrefined: Design
    design: Design


def solve(
    problem: Problem,
    *,
    solver: Solver = "cutting_planes",
    refine: bool = True,
    progress: Progress = no_progress,
) -> Solution:
    """The programme in its three stages, and then the refinement."""
    standard, restore = problem.standardised()
    stages = cvxpy_stages(standard) if solver == "cvxpy" else CuttingPlanes(standard).stages()
    (value, _), _, (_, solved) = stages
    start = standard.tidied(solved)
    final = refined(standard, start, progress) if refine else start
    return Solution(max(value, 0.0) * problem.largest_loss, restore(start), restore(final))


def baseline(problem: Problem) -> Design:
    """Pays (ℓ̂ − strike)+, at the strike where (ℓ − strike)+ regresses most steeply on that."""
    slopes, intercepts = np.zeros((2, len(problem.losses)))
    for zone, (losses, predicted) in enumerate(zip(problem.losses, problem.predicted, strict=True)):
        strikes = np.maximum(np.quantile(predicted, BASELINE_QUANTILES), 0)[:, None]
        payouts = np.clip(predicted - strikes, 0, problem.ceilings[zone])
        payouts -= payouts.mean(axis=1, keepdims=True)
        varies = np.flatnonzero(np.ptp(payouts, axis=1) > 1e-9 * np.abs(predicted).max())
        if len(varies):
            payouts, insured = payouts[varies], np.maximum(losses - strikes[varies], 0)
            steepness = (payouts * insured).sum(axis=1) / (payouts**2).sum(axis=1)
            slopes[zone] = 1
            intercepts[zone] = -strikes[varies[steepness.round(9).argmax()], 0]
    return Design(slopes, intercepts)


def at_cost(problem: Problem, design: Design, premium: float) -> Design:
    """`design` with every payout multiplied so that its total premium is `premium`, or nearest."""

    def excess(factor: float) -> float:
        return float(problem.outcome(design.scaled(factor)).premiums.sum()) - premium

    if premium <= 0:
        return design.scaled(0)
    if excess(LARGEST_BASELINE_SCALE) <= 0:
        return design.scaled(LARGEST_BASELINE_SCALE)
    return design.scaled(brentq(excess, 0, LARGEST_BASELINE_SCALE, xtol=1e-12))


@dataclass(frozen=True)
class Predictor:
    """Each zone's predicted loss ℓ̂: a constant + coefficients · index."""

    constants: Floats
    coefficients: Floats
    """Zones × index columns."""

    @classmethod
    def fit(cls, index: Floats, losses: Floats) -> "Predictor":
        """Least squares by zone. `index` is zones × periods × columns."""
        coefficients = np.zeros((len(index), index.shape[2]))
        for own, columns, loss in zip(coefficients, index, losses, strict=True):
            spreads = columns.std(axis=0)
            varies = spreads > 1e-12 * np.abs(columns).max(axis=0)
            if varies.any() and np.ptp(loss) > 0:
                scores = (columns - columns.mean(axis=0))[:, varies] / spreads[varies]
                fitted = np.linalg.lstsq(scores, loss - loss.mean(), rcond=1e-9)[0]
                own[varies] = fitted / spreads[varies]
        return cls(losses.mean(axis=1) - (coefficients * index.mean(axis=1)).sum(1), coefficients)

    def __call__(self, index: Floats) -> Floats:
        terms: Floats = (index * self.coefficients[:, None, :]).sum(axis=2)
        return self.constants[:, None] + terms
