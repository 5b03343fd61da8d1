"""What an event must come near to pay: rings around sites, or one area."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from tailquote.catastrophe.geometry.area import Area
from tailquote.catastrophe.geometry.sphere import EARTH_RADIUS_KM, PointIndex, unit_vectors
from tailquote.errors import InputError
from tailquote.exposure import Ring, Site
from tailquote.laws.base import ROUNDING
from tailquote.payout_table import TriggerPayout, TriggerSchedule
from tailquote.records import Floats, Ints

# Counted in pairs of a site and a nearby point, times the copies and rings that each is tried in.
_BATCH_WORK = 400_000
_MOST_WORK = 1_000_000_000
_TOKEN_SHARE = 0.2


@dataclass(frozen=True, eq=False)
class Target:
    """An area counts as one site with a sum insured of 1, and one ring whose table is in money."""

    tables: tuple[TriggerSchedule, ...]
    """One for each ring, from the smallest."""
    radii_km: tuple[float, ...]
    centres: Floats
    """Sites × 3."""
    sums: Floats
    lowest_level: float
    """No table pays below it."""
    area: Area | None = None
    floors: Floats | None = None
    """For each site, the share that an attachment takes off what an event pays there."""

    @classmethod
    def of_sites(cls, sites: Sequence[Site], rings: Sequence[Ring]) -> Self:
        centres = unit_vectors([s.latitude for s in sites], [s.longitude for s in sites])
        return cls.of_points(centres, np.array([site.sum_insured for site in sites]), rings)

    @classmethod
    def of_points(cls, centres: Floats, sums: Floats, rings: Sequence[Ring]) -> Self:
        rings = sorted(rings, key=lambda ring: ring.radius_km)
        return cls(
            tables=tuple(TriggerSchedule.of(ring.payout, "above") for ring in rings),
            radii_km=tuple(ring.radius_km for ring in rings),
            centres=centres,
            sums=sums,
            lowest_level=min(lowest_paying_level(ring.payout) for ring in rings),
        )

    @classmethod
    def of_area(cls, area: Area, payout: TriggerPayout) -> Self:
        return cls(
            tables=(TriggerSchedule.of(payout, "above"),),
            radii_km=(),
            centres=np.empty((0, 3)),
            sums=np.ones(1),
            lowest_level=lowest_paying_level(payout),
            area=area,
        )

    def attaching_at(self, attachment: float) -> Self:
        """With floors. Sites that lie within one ring's radius bear the attachment together."""
        together = self.sums
        if len(self.centres) > 1:
            sites, others = PointIndex(self.centres).near(self.centres, self.radii[-1])
            together = np.bincount(sites, self.sums[others], len(self.sums)).astype(np.float64)
        return replace(self, floors=attachment / together)

    def above_floors(self, sites: Ints, shares: Floats) -> Floats:
        """What the attachment leaves of `shares`, whose first axis follows `sites`."""
        if self.floors is None:
            return shares
        return np.asarray(np.maximum(shares.T - self.floors[sites], 0).T)

    def telling(self, sites: Ints, shares: Floats) -> Floats:
        """`above_floors`, without payouts that are a token beside the most that a site can get.

        Those say nothing of how often the cover pays in earnest, however many they are.
        """
        left = self.above_floors(sites, shares)
        most = self.above_floors(sites, np.full(len(sites), self.largest_share))
        return np.where(_TOKEN_SHARE * most <= left.T * (1 + ROUNDING), left.T, 0).T

    @cached_property
    def _key(self) -> tuple[object, ...]:
        tables = [(t.kind, t.levels.tobytes(), t.amounts.tobytes()) for t in self.tables]
        by_site = (self.centres, self.sums) + (() if self.floors is None else (self.floors,))
        return (*tables, self.radii_km, *(one.tobytes() for one in by_site), self.area)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Target) and self._key == other._key

    def __hash__(self) -> int:
        return hash(self._key)

    @property
    def radii(self) -> list[float]:
        return [radius / EARTH_RADIUS_KM for radius in self.radii_km]

    @property
    def largest_share(self) -> float:
        return max(float(table.amounts[-1]) for table in self.tables)

    def pairs(self, index: PointIndex, margin: float, copies: int) -> Iterator[tuple[Ints, Ints]]:
        """Yields the sites and the points within `margin` of their rings, a few sites at a time.

        Batches are small enough to stay in the processor's cache.
        """
        reach = self.radii[-1] + margin
        if len(self.centres) == 1:
            yield index.near(self.centres, reach)
            return
        work = np.cumsum(index.count_near(self.centres, reach)) * copies
        if work[-1] * len(self.tables) > _MOST_WORK:
            raise InputError(
                "too_many_sites",
                "So many sites with such rings take too long to price in one quote. Give fewer "
                "`sites`, or fewer or smaller `rings`.",
                field="sites",
            )
        cuts = np.flatnonzero(np.diff(work // _BATCH_WORK)) + 1
        for batch in np.split(np.arange(len(self.centres)), cuts):
            sites, points = index.near(self.centres[batch], reach)
            yield batch[sites], points


def lowest_paying_level(payout: TriggerPayout) -> float:
    """The level below which the table pays nothing.

    >>> lowest_paying_level(TriggerPayout(kind="linear", points=[(0, 0), (64, 0), (96, 1)]))
    64.0
    """
    first = next(at for at, (_, amount) in enumerate(payout.points) if amount > 0)
    level, _ = payout.points[max(first - 1, 0) if payout.kind == "linear" else first]
    return level
