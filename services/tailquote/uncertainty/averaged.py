"""The uncertainty of a tail that is averaged over models."""

from functools import cached_property
from typing import Literal

import numpy as np

from tailquote.frequency import Frequency
from tailquote.laws import Law
from tailquote.laws.piecewise import ParetoTable
from tailquote.layer import Layer
from tailquote.packed import PackedFloats
from tailquote.records import Floats
from tailquote.tails.averaged import TailDraws
from tailquote.uncertainty.base import Scenario
from tailquote.uncertainty.scenarios import WeightedScenarios


class PosteriorScenarios(WeightedScenarios):
    """Equally likely draws of the law of a loss and of the frequency."""

    kind: Literal["posterior"] = "posterior"
    method: Literal["posterior"] = "posterior"
    draws: TailDraws
    frequency_factors: PackedFloats
    largest_loss: float | None = None
    extra_dispersion: float = 0
    """The dispersion less 1 that the yearly noise gives a count whose mean is the frequency."""

    @cached_property
    def _table(self) -> ParetoTable:
        nodes = self.draws.nodes(self.largest_loss)
        return ParetoTable(nodes, self.draws.hazards(nodes))

    def costs(self, law: Law, layer: Layer, *, counted: bool) -> Floats:
        return self.layer_costs(layer, counted=counted)

    def layer_costs(self, layer: Layer, *, counted: bool) -> Floats:
        """`costs`, which needs no law here."""
        means = self._table.layer_means(layer.attachment, layer.top)
        return means * self.frequency_factors if counted else means

    def scenario(self, law: Law, number: int, *, counted: bool) -> Scenario:
        if not counted:
            return Scenario(self._table.law(number))
        # Within one scenario the level is known, so only the noise makes the count vary more.
        factor = float(self.frequency_factors[number])
        return Scenario(self._table.law(number), factor, 1 + self.extra_dispersion * factor)

    def ends(self, layer: Layer, frequency: Frequency) -> Floats:
        """The interval of the layer's mean recovery, for each event of the mean frequency."""
        costs = self.layer_costs(layer, counted=frequency.years is not None)
        outside = (1 - self.confidence) / 2
        ranks = np.ceil(len(costs) * np.array([outside, 1 - outside])).astype(np.intp) - 1
        return np.asarray(np.partition(costs, ranks)[ranks])
