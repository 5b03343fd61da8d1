"""From the rows of a track file to tracks, in the same way for calibration and settlement."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from tailquote.catastrophe.columns import read_labels, refuse_outside
from tailquote.catastrophe.geometry.sphere import EARTH_RADIUS_KM, distance, unit_vectors
from tailquote.catastrophe.spec import WindUnit
from tailquote.catastrophe.storms.tracks import Tracks
from tailquote.data import Numbers, Selection, label_key, observe
from tailquote.errors import Notice, listing
from tailquote.records import Bools, Floats, Ints, Texts

KNOT: dict[WindUnit, float] = {"kt": 1, "m/s": 1852 / 3600, "km/h": 1.852, "mph": 1852 / 1609.344}
UNIT_NAMES: dict[WindUnit, str] = {
    "kt": "knots",
    "m/s": "metres a second",
    "km/h": "kilometres an hour",
    "mph": "miles an hour",
}

# The strongest storm on record had 185 kt, and the fastest moved at about 130 km/h.
_IMPOSSIBLE_KNOTS = 250
_IMPOSSIBLE_KM_AN_HOUR = 300
# Times may be rounded to the hour, so fixes with one time can truly be this many hours apart.
_SHORTEST_HOURS = 1
_NO_NAMES = {"unnamed", "notnamed", "not_named", "noname"}


def read_winds(part: Selection, column: str, unit: WindUnit) -> Floats:
    """NaN where missing, which the public records write as a negative number."""
    winds = observe(part, wind=Numbers(column, optional=True))["wind"]
    remedy = f"Check that the column is in {UNIT_NAMES[unit]}, as `wind_unit` says."
    refuse_outside(part, column, "wind", winds > _IMPOSSIBLE_KNOTS * KNOT[unit], remedy)
    return np.where(winds < 0, np.nan, winds)


def spurs(part: Selection) -> Bools:
    """IBTrACS lists a second, disputed position of a storm as a `spur`, under another id."""
    kinds = read_labels(part, "track_type", "track_type")
    spelt = [kind for kind in set(kinds) if kind and "spur" in kind.casefold()]
    return np.isin(kinds, spelt)


def storm_names(part: Selection, column: str | None) -> Texts:
    names = read_labels(part, column, "event_name")
    none = [name for name in set(names) if name and label_key(name) in _NO_NAMES]
    return np.where(np.isin(names, none), np.array(None), names)


def join(
    storms: Ints,
    times: NDArray[Any],
    latitudes: Floats,
    longitudes: Floats,
    winds: Floats,
    covered: Bools,
) -> tuple[Tracks, Ints]:
    """The tracks of the `covered` rows, and the position among all rows of each of their fixes.

    A row that is not covered breaks its track. Fixes at one time keep the order of their rows.
    """
    order = np.lexsort([times, storms])
    kept = np.flatnonzero(covered[order])
    order = order[kept]
    continues = np.zeros(len(order), dtype=bool)
    continues[:-1] = (np.diff(storms[order]) == 0) & (np.diff(kept) == 1)
    tracks = Tracks(storms[order], continues, latitudes[order], longitudes[order], winds[order])
    return tracks, order


def doubts(tracks: Tracks, times: NDArray[Any], rows: Ints) -> list[Notice]:
    """Stretches that no storm could have travelled. `times` and `rows` follow the fixes."""
    points = unit_vectors(tracks.latitudes, tracks.longitudes)
    hours = np.maximum(np.diff(times) / np.timedelta64(1, "h"), _SHORTEST_HOURS)
    speeds = EARTH_RADIUS_KM * distance(points[:-1], points[1:]) / hours
    jumps = np.flatnonzero(tracks.continues[:-1] & (speeds > _IMPOSSIBLE_KM_AN_HOUR))
    if not len(jumps):
        return []
    message = (
        f"On {len(jumps):,} stretches a storm moves faster than {_IMPOSSIBLE_KM_AN_HOUR} km/h "
        f"(to row {listing(rows[jumps + 1].tolist())}). They were read as written. Check that "
        "`event` tells storms apart, that `date` has the time of day, and the signs of positions."
    )
    return [Notice(code="implausible_track", message=message)]


def other_wind(calibrated: str, settled: str) -> list[Notice]:
    """Agencies average the wind over different times, so their figures differ by a tenth."""
    if is_agency_wind(calibrated) == is_agency_wind(settled):
        return []
    message = (
        f"The cover was priced on the wind in {calibrated!r}, and this table has it in "
        f"{settled!r}, which may be averaged over another time. Check it against the term sheet."
    )
    return [Notice(code="wind_averaging_unknown", message=message)]


def is_agency_wind(column: str) -> bool:
    """Whether this is the IBTrACS wind of whichever agency watches each ocean."""
    return "wmo" in column.casefold()
