"""The amounts that a year's total passes with given chances."""

import math
from functools import partial

import numpy as np

from tailquote.pricing.lattice import Curve
from tailquote.pricing.total import Total
from tailquote.records import Floats

_TOLERANCE = 2e-3
_FEWEST_CELLS = 128
_MOST_CELLS = 2**15
_MOST_GRIDS = 40


def exceeded(
    total: Total, chances: Floats, deductible: float, most: float, curve: Curve | None = None
) -> Floats:
    """The least x with P(total > x) ≤ chance, up to `most`, for a vector of falling chances.

    Each grid settles the largest amounts that are left, and the next is cut to the rest.
    `curve` is a grid that is already to hand.
    """
    amounts, left, floor = np.empty(len(chances)), len(chances), total.floor
    longest_step = partial(_longest_step, total, deductible)
    end = most if curve else min(most, total.likely_top(float(chances[-1])))
    for _ in range(_MOST_GRIDS):
        settled = math.inf if curve else max(end / 8, floor, min(deductible, end / 2))
        curve = curve or _curve(total, end, longest_step(settled))
        found = amounts[:left] = curve.exceeded(chances[:left])
        step, top = curve.step, (curve.first + len(curve.values) - 1) * curve.step
        if found[-1] >= top and top < most:
            end = min(most, max(floor + 2 * (top - floor), total.likely_top(float(chances[-1]))))
        elif curve.exact or found[0] >= settled or longest_step(found[0]) >= step:
            break
        else:
            left = sum(x < settled and longest_step(x) < step for x in found.tolist())
            if end < 1e-12 * amounts[-1]:
                break
            end = min(most, 1.1 * float(found[left - 1]) + 2 * step)
        curve = None
    return np.maximum.accumulate(amounts)


def _curve(total: Total, end: float, step: float) -> Curve:
    if exact := total.exact_step(end, _MOST_CELLS // 8):
        return total.curve(end, exact, exact=True)
    width = total.width(end)
    step = min(max(step, width / _MOST_CELLS), width / _FEWEST_CELLS)
    return total.curve(end, total.aligned_step(end, step))


def _longest_step(total: Total, deductible: float, amount: float) -> float:
    """The longest step that gives a quantile of this size closely enough."""
    mean, variance = total.bulk
    deviation = math.sqrt(variance)
    size = max(amount - deductible, min(amount, 3 * deviation))
    # Spreading events over a grid adds a variance v, which moves a quantile by about 1.5 v ÷ σ.
    shift = _TOLERANCE * size / 1.5
    added = shift * max(deviation, shift)
    smooth = max(math.sqrt(6 * added / total.hits), added / max(mean, 1e-300))
    return min(smooth if total.hits > 1 else math.inf, size / (128 if total.lumpy else 24))
