"""The interval of any layer under a fitted index law, with no refit."""

from typing import Literal

import numpy as np

from tailquote.frequency import Frequency
from tailquote.index_trigger.law import TriggerLaw
from tailquote.laws import DiscreteLaw, Law
from tailquote.layer import Layer
from tailquote.loading import Loading
from tailquote.records import Floats
from tailquote.tails import TailOutline
from tailquote.tails.outline import bernoulli_divergence
from tailquote.tails.roots import allowed_deviance
from tailquote.uncertainty import Extremes, Scenario, Uncertainty
from tailquote.uncertainty.sample import tilt

_NO_DEVIANCE = 1e-9


class TriggerUncertainty(Uncertainty):
    """One likelihood region for the tail's shape and scale, the rows' weights and their count.

    A shape and a scale use part of the χ²₁ deviance. The rest goes to the empirical likelihood
    of a sample in which the whole tail is one value, its mean recovery. A normal approximation
    to that second step picks the shape and scale, and the step is then solved exactly.
    """

    kind: Literal["index_tail"] = "index_tail"
    method: Literal["profile_likelihood"] = "profile_likelihood"
    sample_size: int
    outline: TailOutline

    def extremes(self, law: Law, loading: Loading, layer: Layer, frequency: Frequency) -> Extremes:
        assert isinstance(law, TriggerLaw)
        if law.upper_bound <= layer.attachment:
            return Extremes(Scenario(law), Scenario(law))
        lower, upper = (self._extreme(law, layer, frequency, sign) for sign in (-1, 1))
        return Extremes(lower, upper)

    def _extreme(self, law: TriggerLaw, layer: Layer, frequency: Frequency, sign: int) -> Scenario:
        size, share = self.sample_size, law.tail_probability
        counted = frequency.years is not None
        # Clustered events tell less about their rate than independent ones.
        clustering = frequency.dispersion if counted else 1.0
        masses = np.append((1 - share) * law.body.probabilities, share)
        body = layer.recover(law.body.values)
        body_mean, body_square = masses[:-1] @ body, masses[:-1] @ body**2

        def spare(probability: Floats | float) -> Floats:
            # The outline spends on this probability all that its shape and scale leave.
            return 2 * size * clustering * bernoulli_divergence(share, probability)

        def rough_end(probability: Floats, shape: Floats, scale: Floats) -> Floats:
            tail = law.tail_mean(layer.attachment, layer.top, shape, scale)
            mean, square = body_mean + share * tail, body_square + share * tail**2
            variance = square if counted else np.maximum(square - mean**2, 0)
            step = np.sqrt(spare(probability) * variance / size) / np.maximum(mean, 1e-300)
            step = sign * np.minimum(step, 2)
            # Two terms of the logarithm of a Poisson mean's likelihood bound.
            return np.asarray(mean * np.exp(step - step**2 / 6))

        point = self.outline.extreme(rough_end, highest=sign > 0)
        gains = np.append(
            body, law.tail_mean(layer.attachment, layer.top, point.shape, point.scale)
        )
        allowed = min(
            float(spare(point.probability)), clustering * allowed_deviance(self.confidence)
        )
        if allowed > _NO_DEVIANCE and gains.any():
            masses = masses * tilt(sign * gains, masses * size, allowed, counted)
        total = float(masses.sum())
        tilted = law.replace(
            body=DiscreteLaw(values=law.body.values, probabilities=masses[:-1] / masses[:-1].sum()),
            tail_probability=float(masses[-1]) / total,
            shape=point.shape,
            scale=point.scale,
        )
        return Scenario(tilted, total if counted else 1.0)
