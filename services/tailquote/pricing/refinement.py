"""Reads figures off ever finer grids until they settle, and says how well they did."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain

import numpy as np

from tailquote.pricing.lattice import Curve
from tailquote.pricing.total import MOST_CELLS, Total
from tailquote.records import Floats

_MOST_STRETCHES = 120
_CLEAR_OF_NOISE = 1e7
_FEW_ATOMS = 30


@dataclass(frozen=True)
class Reading:
    """Figures that add up over stretches of the year's total, and how close each must be."""

    read: Callable[[Curve, float, float], Sequence[float]]
    """Their part between two amounts."""
    tolerances: Floats
    """Relative to each figure, plus its floor."""
    floors: Floats
    cells: int
    """In the coarsest grid."""
    rough: bool
    """Whether two grids may do, and a large exact one is not worth its time."""
    doubt: Callable[[Curve, float, float], float] | None = None
    """An error that can be the same on several grids, and so not show in their changes."""


@dataclass(frozen=True)
class Stretch:
    """The figures so far, from the start of a reading to `end`."""

    end: float
    figures: Floats
    errors: Floats
    curve: Curve
    """The finest grid of the last part."""
    aimed: bool


def stretches(
    total: Total, reading: Reading, lower: float, upper: float, first_end: float
) -> Iterator[Stretch]:
    """Reads from `lower` towards `upper`, in parts that each have a grid to suit their scale."""
    end = min(first_end, upper)
    figures = errors = np.zeros(len(reading.floors))
    for left in range(_MOST_STRETCHES, -1, -1):
        part = _stretch(total, reading, lower, end, figures)
        figures, errors = figures + part.figures, errors + part.errors
        if not left and part.end < upper:
            errors = errors + np.abs(figures)
        yield Stretch(part.end, figures, errors, part.curve, part.aimed)
        if part.end >= upper:
            return
        # After a part that had to be cut short, the next is unlikely to go much farther.
        width = 2 * (part.end - lower) if part.end < end else total.stride(part.end)
        lower, end = part.end, min(part.end + width, upper)
        if left == _MOST_STRETCHES:
            # The errors of the parts add up.
            reading = replace(reading, tolerances=reading.tolerances / 5)


def _stretch(total: Total, reading: Reading, lower: float, upper: float, before: Floats) -> Stretch:
    """One part, cut short where the curve falls too far for one grid to keep its digits."""
    aim, cuts = None, 0
    while True:
        curves = _curves(total, reading, lower, upper, aim)
        curve = next(curves)
        figures = np.array(reading.read(curve, lower, upper))
        blur = np.zeros(len(figures))
        if curve.values[-1] > _CLEAR_OF_NOISE * curve.noise.max():
            break
        blur = np.abs(np.array(reading.read(curve.blurred(), lower, upper)) - figures)
        if cuts == 12 or (10 * blur <= _allowed(reading, before + figures)).all():
            break
        if aim is None and lower > total.floor:
            aim = lower
        else:
            start = max(lower, total.floor)
            upper, cuts = start + (upper - start) / 2, cuts + 1
    if curve.exact:
        return Stretch(upper, figures, blur, curve, aim is not None)

    # The error falls as the square of the step, so a third of each change is still to come.
    best, errors, levels = figures, figures, 1
    for curve in curves:
        finer = np.array(reading.read(curve, lower, upper))
        change = finer - figures
        improved = finer + change / 3
        errors = np.abs(improved - best if levels > 1 else change / 3)
        if total.lumpy:
            # Atoms between grid points make the changes erratic: two can agree by chance.
            errors = np.maximum(errors, np.abs(change) / max(4, total.hits**0.5))
        if reading.doubt:
            errors = np.maximum(errors, reading.doubt(curve, lower, upper))
        best, figures, levels = improved, finer, levels + 1
        if (levels > 2 or reading.rough) and (errors <= _allowed(reading, before + best)).all():
            break
    return Stretch(upper, best, errors + blur, curve, aim is not None)


def _allowed(reading: Reading, figures: Floats) -> Floats:
    return reading.tolerances * (np.abs(figures) + reading.floors)


def _curves(
    total: Total, reading: Reading, lower: float, upper: float, aim: float | None
) -> Iterator[Curve]:
    # Only among few atoms can a sum that lands exactly on a term weigh much.
    most_cells = 1024 if reading.rough else 4096 if total.lumpy > _FEW_ATOMS else MOST_CELLS // 4
    if step := total.exact_step(upper, most_cells):
        return iter([total.curve(upper, step, exact=True, aim=aim)])
    step = total.width(upper) / reading.cells
    kinks = (total.law.kinks[:2] - total.attachment).tolist()
    marks = [mark for mark in chain((lower, upper), kinks) if math.isfinite(mark)]
    return total.curves(upper, total.aligned_step(upper, step, marks), aim)
