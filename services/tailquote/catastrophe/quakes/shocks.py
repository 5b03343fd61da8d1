"""Which real shocks a target is paid on. The burn cost and settlement both ask here."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tailquote.catastrophe.geometry.sphere import (
    EARTH_RADIUS_KM,
    PointIndex,
    distance,
    unit_vectors,
)
from tailquote.catastrophe.quakes.sequences import apply_hours_clause
from tailquote.catastrophe.target import Target
from tailquote.records import Floats, Ints


@dataclass(frozen=True)
class Strikes:
    """One entry for each shock inside a ring of a site, in order of site, then of time."""

    sites: Ints
    shocks: Ints
    distances_km: Floats
    """NaN for an area."""
    rings: Ints
    """The smallest of those that give the share."""
    shares: Floats
    """Before the hours clause."""


@dataclass(frozen=True)
class Shocks:
    """In order of time."""

    times: Floats
    """In hours."""
    latitudes: Floats
    longitudes: Floats
    magnitudes: Floats

    @cached_property
    def points(self) -> Floats:
        return unit_vectors(self.latitudes, self.longitudes)

    @cached_property
    def index(self) -> PointIndex:
        return PointIndex(self.points)

    def strikes(self, target: Target) -> Strikes:
        if target.area is not None:
            shocks = np.flatnonzero(target.area.holds(self.latitudes, self.longitudes))
            only, nowhere = np.zeros(len(shocks), dtype=np.intp), np.full(len(shocks), np.nan)
            return Strikes(only, shocks, nowhere, only, target.tables[0].pay(self._known(shocks)))
        sites, shocks = map(np.concatenate, zip(*target.pairs(self.index, 0, 1), strict=True))
        order = np.lexsort([shocks, sites])
        sites, shocks = sites[order], shocks[order]
        distances = EARTH_RADIUS_KM * distance(target.centres[sites], self.points[shocks])
        # A ring that the shock is outside ranks below one that it is inside and that pays nothing.
        shares = np.array(
            [
                np.where(distances <= radius, table.pay(self._known(shocks)), -1.0)
                for radius, table in zip(target.radii_km, target.tables, strict=True)
            ]
        )
        return Strikes(sites, shocks, distances, shares.argmax(axis=0), shares.max(axis=0).clip(0))

    def _known(self, shocks: Ints) -> Floats:
        return np.nan_to_num(self.magnitudes[shocks], nan=-np.inf)

    def paid(self, strikes: Strikes, hours: float) -> tuple[Ints, Ints]:
        """The strikes that the hours clause pays, and for each the largest shock of its event."""
        paying = np.flatnonzero(strikes.shares)
        shocks = strikes.shocks[paying]
        chosen, events = apply_hours_clause(
            strikes.sites[paying], shocks, self.times[shocks], strikes.shares[paying], hours
        )
        shocks = shocks[chosen]
        by_size = np.lexsort([shocks, -self.magnitudes[shocks]])
        _, firsts, events = np.unique(events[by_size], return_index=True, return_inverse=True)
        return paying[chosen][by_size], shocks[by_size][firsts][events]
