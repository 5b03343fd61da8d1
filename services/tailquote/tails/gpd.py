"""The generalised Pareto law by maximum likelihood, with censoring and a floor on the shape."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from tailquote.errors import FitError
from tailquote.laws.discrete import MOST_ATOMS, merge_atoms
from tailquote.numerics.roots import allowed_deviance
from tailquote.records import Bools, Floats
from tailquote.tails.outline import NO_DEVIANCE, TailOutline, across, probability_range

FEWEST_EXCEEDANCES = 10
LOWEST_SHAPE = -1.0
"""Below it the likelihood has no maximum."""
HIGHEST_SHAPE = 10.0

_NODES = 21
_SEARCH = np.linspace(0, 1, 25)
# How near the law's upper end may come to the largest excess.
_GAP = 1e-13


def pool(values: Floats, censored: Bools) -> tuple[Floats, Floats, Floats]:
    """Values, the count of each, and 1 where it is uncensored. Only a long sample is merged."""
    if len(values) <= MOST_ATOMS:
        return values, np.ones(len(values)), np.where(censored, 0.0, 1.0)
    seen, cut = merge_atoms(values[~censored]), merge_atoms(values[censored])
    observed = np.repeat([1.0, 0.0], [len(seen[0]), len(cut[0])])
    return np.append(seen[0], cut[0]), np.append(seen[1], cut[1]), observed


class _Likelihood:
    """ℓ = −d ln σ − Σ (δ + 1/ξ) ln(1 + ξy/σ), with d = Σδ and y in units of the largest."""

    def __init__(self, excesses: Floats, censored: Bools) -> None:
        self.unit = float(excesses.max())
        self.y, self.counts, observed = pool(excesses / self.unit, censored)
        self.seen = self.counts * observed
        self.d = float(self.seen.sum())

    def __call__(self, shape: float, scale: float) -> float:
        if abs(shape) < 1e-100:
            return float(-self.d * np.log(scale) - self.counts @ self.y / scale)
        logs = np.log1p(self.y * (shape / scale))
        return float(-self.d * np.log(scale) - (self.seen + self.counts / shape) @ logs)

    def least_scale(self, shape: float) -> float:
        return -shape * (1 + _GAP) + 1e-100

    def best_scale(self, shape: float) -> float:
        """The score in σ only falls, so it has one root, unless the best σ is the least."""
        weighted = (self.counts + shape * self.seen) * self.y
        floor = max(self.least_scale(shape), 1e-100)

        def score(log_scale: float) -> float:
            return float((weighted / (np.exp(log_scale) + shape * self.y)).sum() - self.d)

        if score(np.log(floor)) <= 0:
            return floor
        top = floor + 2 * weighted.sum() / self.d
        return float(np.exp(brentq(score, np.log(floor), np.log(top), xtol=1e-14)))

    def peaks(self) -> list[tuple[float, float]]:
        """Each local maximum, as shape and scale.

        For a given θ = ξ/σ the best ξ is Σ ln(1 + θy) ÷ d, which leaves a search in one
        variable (Grimshaw's reduction). It runs over ln(1 + θ), which takes any value.
        """
        top = min(HIGHEST_SHAPE - self.counts @ np.log(self.y) / self.counts.sum(), 200.0)
        grid = np.sinh(-4 + (np.arcsinh(top) + 4) * _SEARCH)
        thetas = np.expm1(grid)
        thetas[np.abs(thetas) < 1e-4] = 1e-4
        rising = self._slopes(thetas) > 0
        found = []
        for i in np.flatnonzero(rising[:-1] & ~rising[1:]):
            ends = np.log1p(thetas[i : i + 2])
            # Rounding can differ between the pass over the grid and a single point.
            try:
                theta = float(np.expm1(brentq(self._slope, *ends, xtol=1e-13)))
            except ValueError:
                continue
            shape = float(self.counts @ np.log1p(theta * self.y)) / self.d
            found.append((shape, shape / theta if theta else self.best_scale(0)))
        if rising[-1]:
            found.append((np.inf, 0.0))
        return found

    def _slopes(self, theta: Floats | float) -> Floats:
        """The slope of that profile, times 1 + θ."""
        z = np.multiply.outer(theta, self.y)
        ratios = z / (1 + z)
        slope = self.d * (1 - ratios @ self.counts / (np.log1p(z) @ self.counts))
        return np.asarray((slope - ratios @ self.seen) * (1 + theta) / theta)

    def _slope(self, log_theta: float) -> float:
        theta = float(np.expm1(log_theta))
        if abs(theta) > 1e-5:
            return float(self._slopes(theta))
        # Near the exponential law the terms above cancel, so use their series.
        z, weighted = theta * self.y, self.counts * self.y
        growth = weighted @ (self.y * (1 / 2 - z * (2 / 3 - z * 3 / 4)))
        total = weighted @ (1 - z * (1 / 2 - z / 3))
        return float(self.d * growth / total - self.seen @ (self.y / (1 + z))) * (1 + theta)


@dataclass(frozen=True)
class GpdFit:
    """P(excess > y) = (1 + shape × y ÷ scale)^(−1/shape)."""

    shape: float
    scale: float
    count: int
    """Excesses, censored or not."""
    min_shape: float
    _likelihood: _Likelihood = field(repr=False, compare=False)

    def outline(self, rows: int, confidence: float) -> TailOutline:
        """The likelihood region of (p, shape, scale), where `count` of `rows` passed the threshold.

        It is 2·rows·KL(p̂‖p) + 2(ℓ̂ − ℓ) ≤ χ²₁(confidence), so the range of any figure over it is
        that figure's profile-likelihood interval.
        """
        likelihood, allowed = self._likelihood, allowed_deviance(confidence)
        peak = likelihood(self.shape, self.scale / likelihood.unit)

        def spare(shape: float, scale: float) -> float:
            return allowed - 2 * (peak - likelihood(shape, scale))

        def spare_at(shape: float) -> float:
            return spare(shape, likelihood.best_scale(shape))

        def scales_at(shape: float) -> Floats:
            best = np.log(likelihood.best_scale(shape))
            least = np.log(max(likelihood.least_scale(shape), 1e-100))
            low, high = (
                _edge(lambda log_scale: spare(shape, np.exp(log_scale)), best, far)
                for far in (least, best + 50)
            )
            return np.exp(across(low, high, _NODES))

        low, high = (_edge(spare_at, self.shape, far) for far in (self.min_shape, HIGHEST_SHAPE))
        shapes = np.repeat(across(low, high, _NODES)[:, None], _NODES, axis=1)
        scales = np.array([scales_at(shape) for shape in shapes[:, 0]])
        left = np.vectorize(spare)(shapes, scales)
        lowest, highest = probability_range(self.count / rows, rows, left)
        return TailOutline(
            shapes=shapes,
            scales=scales * likelihood.unit,
            lowest_probabilities=lowest,
            highest_probabilities=highest,
        )


def _edge(spare: Callable[[float], float], start: float, far: float) -> float:
    """Where the spare deviance runs out on the way from `start` to `far`."""
    if spare(far) >= 0:
        return far
    if spare(start) <= NO_DEVIANCE:
        return start
    return float(brentq(spare, start, far, xtol=1e-13, maxiter=500))


def tail_start(ascending: Floats, wanted: int | None = None) -> float:
    """A threshold that about `wanted` of n values pass: by default min(n ÷ 4, 4√n).

    It lies midway between two values, so that equal readings stay on one side of it and a rounded
    index does not bias the excesses. It is −∞ where the tail would take every value, and ∞ where
    no cut leaves enough of them.
    """
    size = len(ascending)
    wanted = wanted or max(int(min(size / 4, 4 * size**0.5)), FEWEST_EXCEEDANCES)
    cuts = np.flatnonzero(np.diff(ascending) > 0) + 1
    cuts = cuts[size - cuts >= FEWEST_EXCEEDANCES]
    if wanted >= size or not len(cuts):
        return np.inf if wanted < size else -np.inf
    cut = cuts[np.abs(size - cuts - wanted).argmin()]
    middle = (ascending[cut - 1] + ascending[cut]) / 2
    return float(middle if middle < ascending[cut] else ascending[cut - 1])


def fit_gpd(
    excesses: ArrayLike, censored: ArrayLike | None = None, *, min_shape: float = LOWEST_SHAPE
) -> GpdFit:
    """The most likely GPD for positive excesses, with a shape from `min_shape` to 10.

    A `censored` excess is known only to be at least its value: it adds its survival to the
    likelihood, and not its density.

    >>> quantiles = 4 * ((1 - (np.arange(2000) + 0.5) / 2000) ** -0.5 - 1)
    >>> fit = fit_gpd(quantiles)
    >>> round(fit.shape, 2), round(fit.scale, 2)
    (0.5, 2.0)
    """
    values = np.asarray(excesses, dtype=np.float64)
    cut = np.zeros(len(values), dtype=bool) if censored is None else np.asarray(censored, bool)
    if np.count_nonzero(~cut) < 2 or not (values > 0).all():
        raise FitError(
            "too_few_exceedances",
            "A tail needs at least two uncensored values, all above its threshold. Lower the "
            "threshold.",
        )
    likelihood = _Likelihood(values, cut)
    floor = max(min_shape, LOWEST_SHAPE)
    candidates = [(floor, likelihood.best_scale(floor))]
    for shape, scale in likelihood.peaks():
        if shape >= HIGHEST_SHAPE:
            candidates.append((HIGHEST_SHAPE, likelihood.best_scale(HIGHEST_SHAPE)))
        elif shape > floor:
            candidates.append((shape, scale))
    shape, scale = max(candidates, key=lambda point: likelihood(*point))
    return GpdFit(float(shape), float(scale * likelihood.unit), len(values), floor, likelihood)
