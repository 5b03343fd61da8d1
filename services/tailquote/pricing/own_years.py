"""The law of a year's recoveries where a model's own years are the law."""

import math
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tailquote.event_record import OwnYears
from tailquote.laws import Law
from tailquote.laws.base import ROUNDING
from tailquote.laws.quadrature import Estimate, Integrand
from tailquote.numerics.measures import at_return_periods
from tailquote.pricing.cover import Cover
from tailquote.pricing.real_years import RealYears
from tailquote.pricing.recoveries import Recoveries, Summary
from tailquote.records import Floats


class EqualYears(Recoveries):
    """Every figure is exact, unless losses were drawn: then each mean has its standard error."""

    def __init__(self, law: Law, cover: Cover, own: OwnYears) -> None:
        super().__init__(law, cover)
        record, draws = own.record, own.draws
        self.years, self._draws = RealYears.of(record, cover), draws
        self._totals = record.uplift * self.years.totals
        self.events = record.uplift * len(record.payouts) / record.year_count
        self._payouts = cover.of_total(self._totals)
        if draws == 1 and self.events:
            # The law of a long table merges its smaller losses, and the years keep each.
            self.event_mean = float(self._totals.mean()) / self.events

    def _summarise(self) -> Summary:
        cover = self.cover
        reinstated = np.zeros(len(self._totals))
        for start, stop, price in cover.paid_bands:
            reinstated += price * np.clip(self._totals - start, 0, stop - start)
        exhausted = None
        if cover.cap < math.inf:
            exhausted = self._mean(self._totals >= cover.end * (1 - ROUNDING))
        elif cover.layer.limit < math.inf:
            full = self.years.recoveries >= cover.layer.limit - cover.layer.top * ROUNDING
            exhausted = self._mean(np.bincount(self.years.places, full, len(self._totals)) > 0)
        # With no annual terms the mean follows from the law of one event, and needs no draws.
        plain = Estimate(self.events * self.event_mean)
        return Summary(
            self._steadied_mean(self._payouts) if cover.is_annual else plain,
            self._steadied_mean(reinstated),
            self._mean(self._totals > cover.deductible * (1 + ROUNDING)),
            exhausted,
        )

    def _steadied_mean(self, yearly: Floats) -> Estimate:
        """The mean, less the part of its error that follows the known error of the drawn totals."""
        if self._draws == 1 or not self._totals.any():
            return self._mean(yearly)
        figures, totals = (v.reshape(self._draws, -1).mean(axis=1) for v in (yearly, self._totals))
        centred = totals - totals.mean()
        slope = centred @ figures / (centred @ centred) if centred.any() else 0.0
        mean, error = self._mean(yearly - slope * (self._totals - self.events * self.event_mean))
        return Estimate(max(mean, 0.0), error)

    def _mean(self, yearly: NDArray[Any]) -> Estimate:
        by_draw = yearly.reshape(self._draws, -1).mean(axis=1)
        error = by_draw.std(ddof=1) / math.sqrt(self._draws) if self._draws > 1 else 0.0
        return Estimate(float(by_draw.mean()), float(error))

    @cached_property
    def _steps(self) -> tuple[Floats, Floats]:
        """The distinct payouts from 0 up, and the chance that a year passes each."""
        amounts, years = np.unique(np.append(self._payouts, 0), return_counts=True)
        return amounts, (len(self._payouts) + 1 - years.cumsum()) / len(self._payouts)

    def integral(
        self, integrand: Integrand, lower: float = 0, upper: float = math.inf, *, beside: float
    ) -> Estimate:
        amounts, chances = self._steps
        edges = amounts.clip(lower, upper)
        # An integrand is straight in the amount, so the middle of each step gives its integral.
        heights = integrand.of((edges[1:] + edges[:-1]) / 2, chances[:-1])
        return Estimate(float(heights @ np.diff(edges)))

    def exceeded(self, chances: Floats) -> Floats:
        return at_return_periods(self._payouts, 1 / chances)

    def largest_exceeded(self, chances: Floats) -> Floats:
        return at_return_periods(self.years.largest(), 1 / chances)
