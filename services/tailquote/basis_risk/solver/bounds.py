"""Both kinds of bound, for every event and order, a batch of events at a time."""

from collections.abc import Iterator, Sequence
from typing import Literal

import numpy as np

from tailquote.basis_risk.solver.envelope import Points, trace
from tailquote.basis_risk.solver.moments import principal_law
from tailquote.basis_risk.solver.penalty import PenaltyCurves
from tailquote.basis_risk.solver.sharp import convex_side, sharp_side
from tailquote.method import Progress, no_progress
from tailquote.records import Floats, Ints

# Enough events to hide NumPy's overhead, and few enough to stay in the processor's cache.
_BATCH = 1024


Side = Literal["lower", "upper"]
SIDES: tuple[Side, ...] = ("lower", "upper")


class SideBounds:
    """One side's bounds on the penalty of one occurrence, with their laws and their proofs.

    `sharp`, `gap` and `s_convex` are orders × events. `nodes`, `weights` and `polynomial` belong
    to the highest order, and have that many rows.
    """

    def __init__(self, orders: Sequence[int], events: int) -> None:
        self.sharp, self.gap, self.s_convex = np.zeros((3, len(orders), events))
        self.nodes, self.weights, self.polynomial = np.zeros((3, orders[-1], events))


def batches(events: Ints, progress: Progress = no_progress) -> Iterator[Ints]:
    """The events in batches, with progress reported as each is finished."""
    for start in range(0, len(events), _BATCH):
        yield events[start : start + _BATCH]
        progress(min(start + _BATCH, len(events)) / len(events))


def event_bounds(
    curves: PenaltyCurves,
    canonical: Floats,
    orders: Sequence[int],
    *,
    sides: Sequence[Side] = SIDES,
    progress: Progress = no_progress,
) -> dict[Side, SideBounds]:
    """The bounds at ascending `orders`. An event keeps its last ones once its moments run out."""
    found = {side: SideBounds(orders, len(curves)) for side in sides}
    highest = np.minimum(np.isfinite(canonical).sum(axis=0) + 1, orders[-1])
    done = 0
    for last in np.unique(highest):
        steps = [min(order, int(last)) for order in orders]
        for at in batches(np.flatnonzero(highest == last)):
            batch = curves[at]
            knots = trace(batch) if last > 2 else None
            for side in sides:
                _fill(found[side], at, batch, knots, canonical[:, at], steps, side == "upper")
            done += len(at)
            progress(done / len(curves))
    if sides == SIDES:
        # Where one law is all but certain, rounding could leave the ends in the wrong order.
        found["lower"].sharp = np.clip(found["lower"].sharp, 0, found["upper"].sharp[-1])
    return found


def _fill(
    found: SideBounds,
    at: Ints,
    curves: PenaltyCurves,
    knots: Points | None,
    canonical: Floats,
    orders: Sequence[int],
    upper: bool,
) -> None:
    """Writes the bounds of the events `at`. Order 2 needs no `knots`."""
    sharp = convex_side(curves, canonical[0], upper=upper)
    linear = sharp.law.mean(curves.parts(sharp.law.nodes).linear.value)
    published = sharp.bound
    for index, order in enumerate(orders):
        if knots and order > len(sharp.polynomial):
            sharp = sharp_side(curves, knots, canonical[: order - 1], sharp, upper=upper)
            if curves.penalty.kind != "linear":
                law = principal_law(canonical[: order - 1], upper=upper)
                published = linear + law.mean(curves.parts(law.nodes).severe.value)
        found.sharp[index, at], found.gap[index, at] = sharp.bound, sharp.gap
        found.s_convex[index, at] = published
    found.nodes[: len(sharp.law.nodes), at] = sharp.law.nodes
    found.weights[: len(sharp.law.nodes), at] = sharp.law.weights
    found.polynomial[: len(sharp.polynomial), at] = sharp.polynomial
