"""The part of each event's payout that a quote covers."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from tailquote.laws import Law
from tailquote.records import Floats


@dataclass(frozen=True)
class Layer:
    """`limit` xs `attachment`."""

    attachment: float = 0.0
    limit: float = np.inf

    @property
    def top(self) -> float:
        return self.attachment + self.limit

    @property
    def is_whole(self) -> bool:
        return self.attachment == 0 and self.limit == np.inf

    def recover(self, payouts: ArrayLike) -> Floats:
        """min((X − attachment)+, limit). With no terms it is X itself, even below 0."""
        amounts = np.asarray(payouts, dtype=np.float64)
        return amounts if self.is_whole else np.clip(amounts - self.attachment, 0, self.limit)

    def mean(self, law: Law) -> float:
        """The expected recovery from one event."""
        return law.mean() if self.is_whole else float(law.layer_mean(self.attachment, self.top))
