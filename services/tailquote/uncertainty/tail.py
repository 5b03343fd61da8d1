"""The uncertainty of a spliced law: of its tail, of its body and of the count of events."""

import math
from typing import Literal

import numpy as np

from tailquote.errors import Notice
from tailquote.frequency import Frequency
from tailquote.laws import DiscreteLaw, SplicedLaw
from tailquote.laws.mixture import TailPremiums
from tailquote.layer import Layer
from tailquote.loading import HazardLoading, Loading
from tailquote.numerics.roots import allowed_deviance, count_range
from tailquote.tails import TailOutline, TailPoint
from tailquote.uncertainty.base import Extremes, Scenario, Uncertainty
from tailquote.uncertainty.sample import tilt

# Ways to divide the allowed deviance: the tail takes cos² of it, and the body sin².
_ANGLES = np.linspace(0, np.pi / 2, 65)
# Data tilting is too short on a tail of k losses. On Pareto losses it covers as it says once its
# reach, in logarithms, is longer by this ÷ k.
_TILTING_SHORTFALL = 3.5


class TailUncertainty(Uncertainty):
    """The tail's confidence region, which depends on neither the layer nor the risk aversion.

    A layer that the body reaches also depends on how those smaller payouts fell, so there the
    allowed deviance is shared between the tail and a tilt of the body. Where the frequency was
    counted from the same rows, the error of that count is added.
    """

    kind: Literal["tail_region", "index_tail"] = "tail_region"
    method: Literal["data_tilting", "likelihood_ratio", "profile_likelihood"]
    outline: TailOutline
    sample_size: int
    """All the rows, in the tail or not."""

    def extremes(
        self, law: SplicedLaw, loading: Loading, layer: Layer, frequency: Frequency
    ) -> Extremes:
        rho = loading.risk_aversion if isinstance(loading, HazardLoading) else 1.0
        allowed = allowed_deviance(self.confidence)
        lower, upper = (self._end(law, layer, rho, sign) for sign in (-1, 1))
        if frequency.years is not None:
            # Clustered events tell as much about their rate as fewer independent ones would.
            fewer, more = count_range(
                frequency.count * frequency.years / frequency.dispersion, allowed
            )
            centre = loading.premium(law, layer)
            lower, upper = (
                end and self._with_count(end, loading.premium(end.law, layer), centre, factor, law)
                for end, factor in ((lower, fewer), (upper, more))
            )
        elif layer.top <= law.body.values[0]:
            # Every row seen uses up the layer. This is the bound on how often one would not.
            lower = Scenario(law, math.exp(-allowed / (2 * self.sample_size)))
        return Extremes(lower, upper, () if upper else (unbounded_interval(rho),))

    def _end(self, law: SplicedLaw, layer: Layer, rho: float, sign: int) -> Scenario | None:
        """The law under which one event is dearest (`sign` 1) or cheapest (−1), if it is finite."""
        premiums = law.premiums(layer.attachment, layer.top, rho)
        body, reaches_body = law.body, layer.attachment < law.body.upper_bound
        # Under a table that falls, the tail can pay less than the body.
        rising = not reaches_body or _rises_with_share(premiums, law)
        point = self.outline.extreme(premiums, highest=sign > 0, rising=rising)
        if layer.limit == np.inf and np.isinf(premiums(*np.array(point))):
            return None
        if reaches_body and len(body.values) > 1:
            gains = sign * law.body_gains(layer.attachment, layer.top, rho)
            rows, allowed = (
                (1 - law.tail_share) * self.sample_size,
                allowed_deviance(self.confidence),
            )
            variance = body.probabilities @ (gains - body.probabilities @ gains) ** 2
            # Part of the way to the outline, the deviance is about the square of that part.
            centre = np.array([[law.tail_share], [law.shape], [law.scale]])
            points = centre + np.cos(_ANGLES) * (np.array(point)[:, None] - centre)
            from_body = np.sin(_ANGLES) * np.sqrt(variance * allowed / rows)
            best = np.argmax(sign * premiums(*points) + from_body)
            point = TailPoint(*points[:, best].tolist())
            tilting = self.method == "data_tilting"
            if tilting:
                # Tilting charges for the body in proportion to the weight that it is left with.
                rows = max(1 - point.probability, 1e-12) * self.sample_size
            spare = allowed * np.sin(_ANGLES[best]) ** 2
            weights = tilt(
                gains, body.probabilities * rows, spare, counted=False, exponential=tilting
            )
            body = DiscreteLaw(values=body.values, probabilities=body.probabilities * weights)
        return Scenario(
            law.replace(
                body=body, tail_share=point.probability, shape=point.shape, scale=point.scale
            )
        )

    def _with_count(
        self, end: Scenario, premium: float, centre: float, factor: float, law: SplicedLaw
    ) -> Scenario:
        """Moves the frequency of an end whose premium per event is `premium`, not `centre`.

        The count alone could move the price by `factor`. The two errors are independent, so in
        logarithms they add as squares.
        """
        if not (0 < premium < math.inf and 0 < centre < math.inf):
            return end
        per_event, count = math.log(premium / centre), math.log(factor)
        stretch = 1.0
        if self.method == "data_tilting":
            stretch += _TILTING_SHORTFALL / (law.tail_share * self.sample_size)
        both = math.copysign(math.hypot(stretch * per_event, count), count)
        return Scenario(end.law, math.exp(both - per_event))


def _rises_with_share(premiums: TailPremiums, law: SplicedLaw) -> bool:
    shares = law.tail_share * np.array([0.5, 1.0])
    with_half, with_all = premiums(shares, np.array(law.shape), np.array(law.scale))
    return bool(with_all >= with_half)


def unbounded_interval(risk_aversion: float) -> Notice:
    return Notice(
        code="interval_unbounded",
        message=f"The data cannot rule out a tail index of {1 / risk_aversion:.3g} or more, at "
        "which an unlimited layer has an infinite premium, so an interval for that layer has no "
        "upper end. A layer with a `limit` has one.",
    )
