"""Where stretches of track, real or copied, lie inside rings or an area, and their wind there."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from tailquote.catastrophe.geometry.area import Area
from tailquote.catastrophe.geometry.sphere import degrees_of
from tailquote.catastrophe.storms.copies import Copies
from tailquote.catastrophe.storms.tracks import MARK_SPACING, Stretches
from tailquote.catastrophe.target import Target
from tailquote.records import Bools, Floats, Ints

_NO_LENGTH = 1e-12
# Positions come back from vectors with rounding, which must not move a fix off an area's edge.
_DIGITS_OF_A_DEGREE = 9
_AREA_BATCH = 2000


@dataclass(frozen=True)
class Crossings:
    """One entry for each copy of a stretch that is inside one ring of one site."""

    pairs: Ints
    """Positions in the `Approach`."""
    copies: Ints
    enters: Floats
    leaves: Floats
    """Both are shares of the way from the stretch's first fix to its last."""


@dataclass(frozen=True)
class Approach:
    """Pairs of a site and a stretch that passes near it."""

    target: Target
    track: Stretches
    sites: Ints
    stretches: Ints

    @cached_property
    def _passages(self) -> tuple[Ints, Ints]:
        keys = self.track.storms[self.stretches] * len(self.target.sums) + self.sites
        return np.unique(keys, return_inverse=True)

    @property
    def passage(self) -> Ints:
        """Numbers each pair's passage: that of one storm by one site, in order of storm."""
        return self._passages[1]

    @property
    def storms_and_sites(self) -> tuple[Ints, Ints]:
        """Those of each passage."""
        return np.divmod(self._passages[0], len(self.target.sums))

    def that_may_pay(self, copies: Copies) -> Self:
        """Only the pairs on which some copy may pay, which are few of those that are near."""
        track, at = self.track, self.stretches
        highest = np.fmax(track.first_wind[at], track.last_wind[at])
        strong = self._only(highest >= copies.weakest_reaching(self.target.lowest_level))
        return strong if self.target.area is not None else strong._within_reach(copies)

    def _within_reach(self, copies: Copies) -> Self:
        along, left = self._site_positions
        radius, furthest = self.target.radii[-1], copies.shifts[-1]
        beside = np.abs(left) <= radius + furthest
        return self._only(beside & self._may_reach(along, np.abs(left) + radius, radius))

    def _only(self, wanted: Bools) -> Self:
        return replace(self, sites=self.sites[wanted], stretches=self.stretches[wanted])

    def crossings(self, ring: int, copies: Copies) -> Crossings:
        if self.target.area is not None:
            return self._in_area(self.target.area, copies)
        return self._in_ring(self.target.radii[ring], copies)

    def winds(self, found: Crossings, copies: Copies) -> tuple[Floats, Floats]:
        """The wind on entering and on leaving. It is straight between, so one is the highest."""
        track, at = self.track, self.stretches[found.pairs]
        first, last = copies.vary(
            track.storms[at], found.copies, track.first_wind[at], track.last_wind[at]
        )
        return _between(first, last, found.enters), _between(first, last, found.leaves)

    def shares(self, copies: Copies) -> Floats:
        """Passages × copies: the largest share that any ring gives. An unknown wind gives none."""
        shares = np.zeros(len(self._passages[0]) * copies.count)
        for ring, table in enumerate(self.target.tables):
            found = self.crossings(ring, copies)
            highest = np.fmax(np.fmax(*self.winds(found, copies)), -1.0)
            cells = self.passage[found.pairs] * copies.count + found.copies
            np.maximum.at(shares, cells, table.pay(highest))
        return shares.reshape(-1, copies.count)

    @cached_property
    def _site_positions(self) -> tuple[Floats, Floats]:
        return self.track.locate(self.stretches, self.target.centres[self.sites])

    def _in_ring(self, radius: float, copies: Copies) -> Crossings:
        """A shifted stretch runs beside its great circle, so the ring cuts one chord from it."""
        along, left = self._site_positions
        # Shifts ascend, so those that bring a stretch's line into the ring are one run of them.
        lowest = copies.shifts.searchsorted(left - radius, side="left")
        counts = copies.shifts.searchsorted(left + radius, side="right") - lowest
        counts[~self._may_reach(along, np.abs(left) + radius, radius)] = 0
        pairs = np.repeat(np.arange(len(counts)), counts)
        copy = np.arange(len(pairs)) + (lowest + counts - np.cumsum(counts))[pairs]
        shifts = copies.shifts[copy]

        half_chords = _half_chord(radius, left[pairs] - shifts)
        starts, lengths = self._extent(pairs, shifts)
        middles = along[pairs] - starts
        enters, leaves = (middles - half_chords) / lengths, (middles + half_chords) / lengths
        inside = np.flatnonzero((enters <= 1) & (leaves >= 0))
        return Crossings(
            pairs[inside],
            copy[inside],
            np.maximum(enters[inside], 0),
            np.minimum(leaves[inside], 1),
        )

    def _may_reach(self, along: Floats, largest_shift: Floats, radius: float) -> Bools:
        """Whether a stretch, with its mitres at their longest, gets level with the ring."""
        track, at = self.track, self.stretches
        joins = np.maximum(np.abs(track.first_join[at]), np.abs(track.last_join[at]))
        margins = radius + joins * largest_shift
        return np.asarray((along >= -margins) & (along <= track.lengths[at] + margins))

    def _extent(self, pairs: Ints, shifts: Floats) -> tuple[Floats, Floats]:
        """Where each shifted stretch starts, along the real one, and its length.

        On the inside of a tight turn the mitres can use up a stretch, which leaves a point.
        """
        track, at = self.track, self.stretches[pairs]
        before = shifts * track.first_join[at]
        lengths = track.lengths[at] + before + shifts * track.last_join[at]
        return np.minimum(lengths, 0) / 2 - before, np.maximum(lengths, _NO_LENGTH)

    def _in_area(self, area: Area, copies: Copies) -> Crossings:
        pairs, copy = np.divmod(np.arange(len(self.stretches) * copies.count), copies.count)
        shifts = copies.shifts[copy]
        starts, lengths = self._extent(pairs, shifts)
        ends = [
            self.track.point(self.stretches[pairs], along, shifts)
            for along in (starts, starts + lengths)
        ]
        latitudes, longitudes = np.round(degrees_of(np.stack(ends, axis=1)), _DIGITS_OF_A_DEGREE)
        enters, leaves = area.crossed(latitudes, longitudes)
        inside = enters <= leaves
        return Crossings(pairs[inside], copy[inside], enters[inside], leaves[inside])


