"""How often a contract's event happens."""

from typing import Literal

from tailquote.records import Record
from tailquote.specs import CalibrationSpec

Basis = Literal["per_year", "per_event", "per_period"]


class Frequency(Record):
    """The count of events in the span that a price refers to."""

    basis: Basis
    events_per_year: float | None = None
    """Null unless the basis is `per_year`."""
    dispersion: float = 1
    """Variance ÷ mean of the yearly count."""
    years: float | None = None
    """The span in which the events were counted; null where the frequency was stated."""

    @classmethod
    def of(cls, spec: CalibrationSpec, events: int) -> "Frequency":
        """The frequency of `events` rows, those with a missing value included."""
        if spec.one_per_period:
            return cls(basis="per_period")
        rate = events / spec.years if spec.years else spec.events_per_year
        return cls(
            basis="per_year" if rate else "per_event",
            events_per_year=rate,
            dispersion=spec.dispersion,
            years=spec.years,
        )

    @property
    def count(self) -> float:
        """What turns a figure per event into one in this basis."""
        return 1.0 if self.events_per_year is None else self.events_per_year
