"""The least and greatest E[g(Y)] over all laws with given moments, for all events at once.

This is the simplex method on a programme with one column for every exposure. A basis is a law on
s nodes, and its dual is the polynomial through g at those nodes. Lifted by the most that g rises
above it, that polynomial proves a bound. Each round solves the programme on a pool of exposures,
then adds to the pool where g may rise most, until the bound and the law meet.
"""

from dataclasses import dataclass

import numpy as np

from tailquote.basis_risk.solver.envelope import OnCurves, Points, Polynomials, overshoot
from tailquote.basis_risk.solver.moments import Atoms, has_one_law, principal_law
from tailquote.basis_risk.solver.penalty import PenaltyCurves
from tailquote.records import Floats

TOLERANCE = 1e-8
_ROUNDS, _PIVOTS = 60, 100
# Two nodes nearer than this share of the range are one.
_CLOSEST = 1e-13
# The rounding of a penalty, as a share of the penalty of paying an event that has no loss.
_NOISE = 1e-13
# The share of the tolerance that is spent on keeping the proof clear of rounding.
_MARGIN = 0.1
# How far an atom's empty neighbour stands towards the next atom.
_NEIGHBOUR = 1e-5


@dataclass(frozen=True)
class _Basis(OnCurves):
    """For each event, a law with the given moments on as many places as the order."""

    weights: Floats

    @property
    def mean(self) -> Floats:
        return np.asarray((self.values * self.weights).sum(axis=0))

    def tolerance(self, noise: Floats) -> Floats:
        return np.asarray(TOLERANCE * np.abs(self.mean) + noise)


@dataclass(frozen=True)
class SharpSide:
    """One bound for each event, with its proof and a law that comes within the gap of it."""

    bound: Floats
    attained: Floats
    law: Atoms
    polynomial: Floats
    """Coefficients in the share of the range, lowest first. NaN where only one law is possible."""

    @property
    def gap(self) -> Floats:
        return np.abs(self.bound - self.attained)


def convex_side(curves: PenaltyCurves, mean: Floats, *, upper: bool) -> SharpSide:
    """Order 2. As g is convex, its chord gives the upper bound and its tangent the lower."""
    if upper:
        law = Atoms(np.array([np.zeros_like(mean), np.ones_like(mean)]), np.array([1 - mean, mean]))
        values = curves(law.nodes)[0]
        line = np.array([values[0], values[1] - values[0]])
    else:
        law = Atoms(mean[None], np.ones((1, len(mean))))
        values, slopes = curves(law.nodes)
        line = np.array([values[0] - slopes[0] * mean, slopes[0]])
    return SharpSide(law.mean(values), law.mean(values), law, line)


