"""What every uncertainty answers: under which nearby laws a layer is cheapest and dearest."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

from tailquote.errors import Notice
from tailquote.frequency import Frequency
from tailquote.laws import Law
from tailquote.layer import Layer
from tailquote.loading import Loading
from tailquote.records import Record


@dataclass(frozen=True)
class Scenario:
    """A law, and a multiple of the frequency, that the data cannot rule out."""

    law: Law
    frequency_factor: float = 1.0
    dispersion: float | None = None
    """Of the yearly count, where it is not the contract's."""


@dataclass(frozen=True)
class Extremes:
    """The scenarios in which a layer is cheapest and dearest; None where there is no bound."""

    lower: Scenario | None
    upper: Scenario | None
    warnings: tuple[Notice, ...] = ()


class Uncertainty(Record, ABC):
    """The other laws that the data could have come from."""

    confidence: float
    method: str
    """Names the interval in a quote."""

    @abstractmethod
    def extremes(self, law: Any, loading: Loading, layer: Layer, frequency: Frequency) -> Extremes:
        """The scenarios at the two ends of this layer's interval under this loading.

        `law` is the contract's, of whatever kind this uncertainty was made for.
        `frequency.years` is set only where the quote's frequency was counted from the data.
        """
