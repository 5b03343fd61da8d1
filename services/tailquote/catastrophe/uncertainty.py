"""The law of a cover's payout, and its interval from resampling the record's years."""

from functools import cached_property
from typing import Literal

import numpy as np
from pydantic import InstanceOf

from tailquote.catastrophe.catalogue import Catalogue
from tailquote.catastrophe.footprint import Footprint
from tailquote.laws import DiscreteLaw, Law
from tailquote.layer import Layer
from tailquote.records import Floats, Ints
from tailquote.uncertainty import Scenario, WeightedScenarios


class ResampledYears(WeightedScenarios):
    """Each scenario draws whole years with replacement, so a busy season stays together."""

    method: Literal["bootstrap"] = "bootstrap"
    catalogue: InstanceOf[Catalogue]
    footprint: InstanceOf[Footprint]

    def fitted_law(self) -> DiscreteLaw:
        """The law of the payout on one of the catalogue's events, with each year drawn once."""
        catalogue = self.catalogue
        once = np.ones(catalogue.span.year_count)
        return self._law(once, catalogue.size_chances, len(catalogue.ids))

    def costs(self, law: Law, layer: Layer, *, counted: bool) -> Floats:
        catalogue, recoveries = self.catalogue, layer.recover(self.footprint.payouts)
        by_year = np.zeros((catalogue.span.year_count, recoveries.shape[1]))
        firsts = np.flatnonzero(np.diff(self._years, prepend=-1))
        if len(firsts):
            by_year[self._years[firsts]] = np.add.reduceat(recoveries, firsts)
        totals = np.vecdot(catalogue.year_draws @ by_year, catalogue.resampled_size_chances)
        events = len(catalogue.ids) if counted else np.maximum(catalogue.resampled_events, 1)
        return np.asarray(totals / (catalogue.shift_count * events))

    def scenario(self, law: Law, number: int, *, counted: bool) -> Scenario:
        catalogue = self.catalogue
        events = max(float(catalogue.resampled_events[number]), 1)
        draws, chances = catalogue.year_draws[number], catalogue.resampled_size_chances[number]
        factor = events / len(catalogue.ids) if counted else 1.0
        return Scenario(self._law(draws, chances, events), factor)

    @cached_property
    def _years(self) -> Ints:
        """Of each row of the footprint. They ascend."""
        return self.catalogue.year_places[self.footprint.events]

    @cached_property
    def _atoms(self) -> tuple[Floats, Ints]:
        return np.unique(self.footprint.payouts.ravel(), return_inverse=True)

    def _law(self, draws: Floats, size_chances: Floats, events: float) -> DiscreteLaw:
        values, places = self._atoms
        weights = np.outer(draws[self._years], size_chances).ravel()
        masses = np.bincount(places, weights, len(values)) / self.catalogue.shift_count
        misses = max(events - float(masses.sum()), 0.0)
        return DiscreteLaw.of(np.append(values, 0.0), np.append(masses, misses))
