"""Reads the rows of a catalogue, in the same way for calibration and settlement."""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tailquote.catastrophe.columns import QUAKE_COLUMNS, read_labels, refuse_outside, usual_column
from tailquote.data import Numbers, Selection, find_column, label_key, observe
from tailquote.records import Bools, Floats, Texts

_IMPOSSIBLE_MAGNITUDE = 10
# Tiny shocks have a magnitude a little below zero, and anything lower is a code for none.
_LOWEST_MAGNITUDE = -5
_EARTHQUAKE = {"earthquake", "eq", "inducedortriggeredevent"}
_TYPE_OF_EVENT = re.compile(r"(?i)quake|explosion|blast")


def read_magnitudes(part: Selection, column: str) -> Floats:
    """NaN where missing."""
    magnitudes = observe(part, magnitude=Numbers(column, optional=True))["magnitude"]
    remedy = "Correct those cells, or name another column in `magnitude`."
    refuse_outside(part, column, "magnitude", magnitudes > _IMPOSSIBLE_MAGNITUDE, remedy)
    return np.where(magnitudes < _LOWEST_MAGNITUDE, np.nan, magnitudes)


def type_column(part: Selection, named: str | None) -> str | None:
    """The named column if the table has it, or else a usual one that speaks of types of event."""
    if named and (own := find_column(part.table, named)):
        return own
    column = usual_column(part, "event_type", QUAKE_COLUMNS)
    kinds = set(read_labels(part, column, "event_type"))
    return column if any(kind and _TYPE_OF_EVENT.search(kind) for kind in kinds) else None


def other_events(kinds: Texts) -> Bools:
    """Which rows are known to be something other than an earthquake."""
    others = [kind for kind in set(kinds) if kind and label_key(kind) not in _EARTHQUAKE]
    return np.isin(kinds, others)


def hours_of(times: NDArray[Any]) -> Floats:
    return np.asarray((times - np.datetime64(0, "s")) / np.timedelta64(1, "h"))


def time_label(time: np.datetime64) -> str:
    """What to call an earthquake that has no id."""
    return str(np.datetime_as_string(time, unit="s"))
