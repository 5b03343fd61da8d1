"""Whether rows that are priced as whole periods look like events, or the other way round."""

import numpy as np

from tailquote.data.dating import Dating
from tailquote.errors import Notice
from tailquote.records import Ints

_FEWEST_YEARS = 5
# Seasons and months come equally often in nearly every year, and events do not.
_NEARLY_EVERY_YEAR, _CLEARLY_SEVERAL = 0.7, 1.25
# Events at random leave so many years with exactly one, and none with two, about once in a hundred.
_FEWEST_SINGLE_YEARS, _MOST_YEARS = 20, 0.7


def events_as_periods(dating: Dating) -> list[Notice]:
    """For a spec with `one_per_period`. `dating` follows the events."""
    counts = _by_year(dating)
    used = counts[counts > 0]
    if len(used) < _FEWEST_YEARS or used.mean() < _CLEARLY_SEVERAL:
        return []
    # The first and the last year may be cut short.
    if np.bincount(used[1:-1]).max() >= _NEARLY_EVERY_YEAR * (len(used) - 2):
        return []
    message = (
        f"By {dating.column!r}, a year has from {counts.min():,} to {counts.max():,} rows, so they "
        f"look like events and not like periods. The price is for one row, and a year has "
        f"{counts.mean():.3g}. If they are events, give the span in place of `one_per_period`."
    )
    return [Notice(code="rows_may_be_events", message=message)]


def periods_as_events(dating: Dating) -> list[Notice]:
    """For a spec with a span, in which a year with no row counts as one with no event."""
    counts = _by_year(dating)
    single, absent = np.count_nonzero(counts), np.count_nonzero(counts == 0)
    if single < max(_FEWEST_SINGLE_YEARS, _MOST_YEARS * len(counts)):
        return []
    if not absent or counts.max() > 1:
        return []
    message = (
        f"No year has two rows in {dating.column!r}, so each row may be a whole year. The "
        f"{absent:,} years with no row are priced as free of loss. If they were not observed, the "
        f"price is {absent / len(counts):.0%} too low: set `one_per_period` in place of the span."
    )
    return [Notice(code="rows_may_be_periods", message=message)]


def _by_year(dating: Dating) -> Ints:
    """The number of events in each year, from the first with any to the last."""
    years = dating.years[~np.isnan(dating.years)].astype(np.intp)
    return np.bincount(years - years.min()) if len(years) else years
