"""Signs that a file of tracks, offered for settlement, is not whole or not as it was published."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tailquote.catastrophe.geometry.sphere import (
    EARTH_RADIUS_KM,
    PointIndex,
    distance,
    unit_vectors,
)
from tailquote.catastrophe.storms.tracks import Tracks
from tailquote.catastrophe.target import Target
from tailquote.errors import Notice, listing
from tailquote.records import Bools, Floats, Ints, Texts

# A storm covers the first in under a day, and the second in two or three.
_NEAR_KM, _WITHIN_REACH_KM = 300, 1500
_ANOTHER_OCEAN_KM = 6000
_LONGEST_GAP_HOURS = 24
# Fixes this many times further apart than usual can miss a storm's peak.
_SPARSE = 2
_STORM_KNOTS, _HURRICANE_KNOTS = 34, 64
_FEWEST_CLASSED, _MANY_MISCLASSED = 3, 0.1


def track_faults(
    tracks: Tracks,
    times: NDArray[Any],
    rows: Ints,
    *,
    km: Floats,
    knots: Floats,
    held: Bools,
    usual_hours: float,
) -> Iterator[Notice]:
    """Vectors follow the fixes: `km` from the cover, and `held` where they are in its period.

    `usual_hours` pass between two fixes in the record that the cover was priced on.
    """
    runs_on, near = tracks.continues, held & (km < _NEAR_KM)
    in_reach = held & (km < _WITHIN_REACH_KM)
    hours = np.append(np.diff(times) / np.timedelta64(1, "h"), 0) * runs_on
    is_sparse = hours > _SPARSE * usual_hours
    is_last = np.diff(tracks.storms, append=-1) != 0
    is_hurricane = knots >= _HURRICANE_KNOTS
    beside_reach = in_reach | np.roll(in_reach, -1)
    faults = {
        "More than a day passes between two fixes": (hours > _LONGEST_GAP_HOURS) & beside_reach,
        "Near the cover, fixes are much further apart than in the record that priced it": (
            is_sparse & (hours <= _LONGEST_GAP_HOURS) & (near | np.roll(near, -1))
        ),
        "A track ends near the cover at hurricane strength": is_last & near & is_hurricane,
        "A fix near the cover has a wind of 0": near & (knots == 0),
        "Two storms have the same fix, and both are paid": near & _stands_twice(tracks, times),
    }
    for fault, marked in faults.items():
        if marked.any():
            yield _doubt(f"{fault} (row {listing(rows[marked].tolist())})")
    if held.any() and km.min() > _ANOTHER_OCEAN_KM:
        yield _doubt(f"No fix is within {km.min():,.0f} km of the cover; west is negative")


def other_steps(knots: Floats) -> Iterator[Notice]:
    """For a cover on HURDAT2, whose winds are all multiples of 5 knots."""
    known = knots[~np.isnan(knots)]
    if len(known) and np.mean(known % 5 == 0) < 0.5:
        yield _doubt("The winds are not in steps of 5 knots, and may be in another unit")


def against_status(statuses: Texts, knots: Floats) -> Iterator[Notice]:
    """A depression, a storm and a hurricane are defined by their winds, which shows their unit."""
    classes = {
        "TD": (0, _STORM_KNOTS),
        "TS": (_STORM_KNOTS, _HURRICANE_KNOTS),
        "HU": (_HURRICANE_KNOTS, np.inf),
    }
    classed = wrong = 0
    for status, (least, below) in classes.items():
        own = knots[(statuses == status) & ~np.isnan(knots)].round()
        classed += len(own)
        wrong += int(np.count_nonzero((own < least) | (own >= below)))
    if wrong >= max(_FEWEST_CLASSED, _MANY_MISCLASSED * classed):
        yield _doubt(f"{wrong:,} winds do not suit their `status`, and may be in another unit")


def km_from(target: Target, tracks: Tracks) -> Floats:
    """From each fix to the nearest site, or to the nearest corner of an area."""
    places = target.centres
    if target.area:
        places = unit_vectors(*map(np.concatenate, zip(*target.area.outlines(), strict=True)))
    fixes = unit_vectors(tracks.latitudes, tracks.longitudes)
    return EARTH_RADIUS_KM * distance(fixes, places[PointIndex(places).nearest(fixes)])


def _stands_twice(tracks: Tracks, times: NDArray[Any]) -> Bools:
    order = np.lexsort([tracks.longitudes, tracks.latitudes, times])
    same = np.diff(tracks.storms[order]) != 0
    for key in (times, tracks.latitudes, tracks.longitudes):
        same &= key[order][1:] == key[order][:-1]
    return np.isin(np.arange(len(order)), order[1:][same])


def _doubt(fault: str) -> Notice:
    remedy = "The payout may be wrong: check the file against the official record before paying."
    return Notice(code="track_doubtful", message=f"{fault}. {remedy}")
