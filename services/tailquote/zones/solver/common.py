"""The one contract that all zones can share."""

import numpy as np

from tailquote.records import Bools, Floats
from tailquote.zones.predictor import credible_means
from tailquote.zones.solver.fair import THRIFT, Tariff
from tailquote.zones.solver.problem import Design, Problem
from tailquote.zones.solver.search import Line, Zone

# No steeper than the predicted loss itself: a few bad periods cannot justify paying more.
SLOPES = (0.0, 0.25, 0.5, 0.7, 1.0)
STRIKE_QUANTILES = np.linspace(0, 0.97, 41)
# The search reads at most about this many cells, spread evenly over the predictions.
MOST_CELLS = 50_000
_HALVINGS = 14


def common_design(problem: Problem) -> Design:
    """Pays a share of the predicted loss above a strike, chosen on all zones' periods together.

    Each strike is measured from the zone's own credible level, and as a share of its ceiling.
    Strikes are then raised until the caps and the budget are met, as far as they can be.
    """
    ceilings = problem.ceilings
    known = np.ones(problem.losses.shape, bool) if problem.known is None else problem.known
    predicted = problem.predicted / ceilings[:, None]
    levels = credible_means(predicted, known)
    paid_on = known if problem.covered is None else known & problem.covered
    line = _best_line(
        problem,
        (problem.losses / ceilings[:, None] - levels[:, None])[paid_on],
        (predicted - levels[:, None])[paid_on],
    )
    strikes = _raised(problem, line.slope, levels + line.strike)
    return Design(np.ones(len(levels)), -strikes * ceilings).scaled(line.slope)


def _best_line(problem: Problem, losses: Floats, predicted: Floats) -> Line:
    """The line with the lowest CVaR where these cells are the periods of one zone."""
    if not len(losses):
        return Line()
    some = np.lexsort((losses, predicted))[:: len(losses) // MOST_CELLS + 1]
    zone = Zone(losses[some], predicted[some], None, 1.0, problem.tail_share)
    tariff = Tariff(
        problem.cost_of_capital, problem.capital_tail_share, problem.premium_borne, np.inf
    )
    slopes = np.repeat(SLOPES, len(STRIKE_QUANTILES))
    strikes = np.tile(np.quantile(predicted, STRIKE_QUANTILES), len(SLOPES))
    premiums = tariff.premiums(zone, slopes, strikes)
    best = np.argmin(zone.cvars(slopes, strikes) + (problem.premium_borne + THRIFT) * premiums)
    return Line(slopes[best], strikes[best])


def _raised(problem: Problem, slope: float, strikes: Floats) -> Floats:
    """The strikes, as shares of the ceilings, raised by as little as the limits need.

    No strike passes the middle of its zone's tail. A cover that had never paid there would have
    no price, yet would pay one day.
    """
    ceilings = problem.ceilings
    highest = np.quantile(problem.predicted, 1 - problem.tail_share / 2, axis=1) / ceilings

    def too_dear(rises: Floats) -> Bools:
        intercepts = -np.minimum(strikes + rises, highest) * ceilings
        premiums = problem.premiums(Design(np.ones(len(rises)), intercepts).scaled(slope))
        over_budget = problem.budget is not None and premiums.sum() > problem.budget
        return (premiums > problem.caps * problem.sums) | over_budget

    low = np.zeros(len(strikes))
    if not too_dear(low).any():
        return np.minimum(strikes, highest)
    high = low + max((highest - strikes).max(), 0)
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        dear = too_dear(middle)
        low, high = np.where(dear, middle, low), np.where(dear, high, middle)
    # A zone that needs less of a rise than most has probably had lucky periods.
    usual = np.quantile(high, 0.5, method="higher")
    return np.asarray(np.minimum(strikes + np.maximum(high, usual), highest))