def sharp_side(
    curves: PenaltyCurves, knots: Points, canonical: Floats, looser: SharpSide, *, upper: bool
) -> SharpSide:
    """Tightens `looser`, the bound from fewer moments, by the moments in `canonical`.

    `knots` is the trace of the curves, and `canonical` is (order − 1) × events. A lower bound is
    found as the upper bound of the curves turned over.
    """
    sign, penalty = 1.0 if upper else -1.0, curves.penalty
    order, events = len(canonical) + 1, len(curves)
    bound, polynomial = sign * looser.bound, np.zeros((order, events))
    polynomial[: len(looser.polynomial)] = sign * looser.polynomial
    basis, first_points = _first_basis(curves, sign, canonical)

    single = has_one_law(canonical)
    bound[single], polynomial[:, single] = basis.mean[single], np.nan
    live = np.flatnonzero(~single)
    noise = _NOISE * curves.payout * (penalty.overpayment_weight + penalty.shortfall_weight)
    pool = knots.times(sign).joined(first_points).of_events(live)
    # Empty cells divide by zero, and every such figure is then discarded by a comparison.
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        for _ in range(_ROUNDS):
            if not len(live):
                break
            basis[:, live] = best = _optimise(basis.of_events(live), pool, noise[live])
            value, tolerance = best.mean, best.tolerance(noise[live])
            dual = _dual(best, tolerance)
            lift, places = overshoot(pool, dual, order // 2 + 1)

            proved = value + _MARGIN * tolerance + lift
            better = np.flatnonzero(proved < bound[live])
            bound[live[better]] = proved[better]
            polynomial[:, live[better]] = dual[better].coefficients()
            polynomial[0, live[better]] += lift[better]

            going = np.flatnonzero(bound[live] - value > tolerance)
            live, places = live[going], places[:, going]
            pool = pool.of_events(going).joined(Points(places, *curves[live](places)).times(sign))
    # Rounding must not undo the nesting of the orders.
    bound = np.minimum(np.maximum(bound, basis.mean), sign * looser.bound)
    law = Atoms(basis.places, basis.weights)
    return SharpSide(sign * bound, sign * basis.mean, law, sign * polynomial)


def _dual(basis: _Basis, tolerance: Floats) -> Polynomials:
    """The polynomial through the nodes, raised by a little on average and by much far from them.

    Far from a narrow law its terms are huge, and their rounding would otherwise set the bound.
    """
    nodes, degree = basis.places, len(basis.places) - 1
    square = (nodes - (basis.weights * nodes).sum(axis=0)) ** 2
    margin = square ** (degree // 2) * (nodes if degree % 2 else 1)
    margin *= _MARGIN * tolerance / (basis.weights * margin).sum(axis=0)
    return Polynomials.through(nodes, basis.values + margin)


def _optimise(basis: _Basis, pool: Points, noise: Floats) -> _Basis:
    """The best law on the places in the pool, reached by pivots from `basis`."""
    live, current, offers = np.arange(len(noise)), basis, OnCurves(pool.places, pool.values)
    for _ in range(_PIVOTS):
        tolerance = current.tolerance(noise[live])
        gains = offers.values - _dual(current, tolerance)(offers.places)
        top = np.argmax(gains, axis=0), np.arange(len(live))
        entering = offers[top]
        is_new = np.abs(current.places - entering.places).min(axis=0) > _CLOSEST
        going = np.flatnonzero((gains[top] > tolerance / 5) & is_new)
        if not len(going):
            break
        live, offers = live[going], offers.of_events(going)
        basis[:, live] = current = _pivot(current.of_events(going), entering[going])
    return basis


def _pivot(basis: _Basis, entering: OnCurves) -> _Basis:
    """Moves as much weight to each event's new place as keeps the moments and no weight below 0.

    A unit of weight at the new place takes from each node the value there of that node's
    Lagrange polynomial. The node that runs out first leaves the basis.
    """
    taken = np.ones_like(basis.places)
    for k, node in enumerate(basis.places):
        factor = (entering.places - node) / (basis.places - node)
        factor[k] = 1
        taken *= factor
    # The tiny addition chooses among empty nodes: the one with the largest pivot leaves.
    lasts = np.where(taken > 0, (basis.weights + 1e-200) / taken, np.inf)
    leaving = np.argmin(lasts, axis=0), np.arange(lasts.shape[1])
    moved = basis.weights[leaving] / taken[leaving]
    basis.weights[:] = np.maximum(basis.weights - moved * taken, 0)
    basis[leaving] = _Basis(entering.places, entering.values, moved)
    return basis.by_place()


def _first_basis(curves: PenaltyCurves, sign: float, canonical: Floats) -> tuple[_Basis, Points]:
    """For each event, the better of its two principal laws, and the points at that law's nodes."""
    basis, points = _principal_basis(curves, sign, canonical, upper=False)
    other, other_points = _principal_basis(curves, sign, canonical, upper=True)
    better = other.mean > basis.mean
    basis[:, better], points[:, better] = other[:, better], other_points[:, better]
    return basis, points


def _principal_basis(
    curves: PenaltyCurves, sign: float, canonical: Floats, *, upper: bool
) -> tuple[_Basis, Points]:
    """A principal law, filled out to a basis by an empty neighbour beside each inner atom.

    The polynomial then all but touches g at those atoms, which is optimal for an s-convex g.
    """
    law, order = principal_law(canonical, upper=upper), len(canonical) + 1
    starts_at_zero = upper == (order % 2 == 0)
    inner = slice(1 if starts_at_zero else 0, -1 if upper else None)
    neighbours = (law.nodes + _NEIGHBOUR * np.diff(law.nodes, axis=0, append=1))[inner]
    places = np.concatenate([law.nodes, neighbours])
    weights = np.concatenate([law.weights, np.zeros_like(neighbours)])
    points = Points(places, *curves(places)).times(sign)
    return _Basis(places, points.values, weights).by_place(), points.by_place()
