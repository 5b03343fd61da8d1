"""Single cells and plain arrays as numbers, dates and times."""

import datetime as dt
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tailquote.records import Floats

FIRST_COMPACT_DATE = 1000_01_01
"""A number from here on may be a date written as 20241231."""

NOT_KNOWN = frozenset(
    {f"not {word}" for word in ("available", "applicable", "known", "reported", "recorded")}
    | {"not disclosed", "not provided", "data not available", "no data", "missing", "unknown"}
    | {"unavailable", "undisclosed", "n/k", "n/d", "n.d.", "n.a", "k.a.", "---", ".", "..", "..."}
    | {"nicht verfügbar", "keine angabe", "non disponible", "no disponible", "sin datos"}
)
"""In lower case, what a file may write among numbers to say that one is not known."""


def is_missing(cell: object) -> bool:
    if isinstance(cell, np.datetime64):
        return bool(np.isnat(cell))
    # NaN differs from itself, and so does the missing time of pandas.
    return cell is None or (isinstance(cell, float | np.floating | dt.datetime) and cell != cell)


def widened(values: NDArray[Any]) -> Floats:
    """Narrow floats as the shortest decimals that they stand for, so 6.7 is not 6.6999998.

    >>> widened(np.array([6.7], np.float32)).tolist()
    [6.7]
    """
    distinct, places = np.unique(values, return_inverse=True)
    return distinct.astype(str).astype(np.float64)[places].reshape(values.shape)


def as_array(cells: ArrayLike) -> NDArray[Any]:
    if isinstance(cells, np.ma.MaskedArray):
        # Converted plainly, the hidden values would come back.
        return np.where(np.ma.getmaskarray(cells), np.array(None), as_array(cells.data))
    if isinstance(cells, list | tuple):
        # NumPy would turn [1, "x"] into text and [1, True] into numbers.
        values = np.fromiter(cells, dtype=object, count=len(cells))
    else:
        values = np.asarray(cells)
    if values.dtype in (np.float16, np.float32):
        return widened(values)
    if values.dtype.kind == "O" and np.float32 in set(map(type, values.flat)):
        wide = (float(str(cell)) if type(cell) is np.float32 else cell for cell in values.flat)
        return np.fromiter(wide, dtype=object, count=values.size).reshape(values.shape)
    return values


def as_label(cell: object) -> str | None:
    if is_missing(cell):
        return None
    if isinstance(cell, float | np.floating) and cell.is_integer():
        return str(int(cell))
    return " ".join(str(cell).split()) or None


def parse_day(cell: object) -> dt.date | None:
    """A date, or its ISO spelling, as the date that is written, whatever its time zone."""
    moment = _moment(cell)
    return moment.date() if moment else None


def parse_time(cell: object) -> np.datetime64:
    """A date or a time, or its ISO spelling, in UTC. NaT where it is neither."""
    moment = _moment(cell)
    if moment is None:
        return np.datetime64("NaT", "us")
    offset = np.timedelta64(moment.utcoffset() or dt.timedelta())
    return np.datetime64(moment.replace(tzinfo=None), "us") - offset


def _moment(cell: object) -> dt.datetime | None:
    if is_missing(cell):
        return None
    if isinstance(cell, np.datetime64):
        cell = cell.astype("datetime64[us]").item()
    elif isinstance(cell, int | float) and FIRST_COMPACT_DATE <= cell < 1e8:
        cell = as_label(cell)
    if isinstance(cell, str):
        try:
            return dt.datetime.fromisoformat(cell.strip())
        except ValueError:
            return None
    if isinstance(cell, dt.datetime):
        return cell
    return dt.datetime.combine(cell, dt.time()) if isinstance(cell, dt.date) else None
