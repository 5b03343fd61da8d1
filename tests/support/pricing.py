"""Small contracts, and laws of a year's total that owe nothing to the pricer."""

from itertools import pairwise

import numpy as np
from scipy import stats
from scipy.integrate import quad
from scipy.special import gammaincc

from tailquote import Contract, Terms, quote
from tailquote.frequency import Frequency
from tailquote.laws import GpdLaw
from tailquote.loading import FlatLoading
from tailquote.loss_rule import LossRule

DANISH_TAIL = GpdLaw(location=10, shape=0.497, scale=6.975)


def contract_of(law, rate=None, dispersion=1.0, *, basis=None, years=None, **fields):
    """Pays the column `loss`, which has this law."""
    frequency = Frequency(
        basis=basis or ("per_year" if rate else "per_event"),
        events_per_year=rate,
        dispersion=dispersion,
        years=years,
    )
    fields = {"method": "any", "rule": LossRule(), "loading": FlatLoading(loading=0)} | fields
    return Contract(law=law, frequency=frequency, **fields)


def price(contract, **terms):
    return quote(contract, Terms(**terms))


def codes(answer):
    return {notice.code for notice in answer.warnings}


def hazard(risk_aversion):
    return {"kind": "proportional_hazard", "risk_aversion": risk_aversion}


def deviation(loading):
    return {"kind": "standard_deviation", "loading": loading}


def capital(rate, tail_share=0.01):
    return {"kind": "cost_of_capital", "rate": rate, "tail_share": tail_share}


def count_law(rate, dispersion):
    if dispersion == 1:
        return stats.poisson(rate)
    return stats.nbinom(rate / (dispersion - 1), 1 / dispersion)


class GammaYear:
    """n gamma losses add up to a gamma loss, so the year's survival is a series."""

    def __init__(self, shape, scale, rate, dispersion):
        self.scale = scale
        spread = (rate * dispersion) ** 0.5
        counts = np.arange(max(1, int(rate - 12 * spread)), rate + 40 * spread + 300 * dispersion)
        self.shapes, self.chances = shape * counts, count_law(rate, dispersion).pmf(counts)
        self.mean = rate * shape * scale
        self.deviation = scale * (rate * shape * (1 + shape * dispersion)) ** 0.5

    def survival(self, x):
        return min(float(self.chances @ gammaincc(self.shapes, x / self.scale)), 1.0)

    def integral(self, of, lower, upper, marks=()):
        """∫ of(x, P(T > x)) dx."""
        unit = self.deviation + self.scale
        near = self.mean + unit * np.array([-8, -3, 0, 3, 8, 30])
        far = lower + unit * np.array([0, 1e-6, 1e-3, 1, 10, 100, 1000])
        edges = np.unique(np.concatenate([near, far, marks]).clip(lower, upper))
        return sum(
            quad(lambda x: of(x, self.survival(x)), a, b, epsabs=1e-14 * unit, epsrel=1e-9)[0]
            for a, b in pairwise(edges)
        )


def enumerated_year(recoveries, chances, rate, dispersion, most):
    """Every total of up to `most` events of a few sizes, with its probability."""
    grids = np.meshgrid(*[np.arange(most + 1)] * len(recoveries))
    counts = np.column_stack([grid.ravel() for grid in grids])
    counts = counts[counts.sum(axis=1) <= most]
    events = counts.sum(axis=1)
    split = stats.multinomial.pmf(counts[1:], events[1:], chances)
    return counts @ recoveries, count_law(rate, dispersion).pmf(events) * np.append(1, split)


def discrete_premiums(values, chances, rho, tail_share):
    """The mean, deviation, proportional hazard premium and CVaR of a discrete law."""
    order = np.argsort(values)
    values, chances = values[order], chances[order]
    mean = values @ chances
    beyond, widths = np.cumsum(chances[::-1])[::-1], np.diff(values, prepend=0)
    spread = ((values - mean) ** 2 @ chances) ** 0.5
    return mean, spread, widths @ beyond ** (1 / rho), widths @ np.minimum(beyond / tail_share, 1)


def simulated_totals(draw, layer, rate, dispersion, years, rng):
    """Each simulated year's recoveries before aggregate terms; 0 for a year with no event."""
    counts = count_law(rate, dispersion).rvs(years, random_state=rng)
    attachment, limit = layer
    recovered = np.clip(draw(counts.sum()) - attachment, 0, limit)
    return np.bincount(np.repeat(np.arange(years), counts), recovered, minlength=years)
