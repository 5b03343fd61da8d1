"""Fixes joined into stretches of great circle, each with its own frame of reference."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from tailquote.catastrophe.geometry.sphere import (
    EARTH_RADIUS_KM,
    PointIndex,
    distance,
    east_and_north,
    travel,
    unit_vectors,
)
from tailquote.records import Bools, Floats, Ints

# Every point of a stretch is within half of this of one of its marks in the index.
MARK_SPACING = 160 / EARTH_RADIUS_KM
# Fixes closer than about a metre give no heading.
_STANDING_STILL = 1e-7


@dataclass(frozen=True)
class Tracks:
    """Fixes in order of storm, then of time."""

    storms: Ints
    continues: Bools
    """Whether the track runs on from each fix to the next."""
    latitudes: Floats
    longitudes: Floats
    winds: Floats
    """NaN where unknown."""


@dataclass(frozen=True)
class Stretches:
    """The way from each fix to the next. A fix that stands alone is a stretch of no length."""

    storms: Ints
    first_fix: Ints
    last_fix: Ints
    first_wind: Floats
    last_wind: Floats
    frames: Floats
    """Stretches × 3 × 3: the start, the heading there, and the direction to the left."""
    lengths: Floats
    first_join: Floats
    last_join: Floats
    """How much longer the stretch gets at that end, for each unit that it is shifted to the
    left, if it is still to meet its neighbour."""

    @classmethod
    def of(cls, tracks: Tracks, *, weakest: float | None = None) -> Self:
        """With `weakest`, it leaves out the stretches whose wind never reaches that."""
        continues = tracks.continues
        alone = ~continues & ~np.roll(continues, 1)
        first = np.flatnonzero(continues | alone)
        last = first + continues[first]
        points = unit_vectors(tracks.latitudes, tracks.longitudes)
        starts, ends = points[first], points[last]
        lengths = distance(starts, ends)
        lefts = _lefts(starts, ends, lengths)
        joins = _joins(ends, lefts, meets=last[:-1] == first[1:])

        kept = np.arange(len(first))
        if weakest is not None:
            kept = kept[np.fmax(tracks.winds[first], tracks.winds[last]) >= weakest]
        first, last, starts, lefts = first[kept], last[kept], starts[kept], lefts[kept]
        return cls(
            storms=tracks.storms[first],
            first_fix=first,
            last_fix=last,
            first_wind=tracks.winds[first],
            last_wind=tracks.winds[last],
            frames=np.stack([starts, np.cross(lefts, starts), lefts], axis=1),
            lengths=lengths[kept],
            first_join=np.append(0.0, joins)[kept],
            last_join=np.append(joins, 0.0)[kept],
        )

    @cached_property
    def marked(self) -> Ints:
        """The stretch of each of the `marks`. A long stretch has several."""
        return np.repeat(np.arange(len(self.lengths)), self._mark_counts)

    @property
    def _mark_counts(self) -> Ints:
        return np.asarray(self.lengths // MARK_SPACING + 1, dtype=np.intp)

    @cached_property
    def marks(self) -> Floats:
        """Evenly spaced points that stand for the stretches in a search."""
        counts, marked = self._mark_counts, self.marked
        place = np.arange(len(marked)) - (np.cumsum(counts) - counts)[marked]
        return self.point(marked, (place + 0.5) / counts[marked] * self.lengths[marked])

    @cached_property
    def index(self) -> PointIndex:
        return PointIndex(self.marks)

    def point(self, stretches: Ints, along: Floats, left: Floats | None = None) -> Floats:
        """The point that is `along` each stretch from its start, and then `left` of it."""
        on_track = travel(self.frames[stretches, 0], self.frames[stretches, 1], along)
        return on_track if left is None else travel(on_track, self.frames[stretches, 2], left)

    def locate(self, stretches: Ints, points: Floats) -> tuple[Floats, Floats]:
        """The inverse of `point`: how far along each stretch, and how far left, its point is."""
        start, heading, left = np.einsum("nij,nj->in", self.frames[stretches], points)
        return np.arctan2(heading, start), np.arcsin(np.clip(left, -1, 1))

    def distance_to(self, stretches: Ints, points: Floats) -> Floats:
        """The closest that each stretch comes to its point."""
        along, _ = self.locate(stretches, points)
        return distance(self.point(stretches, np.clip(along, 0, self.lengths[stretches])), points)


def _lefts(starts: Floats, ends: Floats, lengths: Floats) -> Floats:
    """The pole of each stretch's great circle. A storm that stands still is taken to head east."""
    lefts = np.cross(starts, ends)
    still = np.sin(lengths) < _STANDING_STILL
    lefts[still] = east_and_north(starts[still])[1]
    return np.asarray(lefts / np.linalg.norm(lefts, axis=1, keepdims=True))


def _joins(ends: Floats, lefts: Floats, *, meets: Bools) -> Floats:
    """The mitre at the end of each stretch but the last: minus the tangent of half the left turn.

    A turn of more than a right angle gets none, because its mitre would be a long spike.
    """
    cosines = np.vecdot(lefts[:-1], lefts[1:])
    sines = np.vecdot(np.cross(lefts[:-1], lefts[1:]), ends[:-1])
    return np.where(meets & (cosines > 0), -sines / (1 + np.abs(cosines)), 0.0)
