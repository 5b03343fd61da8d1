"""Joins columns of years, months, days and hours, for a record that has no column of times."""

import numpy as np

from tailquote.catastrophe.columns import UsualNames, refuse_outside, usual_column
from tailquote.data import Numbers, Selection, Table, find_column, observe
from tailquote.data.codes import with_column

JOINED = "time"

_NEEDED = ("year", "month", "day")
_RANGES = {"year": (1, 9999), "month": (1, 12), "day": (1, 31), "hour": (0, 24), "minute": (0, 60)}


def with_times(data: Table, named: str | None, usual: UsualNames) -> Table:
    """The table, with a column of times if it has only their parts."""
    has_own = (named and find_column(data, named)) or usual_column(data, "date", usual)
    columns = {name: own for name in _RANGES if (own := find_column(data, name))}
    if has_own or not all(name in columns for name in _NEEDED):
        return data
    rows = Selection.of(data)
    parts = observe(rows, **{name: Numbers(own, optional=True) for name, own in columns.items()})
    remedy = "Correct those cells, or give a column of times in `date`."
    for name, own in columns.items():
        least, most = _RANGES[name]
        refuse_outside(rows, own, name, (parts[name] < least) | (parts[name] > most), remedy)
    known = ~np.isnan([parts[name] for name in columns]).any(axis=0)
    year, month, day, hour, minute = (
        np.where(known, parts[name] if name in columns else 0, 1) for name in _RANGES
    )
    months = (12 * (year - 1970) + month - 1).astype(np.int64).astype("datetime64[M]")
    days = months + (day - 1).astype(np.int64).astype("timedelta64[D]")
    refuse_outside(rows, columns["day"], "day", days.astype("datetime64[M]") != months, remedy)
    times = days + np.rint(3600 * hour + 60 * minute).astype(np.int64).astype("timedelta64[s]")
    times[~known] = np.datetime64("NaT", "s")
    return with_column(data, JOINED, times)
