"""How unsure a fitted law is, kept in a form that gives any layer its interval with no refit."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.optimize import brentq
from scipy.special import chdtri

from tailquote.errors import Notice
from tailquote.frequency import Frequency
from tailquote.laws import DiscreteLaw, Law
from tailquote.layer import Layer
from tailquote.loading import Loading
from tailquote.records import Floats, Record

FEW_PAYOUTS = 10


@dataclass(frozen=True)
class Scenario:
    """A law, and a multiple of the frequency, that the data cannot rule out."""

    law: Law
    frequency_factor: float = 1.0


@dataclass(frozen=True)
class Extremes:
    """The scenarios in which a layer is cheapest and dearest; None where there is no bound."""

    lower: Scenario | None
    upper: Scenario | None
    warnings: tuple[Notice, ...] = ()


class Uncertainty(Record, ABC):
    """A confidence region for the law."""

    confidence: float
    method: str
    """Names the interval in a quote."""

    @abstractmethod
    def extremes(self, law: Law, loading: Loading, layer: Layer, frequency: Frequency) -> Extremes:
        """The region's extreme points for the premium of this layer under this loading.

        `frequency.years` is set only where the quote's frequency was counted from the data.
        """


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

    def extremes(self, law: Law, loading: Loading, layer: Layer, frequency: Frequency) -> Extremes:
        assert isinstance(law, DiscreteLaw)
        charges = loading.charges(law, layer)
        counts = law.probabilities * self.sample_size
        hits = round(float(counts[charges != 0].sum()))
        if not hits:
            if self.largest_payout is not None and self.largest_payout <= layer.attachment:
                return Extremes(Scenario(law), Scenario(law))
            return Extremes(Scenario(law), None, (_never_reached(self.sample_size),))

        counted = frequency.years is not None
        # Clustered events tell less about their rate than independent ones.
        allowed = float(chdtri(1, 1 - self.confidence)) * (frequency.dispersion if counted else 1)

        def end(direction: float) -> Scenario:
            masses = law.probabilities * _weights(direction * charges, counts, allowed, counted)
            total = float(masses.sum())
            tilted = DiscreteLaw(values=law.values, probabilities=masses / total)
            return Scenario(tilted, total if counted else 1.0)

        return Extremes(end(-1), end(1), (_few_payouts(hits),) if hits < FEW_PAYOUTS else ())


def _weights(gains: Floats, counts: Floats, allowed: float, counted: bool) -> Floats:
    """The weights that raise Σ weight × count × gain most, at a deviance of `allowed`."""
    size, spread = counts.sum(), np.ptp(gains)
    if counted:
        scaled = gains / np.abs(gains).max()
    elif spread > 0:
        scaled = (gains - gains.max()) / spread
    else:
        return np.ones_like(gains)
    pole = max(float(scaled.max()), 0.0)

    def weights(log_step: float) -> Floats:
        # As the step grows, t runs from 0 to the pole of 1 ÷ (1 − t × gain).
        step = np.exp(log_step)
        raw: Floats = (1 + step * pole) / (1 + step * (pole - scaled))
        return raw if counted else raw * (size / (counts @ raw))

    def excess(log_step: float) -> float:
        w = weights(log_step)
        return float(np.log(max(2 * float(counts @ (w - 1 - np.log(w))), 1e-300) / allowed))

    if excess(200.0) < 0:
        return weights(200.0)
    return weights(brentq(excess, -20.0, 200.0, xtol=1e-10))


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
