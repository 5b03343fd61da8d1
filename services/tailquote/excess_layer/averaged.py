"""Sets the price from one chosen tail against the tail that is averaged over models."""

import numpy as np
from scipy.special import gammaincinv, softmax

from tailquote.errors import Notice, amount
from tailquote.excess_layer.inputs import LEAST_THRESHOLD, RankedLosses
from tailquote.frequency import Frequency
from tailquote.tails.averaged import Claims, average_tail
from tailquote.uncertainty.averaged import PosteriorScenarios

_DRAWS_EACH, _SCENARIOS = 512, 512
# On very many losses the interval is narrower than any difference that matters to a price.
_IMMATERIAL = 0.02


def averaged_tail(
    ranked: RankedLosses, frequency: Frequency, confidence: float
) -> PosteriorScenarios:
    """The scenarios of a loss above zero, with the error of their count where that was counted."""
    positive = ranked.losses > LEAST_THRESHOLD
    losses = ranked.losses[positive]
    claims = Claims.of(losses, np.zeros(len(losses)), ranked.censored[positive])
    tail = average_tail(claims, draws_each=_DRAWS_EACH)
    independent = max(len(losses) / frequency.dispersion, 1)
    factors = gammaincinv(independent, tail.uniforms.level) / independent
    kept = tail.thinned(softmax(tail.log_weights), factors, _SCENARIOS)
    return PosteriorScenarios(
        confidence=confidence, draws=tail.draws.take(kept), frequency_factors=factors[kept]
    )


def model_dependent(
    expected: float, lower: float, upper: float, confidence: float
) -> Notice | None:
    """Warns where a layer's expected payout lies outside the averaged tail's interval."""
    if lower * (1 - _IMMATERIAL) <= expected <= upper * (1 + _IMMATERIAL):
        return None
    return Notice(
        code="model_dependent",
        message=f"This tail gives the layer an expected payout of {amount(expected)}, at 100% and "
        "before annual terms and loading. Averaged over four families of tail and over "
        f"thresholds, the same losses give {amount(lower)} to {amount(upper)} with "
        f"{confidence:.0%} confidence. The price rests on the choice of tail: price it with "
        "`experience_rating`.",
    )
