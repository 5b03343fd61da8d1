"""Generalised Pareto tails of many shapes and scales, each weighed by how well it fits.

A negative shape gives a tail with an end, and any other gives one with none. The weights are a
posterior, summed on a grid, so no figure depends on random draws.

Where the index has a bound, at a distance R from the threshold, the tails are those of the
stretched excess z = −R ln(1 − excess ÷ R). Near the threshold z is the excess, and at the bound it
is infinite, so no tail passes the bound.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.special import softmax

from tailquote.errors import FitError
from tailquote.laws import merge_atoms
from tailquote.laws.gpd import gpd_hazard
from tailquote.records import Floats, Ints
from tailquote.tails import HIGHEST_SHAPE, GpdFit
from tailquote.tails.gpd import LOWEST_SHAPE

# The prior of the shape is Student's law about 0, so it favours neither kind of tail.
_PRIOR_SCALE, _PRIOR_FREEDOM = 0.3, 3
# The grid runs over shape ÷ scale, in units of the largest excess, and for each such ratio over
# the logarithm of the scale, in standard errors from its best value.
_RATIOS = np.expm1(np.sinh(0.03 * (np.arange(-107, 150) + 0.5)))
_SCALE_ERRORS = np.linspace(-3.5, 4.5, 17)
_MOST_EXCESSES = 2000
_NEGLIGIBLE = 1e-5
# The table of the mean tail, in median excesses: fine where prices are, and coarse far beyond.
_NODES = np.sinh(np.append(np.arange(0, 8, 0.02), np.arange(8, 21, 0.2)))
_LEAST_RESOLUTION = 1e-9


@dataclass(frozen=True)
class Room:
    """The stretch between the threshold and the bound; infinite where there is no bound."""

    length: float = np.inf
    resolution: float = 0
    """A value this near to the bound is read as the bound."""
    bound_seen: bool = False
    """Whether rows lie on the bound. They are its whole mass, and the tail adds none."""

    @property
    def last_reading(self) -> float:
        """The largest excess that is not read as the bound."""
        if np.isinf(self.length):
            return np.inf
        return self.length - max(self.resolution, _LEAST_RESOLUTION * self.length)

    def stretched(self, excesses: Floats) -> Floats:
        if np.isinf(self.length):
            return excesses
        return -self.length * np.log1p(-np.minimum(excesses, self.last_reading) / self.length)

    def unstretched(self, stretched: Floats) -> Floats:
        if np.isinf(self.length):
            return stretched
        return -self.length * np.expm1(-stretched / self.length)


@dataclass(frozen=True)
class WeighedTails:
    """`shapes`, `scales` and `weights` have an entry for each tail."""

    shapes: Floats
    scales: Floats
    weights: Floats
    excesses: Floats
    """Those of the rows, ascending and stretched."""
    room: Room

    @classmethod
    def of(cls, excesses: Floats, room: Room, *, held: bool = False) -> Self:
        """The posterior for ascending excesses. `held` keeps only the shapes from 0 up."""
        if len(excesses) < 2:
            remedy = "A tail needs at least two rows beyond its threshold. Lower the threshold."
            raise FitError("too_few_exceedances", remedy)
        stretched = room.stretched(excesses)
        shapes, scales, log_weights = _posterior(stretched)
        weights = softmax(np.where(shapes >= 0, log_weights, -np.inf))
        if not held:
            # Many rows can make an end look certain, but only if the tail is exactly of this
            # family. So the tails with no end keep at least the weight of one more row.
            weights = (weights + len(excesses) * softmax(log_weights)) / (len(excesses) + 1)
        likeliest = np.where(shapes >= 0, weights[shapes >= 0].max(), weights.max())
        kept = weights > _NEGLIGIBLE * likeliest
        return cls(shapes[kept], scales[kept], weights[kept] / weights[kept].sum(), stretched, room)

    def only(self, fit: GpdFit) -> Self:
        """One tail, with all the weight."""
        shapes, scales = np.array([[fit.shape], [fit.scale]])
        return replace(self, shapes=shapes, scales=scales, weights=np.ones(1))

    def quantiles(self, chances: Floats) -> Ints:
        """The tails at these quantiles, in order of shape."""
        order = np.argsort(self.shapes, kind="stable")
        reached = np.cumsum(self.weights[order])
        return np.asarray(order[reached.searchsorted(chances * reached[-1])])

    def survivals(self, excesses: Floats, chosen: Ints | slice = slice(None)) -> Floats:
        """Tails × excesses: the chance that an excess is at least as large."""
        shapes, scales = self.shapes[chosen, None], self.scales[chosen, None]

        def reach(stretched: Floats) -> Floats:
            with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
                return np.exp(-gpd_hazard(stretched, shapes, scales))

        room, stretched = self.room, self.room.stretched(excesses)
        found = reach(stretched)
        if np.isinf(room.length):
            return found
        # A heavy tail, squeezed against the bound, would pile up there. Beyond the worst row, the
        # density may therefore rise towards the bound no faster than it does at the threshold.
        worst = self.excesses[-1:]
        level = np.exp(-np.maximum(stretched - worst, 0) / np.maximum(scales, room.length))
        found = np.where(stretched > worst, np.minimum(found, reach(worst) * level), found)
        if room.bound_seen:
            found *= np.clip((room.length - excesses) / (room.length - room.last_reading), 0, 1)
        return found

    def mean_tail(self) -> tuple[Floats, Floats]:
        """Ascending excesses from 0, and the weighted chance of reaching each."""
        room = self.room
        excesses = room.unstretched(_NODES * np.median(self.excesses))
        if np.isfinite(room.length):
            ends = [room.last_reading, room.length]
            excesses = np.append(excesses[excesses < room.last_reading], ends)
        chances = np.minimum(self.weights @ self.survivals(excesses), 1)
        return excesses, np.minimum.accumulate(chances)


def _posterior(excesses: Floats) -> tuple[Floats, Floats, Floats]:
    """Shapes, scales and the logarithms of their weights, up to a constant.

    With θ = shape ÷ scale, the values ln(1 + θy) ÷ θ are exponential with the mean `scale`, so one
    pass over the excesses y serves every scale of a θ. The prior is flat in ln(scale).
    """
    count, unit = len(excesses), excesses[-1]
    values, counts = merge_atoms(excesses / unit, most=_MOST_EXCESSES)
    logs = (np.log1p(np.outer(_RATIOS, values)) @ counts)[:, None]
    ratios = _RATIOS[:, None]
    scales = logs / ratios / count * np.exp(_SCALE_ERRORS / np.sqrt(count))
    shapes = ratios * scales
    likelihood = -count * np.log(scales) - logs / shapes - logs
    prior = -(_PRIOR_FREEDOM + 1) / 2 * np.log1p((shapes / _PRIOR_SCALE) ** 2 / _PRIOR_FREEDOM)
    widths = scales * np.gradient(_RATIOS)[:, None]  # Of each cell of the grid, in shape.
    allowed = (shapes > LOWEST_SHAPE) & (shapes < HIGHEST_SHAPE)
    return shapes[allowed], unit * scales[allowed], (likelihood + prior + np.log(widths))[allowed]
