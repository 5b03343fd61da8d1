"""The payouts that have the least worst-case penalty, for all events at once.

An event's worst case W(c) is convex in its payout, and its slope is that under the worst law. So
the best payouts have the same slope −λ, where λ is 0 or just high enough to meet the budget. Each
round models every W from its samples, solves for λ on the models, and samples again wherever the
chord and the tangents around the chosen payout still disagree.
"""

from dataclasses import dataclass, replace

import numpy as np

from tailquote.basis_risk.solver.bounds import batches, event_bounds
from tailquote.basis_risk.solver.envelope import Points
from tailquote.basis_risk.solver.penalty import PenaltyCurves
from tailquote.method import Progress, no_progress, stage
from tailquote.records import Floats, Ints

_ROUNDS = 150
_TOLERANCE = 1e-10
_SPARE_SAMPLES = 5
# A cell narrower than this share of its payout cannot be split.
_NARROWEST = 1e-14


@dataclass(frozen=True)
class BestPayouts:
    amounts: Floats
    price: float
    """λ, the fall in the worst case for one more unit of expected payout."""
    gaps: Floats
    """By how much each event's W + λc could be lower."""


def best_payouts(
    curves: PenaltyCurves, canonical: Floats, rate: Floats, budget: float, progress: Progress
) -> BestPayouts:
    """Minimises Σ rate × W(c) with Σ rate × c ≤ `budget`, from the payouts in `curves`."""
    live = np.arange(len(curves))
    top = curves.high * np.where(np.isinf(curves.damage.alpha), curves.damage.mean, 1)
    samples = _sample(curves, canonical, live, np.zeros_like(top), stage(progress, 0, 0.03))
    # Copies of the first sample hold the room that later ones take.
    samples = samples[np.zeros(1 + _SPARE_SAMPLES, np.intp)]
    for payout in (np.minimum(curves.payout, top), top):
        samples = samples.joined(_sample(curves, canonical, live, payout, no_progress))
    for step in range(_ROUNDS):
        model = _Model(samples)
        amounts, price = model.within(rate, budget)
        gaps, cell = model.gaps(amounts, price)
        each = np.arange(len(cell))
        left, right = samples.places[cell, each], samples.places[cell + 1, each]
        scale = samples.values.min(axis=0) + price * amounts
        live = np.flatnonzero((gaps > _TOLERANCE * scale) & (right - left > _NARROWEST * right))
        if not len(live):
            break
        # The model converges fast on a smooth W, the tangents find a kink, and halving is sure.
        guess = (amounts, model.places[2 * cell + 1, each], (left + right) / 2)[step % 3]
        margin = (right - left) * 1e-4
        places = np.clip(guess, left + margin, right - margin)[live]
        report = stage(progress, 1 - 0.9 ** (step + 1), 1 - 0.9 ** (step + 2))
        new = _sample(curves, canonical, live, places, report)
        samples[:, live] = _admit(samples.of_events(live), new)
    return BestPayouts(amounts, price, gaps)


def _sample(
    curves: PenaltyCurves, canonical: Floats, events: Ints, payouts: Floats, progress: Progress
) -> Points:
    """One point on the W of each of these events, at its entry of `payouts`."""
    values, slopes = np.empty((2, len(events)))
    for at in batches(np.arange(len(events)), progress):
        batch, order = replace(curves[events[at]], payout=payouts[at]), len(canonical) + 1
        worst = event_bounds(batch, canonical[:, events[at]], [order], sides=["upper"])["upper"]
        linear, severe = batch.parts(worst.nodes)
        values[at] = (worst.weights * (linear.value + severe.value)).sum(axis=0)
        slopes[at] = (worst.weights * (linear.by_payout + severe.by_payout)).sum(axis=0)
    return Points(payouts, values, slopes)[np.newaxis]


