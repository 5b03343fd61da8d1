"""Four families of tail, and how well each accounts for the losses above one threshold.

With z = ln(loss ÷ threshold), a family has −ln P(a loss passes z) = a × g(z). The slope a is the
Pareto α at the threshold, and the curvature c inside g bends the tail away from Pareto's.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NamedTuple, Self

import numpy as np
from scipy.special import gammaln

from tailquote.laws import merge_atoms
from tailquote.records import Floats
from tailquote.tails.averaged.claims import Claims

FamilyName = Literal["pareto", "gpd", "lognormal", "weibull"]

# The prior of every slope is a Gamma law.
SLOPE_SHAPE, SLOPE_RATE = 1.0, 0.5
_GPD_LOG_MEAN, _MEAN_CURVATURE = -0.2, 0.4

_GRID = 24
_LOG_CURVATURES = (-8.0, 3.5)
# The second grid leaves out curvatures whose log posterior is this far below the best.
_NEGLIGIBLE = 9.0
_LARGEST_EXPONENT = 200


@dataclass(frozen=True)
class Family:
    """Its two functions take z and c, which broadcast."""

    hazard: Callable[[Floats, Floats], Floats]
    """g(z)."""
    log_slope: Callable[[Floats, Floats], Floats]
    """The logarithm of its derivative."""
    log_prior: Callable[[Floats], Floats] | None = None
    """The log density of ln c; None where there is no c."""


def _normal_prior(log_c: Floats) -> Floats:
    return np.asarray(-((log_c - _GPD_LOG_MEAN) ** 2 + np.log(2 * np.pi)) / 2)


def _exponential_prior(log_c: Floats) -> Floats:
    return np.asarray(log_c - np.exp(log_c) / _MEAN_CURVATURE - np.log(_MEAN_CURVATURE))


FAMILIES: dict[FamilyName, Family] = {
    "pareto": Family(lambda z, c: z + np.zeros_like(c), lambda z, c: np.zeros_like(z * c)),
    "gpd": Family(
        lambda z, c: np.log1p(c * np.expm1(z)) / c,
        lambda z, c: z - np.log1p(c * np.expm1(z)),
        _normal_prior,
    ),
    "lognormal": Family(
        lambda z, c: z + c * z**2 / 2, lambda z, c: np.log1p(c * z), _exponential_prior
    ),
    "weibull": Family(
        lambda z, c: np.expm1(np.minimum(c * z, _LARGEST_EXPONENT)) / c,
        lambda z, c: np.minimum(c * z, _LARGEST_EXPONENT),
        _exponential_prior,
    ),
}


class _Pooled(NamedTuple):
    """Values of z, and how many losses stand at each."""

    z: Floats
    counts: Floats

    @classmethod
    def of(cls, amounts: Floats, threshold: float) -> Self:
        return cls(*merge_atoms(np.log(amounts[amounts >= threshold] / threshold)))

    def total(self, function: Callable[[Floats, Floats], Floats], curvatures: Floats) -> Floats:
        return function(self.z, curvatures[:, None]) @ self.counts


class FamilyFit(NamedTuple):
    """One entry for each curvature on a grid. Given that, the slope has a Gamma posterior."""

    curvatures: Floats
    shapes: Floats
    rates: Floats
    log_evidence: Floats
    """Of the losses above the threshold, with the curvature's prior weight."""


def slope_evidence(seen: Floats | float, length: Floats) -> Floats:
    """The logarithm of a^seen × exp(−a × length), averaged over the prior of a."""
    shape = SLOPE_SHAPE + seen
    prior = SLOPE_SHAPE * np.log(SLOPE_RATE) - gammaln(SLOPE_SHAPE)
    return np.asarray(prior + gammaln(shape) - shape * np.log(SLOPE_RATE + length))


def fit_families(claims: Claims, threshold: float) -> list[FamilyFit]:
    """Each family's posterior for the losses above a threshold, in the order of `FAMILIES`."""
    seen, cut, floors = (
        _Pooled.of(amounts, threshold)
        for amounts in (
            claims.losses[~claims.censored],
            claims.losses[claims.censored],
            claims.floors,
        )
    )
    count = float(seen.counts.sum())

    def on_grid(family: Family, log_c: Floats) -> FamilyFit:
        c = np.exp(log_c)
        # A loss tells of the hazard from its own reporting threshold up to its size.
        length = seen.total(family.hazard, c) + cut.total(family.hazard, c)
        length = np.maximum(length - floors.total(family.hazard, c), 0)
        evidence = slope_evidence(count, length) + seen.total(family.log_slope, c)
        if family.log_prior:
            evidence += family.log_prior(log_c) + np.log(log_c[1] - log_c[0])
        return FamilyFit(c, np.full(len(c), SLOPE_SHAPE + count), SLOPE_RATE + length, evidence)

    def fit(family: Family) -> FamilyFit:
        if family.log_prior is None:
            return on_grid(family, np.zeros(1))
        # Many losses fix the curvature closely, so a second grid looks where the first found it.
        wide = np.linspace(*_LOG_CURVATURES, _GRID)
        evidence = on_grid(family, wide).log_evidence
        likely, step = wide[evidence > evidence.max() - _NEGLIGIBLE], wide[1] - wide[0]
        return on_grid(family, np.linspace(likely[0] - step, likely[-1] + step, _GRID))

    return [fit(family) for family in FAMILIES.values()]
