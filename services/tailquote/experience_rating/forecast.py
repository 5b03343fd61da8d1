"""Joins the averaged tail and the drifting level into weighted draws of next year."""

from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp, softmax

from tailquote.experience_rating.inputs import LossRun
from tailquote.experience_rating.level import LevelFit, fit_level, pooled_level
from tailquote.frequency import Frequency
from tailquote.records import Floats
from tailquote.tails.averaged import FAMILIES, TailPosterior, average_tail
from tailquote.tails.averaged.posterior import pick

# The counts may leave no less than this share of the draws with any real weight.
_LEAST_EFFECTIVE = 0.1


@dataclass(frozen=True)
class Forecast:
    """Draws of the law of a loss above the lowest threshold, each with its own frequency."""

    tail: TailPosterior
    log_weights: Floats
    factors: Floats
    """Each draw's multiple of the frequency. Their weighted mean is 1."""
    frequency: Frequency
    level: LevelFit | None = None
    """None where the frequency is stated, or the price is for one event."""
    shown: Floats | None = None
    """For each year, the share of the losses that lie above its own threshold."""
    noise_variance: float = 0
    """Of a year's rate about its level, as a share of the level squared."""

    @property
    def weights(self) -> Floats:
        return np.asarray(softmax(self.log_weights))

    @property
    def family_weights(self) -> Floats:
        return np.asarray(self.weights.reshape(len(FAMILIES), -1).sum(axis=1))

    def rates(self, amounts: Floats) -> Floats:
        """How often a loss passes each amount, as a share of the frequency: a column a family."""
        passing = np.exp(-self.tail.draws.hazards(amounts)) * self.factors
        parts = np.split(passing, len(FAMILIES), axis=1), np.split(self.log_weights, len(FAMILIES))
        return np.column_stack([rates @ softmax(logs) for rates, logs in zip(*parts, strict=True)])


def forecast(run: LossRun) -> Forecast:
    """The posterior of next year's losses.

    A year with a high threshold shows only the tail, so what its count says of the level depends
    on the law of a loss. The level is therefore fitted under the middle draw of that law, moved to
    suit each other draw, and each draw is weighed by how well it then explains the counts.
    """
    tail, stated = average_tail(run.claims(), run.lowest_threshold), run.sample.frequency
    if stated.years is None or run.sample.origin is None or not run.sample.origin.spec.span_years:
        # Rows of zero, and rows under the threshold, are not among the losses of the law.
        share = float(run.counted.mean())
        scaled = "events_per_year" if stated.events_per_year else "covered_share"
        frequency = stated.replace(**{scaled: stated.count * share})
        return Forecast(tail, tail.log_weights, np.ones(len(tail.log_weights)), frequency)

    hazards = tail.draws.hazards(run.as_if.complete_above).T
    middle = np.quantile(
        hazards, 0.5, axis=0, weights=softmax(tail.log_weights), method="inverted_cdf"
    )
    shown, shifts = np.exp(-middle), middle - hazards
    if len(run.years):
        # `years` may hold a part year, which the span rounds to a whole one.
        level = fit_level(run.counts, run.volumes * shown * stated.years / len(run.years))
    else:
        level = pooled_level(
            float(run.counts.sum()), float(run.volumes[0] * shown[0]) * stated.years
        )
    pairs = pick(level.weights, tail.uniforms.variation)
    log_weights = _weighed(tail.log_weights, level.log_likelihoods(pairs, shifts))
    rates = level.next_year(pairs, shifts, tail.uniforms.level)
    rate = float(softmax(log_weights) @ rates)

    # Next year's count is Poisson about a rate that has both its noise and an unsure level.
    noise = float(level.weights @ np.expm1(level.noises**2))
    _, deviations = level.by_year()
    variance = (1 + noise) * float(np.exp(deviations[-1] ** 2)) - 1
    frequency = stated.replace(events_per_year=rate, dispersion=1 + rate * variance)
    return Forecast(tail, log_weights, rates / rate, frequency, level, shown, noise)


def _weighed(log_weights: Floats, log_likelihoods: Floats) -> Floats:
    """The weights with the counts' evidence, weakened where it would leave too few draws."""

    def effective(logs: Floats) -> float:
        return float(np.exp(2 * logsumexp(logs) - logsumexp(2 * logs)))

    while effective(log_weights + log_likelihoods) < _LEAST_EFFECTIVE * effective(log_weights):
        log_likelihoods = log_likelihoods / 2
    return log_weights + log_likelihoods
