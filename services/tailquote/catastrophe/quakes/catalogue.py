"""A catalogue of earthquakes, and what its shocks and the copies of its sequences pay.

A copy of a sequence has all its shocks shifted together, and one magnitude from the fitted law.
So the record says how often a place is struck, and the law says how hard.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import Literal

import numpy as np

from tailquote.catastrophe.catalogue import RESAMPLES, Catalogue
from tailquote.catastrophe.footprint import Footprint, History, Support
from tailquote.catastrophe.geometry.area import Area
from tailquote.catastrophe.geometry.sphere import (
    EARTH_RADIUS_KM,
    degrees_of,
    east_and_north,
    travel,
)
from tailquote.catastrophe.quakes.magnitudes import MagnitudeLaw
from tailquote.catastrophe.quakes.shocks import Shocks
from tailquote.catastrophe.target import Target
from tailquote.packed import PackedFloats, PackedInts
from tailquote.records import Floats, Ints

SHIFTS = 64
# With nine events, the standard error of a rate is a third of it.
FEWEST_SEQUENCES = 9
FEWEST_REAL_SHOCKS = 5

_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))
_SECONDS_AN_HOUR = 3600
_AREA_BATCH = 5000

_Reached = tuple[Ints, Ints, Ints]
"""Pairs of a site and a shock, with pairs × shifts of the smallest ring that each copy is in.

