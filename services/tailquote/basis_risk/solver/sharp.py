"""The least and greatest E[g(Y)] over all laws with given moments, for all events at once.

This is the simplex method on a programme with one column for every exposure. A basis is a law on
s nodes, and its dual is the polynomial through g at those nodes. Lifted by the most that g rises
above it, that polynomial proves a bound. Each round solves the programme on a pool of exposures,
then adds to the pool where g may rise most, until the bound and the law meet.
"""

from dataclasses import dataclass

import numpy as np

from tailquote.basis_risk.solver.envelope import Polynomials, by_place, overshoot
from tailquote.basis_risk.solver.moments import Atoms, has_one_law, principal_law
from tailquote.basis_risk.solver.penalty import PenaltyCurves
from tailquote.records import Floats

TOLERANCE = 1e-8
_ROUNDS, _PIVOTS = 60, 100
_CLOSEST = 1e-13
_MARGIN = 0.1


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
    curves: PenaltyCurves, knots: Floats, canonical: Floats, looser: SharpSide, *, upper: bool
) -> SharpSide:
    """Tightens `looser`, the bound from fewer moments. `knots` is the trace of the curves."""
    sign, penalty = 1.0 if upper else -1.0, curves.penalty
    order, events = len(canonical) + 1, len(curves)
    bound, polynomial = sign * looser.bound, np.zeros((order, events))
    polynomial[: len(looser.polynomial)] = sign * looser.polynomial
    start = _first_basis(curves, sign, canonical)
    basis = start[[0, 1, 3]]

    single = has_one_law(canonical)
    bound[single], polynomial[:, single] = _value(basis)[single], np.nan
    live = np.flatnonzero(~single)
    noise = 1e-13 * curves.payout * (penalty.overpayment_weight + penalty.shortfall_weight)
    signed = knots * np.array([1, sign, sign])[:, None, None]
    pool = np.concatenate([signed, start[:3]], axis=1).take(live, axis=2)
    # Empty cells divide by zero, and every such figure is then discarded by a comparison.
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        for _ in range(_ROUNDS):
            if not len(live):
                break
            pool = by_place(pool)
            basis[:, :, live] = best = _optimise(basis.take(live, axis=2), pool, noise[live])
            value, tolerance = _value(best), _tolerance(best, noise[live])
            dual = _dual(best, tolerance)
            lift, places = overshoot(pool, dual, order // 2 + 1)

            proved = value + _MARGIN * tolerance + lift
            better = np.flatnonzero(proved < bound[live])
            bound[live[better]] = proved[better]
            polynomial[:, live[better]] = dual[better].coefficients()
            polynomial[0, live[better]] += lift[better]

            going = np.flatnonzero(bound[live] - value > tolerance)
            live, pool = live[going], pool.take(going, axis=2)
            places = places[:, going]
            values, slopes = curves[live](places)
            pool = np.concatenate([pool, [places, sign * values, sign * slopes]], axis=1)
    attained, law = _value(basis), Atoms(basis[0], basis[2])
    # Rounding must not undo the nesting of the orders.
    bound = np.minimum(np.maximum(bound, attained), sign * looser.bound)
    return SharpSide(sign * bound, sign * attained, law, sign * polynomial)


# A basis holds the places, values and weights of its nodes: 3 × order × events.


def _value(basis: Floats) -> Floats:
    return np.asarray((basis[1] * basis[2]).sum(axis=0))


def _tolerance(basis: Floats, noise: Floats) -> Floats:
    return np.asarray(TOLERANCE * np.abs(_value(basis)) + noise)


def _dual(basis: Floats, tolerance: Floats) -> Polynomials:
    """The polynomial through the nodes, raised by a little on average and by much far from them.

    Far from a narrow law its terms are huge, and their rounding would otherwise set the bound.
    """
    nodes, values, weights = basis
    degree = len(nodes) - 1
    square = (nodes - (weights * nodes).sum(axis=0)) ** 2
    margin = square ** (degree // 2) * (nodes if degree % 2 else 1)
    margin *= _MARGIN * tolerance / (weights * margin).sum(axis=0)
    return Polynomials.through(nodes, values + margin)


def _optimise(basis: Floats, pool: Floats, noise: Floats) -> Floats:
    """The best law on the places in the pool, reached by pivots from `basis`."""
    live, current, columns = np.arange(basis.shape[2]), basis, pool[:2]
    for _ in range(_PIVOTS):
        tolerance = _tolerance(current, noise[live])
        gains = columns[1] - _dual(current, tolerance)(columns[0])
        top, each = np.argmax(gains, axis=0), np.arange(len(live))
        entering = columns[:, top, each]
        going = np.flatnonzero(
            (gains[top, each] > tolerance / 5)
            & (np.abs(current[0] - entering[0]).min(axis=0) > _CLOSEST)
        )
        if not len(going):
            break
        live, columns = live[going], columns.take(going, axis=2)
        basis[:, :, live] = current = _pivot(current.take(going, axis=2), entering[:, going])
    return basis


def _pivot(basis: Floats, entering: Floats) -> Floats:
    """Moves as much weight to the new place as keeps the moments and no weight below 0."""
    nodes, _, weights = basis
    lagrange = np.ones_like(nodes)
    for k, node in enumerate(nodes):
        factor = (entering[0] - node) / (nodes - node)
        factor[k] = 1
        lagrange *= factor
    # Among empty nodes, the one with the largest pivot leaves.
    leaving = np.argmin(np.where(lagrange > 0, (weights + 1e-200) / lagrange, np.inf), axis=0)
    each = np.arange(len(leaving))
    moved = weights[leaving, each] / lagrange[leaving, each]
    basis[2] = np.maximum(weights - moved * lagrange, 0)
    basis[:, leaving, each] = *entering, moved
    return by_place(basis)


def _first_basis(curves: PenaltyCurves, sign: float, canonical: Floats) -> Floats:
    """Places, values, slopes and weights of the better of the two principal laws."""
    starts = []
    for upper in (False, True):
        law = _as_basis(principal_law(canonical, upper=upper), canonical, upper=upper)
        values, slopes = curves(law.nodes)
        starts.append(np.array([law.nodes, sign * values, sign * slopes, law.weights]))
    low, high = (_value(start[[0, 1, 3]]) for start in starts)
    return np.where(high > low, starts[1], starts[0])


def _as_basis(law: Atoms, canonical: Floats, *, upper: bool) -> Atoms:
    """A principal law on s nodes: each inner atom gets an empty neighbour.

    The polynomial then all but touches g at those atoms, which is optimal for an s-convex g.
    """
    order = len(canonical) + 1
    inner = slice(int(upper == (order % 2 == 0)), len(law.nodes) - upper)
    after = np.concatenate([law.nodes[1:], np.ones((1, law.nodes.shape[1]))])
    neighbours = (law.nodes + 1e-5 * (after - law.nodes))[inner]
    nodes = np.concatenate([law.nodes, neighbours])
    weights = np.concatenate([law.weights, np.zeros_like(neighbours)])
    nodes, weights = by_place(np.array([nodes, weights]))
    return Atoms(nodes, weights)
