"""The cheapest and dearest laws for a layer, from the outline of the tail's region."""

from typing import Literal

import numpy as np

from tailquote.errors import Notice
from tailquote.excess_layer.law import ExcessLayerLaw, ExcessLayerLoading, tail_premium
from tailquote.frequency import Frequency
from tailquote.laws import DiscreteLaw, Law
from tailquote.layer import Layer
from tailquote.loading import Loading
from tailquote.records import Floats, Ints
from tailquote.tails import TailOutline, TailPoint
from tailquote.tails.roots import allowed_deviance, step_to
from tailquote.uncertainty import Extremes, Scenario, Uncertainty

# Ways to divide the allowed deviance: the tail takes cos² of it, and the body sin².
_ANGLES = np.linspace(0, np.pi / 2, 65)


class ExcessLayerUncertainty(Uncertainty):
    """The tail's region, which depends on neither the layer nor the risk aversion.

    A layer that starts below the threshold also depends on how the smaller losses fell, so there
    the allowed deviance is shared between the tail and a tilt of those losses.
    """

    kind: Literal["tail_region"] = "tail_region"
    method: Literal["data_tilting", "likelihood_ratio", "profile_likelihood"]
    outline: TailOutline
    sample_size: int
    """All the losses, in the tail or not."""

    def extremes(self, law: Law, loading: Loading, layer: Layer, frequency: Frequency) -> Extremes:
        assert isinstance(law, ExcessLayerLaw)
        rho = loading.risk_aversion if isinstance(loading, ExcessLayerLoading) else 1.0
        if layer.top <= law.body.values[0]:
            # Every loss seen uses up the layer. This is the bound on how often one would not.
            factor = np.exp(-allowed_deviance(self.confidence) / (2 * self.sample_size))
            return Extremes(Scenario(law, float(factor)), Scenario(law))
        search = _Search(self, law, layer, rho)
        lower, upper = search.scenario(highest=False), search.scenario(highest=True)
        if upper is None:
            return Extremes(lower, None, (unbounded_interval(rho),))
        return Extremes(lower, upper)


class _Search:
    """One layer's premium over the region."""

    def __init__(
        self, region: ExcessLayerUncertainty, law: ExcessLayerLaw, layer: Layer, rho: float
    ) -> None:
        self.outline, self.law, self.rho = region.outline, law, rho
        self.tilting = region.method == "data_tilting"
        self.excesses = law.excesses(layer.attachment, layer.top)
        self.reaches_body = layer.attachment < law.threshold
        self.body_reach = 0.0
        if not self.reaches_body:
            return
        widths, beyond = law.body_steps(layer)
        # The body's part is nearly straight in p, so a few values serve to choose the point.
        ends = self.outline.lowest_probabilities.min(), self.outline.highest_probabilities.max()
        self.shares = np.linspace(*ends, 7)
        self.body_premiums = (beyond + self.shares[:, None] * (1 - beyond)) ** (1 / rho) @ widths

        # What the premium gains, to first order, from probability moved to each atom.
        rest = 1 - law.tail_share
        slopes = rest / rho * (law.tail_share + rest * beyond) ** (1 / rho - 1)
        gains = np.cumsum(widths * slopes)[:-1]
        if np.ptp(gains) > 0:
            gains -= law.body.probabilities @ gains
            spread = float(np.sqrt(law.body.probabilities @ gains**2))
            self.gains = gains / max(spread, 1e-300)
            self.body_root = np.sqrt(
                allowed_deviance(region.confidence) / (rest * region.sample_size)
            )
            self.body_reach = float(spread * self.body_root)

    def premium(self, probability: Floats, shape: Floats, scale: Floats) -> Floats:
        premium = tail_premium(probability, shape, scale, self.rho, *self.excesses)
        if self.reaches_body:
            return premium + np.interp(probability, self.shares, self.body_premiums)
        return premium

    def scenario(self, *, highest: bool) -> Scenario | None:
        law, sign = self.law, 1 if highest else -1
        point, body = self.outline.extreme(self.premium, highest=highest), law.body
        if np.isinf(tail_premium(*point, self.rho, *self.excesses)):
            return None
        if self.body_reach:
            # Part of the way to the outline, the deviance is about the square of that part.
            centre = np.array([[law.tail_share], [law.shape], [law.scale]])
            points = centre + np.cos(_ANGLES) * (np.array(point)[:, None] - centre)
            best = np.argmax(sign * self.premium(*points) + np.sin(_ANGLES) * self.body_reach)
            point = TailPoint(*points[:, best].tolist())
            root = np.sin(_ANGLES[best]) * self.body_root
            if self.tilting:
                # Tilting charges for the body in proportion to the weight that it is left with.
                root *= np.sqrt((1 - law.tail_share) / max(1 - point.probability, 1e-12))
            body = _tilted(body, sign * self.gains, root)
        return Scenario(
            law.replace(
                body=body, tail_share=point.probability, shape=point.shape, scale=point.scale
            )
        )


def _tilted(body: DiscreteLaw, gains: Floats, root: float) -> DiscreteLaw:
    """The body with weights ∝ exp(t × gain), at a divergence of root² ÷ 2."""
    gains = gains - gains.max()

    def level(t: Floats, _: Ints) -> Floats:
        weights = body.probabilities * np.exp(t[0] * gains)
        total = weights.sum()
        return np.asarray(np.sqrt(2 * np.maximum(t * (weights @ gains) / total - np.log(total), 0)))

    weights = body.probabilities * np.exp(step_to(level, [root], root, 50) * gains)
    return DiscreteLaw(values=body.values, probabilities=weights / weights.sum())


def unbounded_interval(risk_aversion: float) -> Notice:
    return Notice(
        code="interval_unbounded",
        message=f"The data cannot rule out a tail index of {1 / risk_aversion:.3g} or more, at "
        "which an unlimited layer has an infinite premium, so an interval for that layer has no "
        "upper end. A layer with a `limit` has one.",
    )