def _admit(samples: Points, new: Points) -> Points:
    """Puts each new sample in place of a repeated one, or else of the farthest but the ends."""
    inner = samples.places[1:-1]
    distance = np.where(inner == samples.places[:-2], np.inf, np.abs(inner - new.places))
    samples[1 + np.argmax(distance, axis=0), np.arange(inner.shape[1])] = new
    return samples.by_place()


class _Model:
    """A convex curve through each event's samples, with their slopes.

    Its slope is piecewise linear, and is that of a cell's chord where the cell's tangents meet.
    """

    def __init__(self, samples: Points) -> None:
        self.samples = samples
        x, value, slope = samples.places, samples.values, np.maximum.accumulate(samples.slopes)
        width, turn = np.diff(x, axis=0), np.diff(slope, axis=0)
        chord = np.clip(_ratio(np.diff(value, axis=0), width), slope[:-1], slope[1:])
        before, after = _ratio(slope[1:] - chord, turn), _ratio(chord - slope[:-1], turn)
        # The tangent at the flatter end gives the corner's height without cancellation.
        corner = np.where(
            (np.abs(slope[:-1]) <= np.abs(slope[1:])) | (turn == 0),
            value[:-1] + slope[:-1] * width * before,
            value[1:] - slope[1:] * width * after,
        )
        self.places = _weave(x, x[:-1] + width * before)
        self.slopes, self.floors = _weave(slope, chord), _weave(value, corner)

    def at_price(self, price: float) -> Floats:
        """The least payouts at which the slope reaches −price."""
        return _interpolate(-price, self.slopes, self.places)

    def within(self, rate: Floats, budget: float) -> tuple[Floats, float]:
        """The best payouts within the budget, and its price."""
        dear = self.at_price(0.0)
        if rate @ dear <= budget:
            return dear, 0.0
        cheap = np.zeros_like(dear)
        # Slopes span many orders of magnitude, so halve the bit pattern of λ, which is monotone.
        low, high = 0, int(np.float64(-self.slopes.min()).view(np.int64))
        while high - low > 1:
            middle = (low + high) // 2
            amounts = self.at_price(float(np.int64(middle).view(np.float64)))
            if rate @ amounts > budget:
                low, dear = middle, amounts
            else:
                high, cheap = middle, amounts
        # Where W is straight the payouts jump at λ, and any mix of the two sides is as good.
        mix = (budget - rate @ cheap) / (rate @ dear - rate @ cheap)
        return cheap + mix * (dear - cheap), float(np.int64(high).view(np.float64))

    def gaps(self, amounts: Floats, price: float) -> tuple[Floats, Ints]:
        """How far W + λc can be above its least value, and the cell that may hold that value."""
        ceiling = _interpolate(amounts, self.samples.places, self.samples.values) + price * amounts
        floors = self.floors + price * self.places
        cell = np.clip((self.slopes[::2] < -price).sum(axis=0) - 1, 0, len(floors) // 2 - 1)
        each = np.arange(len(cell))
        floor = np.min([floors[2 * cell + k, each] for k in range(3)], axis=0)
        return np.maximum(ceiling - np.maximum(floor, 0), 0), cell


def _ratio(top: Floats, bottom: Floats) -> Floats:
    return np.asarray(np.divide(top, bottom, out=np.zeros_like(top), where=bottom > 0))


def _weave(ends: Floats, middles: Floats) -> Floats:
    woven = np.empty((2 * len(ends) - 1, ends.shape[1]))
    woven[::2], woven[1::2] = ends, middles
    return woven


def _interpolate(at: Floats | float, x: Floats, y: Floats) -> Floats:
    """Each column's y where its ascending x first reaches `at`."""
    each, reached = np.arange(x.shape[1]), (x < at).sum(axis=0)
    left, right = np.maximum(reached - 1, 0), np.minimum(reached, len(x) - 1)
    share = _ratio(x[right, each] - at, x[right, each] - x[left, each])
    return np.asarray(share * y[left, each] + (1 - share) * y[right, each])
