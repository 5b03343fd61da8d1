"""A record of storm tracks, and what its storms and their copies pay."""

from functools import cached_property
from typing import Literal

import numpy as np

from tailquote.catastrophe.catalogue import Catalogue
from tailquote.catastrophe.footprint import Footprint, History, Support
from tailquote.catastrophe.storms.copies import Copies
from tailquote.catastrophe.storms.crossings import approaches
from tailquote.catastrophe.storms.tracks import Stretches, Tracks
from tailquote.catastrophe.target import Target
from tailquote.packed import PackedFloats, PackedInts
from tailquote.records import Floats, Ints

FEWEST_STORMS = 5


class StormCatalogue(Catalogue):
    kind: Literal["storms"] = "storms"
    storms: PackedInts
    """The event of each fix."""
    continues: PackedInts
    """1 where the track runs on from a fix to the next."""
    winds: PackedFloats
    lowest_wind: float
    """No table pays below it."""
    wind_variation: float
    wind_step: float
    """What the record's winds are rounded to; 0 where they are not."""

    @cached_property
    def copies(self) -> Copies:
        if not self.smoothing_km:
            return Copies.real()
        return Copies.of(
            len(self.ids), self.smoothing_km, self.wind_variation, self.wind_step, self.seed
        )

    @cached_property
    def stretches(self) -> Stretches:
        continues = self.continues.astype(bool)
        tracks = Tracks(self.storms, continues, self.latitudes, self.longitudes, self.winds)
        return Stretches.of(tracks, weakest=self.copies.weakest_reaching(self.lowest_wind))

    @property
    def shift_count(self) -> int:
        return self.copies.count

    @property
    def fewest_events(self) -> float:
        return FEWEST_STORMS

    @property
    def complete_events(self) -> Ints:
        return np.unique(self.storms[self.winds >= self.lowest_wind])

    def trace(self, target: Target) -> Footprint:
        copies, support = self.copies, Support.empty(len(target.sums))
        real, simulated = np.zeros(len(self.ids)), np.zeros((len(self.ids), copies.count))
        for found in approaches(self.stretches, target, copies):
            approach = found.that_may_pay(copies)
            storms, sites = approach.storms_and_sites
            shares = approach.shares(copies)
            history = approach.shares(Copies.real()) if self.smoothing_km else shares
            means = target.telling(sites, shares).mean(axis=1)
            support.add(sites, means=means, largest=shares.max(axis=1))
            sums = target.sums[sites]
            real += np.bincount(storms, history[:, 0] * sums, len(real))
            _add_by_storm(simulated, storms, shares * sums[:, None])
        cells, paid = np.flatnonzero(simulated), np.flatnonzero(real)
        events, shifts = np.divmod(cells, copies.count)
        payouts = simulated.ravel()[cells, None]
        as_it_was = History(paid, real[paid])
        return Footprint(events, shifts, payouts, support, as_it_was, target.largest_share)

    def points_of(self, event: int) -> slice:
        return slice(*self.storms.searchsorted([event, event + 1]))

    def points_reaching(self, level: float) -> Ints:
        return np.flatnonzero(self.winds >= level)


def _add_by_storm(totals: Floats, storms: Ints, amounts: Floats) -> None:
    """Adds each row of `amounts` to its storm's row of `totals`. The storms ascend."""
    if len(storms):
        firsts = np.flatnonzero(np.diff(storms, prepend=-1))
        totals[storms[firsts]] += np.add.reduceat(amounts, firsts)
