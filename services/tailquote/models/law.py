"""The law of one event's loss in a catastrophe model's table."""

from typing import Literal

import numpy as np
from scipy.special import betainc

from tailquote.laws import DiscreteLaw, MixtureLaw, Parts, TabulatedLaw
from tailquote.method import Progress
from tailquote.records import Floats

# The table stops growing at this many evaluations of a Beta law, or at this many points.
_MOST_EVALUATIONS = 40_000_000
_MOST_POINTS = 20_000
_FEWEST_POINTS = 800


class BetaEventsLaw(MixtureLaw):
    """Events whose loss is exposure × a Beta law, with any whose loss is certain."""

    kind: Literal["beta_events"] = "beta_events"
    uncertain: TabulatedLaw
    certain: DiscreteLaw | None = None
    certain_share: float = 0
    """Of all events."""

    @property
    def parts(self) -> Parts:
        return Parts(self.certain, self.uncertain, 1 - self.certain_share)


def beta_mixture(
    alpha: Floats, beta: Floats, exposure: Floats, rates: Floats, progress: Progress
) -> tuple[TabulatedLaw, float]:
    """The law of exposure × Beta(α, β) for an event drawn by its rate, and the table's error."""
    # Sorted, so that no sum depends on the order of the rows; and equal events become one.
    events, inverse = np.unique(
        np.column_stack([exposure, alpha, beta]), axis=0, return_inverse=True
    )
    exposure, alpha, beta = np.ascontiguousarray(events.T)
    chances = np.bincount(inverse, weights=rates) / rates.sum()
    most_points = int(np.clip(_MOST_EVALUATIONS / len(events), _FEWEST_POINTS, _MOST_POINTS))
    done = 0

    def survival(points: Floats) -> Floats:
        nonlocal done
        heights = np.empty(len(points))
        for i, x in enumerate(points):
            reach = slice(exposure.searchsorted(x, side="right"), None)
            heights[i] = chances[reach] @ _passes(alpha[reach], beta[reach], x / exposure[reach])
            done += 1
            if not done % 20:
                progress(done / (done + _FEWEST_POINTS / 2))
        return heights

    mean = float(chances @ (exposure * alpha / (alpha + beta)))
    return TabulatedLaw.of(survival, 1e-9 * mean, float(exposure[-1]), most_points)


def _passes(alpha: Floats, beta: Floats, ratio: Floats) -> Floats:
    """P(Beta > ratio), by the way that keeps its digits; `betaincc` is ten times slower."""
    small = ratio * beta < 1
    below = betainc(*np.where(small, [alpha, beta, ratio], [beta, alpha, 1 - ratio]))
    return np.asarray(np.where(small, 1 - below, below))
