"""What an index can be."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from tailquote.records import Bools, Floats
from tailquote.weather.daily.indices import index_over
from tailquote.weather.terms import WeatherIndex


@dataclass(frozen=True)
class IndexLimits:
    """The least and the most that an index can come to; infinite where there is no limit."""

    lowest: float
    highest: float
    whole: bool = False
    """Whether it is a count of days."""

    @classmethod
    def of(cls, index: WeatherIndex, days: Floats, known: Bools, *, never_negative: bool) -> Self:
        """Over a window's `days`, of which only those that are `known` are fixed.

        Every kind of index moves one way as a day's value rises. Its limits are therefore its
        values with every open day as low as can be, and with every one as high as can be.
        """
        # A station that has never read below zero may yet do so on a cold day.
        is_cold_count = index.kind == "degree_days" and index.below is not None
        floor = 0.0 if never_negative and not is_cold_count else -np.inf
        ends = index_over(index, np.where(known, days, np.array([[floor], [np.inf]])))
        return cls(float(ends.min()), float(ends.max()), index.counts_days)

    def clip(self, values: Floats) -> Floats:
        return np.asarray(np.clip(values, self.lowest, self.highest))
