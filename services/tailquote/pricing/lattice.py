"""The law of a year's total on an even grid, by the fast Fourier transform.

Each event is spread over the two grid points beside it so that its mean is kept. Its survival
at point k is then s_k, the mean of P(Y > y) over cell k. With ŝ(z) = Σ s_k z^k and P the count's
generating function, the total's survival has the transform (1 − P(1 − (1 − z)ŝ(z))) ÷ (1 − z).
Working with survival, not mass, keeps the digits of a remote layer. An event is capped at the
end of the grid, which changes nothing before it, so the grid need not hold the whole tail.
"""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.fft import next_fast_len

from tailquote.pricing.counts import Count
from tailquote.records import Floats

# Taking |z| < 1 shrinks what wraps round the transform by e^−21, and magnifies rounding by e^7.
_PADDING = 3
_DAMPING = 21.0
_ROUNDING = 4e-16
_STEEPEST = 600.0


@dataclass(frozen=True)
class Curve:
    """P(total > x) on a grid. It is 1 before the first cell."""

    step: float
    first: int
    """The number of cells left out before `values`."""
    values: Floats
    """The mean over each cell."""
    noise: Floats
    """About how much of each value is rounding."""
    event: Floats
    """One event's mean survival over each cell from 0."""
    exact: bool
    """Whether every event lies on the grid, so that the curve is flat within a cell."""

    def blurred(self) -> "Curve":
        """As far off as rounding can have put it."""
        return replace(self, values=self.values + self.noise)

    def _slopes(self) -> Floats:
        # The gentler of the falls on either side: a jump at a grid point then stays a jump.
        slopes = np.zeros(len(self.values))
        if not self.exact:
            falls = np.minimum(self.values[1:] - self.values[:-1], 0)
            np.maximum(falls[1:], falls[:-1], out=slopes[1:-1])
            slopes[0] = falls[0]
        return slopes

    def _line(self, cell: int) -> tuple[float, float]:
        """One cell's value and slope."""
        if cell < 0:
            return 1.0, 0.0
        near = self.values[max(cell - 1, 0) : cell + 2].tolist()
        slope = 0.0 if self.exact else min(max(near[1] - near[0], near[-1] - near[-2]), 0.0)
        return near[-2], slope

    def at(self, x: float, *, inclusive: bool = False) -> float:
        """P(total > x), or P(total ≥ x); 0 where rounding hides it."""
        place = x / self.step - self.first
        cell = math.floor(place + (-1e-9 if inclusive else 1e-9))
        value, slope = self._line(cell)
        value += slope * (place - cell - 0.5)
        return min(value, 1.0) if cell < 0 or value > 10 * self.noise[cell] else 0.0

    def area(self, lower: float, upper: float) -> float:
        """The integral of the curve."""
        low, high = lower / self.step - self.first, upper / self.step - self.first
        i, j = math.floor(low + 1e-9), math.floor(high + 1e-9)
        area = float(self.values[max(i, 0) : max(j, 0)].sum()) + min(j, 0) - min(i, 0)
        for cell, part, sign in ((j, high - j, 1), (i, low - i, -1)):
            if part:
                value, slope = self._line(cell)
                area += sign * part * (value + slope * (part - 1) / 2)
        return area * self.step

    def pieces(self, lower: float, upper: float) -> tuple[Floats, Floats, Floats]:
        """The middle, the curve there and the width of each cell's part between two amounts."""
        edges = (self.first + np.arange(-1.0, len(self.values) + 1)) * self.step
        centres = edges[1:-1] + self.step / 2
        edges[0] = 0
        edges = edges.clip(lower, upper)
        middles, widths = (edges[1:] + edges[:-1]) / 2, np.diff(edges)
        heights = np.append(1.0, self.values + self._slopes() * (middles[1:] - centres) / self.step)
        inside = widths > 0
        return middles[inside], heights[inside].clip(0, 1), widths[inside]

    def jumps(self, lower: float, upper: float) -> tuple[Floats, Floats, Floats, Floats]:
        """Each cell between two amounts, read as one jump from the cell before to the cell after.

        Gives its middle, those two values, and the share of the cell that comes before the jump.
        """
        values = np.append(self.values[0], self.values).clip(0, 1)
        values = np.maximum.accumulate(values[::-1])[::-1]
        middles = (self.first + 0.5 + np.arange(len(values) - 2)) * self.step
        inside = np.flatnonzero((middles > lower) & (middles < upper))
        before, after = values[inside], values[inside + 2]
        shares = (values[inside + 1] - after) / np.maximum(before - after, 1e-300)
        return middles[inside], before, after, shares

    def exceeded(self, chances: Floats) -> Floats:
        """The least x at which the curve is down to each chance, or else the end of the grid."""
        half = self._slopes() / 2
        ends = np.empty((len(half), 2))
        ends[:, 0], ends[:, 1] = half - self.values, -half - self.values
        places = np.arange(1, 2 * len(half) + 1) // 2
        rising = np.maximum.accumulate(ends.ravel())
        return np.asarray((self.first + np.interp(-chances, rising, places)) * self.step)


