"""The level at which a catalogue is complete, and the tapered Gutenberg-Richter law above it."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import pdtrc

from tailquote.records import Floats, Ints, Record

LARGEST_MAGNITUDE = 9.6
# A regional record seldom shows its corner, and one that is too low makes high steps cheap.
LOWEST_CORNER = 8.0
FEWEST_TO_FIT = 30

_TENTH = 0.1
_FINE_STEP = 0.02
_B_VALUES = np.linspace(0.4, 2.0, 161)
_CORNERS = np.linspace(LOWEST_CORNER, LARGEST_MAGNITUDE, 17)
# Maximum curvature finds a level that is too low by about this (Woessner and Wiemer, 2005).
_CURVATURE_BIAS = 0.2
_CHANCE_DEVIATIONS = 3
_USUAL_B_VALUE = 1.0
# A law misfits where the catalogue has this many times its shocks, and chance cannot explain it.
_MISFIT_RATIO, _MISFIT_CHANCE = 1.5, 1e-3


def completeness(magnitudes: Floats) -> float:
    """The lowest magnitude from which no shocks seem to be missing.

    A catalogue that was cut at a magnitude is fullest there, and is complete from the cut. Any
    other is complete from a little above its most common magnitude.
    """
    tenths = np.floor(magnitudes / _TENTH + 1e-6).astype(np.intp)
    counts = np.bincount(tenths - tenths.min())
    if counts[0] >= counts.max() - _CHANCE_DEVIATIONS * np.sqrt(counts.max()) and counts[0] > 1:
        return round(float(tenths.min() * _TENTH), 1)
    return round(float((tenths.min() + counts.argmax()) * _TENTH + _CURVATURE_BIAS), 1)


def survival(magnitudes: ArrayLike, lowest: float, b: ArrayLike, corner: ArrayLike) -> Floats:
    """P(a shock above `lowest` is above each magnitude), under the law of Kagan (2002).

    That is 10^(−b × the excess), times an exponential taper in seismic moment, which grows as
    10^(1.5 × magnitude). The arguments broadcast.
    """
    levels, corners = np.asarray(magnitudes), np.asarray(corner)
    taper = 10 ** (1.5 * (lowest - corners)) - 10 ** (1.5 * (levels - corners))
    return np.asarray(10 ** (-np.asarray(b) * (levels - lowest)) * np.exp(taper))


class Scale(Record):
    """The magnitudes that a copy may have, each of which stands for those that round to it."""

    lowest: float
    step: float

    @classmethod
    def of(cls, magnitudes: Floats, lowest: float) -> Self:
        """In tenths where the catalogue mostly is, as the file that settles will then be too."""
        in_tenths = np.isclose(magnitudes, magnitudes.round(1), rtol=0, atol=1e-6)
        if in_tenths.mean() < 0.5:
            return cls(lowest=lowest, step=_FINE_STEP)
        return cls(lowest=round(float(np.ceil(lowest / _TENTH - 1e-6) * _TENTH), 1), step=_TENTH)

    @property
    def levels(self) -> Floats:
        count = max(int((LARGEST_MAGNITUDE - self.lowest) / self.step + 1e-6), 0) + 1
        return np.round(self.lowest + self.step * np.arange(count, dtype=np.float64), 6)

    def places(self, magnitudes: Floats) -> Ints:
        """The position of each magnitude among the `levels`."""
        steps = np.floor((magnitudes - self.lowest) / self.step + 0.5 + 1e-6)
        return np.asarray(np.clip(steps, 0, len(self.levels) - 1), dtype=np.intp)

    def chances(self, b: ArrayLike, corner: ArrayLike) -> Floats:
        """The chance of each level, along a new last axis. The last holds all above it."""
        edges = self.levels - self.step / 2
        above = survival(edges, edges[0], np.asarray(b)[..., None], np.asarray(corner)[..., None])
        return np.asarray(-np.diff(above, append=0.0))


class Shortfall(NamedTuple):
    level: float
    seen: int
    expected: float


class MagnitudeLaw(Record):
    """The tapered Gutenberg-Richter law of a main shock's magnitude."""

    scale: Scale
    b_value: float
    corner: float
    is_fitted: bool
    corner_is_stated: bool

    @classmethod
    def fit(cls, magnitudes: Floats, complete_from: float, corner: float | None) -> Self:
        """By maximum likelihood on the main shocks, or with the usual b-value if they are few."""
        scale = Scale.of(magnitudes, max(complete_from, float(magnitudes.min())))
        law = cls(
            scale=scale,
            b_value=_USUAL_B_VALUE,
            corner=corner or LARGEST_MAGNITUDE,
            is_fitted=len(magnitudes) >= FEWEST_TO_FIT,
            corner_is_stated=corner is not None,
        )
        b, corners = law._likeliest(law._counts(magnitudes)[None])
        return law.replace(b_value=round(float(b[0]), 2), corner=round(float(corners[0]), 2))

    @property
    def chances(self) -> Floats:
        """Of each of the scale's levels."""
        return self.scale.chances(self.b_value, self.corner)

    def refitted(self, counts: Floats) -> Floats:
        """`chances` as fitted to each row of `counts`, which is samples × levels."""
        return self.scale.chances(*self._likeliest(counts))

    def shortfall(self, magnitudes: Floats) -> Shortfall | None:
        """The level that the main shocks reach most plainly more often than this law says."""
        seen = np.cumsum(self._counts(magnitudes)[::-1])[::-1]
        expected = len(magnitudes) * np.cumsum(self.chances[::-1])[::-1]
        chances = np.where(seen > _MISFIT_RATIO * expected, pdtrc(seen - 1, expected), 1.0)
        at = int(chances.argmin())
        if chances[at] > _MISFIT_CHANCE:
            return None
        return Shortfall(float(self.scale.levels[at]), int(seen[at]), float(expected[at]))

    def _counts(self, magnitudes: Floats) -> Floats:
        counts = np.bincount(self.scale.places(magnitudes), minlength=len(self.scale.levels))
        return counts.astype(np.float64)

    def _likeliest(self, counts: Floats) -> tuple[Floats, Floats]:
        """The b-value and the corner for each row, by a search of a grid of both."""
        if not self.is_fitted:
            return np.full(len(counts), self.b_value), np.full(len(counts), self.corner)
        corners = np.array([self.corner]) if self.corner_is_stated else _CORNERS
        b, corners = (grid.ravel() for grid in np.meshgrid(_B_VALUES, corners))
        logs = np.log(np.maximum(self.scale.chances(b, corners), 1e-300))
        best = (counts @ logs.T).argmax(axis=-1)
        return b[best], corners[best]
