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
    covered_share: float = 1
    """Of the events or periods, those that meet `pays_when`. A yearly count holds only those."""

    @classmethod
    def of(
        cls, spec: CalibrationSpec, events: int, *, uncovered: int = 0, samples: int = 1
    ) -> "Frequency":
        """The frequency of `events`, those with a missing value included.

        `uncovered` further events fail `pays_when`, and `samples` sets of the years hold them all.
        """
        share = events / (events + uncovered) if uncovered else 1.0
        if spec.span_years:
            years = spec.span_years * samples
            return cls(
                basis="per_year",
                events_per_year=events / years,
                dispersion=spec.dispersion,
                years=years,
            )
        stated = spec.events_per_year
        # A share that was counted is as unsure as a count over the span that holds those events.
        counted_in = (events + uncovered) / (stated or 1) if uncovered else None
        return cls(
            basis="per_period" if spec.one_per_period else "per_year" if stated else "per_event",
            events_per_year=stated and stated * share,
            dispersion=spec.dispersion,
            years=counted_in,
            covered_share=1 if stated else share,
        )

    @property
    def count(self) -> float:
        """What turns a figure per covered event into one in this basis."""
        return self.covered_share if self.events_per_year is None else self.events_per_year
