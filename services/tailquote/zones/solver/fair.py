"""Contracts under which every zone gains.

Each zone bears the charge for capital in proportion to the capital that it would need alone, so
one with no cover pays nothing. Its premium then depends on the other zones only through the share
of that capital which the whole book needs. Given that share, each zone takes the contract that is
best for itself.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from tailquote.records import Floats
from tailquote.zones.solver.problem import Design, Problem
from tailquote.zones.solver.search import Line, Zone, search

# The book's share of the zones' own capitals settles at once; the shares of a budget take longer.
ROUNDS, BUDGET_ROUNDS = 2, 4
# Among contracts that protect alike the cheapest wins, by this weight on the premium.
THRIFT = 1e-4
# A smaller share of a zone's CVaR is no gain.
LEAST_GAIN = 1e-6
_SAME_MERIT = 1e-11


@dataclass(frozen=True)
class Tariff:
    """What one zone is charged, in the unit of its loss."""

    cost_of_capital: float
    """For each unit of the capital that the zone would need alone."""
    capital_tail_share: float
    premium_borne: float
    limit: float
    """The highest premium."""

    def premiums(self, zone: Zone, slopes: Floats, strikes: Floats) -> Floats:
        means = zone.mean_payouts(slopes, strikes)
        capitals = zone.tail_payouts(slopes, strikes, self.capital_tail_share) - means
        return means + self.cost_of_capital * capitals


def best_alone(zone: Zone, tariff: Tariff) -> Line:
    """The contract that gives one zone its lowest CVaR, within the tariff's limit."""

    def choose(slopes: Floats, strikes: Floats) -> Line:
        premiums = tariff.premiums(zone, slopes, strikes)
        # A premium is proportional to the slope until the ceiling is reached, so this soon ends.
        for _ in range(4):
            dear = premiums > tariff.limit * (1 + 1e-9)
            if dear.any():
                slopes = slopes * np.divide(tariff.limit, premiums, np.ones(len(dear)), where=dear)
                premiums = tariff.premiums(zone, slopes, strikes)
        merits = zone.cvars(slopes, strikes) + (tariff.premium_borne + THRIFT) * premiums
        merits += 100 * np.maximum(premiums - tariff.limit, 0)
        best = np.argmax(merits <= merits.min() + _SAME_MERIT)
        return Line(float(slopes[best]), float(strikes[best]))

    return search(zone, choose, Line()) if zone.has_index and tariff.limit > 0 else Line()


def zone_by_zone(problem: Problem) -> Design:
    """Each zone's own best contract, on a standardised problem.

    A budget is shared so that the zones' CVaRs fall by about the same proportion. The premiums
    may pass their limits by a little, which `acceptable` mends.
    """
    zones = [Zone.of(problem, at) for at in range(len(problem.losses))]
    limits = _shared(problem, problem.uninsured)
    cost = problem.cost_of_capital
    for _ in range(ROUNDS if problem.budget is None else BUDGET_ROUNDS):
        lines = [
            best_alone(zone, Tariff(cost, problem.capital_tail_share, problem.premium_borne, limit))
            for zone, limit in zip(zones, limits / problem.exposures, strict=True)
        ]
        slopes, intercepts = np.array([(line.slope, line.intercept) for line in lines]).T
        design = Design(slopes, intercepts)
        outcome = problem.outcome(design)
        if not outcome.capital:
            break
        alone = float(problem.exposures @ problem.capital(outcome.payouts))
        cost = problem.cost_of_capital * outcome.capital / alone
        gains = problem.relative_gains(outcome.cvars)
        needs = np.divide(outcome.premiums, gains, np.zeros(len(zones)), where=gains > LEAST_GAIN)
        limits = _shared(problem, needs)
    return design


def _shared(problem: Problem, needs: Floats) -> Floats:
    """Each zone's highest premium: its cap, or a share of the budget in proportion to `needs`."""
    caps = problem.caps * problem.sums
    if problem.budget is None:
        return caps
    budget, caps = problem.budget, np.where(needs > 0, np.minimum(caps, problem.budget), 0)
    if caps.sum() <= budget:
        return caps
    most = 2 * budget / needs[needs > 0].min()
    scale = brentq(
        lambda scale: np.minimum(scale * needs, caps).sum() - budget, 0, most, xtol=1e-15
    )
    return np.asarray(np.minimum(scale * needs, caps))


def acceptable(problem: Problem, design: Design) -> Design:
    """The design within its caps and budget, on a standardised problem.

    Where zones bear their own capital, one that does not gain is left with no cover. That moves
    the others' shares of the capital, so they are checked again.
    """
    while True:
        design = problem.within_limits(design)
        if not problem.own_capital:
            return design
        outcome = problem.outcome(design)
        losers = outcome.payouts.any(axis=1) & (problem.relative_gains(outcome.cvars) <= LEAST_GAIN)
        if not losers.any():
            return design
        design = design.scaled(np.where(losers, 0.0, 1.0))
