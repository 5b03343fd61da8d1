"""An index from a window's daily values."""

import numpy as np

from tailquote.records import Bools, Floats
from tailquote.weather.terms import WeatherIndex

_DIGITS = 12
"""Beyond these significant digits lies only binary rounding: 0.1 + 0.2 must reach 0.3."""
_TIE = 1e-9
"""A value this near to a half, in rounding units, is that half."""
_ROWS_AT_ONCE = 256


def round_half_up(values: Floats, decimals: int | None) -> Floats:
    """Halves go towards the larger number, as weather services round: −2.5 gives −2.

    >>> round_half_up(np.array([0.5, 2.5, -2.5]), 0), round_half_up(np.array([1.005]), 2)
    (array([ 1.,  3., -2.]), array([1.01]))
    """
    if decimals is None:
        return values
    per_unit = 10.0**decimals
    return np.asarray(np.floor(values * per_unit + (0.5 + _TIE)) / per_unit)


def index_of(index: WeatherIndex, days: Floats, counted: Bools) -> Floats:
    """The index of each row of `days`, a matrix of seasons × the window's slots.

    `counted` has the same shape, and is False on a 29 February that a season lacks. The days on
    either side of that follow one another.
    """
    found, whole = np.empty(len(days)), np.asarray(counted.all(axis=1))
    gap = int(counted[whole.argmin()].argmin()) if len(days) else 0
    # A few rows at a time stay in the processor's cache, which is several times faster.
    for start in range(0, len(days), _ROWS_AT_ONCE):
        rows = slice(start, start + _ROWS_AT_ONCE)
        block, short = days[rows], ~whole[rows]
        if short.any():
            found[rows][short] = index_over(index, _without_column(block[short], gap))
        if not short.all():
            found[rows][~short] = index_over(index, block[~short])
    return found


def _without_column(days: Floats, at: int) -> Floats:
    """Closes the gap in place, by moving the earlier days one place on."""
    days[:, 1 : at + 1] = days[:, :at]
    return days[:, 1:]


def index_over(index: WeatherIndex, days: Floats) -> Floats:
    """The index of each row of `days`, a matrix of seasons × consecutive days.

    >>> rain = np.array([[0, 0, 3, 0, 0, 0, 1, 2.5]])
    >>> index_over(WeatherIndex(kind="longest_spell", columns="rain", below=1), rain)
    array([3.])
    >>> index_over(WeatherIndex(kind="highest_total", columns="rain", days=2), rain)
    array([3.5])
    """
    match index.kind:
        case "total":
            found = days.sum(axis=1)
        case "mean":
            found = days.mean(axis=1)
        case "highest":
            found = days.max(axis=1)
        case "lowest":
            found = days.min(axis=1)
        case "degree_days":
            found = np.maximum(_excess(index, days), 0).sum(axis=1)
        case "days":
            found = _beyond(index, days).sum(axis=1)
        case "longest_spell":
            found = _longest_run(_beyond(index, days))
        case "highest_total":
            found = _running_totals(days, index.days or 1).max(axis=1)
    return _in_decimal(found.astype(np.float64))


def _excess(index: WeatherIndex, days: Floats) -> Floats:
    """How far each day lies beyond the index's level; negative where it is short of it."""
    return days - index.above if index.above is not None else (index.below or 0.0) - days


def _beyond(index: WeatherIndex, days: Floats) -> Bools:
    size = abs(index.above or index.below or 0.0) + abs(index.offset)
    return _excess(index, days) > size * 10.0**-_DIGITS


def _longest_run(flags: Bools) -> Floats:
    """Each row's most flags in a row: the widest space between two days with none."""
    rows, width = len(flags), flags.shape[1] + 1
    breaks = np.ones(rows * width + 1, dtype=bool)
    breaks[1:].reshape(rows, width)[:, :-1] = ~flags
    places = np.flatnonzero(breaks)
    firsts = places.searchsorted(np.arange(rows) * width)
    return np.maximum.reduceat(np.diff(places), firsts) - 1.0


def _running_totals(days: Floats, length: int) -> Floats:
    """The sum of each `length` days in a row. Differences of a cumulative sum would lose digits."""
    count = days.shape[1] - length + 1
    totals = days[:, :count].copy()
    for offset in range(1, length):
        totals += days[:, offset : offset + count]
    return totals


def _in_decimal(values: Floats) -> Floats:
    """Each value rounded to `_DIGITS` significant digits."""
    ordinary = np.isfinite(values) & (np.abs(values) > 1e-100)
    magnitude = np.ceil(np.log10(np.abs(np.where(ordinary, values, 1.0))))
    per_unit = 10.0 ** np.maximum(_DIGITS - magnitude, 0)
    return np.asarray(np.round(values * per_unit) / per_unit)
