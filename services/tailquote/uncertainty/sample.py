"""The uncertainty of a law that is a sample."""

import math
from functools import cache
from typing import Literal

import numpy as np
from scipy.optimize import brentq
from scipy.special import kl_div

from tailquote.errors import Notice
from tailquote.frequency import Frequency
from tailquote.laws import DiscreteLaw
from tailquote.layer import Layer
from tailquote.loading import Loading
from tailquote.numerics.roots import allowed_deviance
from tailquote.records import Floats
from tailquote.uncertainty.base import Extremes, Scenario, Uncertainty

FEW_PAYOUTS = 10
# The logarithms of steps so short, and so long, that the weights stop moving.
_SHORTEST_STEP, _LONGEST_STEP = -100.0, 200.0


class SampleUncertainty(Uncertainty):
    """The empirical-likelihood region of a law that is a sample (Owen, 1988).

    The extreme points weight each observation by 1 ÷ (1 − t × its charge), with t as far from 0
    as the likelihood-ratio test allows. Where the frequency was counted from the same rows, the
    weights need not add up to 1, so the interval also holds the error of that count.
    """

    kind: Literal["sample"] = "sample"
    confidence: float = 0.9
    method: Literal["empirical_likelihood"] = "empirical_likelihood"
    sample_size: int
    largest_payout: float | None = None
    """The most that the rule can pay, observed or not; null where it has no bound."""

    def extremes(
        self, law: DiscreteLaw, loading: Loading, layer: Layer, frequency: Frequency
    ) -> Extremes:
        charges = loading.charges(law, layer)
        counts = law.probabilities * self.sample_size
        hits = round(float(counts[charges != 0].sum()))
        if not hits:
            if self.largest_payout is not None and self.largest_payout <= layer.attachment:
                return Extremes(Scenario(law), Scenario(law))
            return Extremes(Scenario(law), None, (_never_reached(self.sample_size),))

        counted = frequency.years is not None
        allowed = allowed_deviance(self.confidence)
        warnings: tuple[Notice, ...] = (_few_payouts(hits),) if hits < FEW_PAYOUTS else ()
        if not counted and charges.min() == charges.max():
            # Weights cannot move a figure that is the same on every row. One more row might be 0.
            rarer = Scenario(law, math.exp(-allowed / (2 * self.sample_size)))
            most = min(layer.top, np.inf if self.largest_payout is None else self.largest_payout)
            if law.values[0] < most:
                warnings += (_no_variation(self.sample_size),)
            return Extremes(rarer, Scenario(law), warnings)
        if counted and frequency.dispersion > 1:
            # Clustering adds (dispersion − 1) × mean² to the mean square behind a yearly sum.
            scaled = charges / np.abs(charges).max()
            ratio = (law.probabilities @ scaled) ** 2 / (law.probabilities @ scaled**2)
            allowed *= 1 + (frequency.dispersion - 1) * float(ratio)

        # Atoms outside the layer share one charge, and need one weight.
        starts = np.append(0, np.flatnonzero(charges[1:] != charges[:-1]) + 1)
        gains, sizes = charges[starts], np.add.reduceat(counts, starts)
        runs = np.append(starts[1:], len(charges)) - starts

        def end(direction: float) -> Scenario:
            weights = tilt(direction * gains, sizes, allowed, counted=counted)
            masses = law.probabilities * weights.repeat(runs)
            total = float(masses.sum())
            tilted = DiscreteLaw(values=law.values, probabilities=masses / total)
            return Scenario(tilted, total if counted else 1.0)

        return Extremes(end(-1), end(1), warnings)


def tilt(
    gains: Floats, counts: Floats, allowed: float, *, counted: bool, exponential: bool = False
) -> Floats:
    """The weights that raise Σ weight × count × gain most, at a deviance of `allowed`.

    There is one gain, count and weight for each group of rows. Unless the rows were `counted`,
    the weights keep their number. The deviance is that of the empirical likelihood, or with
    `exponential` that of data tilting.
    """
    size, lowest, highest = float(counts.sum()), float(gains.min()), float(gains.max())
    if not allowed or (lowest == highest and not (counted and highest)):
        return np.ones_like(gains)
    scaled = gains / max(highest, -lowest) if counted else (gains - highest) / (highest - lowest)
    pole = max(float(scaled.max()), 0.0)
    distances = pole - scaled

    def weights(log_step: float) -> Floats:
        # As the step grows, t runs from 0 to the pole of 1 ÷ (1 − t × gain).
        step = math.exp(log_step)
        raw: Floats = (
            np.exp(-step * distances) if exponential else (1 + step * pole) / (1 + step * distances)
        )
        return raw if counted else raw * (size / (counts @ raw))

    @cache
    def excess(log_step: float) -> float:
        w = weights(log_step)
        deviance = 2 * float(counts @ (kl_div(w, 1) if exponential else kl_div(1, w)))
        return math.log(max(deviance, 1e-300) / allowed)

    # The normal approximation is nearly right, and a narrow bracket saves half of the passes.
    centred = scaled if counted else scaled - counts @ scaled / size
    guess = math.log(allowed / max(float(counts @ centred**2), 1e-100)) / 2
    for low, high in ((guess - 1, guess + 1), (_SHORTEST_STEP, _LONGEST_STEP)):
        if excess(low) <= 0 <= excess(high):
            return weights(brentq(excess, low, high, xtol=1e-10))
    return weights(_LONGEST_STEP)


def _never_reached(sample_size: int) -> Notice:
    return Notice(
        code="layer_never_reached",
        message=f"None of the {sample_size:,} observed events pays in this layer, so its price "
        "is zero and the interval has no upper end. The cover is not free: price it with a "
        "fitted tail, or set `minimum_premium`.",
    )


def _few_payouts(hits: int) -> Notice:
    return Notice(
        code="few_payouts",
        message=f"The price rests on {hits} observed payout{'s' * (hits > 1)} in this layer. The "
        "interval cannot allow for an event larger than those seen, and is too narrow.",
    )


def _no_variation(sample_size: int) -> Notice:
    return Notice(
        code="payouts_all_equal",
        message=f"All {sample_size:,} observed payouts in this layer are equal, so the interval "
        "cannot allow for a larger one, and is too narrow above.",
    )
