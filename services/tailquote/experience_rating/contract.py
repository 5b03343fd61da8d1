"""A cover on the loss itself, priced as next year of a loss run."""

from functools import cached_property
from typing import Literal

import numpy as np

from tailquote.contract import Contract
from tailquote.errors import InputError, Notice, amount
from tailquote.event_record import AS_PRINTED
from tailquote.frequency import Frequency
from tailquote.laws import DiscreteLaw
from tailquote.laws.piecewise import ParetoTable, PiecewiseParetoLaw
from tailquote.layer import Layer
from tailquote.loading import FlatLoading
from tailquote.loss_rule import LossRule
from tailquote.records import FloatArray, Record
from tailquote.tails.averaged import FamilyName
from tailquote.uncertainty.averaged import PosteriorScenarios
from tailquote.workings import FamilyCost, Workings

FAR_APART = 2
"""The posterior mean is far from the median at this multiple of it."""

# A smallest loss below this share of the mean loss is a trifle, and so is any loss left out.
_TRIFLE = 0.01


class FamilyCurves(Record):
    """Each family's own answer, had it been the only one."""

    names: tuple[FamilyName, ...]
    weights: FloatArray
    frequency_factors: FloatArray
    hazards: FloatArray
    """A row for each knot of the contract's law, and a column for each family."""


class ExperienceRatingContract(Contract):
    """Its law and frequency are the posterior means for next year."""

    method: Literal["experience_rating"] = "experience_rating"
    rule: LossRule
    law: PiecewiseParetoLaw
    loading: FlatLoading
    uncertainty: PosteriorScenarios
    observed: DiscreteLaw
    families: FamilyCurves
    renewal_exposure: float | None = None
    has_reporting_threshold: bool = False

    @property
    def default_attachment(self) -> float:
        return self.rule.default_attachment or 0.0

    @property
    def rated_exposure(self) -> float | None:
        return self.renewal_exposure

    def check_layer(self, layer: Layer) -> None:
        if layer.attachment < self.default_attachment * (1 - AS_PRINTED):
            raise InputError(
                "attachment_below_threshold",
                f"Claims were not listed below {amount(self.default_attachment)} in next year's "
                "money, so the cost of a layer that starts lower is not known. Attach there or "
                "higher, or calibrate on a run with a lower `reporting_threshold`.",
                field="attachment",
            )
        if layer.limit == np.inf and self.uncertainty.largest_loss is None:
            raise InputError(
                "infinite_premium",
                "This unlimited cover has no finite premium: no loss run can rule out a tail with "
                "no mean. Give a `limit` or an `aggregate_limit`, or calibrate with "
                "`maximum_loss`.",
                field="limit",
            )

    @cached_property
    def _family_table(self) -> ParetoTable:
        return ParetoTable(self.law.knots, self.families.hazards)

    def workings(self, layer: Layer, frequency: Frequency, share: float) -> Workings:
        counted, events, own = frequency.years is not None, share * frequency.count, self.families
        means = self._family_table.layer_means(layer.attachment, layer.top)
        whole = float(own.weights @ (own.frequency_factors * means))
        costs = events * (means * own.frequency_factors if counted else means)
        return Workings(
            mean=events * whole,
            median=events * float(np.median(self.uncertainty.layer_costs(layer, counted=counted))),
            families=tuple(
                FamilyCost(family=name, weight=weight, expected_payout=cost)
                for name, weight, cost in zip(
                    own.names, own.weights.tolist(), costs.tolist(), strict=True
                )
            ),
        )

    def cautions(self, layer: Layer, frequency: Frequency, *, own_loading: bool) -> list[Notice]:
        found = [self._far_apart(layer, frequency), self._below_data(layer), self._beyond(layer)]
        return [notice for notice in found if notice]

    def _far_apart(self, layer: Layer, frequency: Frequency) -> Notice | None:
        work = self.workings(layer, frequency, 1)
        if work.mean <= FAR_APART * work.median:
            return None
        return Notice(
            code="mean_far_from_median",
            message=f"This layer's expected payout, at 100% and before annual terms, has a "
            f"posterior mean of {amount(work.mean)} and a median of {amount(work.median)}. The "
            "price is the mean, and rests on heavy tails that the losses can neither show nor "
            "rule out. Check it against an exposure rating, and give `maximum_loss` if there is "
            "one.",
        )

    def _beyond(self, layer: Layer) -> Notice | None:
        largest = self.observed.upper_bound
        if layer.top <= largest:
            return None
        whole = layer.mean(self.law)
        seen = Layer(layer.attachment, max(largest - layer.attachment, 0)).mean(self.law)
        if seen >= whole / 2:
            return None
        return Notice(
            code="beyond_the_data",
            message=f"Most of this layer's cost lies above the largest restated loss, "
            f"{amount(largest)}. No claim can check that part, and a heavier tail could start out "
            "there. Read the interval, and compare the price with an exposure rating.",
        )

    def _below_data(self, layer: Layer) -> Notice | None:
        smallest = float(self.observed.values[0])
        if (
            self.has_reporting_threshold
            or layer.attachment >= smallest - _TRIFLE * self.observed.mean()
        ):
            return None
        return Notice(
            code="attachment_below_data",
            message="The layer attaches below the smallest loss in the data. If the file leaves "
            "out claims under a reporting level, it leaves out their cost too, and a yearly price "
            "is too low. Give that level as `reporting_threshold`, or 0 if there is none.",
        )
