"""Both kinds of bound, for every event and order, a batch of events at a time."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from tailquote.basis_risk.solver.envelope import trace
from tailquote.basis_risk.solver.moments import principal_law
from tailquote.basis_risk.solver.penalty import PenaltyCurves
from tailquote.basis_risk.solver.sharp import convex_side, sharp_side
from tailquote.method import Progress, no_progress
from tailquote.records import Floats, Ints

# Enough events to hide NumPy's overhead, and few enough to stay in the processor's cache.
_BATCH = 1024


@dataclass(frozen=True)
class EventBounds:
    """The penalty of one occurrence. In each array the first axis is lower and upper."""

    sharp: Floats
    """2 × orders × events, as are `gap` and `s_convex`."""
    gap: Floats
    s_convex: Floats
    nodes: Floats
    """2 × highest order × events, as are `weights` and `polynomial`: the laws and the proofs."""
    weights: Floats
    polynomial: Floats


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
    sides: Sequence[int] = (0, 1),
    progress: Progress = no_progress,
) -> EventBounds:
    """The bounds at ascending `orders`. An event keeps its last ones once its moments run out."""
    by_order, by_node = (np.zeros((3, 2, size, len(curves))) for size in (len(orders), orders[-1]))
    found = EventBounds(*by_order, *by_node)
    highest = np.minimum(np.isfinite(canonical).sum(axis=0) + 1, orders[-1])
    done = 0
    for last in np.unique(highest):
        steps = [min(order, int(last)) for order in orders]
        for at in batches(np.flatnonzero(highest == last)):
            batch = curves[at]
            knots = trace(batch) if last > 2 else np.empty(0)
            for side in sides:
                _fill(found, at, side, batch, knots, canonical[:, at], steps)
            done += len(at)
            progress(done / len(curves))
    if len(sides) == 2:
        # Where one law is all but certain, rounding could leave the ends in the wrong order.
        found.sharp[0] = np.clip(found.sharp[0], 0, found.sharp[1, -1])
    return found


def _fill(
    found: EventBounds,
    at: Ints,
    side: int,
    curves: PenaltyCurves,
    knots: Floats,
    canonical: Floats,
    orders: Sequence[int],
) -> None:
    upper = bool(side)
    sharp = convex_side(curves, canonical[0], upper=upper)
    linear = sharp.law.mean(curves.parts(sharp.law.nodes)[0].value)
    published = sharp.bound
    for index, order in enumerate(orders):
        if order > len(sharp.polynomial):
            sharp = sharp_side(curves, knots, canonical[: order - 1], sharp, upper=upper)
            if curves.penalty.kind != "linear":
                law = principal_law(canonical[: order - 1], upper=upper)
                published = linear + law.mean(curves.parts(law.nodes)[1].value)
        found.sharp[side, index, at], found.gap[side, index, at] = sharp.bound, sharp.gap
        found.s_convex[side, index, at] = published
    found.nodes[side][: len(sharp.law.nodes), at] = sharp.law.nodes
    found.weights[side][: len(sharp.law.nodes), at] = sharp.law.weights
    found.polynomial[side][: len(sharp.polynomial), at] = sharp.polynomial
