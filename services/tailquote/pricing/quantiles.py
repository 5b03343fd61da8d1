"""The amounts that a year's total passes with given chances."""

import math

import numpy as np

from tailquote.pricing.lattice import Curve
from tailquote.pricing.total import Total
from tailquote.records import Floats

_TOLERANCE = 2e-3
_FEWEST_CELLS = 128
_MOST_CELLS = 2**14
_MOST_GRIDS = 40


def exceeded(total: Total, chances: Floats, most: float, curve: Curve | None = None) -> Floats:
    """The least x with P(total > x) ≤ chance, up to `most`, for a vector of falling chances.

    Each grid settles the largest amounts that are left, and the next is cut to the rest.
    `curve` is a grid that is already to hand.
    """
    amounts, left = np.empty(len(chances)), len(chances)
    end = min(most, total.likely_top(float(chances[-1]))) if curve is None else most
    for _ in range(_MOST_GRIDS):
        given = curve is not None
        curve = curve or _curve(total, end)
        found = amounts[:left] = curve.exceeded(chances[:left])
        step, top = curve.step, (curve.first + len(curve.values) - 1) * curve.step
        if found[-1] >= top and top < most:
            floor = total.floor()
            end = min(most, max(floor + 2 * (top - floor), total.likely_top(float(chances[-1]))))
        elif curve.exact:
            break
        else:
            settled = math.inf if given else end / 8
            while left and (found[left - 1] >= settled or _step(total, found[left - 1]) >= step):
                left = 0 if _step(total, found[0]) >= step else left - 1
            if not left or end < 1e-12 * amounts[-1]:
                break
            end = min(most, 1.1 * float(found[left - 1]) + 2 * step)
        curve = None
    return np.maximum.accumulate(amounts)


def _curve(total: Total, end: float) -> Curve:
    width = max(end - total.floor(), 1e-6 * end)
    if step := total.exact_step(end, _MOST_CELLS // 4):
        return total.curve(end, step, exact=True)
    step = min(_step(total, max(end / 8, total.floor())), width / _FEWEST_CELLS)
    return total.curve(end, total.aligned_step(end, max(step, width / _MOST_CELLS)))


def _step(total: Total, amount: float) -> float:
    """The longest step that gives a quantile of this size closely enough."""
    mean, variance = total.bulk
    # Spreading events over a grid adds a variance v, which moves a quantile by about 1.5 v ÷ σ.
    shift = _TOLERANCE * amount / 1.5
    added = shift * max(math.sqrt(variance), shift)
    smooth = max(math.sqrt(6 * added / total.hits), added / max(mean, 1e-300))
    return min(smooth if total.hits > 1 else math.inf, amount / (128 if total.lumpy else 24))