def approaches(track: Stretches, target: Target, copies: Copies) -> Iterator[Approach]:
    """Yields every pair that may cross, in batches that never split a storm's passage."""
    margin = MARK_SPACING / 2 + copies.reach
    if target.area is None:
        for sites, marks in target.pairs(track.index, margin, copies.count):
            yield Approach(target, track, sites, track.marked[marks])
        return
    near = target.area.holds(*degrees_of(track.marks), margin=float(np.degrees(margin)))
    stretches = np.unique(track.marked[near])
    storms = track.storms[stretches]
    cuts = np.unique(storms.searchsorted(storms[_AREA_BATCH::_AREA_BATCH]))
    for batch in np.split(stretches, cuts):
        yield Approach(target, track, np.zeros(len(batch), dtype=np.intp), batch)


def _half_chord(radius: float, offsets: Floats) -> Floats:
    """Half the length inside a ring of a great circle that passes `offsets` from its centre.

    This is Pythagoras on the sphere, cos radius = cos offset × cos half, in haversines.
    """
    ring, offset = np.sin(radius / 2) ** 2, np.sin(offsets / 2) ** 2
    return np.asarray(2 * np.arcsin(np.sqrt(np.maximum(ring - offset, 0) / (1 - 2 * offset))))


def _between(first: Floats, last: Floats, shares: Floats) -> Floats:
    """Exact at both fixes, even where the other's wind is unknown."""
    inner = first + (last - first) * shares
    return np.where(shares == 0, first, np.where(shares == 1, last, inner))
