"""Reads the rows of a catalogue, in the same way for calibration and settlement."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tailquote.catastrophe.columns import QUAKE_COLUMNS, read_labels, refuse_outside, usual_column
from tailquote.data import Numbers, Selection, find_column, label_key, observe
from tailquote.errors import Notice, listing
from tailquote.records import Bools, Floats, Texts

_IMPOSSIBLE_MAGNITUDE = 10
# Tiny shocks have a magnitude a little below zero, and anything lower is a code for none.
_LOWEST_MAGNITUDE = -5
# The deepest earthquake on record was at about 750 km.
_IMPOSSIBLE_DEPTH_KM = 1000
# The pairs of letters are the codes of the ISC and the EMSC: known, suspected, felt and damaging.
_EARTHQUAKE = re.compile(
    "(tectonic|natural)?(earthquake)?|eq|quake|[ksfd]e|[ks]i|inducedortriggeredevent"
)
_OTHER_EVENT = re.compile(
    "explosion|blast|nuclear|burst|collapse|slide|eruption|sonic|ice|snow|mine|mining|meteor"
    "|notexisting|^[ks][hmnrx]$|^(ls|ex|qb|nt)$"
)
_TYPE_OF_EVENT = re.compile(r"(?i)quake|explosion|blast")


def read_magnitudes(part: Selection, column: str) -> Floats:
    """NaN where missing."""
    magnitudes = observe(part, magnitude=Numbers(column, optional=True))["magnitude"]
    remedy = "Correct those cells, or name another column in `magnitude`."
    refuse_outside(part, column, "magnitude", magnitudes > _IMPOSSIBLE_MAGNITUDE, remedy)
    return np.where(magnitudes < _LOWEST_MAGNITUDE, np.nan, magnitudes)


def read_depths(part: Selection, column: str) -> Floats:
    """In km, and NaN where missing."""
    depths = observe(part, depth=Numbers(column, optional=True))["depth"]
    remedy = "Depths must be in km. If these are in metres, divide them by 1,000."
    refuse_outside(part, column, "depth", depths > _IMPOSSIBLE_DEPTH_KM, remedy)
    return depths


def type_column(part: Selection, named: str | None) -> str | None:
    """The named column if the table has it, or else a usual one that speaks of types of event."""
    if named and (own := find_column(part.table, named)):
        return own
    column = usual_column(part, "event_type", QUAKE_COLUMNS)
    kinds = set(read_labels(part, column, "event_type"))
    return column if any(kind and _TYPE_OF_EVENT.search(kind) for kind in kinds) else None


def other_events(kinds: Texts) -> Bools:
    """Which rows have a type, and not an earthquake's."""
    others = [kind for kind in set(kinds) if kind and not _EARTHQUAKE.fullmatch(label_key(kind))]
    return np.isin(kinds, others)


def unknown_types(kinds: Texts, column: str | None) -> list[Notice]:
    """For rows that were left out by a type which may yet be an earthquake's."""
    left_out = set(kinds[other_events(kinds)])
    unknown = sorted(kind for kind in left_out if not _OTHER_EVENT.search(label_key(kind)))
    if not unknown:
        return []
    message = (
        f"{np.isin(kinds, unknown).sum():,} rows have {listing([repr(one) for one in unknown])} in "
        f"{column!r}, and were left out as not earthquakes. If they are, write 'earthquake' there."
    )
    return [Notice(code="event_type_unknown", message=message)]


def hours_of(times: NDArray[Any]) -> Floats:
    return np.asarray((times - np.datetime64(0, "s")) / np.timedelta64(1, "h"))


def time_label(time: np.datetime64) -> str:
    """What to call an earthquake that has no id."""
    return str(np.datetime_as_string(time, unit="s"))
