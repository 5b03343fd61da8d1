"""What a contract keeps of its record, so that any place can be priced with no refit."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from tailquote.catastrophe.footprint import Footprint
from tailquote.catastrophe.target import Target
from tailquote.numerics.resampling import resample_counts
from tailquote.packed import PackedFloats, PackedInts, PackedTexts
from tailquote.records import Floats, Ints, Record
from tailquote.span import Span

RESAMPLES = 1000
# One quote asks for its footprint several times over: to price it, to refer it and to bind it.
_FOOTPRINTS_KEPT = 4


class Catalogue(Record, ABC):
    """Events in order of time, and their points: a storm's fixes, or one epicentre each."""

    span: Span
    ids: PackedTexts
    names: PackedTexts
    years: PackedInts
    latitudes: PackedFloats
    longitudes: PackedFloats
    smoothing_km: float
    seed: int

    @property
    @abstractmethod
    def shift_count(self) -> int:
        """How many shifted copies each event has."""

    @property
    @abstractmethod
    def fewest_events(self) -> float:
        """The effective number of events below which a site's record is thin."""

    @property
    @abstractmethod
    def complete_events(self) -> Ints:
        """Those of a kind that the record should never miss, to compare its years by."""

    @abstractmethod
    def trace(self, target: Target) -> Footprint:
        """What the target is paid on each real event and each copy."""

    @abstractmethod
    def points_of(self, event: int) -> slice:
        """The event's part of `latitudes` and `longitudes`."""

    @abstractmethod
    def points_reaching(self, level: float) -> Ints:
        """The points near which a table that starts at this level is likely to pay."""

    @cached_property
    def footprint(self) -> Callable[[Target], Footprint]:
        """`trace`, with the latest answers remembered."""
        return lru_cache(_FOOTPRINTS_KEPT)(self.trace)

    @property
    def size_chances(self) -> Floats:
        """The chance of each size that a shifted event may have."""
        return np.ones(1)

    @property
    def resampled_size_chances(self) -> Floats:
        """Resamples × sizes: those chances, fitted again to each resample of the years."""
        return np.ones((RESAMPLES, 1))

    @cached_property
    def year_places(self) -> Ints:
        """Each event's year, counted from the first of the span."""
        return self.years - self.span.first_year

    @cached_property
    def year_draws(self) -> Floats:
        """Resamples × years: how often each year is drawn. Every quote has the same draws."""
        rng = np.random.default_rng([self.seed, 1])
        draws = [resample_counts(self.span.year_count, rng) for _ in range(RESAMPLES)]
        return np.array(draws, dtype=np.float64)

    @cached_property
    def resampled_events(self) -> Floats:
        """The number of events in each resample."""
        return self.year_draws @ np.bincount(self.year_places, minlength=self.span.year_count)

    @cached_property
    def labels(self) -> tuple[str, ...]:
        """What to call each event."""
        events = zip(self.ids, self.names, self.years.tolist(), strict=True)
        return tuple(f"{name} {year}" if name else id_ for id_, name, year in events)

    def __getstate__(self) -> dict[Any, Any]:
        # The index is several times the size of the record, and is quicker to build than to send.
        fields = {name: getattr(self, name) for name in type(self).model_fields}
        return super().__getstate__() | {"__dict__": fields}
