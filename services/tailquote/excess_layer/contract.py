"""A cover on the loss itself, priced from a fitted tail."""

from typing import Literal

import numpy as np

from tailquote.contract import Contract
from tailquote.errors import Notice, amount
from tailquote.excess_layer.averaged import model_dependent
from tailquote.excess_layer.law import ExcessLayerLaw
from tailquote.excess_layer.threshold import LARGE_TAIL_SHARE
from tailquote.frequency import Frequency
from tailquote.laws import DiscreteLaw
from tailquote.laws.base import ROUNDING
from tailquote.layer import Layer
from tailquote.loading import HazardLoading
from tailquote.loss_rule import LossRule
from tailquote.uncertainty import TailUncertainty
from tailquote.uncertainty.averaged import PosteriorScenarios


class ExcessLayerContract(Contract):
    """Quotes any layer, with an interval, from the observed losses and their fitted tail."""

    method: Literal["excess_layer"] = "excess_layer"
    rule: LossRule
    law: ExcessLayerLaw
    loading: HazardLoading
    uncertainty: TailUncertainty
    observed: DiscreteLaw
    averaged: PosteriorScenarios | None = None
    """The tail averaged over models, to check prices by; null in a contract of release 1.0.0."""

    @property
    def default_attachment(self) -> float:
        return self.law.threshold

    def cautions(self, layer: Layer, frequency: Frequency, *, own_loading: bool) -> list[Notice]:
        found = [self._below_data(layer), self._beyond_data(layer, own_loading)]
        found.append(self._model_dependent(layer, frequency))
        if frequency.basis == "per_year":
            found.append(self.rows_as_given(layer, frequency))
            if own_loading and self.loading.risk_aversion > 1:
                found.append(self._small_claims())
        return [notice for notice in found if notice]

    def rows_as_given(self, layer: Layer, frequency: Frequency) -> Notice | None:
        """Warns where a stated frequency's error, if it was counted, is much of the price's."""
        share = max(self.law.tail_share, float(self.law.survival(layer.attachment)))
        if frequency.years or share <= LARGE_TAIL_SHARE * (1 + ROUNDING):
            return None
        error = np.sqrt(1 / self.uncertainty.sample_size)
        return Notice(
            code="rows_taken_as_given",
            message="The interval takes the number of rows as given. As the price rests on "
            f"{share:.0%} of them, a yearly price looks surer than it is: a frequency counted "
            f"from these rows has a standard error of {error:.1%}, which the interval leaves out. "
            "Calibrate with `years` to include it.",
        )

    def _model_dependent(self, layer: Layer, frequency: Frequency) -> Notice | None:
        # Below the threshold the price is that of the losses themselves, under no model.
        if self.averaged is None or layer.top <= self.law.threshold:
            return None
        expected = frequency.count * layer.mean(self.law)
        positive = frequency.count * float(self.observed.survival(0.0))
        lower, upper = positive * self.averaged.ends(layer, frequency)
        if np.isinf(expected):
            return None
        return model_dependent(expected, lower, upper, self.averaged.confidence)

    def _small_claims(self) -> Notice:
        factor = 2 ** (1 - 1 / self.loading.risk_aversion)
        return Notice(
            code="depends_on_small_claims",
            message="With `risk_aversion` above 1, this yearly premium depends on how many small "
            "claims the file holds, even those that never reach the layer: twice the rows, with "
            f"the same large losses, would raise it by {factor - 1:.1%}. The annual "
            "`proportional_hazard` principle does not depend on them.",
        )

    def _below_data(self, layer: Layer) -> Notice | None:
        smallest = float(self.observed.values[0])
        # Where the smallest loss is a trifle beside the layer, so is any loss left out.
        trifle = 0.01 * self.observed.mean()
        if layer.attachment >= min(smallest - trifle, self.law.threshold):
            return None
        return Notice(
            code="attachment_below_data",
            message="The layer attaches below the smallest loss in the data. If the file leaves "
            "out claims under a reporting level, it leaves out their cost too, and a yearly price "
            "is too low.",
        )

    def _beyond_data(self, layer: Layer, own_loading: bool) -> Notice | None:
        largest, law = self.observed.upper_bound, self.law
        if layer.top > law.upper_bound:
            return Notice(
                code="bounded_tail",
                message=f"The fitted tail ends at {amount(law.upper_bound)}, so the part of the "
                "layer above that is priced at zero. Larger losses can still happen: read the "
                "interval's upper end, or use the pareto `tail_model`.",
            )
        if layer.top <= largest:
            return None
        loading = self.loading if own_loading else HazardLoading(risk_aversion=1)
        whole = loading.premium(law, layer)
        seen = loading.premium(law, Layer(layer.attachment, max(largest - layer.attachment, 0)))
        if np.isinf(whole) or seen > whole / 2:
            return None
        part = f"{1 - seen / whole:.0%} of the price comes from cover" if seen else "The layer lies"
        return Notice(
            code="beyond_the_data",
            message=f"{part} above the largest loss in the data. That rests on the fitted tail "
            "alone, and the interval does not allow for the tail changing its form out there. "
            "Compare the price under the other `tail_model`.",
        )