A copy that is in none has the number of rings there.
"""


class QuakeCatalogue(Catalogue):
    kind: Literal["earthquakes"] = "earthquakes"
    times: PackedFloats
    """In hours since 1970."""
    magnitudes: PackedFloats
    mains: PackedInts
    """The main shock of each shock's sequence, whose number that sequence's copies bear."""
    hours: float
    law: MagnitudeLaw | None
    """Null with no smoothing."""

    @cached_property
    def shocks(self) -> Shocks:
        return Shocks(self.times, self.latitudes, self.longitudes, self.magnitudes)

    @property
    def shift_count(self) -> int:
        return SHIFTS if self.law else 1

    @property
    def fewest_events(self) -> float:
        return FEWEST_SEQUENCES if self.law else FEWEST_REAL_SHOCKS

    @cached_property
    def size_chances(self) -> Floats:
        return self.law.chances if self.law else np.ones(1)

    @cached_property
    def resampled_size_chances(self) -> Floats:
        if self.law is None:
            return np.ones((RESAMPLES, 1))
        mains, scale = self.complete_events, self.law.scale
        by_year = np.zeros((self.span.year_count, len(scale.levels)))
        np.add.at(by_year, (self.year_places[mains], scale.places(self.magnitudes[mains])), 1)
        return self.law.refitted(self.year_draws @ by_year)

    @property
    def complete_events(self) -> Ints:
        return np.unique(self.mains)

    def points_of(self, event: int) -> slice:
        return slice(event, event + 1)

    def points_reaching(self, level: float) -> Ints:
        return np.flatnonzero(self.magnitudes >= (-np.inf if self.law else level))

    def trace(self, target: Target) -> Footprint:
        strikes, support = self.shocks.strikes(target), Support.empty(len(target.sums))
        paid, events = self.shocks.paid(strikes, self.hours)
        sites, shares = strikes.sites[paid], strikes.shares[paid]
        events, places = np.unique(events, return_inverse=True)
        history = History(events, np.bincount(places, shares * target.sums[sites]).astype(float))
        if self.law:
            return self._smoothed(target, self.law, support, history)
        support.add(sites, means=target.telling(sites, shares), largest=shares)
        shifts, payouts = np.zeros_like(events), history.payouts[:, None]
        return Footprint(events, shifts, payouts, support, history, target.largest_share)

    def _smoothed(
        self, target: Target, law: MagnitudeLaw, support: Support, history: History
    ) -> Footprint:
        # Rings × magnitudes. A shock in one ring is in all the larger ones; the last row is a miss.
        tables = [table.pay(law.scale.levels) for table in target.tables]
        shares = np.maximum.accumulate([np.zeros_like(tables[0]), *tables[::-1]])[::-1]
        everywhere = np.broadcast_to(shares, (len(target.sums), *shares.shape))
        means = target.telling(np.arange(len(target.sums)), everywhere) @ law.chances
        outside = len(tables)
        copies, rings, sums = [], [], []
        for sites, mains, ring in map(self._by_sequence, self._reached(target)):
            own = means[sites[:, None], ring].mean(axis=1)
            support.add(sites, means=own, largest=shares[ring.min(axis=1), -1])
            pair, shift = np.nonzero(ring < outside)
            copies.append(mains[pair] * SHIFTS + shift)
            rings.append(ring[pair, shift])
            sums.append(target.sums[sites[pair]])
        struck, rows = np.unique(np.concatenate(copies), return_inverse=True)
        exposed = np.zeros((len(struck), outside))
        np.add.at(exposed, (rows, np.concatenate(rings)), np.concatenate(sums))
        events, shifts = np.divmod(struck, SHIFTS)
        payouts = exposed @ shares[:outside]
        return Footprint(events, shifts, payouts, support, history, target.largest_share)

    def _by_sequence(self, reached: _Reached) -> _Reached:
        """From each shock to its main shock: a sequence is paid once, on its nearest shock."""
        sites, shocks, rings = reached
        keys = sites * len(self.mains) + self.mains[shocks]
        order = np.argsort(keys)
        firsts = np.flatnonzero(np.diff(keys[order], prepend=-1))
        sites, mains = np.divmod(keys[order][firsts], len(self.mains))
        return sites, mains, np.minimum.reduceat(rings[order], firsts) if len(order) else rings

    def _reached(self, target: Target) -> Iterator[_Reached]:
        reach = float(self._spiral_radii[-1])
        if target.area is not None:
            yield self._reached_in(target.area, reach)
            return
        edges = -np.cos(target.radii)
        for sites, shocks in target.pairs(self.shocks.index, reach, SHIFTS):
            seen = np.einsum("nij,nj->ni", self._frames[shocks], target.centres[sites])
            yield sites, shocks, edges.searchsorted(-(seen @ self._spiral.T))

    def _reached_in(self, area: Area, reach: float) -> _Reached:
        margin = float(np.degrees(reach))
        shocks = np.flatnonzero(area.holds(self.latitudes, self.longitudes, margin=margin))
        batches = np.array_split(shocks, len(shocks) // _AREA_BATCH + 1)
        inside = [area.holds(*degrees_of(self._spiral @ self._frames[one])) for one in batches]
        return np.zeros_like(shocks), shocks, np.where(np.concatenate(inside), 0, 1)

    @cached_property
    def _spiral_radii(self) -> Floats:
        """Evenly spaced quantiles of the length of a shift that is normal north and east."""
        chances = (np.arange(SHIFTS) + 0.5) / SHIFTS
        return np.asarray(self.smoothing_km / EARTH_RADIUS_KM * np.sqrt(-2 * np.log1p(-chances)))

    @cached_property
    def _spiral(self) -> Floats:
        """Shifts × 3: where the copies lie in a shock's frame, spread like a sunflower's seeds."""
        radii, angles = self._spiral_radii, _GOLDEN_ANGLE * np.arange(SHIFTS)
        across = np.sin(radii)
        return np.column_stack([np.cos(radii), across * np.cos(angles), across * np.sin(angles)])

    @cached_property
    def _frames(self) -> Floats:
        """Shocks × 3 × 3: the epicentre, and two directions turned by its sequence's own angle."""
        points = self.shocks.points
        east, north = east_and_north(points)
        # The angle comes from the time and not from a draw, so that every contract on a record has
        # the same copies of a sequence, whatever else it keeps, and a book sees them hit together.
        turns = _GOLDEN_ANGLE * np.round(self.times[self.mains] * _SECONDS_AN_HOUR)
        ahead = travel(east, north, turns)
        return np.stack([points, ahead, np.cross(points, ahead)], axis=1)
