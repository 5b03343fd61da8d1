"""What a quote insures: sums in zones, or sites with the rings around them."""

from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise
from typing import Annotated, Self

from pydantic import Field, model_validator

from tailquote.payout_table import TriggerPayout
from tailquote.records import Bools, Floats, Ints, NonNegative, Positive, Record, Text, Texts

MOST_SITES = 1000
MOST_RINGS = 10

RadiusKm = Annotated[float, Field(strict=True, ge=1, le=1000)]


class Site(Record):
    """A place that is insured."""

    latitude: Annotated[float, Field(strict=True, ge=-90, le=90)]
    """In degrees; south is negative."""
    longitude: Annotated[float, Field(strict=True, ge=-180, le=360)]
    """In degrees; west is negative."""
    sum_insured: Positive
    """In the data's unit."""
    name: Text | None = None


def check_rising(payout: TriggerPayout) -> None:
    """Raises `ValueError` unless the table pays something, and never less for a worse event."""
    levels, amounts = zip(*payout.points, strict=True)
    if any(after <= before for before, after in pairwise(levels)):
        raise ValueError("`points` must go from the mildest level to the most severe, each once")
    if any(after < before for before, after in pairwise(amounts)):
        raise ValueError("`points` must never pay less at a more severe level")
    if not amounts[-1]:
        raise ValueError("`points` pay nothing at any level; give an amount above 0")


class Ring(Record):
    """A circle around each site, and what an event inside it pays."""

    radius_km: RadiusKm
    payout: TriggerPayout
    """From the wind or magnitude to a share of the site's sum insured, from 0 to 1."""

    @model_validator(mode="after")
    def _pays_rising_shares(self) -> Self:
        check_rising(self.payout)
        if self.largest_share > 1:
            raise ValueError(
                f"a ring's `payout` gives shares of the sum insured, from 0 to 1, and "
                f"{self.largest_share:g} is more; write a quarter as 0.25"
            )
        return self

    @property
    def largest_share(self) -> float:
        return self.payout.points[-1][1]


Sites = Annotated[tuple[Site, ...], Field(min_length=1, max_length=MOST_SITES)]
Rings = Annotated[tuple[Ring, ...], Field(min_length=1, max_length=MOST_RINGS)]
SumsInsured = Annotated[dict[Text, NonNegative], Field(min_length=1, max_length=10_000)]


class Exposure(Record):
    """The terms that turn a published contract into the one that a quote prices and settles."""

    sums_insured: SumsInsured | None = None
    sites: Sites | None = None
    rings: Rings | None = None


class EventReading(Record):
    """What one storm or earthquake did at one site, or in the area."""

    event: str
    name: str | None
    row: int
    """The row that bears its payout, counted from 1."""
    time: datetime
    """Of that row."""
    site: int | None
    """Counted from 1; null for an area."""
    distance_km: float | None
    """The closest that it came to the site; null for an area."""
    wind: float | None = None
    """The highest inside the ring; null where the storm stayed outside."""
    magnitude: float | None = None
    radius_km: float | None
    """The ring that gave the largest share, and the smallest if several did; null for none."""
    payout: float
    """At 100%, before the quote's terms."""


@dataclass(frozen=True)
class WorstCases:
    """The most that a cover pays on each of a catalogue's events; only those that pay."""

    events: Ints
    """Ascending, and numbered alike for every quote on one contract."""
    payouts: Floats
    """At 100%, before the quote's terms."""
    are_real: Bools
    """False for a simulated copy."""
    centres: Floats
    """Sites × 3, as unit vectors; none for an area."""
    reach: float
    """An angle in radians. Two covers are neighbours where their sites' reaches meet."""


@dataclass(frozen=True)
class SimulatedPayouts:
    """What a cover pays on the simulated copies of a catalogue's events; only those that pay.

    A copy's number, event, year and rate are the same for every quote on one contract.
    """

    copies: Ints
    """Ascending. Event e has the numbers from e × `copies_per_event`, with no gaps."""
    copies_per_event: int
    years: Ints
    """The year of the real event."""
    rates: Floats
    """How often each happens in a year. One event's copies add up to 1 ÷ the record's years."""
    payouts: Floats
    """At 100%, before the quote's terms."""
    labels: tuple[str, ...]
    """Of all the catalogue's events, by their numbers."""
    ids: Texts
    event_years: Ints
    """Both are of all the events too."""
    copy_chances: Floats
    """Of each of one event's copies. They add up to 1."""
    real_events: Ints
    real_payouts: Floats
    """What it pays on these events as they really happened."""

    @property
    def events(self) -> Ints:
        return self.copies // self.copies_per_event
