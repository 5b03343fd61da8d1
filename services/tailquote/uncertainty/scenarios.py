"""An uncertainty that is a set of weighted scenarios, such as resamples or posterior draws."""

from abc import abstractmethod
from typing import Literal

import numpy as np

from tailquote.frequency import Frequency
from tailquote.laws import DiscreteLaw, Law
from tailquote.layer import Layer
from tailquote.loading import Loading
from tailquote.records import FloatArray, Floats
from tailquote.uncertainty.base import Extremes, Scenario, Uncertainty


class WeightedScenarios(Uncertainty):
    """The ends of an interval are the scenarios at two weighted quantiles of the layer's cost.

    All scenarios are ranked in one vectorised pass, and only those two are priced in full, so
    annual terms cost no more for a thousand scenarios than for two. The ends are exact quantiles
    of any price that rises with the layer's mean. Under annual terms they are close to them.
    """

    weights: FloatArray | None = None
    """One for each scenario; null where they are equal."""

    @abstractmethod
    def costs(self, law: Law, layer: Layer, *, counted: bool) -> Floats:
        """Each scenario's mean recovery from one event, times its `frequency_factor`.

        That factor is 1 unless the quote's frequency was `counted` from the data.
        """

    @abstractmethod
    def scenario(self, law: Law, number: int, *, counted: bool) -> Scenario:
        """The scenario at this position of `costs`."""

    def extremes(self, law: Law, loading: Loading, layer: Layer, frequency: Frequency) -> Extremes:
        counted, outside = frequency.years is not None, (1 - self.confidence) / 2
        costs = self.costs(law, layer, counted=counted)
        order = np.argsort(costs, kind="stable")
        reached = np.cumsum(np.ones(len(costs)) if self.weights is None else self.weights[order])
        lower, upper = order[reached.searchsorted(reached[-1] * np.array([outside, 1 - outside]))]
        return Extremes(
            self.scenario(law, lower, counted=counted), self.scenario(law, upper, counted=counted)
        )


class DiscreteScenarios(WeightedScenarios):
    """Scenarios that are each a list of payouts with masses.

    `values` and `masses` broadcast to one row for each scenario and one column for each payout,
    so either may be a single row. A row's masses add up to its multiple of the frequency.

    >>> halves = DiscreteScenarios(confidence=0.9, values=[[0, 4], [2, 8]], masses=[0.5, 0.5])
    >>> halves.costs(DiscreteLaw.of([1, 6]), Layer(), counted=False).tolist()
    [2.0, 5.0]
    """

    kind: Literal["discrete_scenarios"] = "discrete_scenarios"
    method: str = "bootstrap"
    values: FloatArray
    masses: FloatArray

    def costs(self, law: Law, layer: Layer, *, counted: bool) -> Floats:
        costs = np.vecdot(layer.recover(self.values), self.masses)
        return np.asarray(costs if counted else costs / self.masses.sum(axis=-1).clip(1e-300))

    def scenario(self, law: Law, number: int, *, counted: bool) -> Scenario:
        values, masses = (rows[number] for rows in np.broadcast_arrays(self.values, self.masses))
        if not masses.any():
            return Scenario(DiscreteLaw.of([0.0]))
        return Scenario(DiscreteLaw.of(values, masses), float(masses.sum()) if counted else 1.0)
