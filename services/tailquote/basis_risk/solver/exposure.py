"""Exposure laws that a table can name, and the basis risk under them."""

from dataclasses import dataclass

import numpy as np
from scipy.special import betainc, exprel

from tailquote.basis_risk.solver.moments import check_moments
from tailquote.basis_risk.solver.penalty import PenaltyCurves
from tailquote.records import Bools, Floats, Ints


@dataclass(frozen=True)
class ExposureLaws:
    """For each event, a Beta(u, v) law stretched over [a, b], or a Pareto law cut to it."""

    pareto: Bools
    u: Floats
    v: Floats
    low: Floats
    high: Floats

    def __getitem__(self, at: Ints) -> "ExposureLaws":
        return ExposureLaws(self.pareto[at], self.u[at], self.v[at], self.low[at], self.high[at])

    def canonical(self, count: int) -> Floats:
        """The first canonical moments."""
        k = np.arange(1, count + 1)[:, None]
        canonical: Floats = (k // 2 + self.u * (k % 2)) / np.where(
            self.pareto, 1, self.u + self.v + (k - 1)
        )
        at = np.flatnonzero(self.pareto & (self.high > self.low))
        moments = self[at]._pareto_moments(count)
        canonical[:, at] = check_moments(moments, np.zeros(len(at)), np.ones(len(at))).canonical
        canonical[:, self.high == self.low] = 0
        return canonical

    def _pareto_moments(self, count: int) -> Floats:
        """Of the share of the range, by quadrature in ln y: the closed form cancels."""
        span = np.log1p((self.high - self.low) / self.low)
        nodes, weights = np.polynomial.legendre.leggauss(16)
        panels = np.ceil(span * (np.abs(self.u) + count) / 12)
        sums = np.zeros((count + 1, len(span)))
        for panel in range(int(panels.max(initial=0))):
            at = np.flatnonzero(panels > panel)
            z = span[at] * (panel + (nodes[:, None] + 1) / 2) / panels[at]
            term = weights[:, None] * np.exp(-self.u[at] * (z - span[at] * (self.u[at] < 0)))
            share = np.expm1(z) / np.expm1(span[at])
            for k in range(count + 1):
                sums[k, at] += term.sum(axis=0)
                term *= share
        return np.asarray(sums[1:] / sums[0])

    def tail(self, shares: Floats, above: Bools) -> Floats:
        """The chance of an exposure above this share of the range, or else below it."""
        chance = np.empty_like(shares)
        beta, pareto = ~self.pareto, self.pareto
        first, second = np.where(above, (self.v, self.u), (self.u, self.v))[:, beta]
        chance[beta] = betainc(first, second, np.where(above, 1 - shares, shares)[beta])

        stretch, u = (self.high - self.low)[pareto] / self.low[pareto], self.u[pareto]
        span, z = np.log1p(stretch), np.log1p(stretch * shares[pareto])
        start, end = np.where(above[pareto], (z, span), (np.zeros_like(z), z))
        # Measured from the end with the greater density, so that nothing overflows.
        reach = np.exp(-np.abs(u) * np.where(u >= 0, start, span - end))
        part, whole = (size * exprel(-np.abs(u) * size) for size in (end - start, span))
        chance[pareto] = reach * part / whole
        return chance


def expected_penalties(curves: PenaltyCurves, laws: ExposureLaws, mean: Floats) -> Floats:
    """E[g(Y)] for each event, whose mean exposure is at this share of its range.

    By parts it is g(m) + ∫ |g′(y) − g′(m)| × P(Y is beyond y, seen from m) dy. The integrand is
    positive and bounded, whatever the density does, and smooth between the bends of g.
    """
    from scipy.integrate import tanhsinh

    value, slope = curves(mean)
    ends = np.ones((1, len(mean)))
    cuts = np.sort(np.concatenate([0 * ends, mean[None], curves.bends(), ends]), axis=0)
    piece, event = np.nonzero((np.diff(cuts, axis=0) > 1e-14) & (curves.high > curves.low))
    if not len(event):
        return value
    scale = np.maximum(value + 1e-3 * np.abs(slope), 1e-200)

    def integrand(x: Floats, of: Floats) -> Floats:
        at, shares = np.broadcast_to(of, x.shape).astype(np.intp).ravel(), x.ravel()
        bend = np.abs(curves[at](shares)[1] - slope[at]) / scale[at]
        return np.asarray(bend * laws[at].tail(shares, shares > mean[at])).reshape(x.shape)

    start, end = cuts[piece, event], cuts[piece + 1, event]
    parts = tanhsinh(integrand, start, end, args=(event,), atol=1e-11, rtol=1e-11, maxlevel=7)
    return np.asarray(value + scale * np.bincount(event, parts.integral, minlength=len(mean)))
