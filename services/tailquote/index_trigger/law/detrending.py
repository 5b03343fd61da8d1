"""Restates each past index to one year, along a straight line through them all."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import special

from tailquote.errors import InputError, amount
from tailquote.index_trigger.spec import IndexBounds, IndexDetrend
from tailquote.numerics.trend import LinearTrend
from tailquote.payout_table import Direction
from tailquote.records import Floats

FEWEST_YEARS = 5
# Under `ratio`, a line that the data leave open is kept above this share of the mean index.
_LOWEST_LINE = 0.01


@dataclass(frozen=True)
class Detrending:
    """`years` and `index` follow the sample's events."""

    request: IndexDetrend
    years: Floats
    index: Floats
    line: LinearTrend
    bounds: IndexBounds
    direction: Direction

    @classmethod
    def of(
        cls,
        request: IndexDetrend,
        years: Floats,
        index: Floats,
        bounds: IndexBounds,
        direction: Direction,
    ) -> Self:
        if (count := len(np.unique(years))) < FEWEST_YEARS:
            raise InputError(
                "too_few_years",
                f"A trend needs rows in at least {FEWEST_YEARS} years, and these are in {count}. "
                "Add years, or remove `detrend`.",
                field="detrend",
            )
        # Sorted, so that no rounding depends on the order of the rows.
        order = np.lexsort((index, years))
        line = LinearTrend.of(years[order], index[order, None], shared_years=True)
        lowest = min(line.at(year)[0] for year in (years.min(), years.max(), request.to))
        if request.kind == "ratio" and (lowest <= 0 or index.min() < 0):
            raise InputError(
                "trend_not_positive",
                "A `ratio` trend needs an index that is never negative, and a line that stays "
                f"above zero as far as {request.to}. Here they go down to "
                f"{amount(min(lowest, index.min()))}. Set `detrend.kind` to `linear`, or check "
                "`detrend.to`.",
                field="detrend",
            )
        return cls(request, years, index, line, bounds, direction)

    @property
    def slope(self) -> float:
        return float(self.line.slope[0])

    def slope_margin(self, confidence: float) -> float:
        """Half the width of the slope's interval, by Student's law."""
        freedom = len(np.unique(self.years)) - 2
        return float(self.line.standard_error[0] * special.stdtrit(freedom, (1 + confidence) / 2))

    def restated(self, slope_error: float = 0) -> Floats:
        """The index as it would have been in the year `to`, if the slope is off by so much."""
        slope, to = self.slope + slope_error, self.request.to
        if self.request.kind == "linear":
            moved = self.index + slope * (to - self.years)
        else:
            mean, offsets = self.line.mean[0], np.append(self.years, to) - self.line.mean_year
            floor = min(_LOWEST_LINE * mean, (mean + self.slope * offsets).min())
            heights = np.maximum(mean + slope * offsets, floor)
            moved = self.index * (heights[-1] / heights[:-1])
        # A trend must not turn every rainless season into a drizzle that a step at zero misses.
        on_bound = self.index == self.bounds.worst(self.direction)
        return np.where(on_bound, self.index, np.clip(moved, *self.bounds.ends))