def compound(
    event: Floats,
    count: Count,
    step: float,
    first: int,
    cells: int,
    *,
    exact: bool = False,
    aim: float | None = None,
) -> Curve:
    """The total's curve on `cells` cells, from one event's mean survival over each cell from 0.

    The total must almost never fall before cell `first`. Far in the tail, give `aim`: the curve
    then keeps its relative accuracy near that amount, and loses it elsewhere.
    """
    size = next_fast_len(_PADDING * cells, real=True)
    tilt = -_DAMPING / size
    if aim is not None:
        tilt += _saddlepoint(event, count, first, cells, aim / step - first)
        tilt = tilt if abs(tilt) * size > 0.1 else -0.1 / size
    plain = aim is None and size <= 2**13
    log_z, gap, weights = (_usual_circle if plain else _circle)(size, tilt)
    exponent = count.log_none(gap * np.fft.rfft(event * weights[: len(event)], size))
    if first:
        exponent -= first * log_z
    tilted = np.fft.irfft(np.expm1(exponent) / gap, size)
    # Rounding in the exponent grows with its largest term, the mean in cells × the angle.
    spread = 1 + min(count.mean * event[0], 1e9) ** 0.5 + first / cells
    undo = weights[:cells]
    values = np.maximum(-tilted[:cells] / undo, 0)
    return Curve(step, first, values, _ROUNDING * spread * -tilted.min() / undo, event, exact)


def _circle(size: int, tilt: float) -> tuple[NDArray[Any], NDArray[Any], Floats]:
    """ln z and 1 − z round the circle of radius e^tilt, and the powers of that radius."""
    log_z = tilt - 2j * np.pi / size * np.arange(size // 2 + 1)
    return log_z, -np.expm1(log_z), np.exp(np.minimum(tilt * np.arange(size // _PADDING), 700))


_usual_circle = lru_cache(maxsize=256)(_circle)


def _saddlepoint(event: Floats, count: Count, first: int, cells: int, aim: float) -> float:
    """The tilt under which the total's survival, taken as a density, is centred on cell `aim`."""
    places = np.arange(len(event))
    extra = count.dispersion - 1

    def overshoots(tilt: float) -> bool:
        tilted, growth = event * np.exp(tilt * places), math.expm1(tilt)
        total = float(tilted.sum())
        gain = growth * total
        rise = (growth + 1) * total + growth * float(tilted @ places)
        level = count.mean * (-math.log1p(-extra * gain) / extra if 0 < extra * gain < 1 else gain)
        level -= first * tilt
        if extra * gain >= 1 or level > _STEEPEST:
            return True
        slope = count.mean * rise / (1 - extra * gain) - first
        return level > 0 and slope / -math.expm1(-level) - 1 - 1 / growth > aim

    low, high = 0.0, _STEEPEST / cells
    for _ in range(14):
        middle = (low + high) / 2
        low, high = (low, middle) if overshoots(middle) else (middle, high)
    return low


def common_step(step: float, amount: float, finest: float, slack: float) -> float | None:
    """The longest step that divides both, up to `slack`; None where it is below `finest`.

    >>> common_step(20, 50, 1, 1e-9), common_step(20, 50.5, 1, 1e-9)
    (10.0, None)
    """
    larger, smaller = amount, step
    while smaller >= finest:
        larger, smaller = smaller, abs(math.remainder(larger, smaller))
    if step < finest:
        return None
    common = step / round(step / larger)
    return common if abs(math.remainder(amount, common)) <= slack else None
