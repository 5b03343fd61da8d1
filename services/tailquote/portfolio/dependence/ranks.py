"""How closely two records' bad years go together, as the correlation of a Gaussian copula."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import ndtri

from tailquote.records import Floats, Ints

_GRID = np.sin(np.linspace(-np.pi / 2, np.pi / 2, 41))
_TERMS = 80
_POWERS = _GRID ** np.arange(1, _TERMS + 1)[:, None]


@dataclass(frozen=True)
class Scores:
    """Years as points of a normal law, by their ranks. Equal years take their mean."""

    values: Floats
    """With a mean of 0 and a variance of 1."""
    series: Floats
    """The step function from a normal variable to these scores, in Hermite polynomials."""

    @classmethod
    def of(cls, ranks: Ints) -> Self | None:
        """None where all the years are alike."""
        _, places, counts = np.unique(ranks, return_inverse=True, return_counts=True)
        if len(counts) < 2:
            return None
        shares = counts / len(ranks)
        cuts = ndtri(np.cumsum(shares)[:-1])
        density = np.exp(-(cuts**2) / 2) / np.sqrt(2 * np.pi)
        levels = -np.diff(density, prepend=0, append=0) / shares
        levels /= np.sqrt(shares @ levels**2)
        steps, series = np.diff(levels) * density, np.empty(_TERMS)
        earlier, hermite = np.zeros(len(cuts)), np.ones(len(cuts))
        for k in range(1, _TERMS + 1):
            series[k - 1] = steps @ hermite / np.sqrt(k)
            earlier, hermite = hermite, (cuts * hermite - np.sqrt(k - 1) * earlier) / np.sqrt(k)
        return cls(levels[places], series)


@dataclass(frozen=True)
class Overlap:
    """What the shared years of two records show."""

    years: int
    seen: float
    """The correlation of their scores."""
    curve: Floats
    """What that would be at each correlation of the copula. Ties weaken it, and a cover that
    seldom pays has mostly ties."""

    @classmethod
    def of(cls, first: Scores, second: Scores) -> Self:
        years = len(first.values)
        curve = np.maximum.accumulate((first.series * second.series) @ _POWERS)
        return cls(years, float(first.values @ second.values) / years, curve)

    @property
    def telling_years(self) -> float:
        """As many years with no ties would show the correlation as well as these do."""
        middle = len(_GRID) // 2
        slope = (self.curve[middle + 1] - self.curve[middle - 1]) / (2 * _GRID[middle + 1])
        return float(self.years * slope**2)

    @property
    def observed(self) -> float:
        """The copula's correlation, with no allowance for noise."""
        return float(np.interp(self.seen, self.curve, _GRID))


def credible(overlaps: Sequence[Overlap], records: int, assumed: float) -> list[float]:
    """Each pair's correlation, once the noise of a short overlap is taken out.

    The mean of all the pairs is judged against the `assumed` correlation, and then each pair
    against that mean. Ten years say little of one pair of stations, and a fair amount of fifty.
    """
    weights = np.array([one.years - 1 for one in overlaps])
    curve = np.average([one.curve for one in overlaps], axis=0, weights=weights)
    seen = float(np.average([one.seen for one in overlaps], weights=weights))
    expected = float(np.interp(assumed, _GRID, curve))
    # Fisher's variance of the mean correlation among several series.
    level = min(expected, max(seen, 0))
    variance = ((1 - level) * (1 + (records - 1) * level)) ** 2 / weights.sum()
    if seen > expected:
        common = _shrunk(seen, expected, variance)
    else:
        # Years that speak against the assumption lower it only to the most that they leave
        # likely. A higher assumption then never gives a lower correlation.
        common = min(expected, seen + variance**0.5)
    centre = assumed if common == expected else float(np.interp(common, curve, _GRID))
    if len(overlaps) == 1:
        return [centre]
    found = []
    for one in overlaps:
        expected = float(np.interp(centre, _GRID, one.curve))
        own = _shrunk(one.seen, expected, (1 - expected**2) ** 2 / (one.years - 1))
        found.append(centre if own == expected else float(np.interp(own, one.curve, _GRID)))
    return found


def _shrunk(seen: float, expected: float, variance: float) -> float:
    """A gap within one standard error counts for nothing, and a far larger one almost in full.

    >>> _shrunk(0.3, 0, 1 / 9), round(_shrunk(0.6, 0, 1 / 9), 2), round(_shrunk(0.6, 0, 1 / 99), 2)
    (0, 0.41, 0.58)
    """
    gap = seen - expected
    return expected if gap**2 <= variance else seen - variance / gap


def loadings(known: Floats, assumed: float) -> Floats:
    """A matrix L such that L Lᵀ is a correlation matrix close to the `known` one.

    A pair that is NaN takes the closest tie that runs through the others, or else `assumed`.
    """
    matrix, missing = known, np.isnan(known)
    if missing.any():
        through = np.maximum(np.nan_to_num(known), 0)
        for middle in range(len(known)):
            through = np.maximum(through, np.outer(through[middle], through[middle]))
        matrix = np.where(missing, np.maximum(through, assumed), known)
    # Pairs that were measured on different years need not fit together.
    values, vectors = np.linalg.eigh(matrix)
    root = (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T
    return np.asarray(root / np.linalg.norm(root, axis=1, keepdims=True))
