"""Whether the rows cover the years that their frequency is counted over."""

import math
from dataclasses import dataclass

import numpy as np

from tailquote.data.dating import Dating
from tailquote.errors import Notice
from tailquote.records import Floats

# The share of sound records on which each test fires by chance.
_SPAN_LEVEL, _GAP_LEVEL = 0.005, 0.01
# A difference of less than this share of the span is not worth a warning, however sure it is.
_MATERIAL = 0.04
# With this many events in a usual year, a year with none is part of a gap and not of the noise.
_BUSY_YEAR = 10


@dataclass(frozen=True)
class Gap:
    """A stretch with no rows. Its ends are the moments of the rows on either side."""

    start: float
    end: float
    years: float
    """Its length, counting only the time of year in which events happen."""


def years_disagree(dating: Dating, years: float, dispersion: float, *, named: bool) -> list[Notice]:
    """`years` is the span that the frequency is counted over, and `named` whether `date` is set."""
    moments = np.unique(dating.moments[~np.isnan(dating.moments)])
    first, last = np.nanmin(dating.years), np.nanmax(dating.years)
    touched = last - first + 1
    reach = touched if dating.days is None else moments[-1] - moments[0]
    if reach > years * (1 + _MATERIAL / 2) + (0.5 if dating.days is None else 0.02):
        covered, effect = max(reach, touched if _is_seasonal(dating) else 0), "too high"
    else:
        # Storms that run from June of one year to November of the next cover two whole years.
        covered, effect = touched if _is_seasonal(dating) else reach, "too low"
        events = len(moments) if dating.days is not None else np.sum(~np.isnan(dating.years))
        noise = max(dispersion, _dispersion(yearly_counts(dating.years, first, last)))
        if covered > years * (1 - _MATERIAL) - 0.1:
            return []
        if _chance_of_range(covered / years, events / noise) > _SPAN_LEVEL:
            return []
    remedy = "Correct" if named else f"Name {dating.column!r} in `date`, and give"
    message = (
        f"The rows used run from {_ends(dating)} in {dating.column!r}, about {covered:,.4g} "
        f"years, but their frequency is counted over {years:,.6g}. If the dates are right, the "
        f"yearly price is {effect}: it should be {years / covered:,.3g} times as large. {remedy} "
        "`first_year` and `last_year`."
    )
    return [Notice(code="years_disagree_with_dates", message=message)]


def longest_gap(dating: Dating, dispersion: float) -> Gap | None:
    """The longest stretch with no rows, if it is too long for chance.

    Time is counted in the share of a usual year's events that it should hold, so that an
    off-season takes none. Events may come in clusters as far as the other years show they do.
    """
    known = dating.take(~np.isnan(dating.moments))
    moments = np.unique(known.moments)
    if len(moments) < 3:
        return None
    lengths = np.diff(moments) - 1 if known.days is None else np.diff(_in_season(moments, known))
    at = int(lengths.argmax())
    gap, whole = Gap(moments[at], moments[at + 1], lengths[at]), moments[-1] - moments[0] + 1
    if gap.years < min(_MATERIAL * whole, 1) or gap.years < 0.2:
        return None
    years = np.floor(known.moments)
    counts = yearly_counts(years, years.min(), years.max())
    middles = years.min() + np.arange(len(counts)) + 0.5
    others = counts[(middles <= gap.start) | (middles >= gap.end)]
    if len(others) and np.median(others[others > 0]) >= _BUSY_YEAR:
        others = others[others > 0]
    noise = max(dispersion, _dispersion(others))
    # A negative binomial count is zero as often as a Poisson one of this lower rate.
    clusters = len(years) * (math.log(noise) / (noise - 1) if noise > 1 else 1.0)
    # The chance that any of the spacings between so many random points is this large.
    spacings = min(len(lengths), clusters)
    chance = spacings * (1 - min(gap.years / whole, 1)) ** max(clusters - 1, 0)
    return gap if chance < _GAP_LEVEL else None


def gap_notice(dating: Dating, gap: Gap, years: float, observed: float) -> Notice:
    """The frequency is counted over `years`, and the rows cover `observed` without the gap."""
    before = dating.take(dating.moments == gap.start)
    after = dating.take(dating.moments == gap.end)
    observed = max(observed, 1.0)
    return Notice(
        code="gap_in_record",
        message=f"Column {dating.column!r} has no row between {_written(before, 0)} and "
        f"{_written(after, 0)}, which is too long for chance. If nothing was recorded then, about "
        f"{gap.years:,.3g} years are counted as free of events, and the yearly price should be "
        f"{years / observed:,.3g} times as large. Leave the gap out with `first_year` or "
        "`last_year`, or give the `years` that were observed in place of `date` and the span.",
    )


def yearly_counts(years: Floats, first: float, last: float) -> Floats:
    """The number of events in each year from `first` to `last`."""
    offsets = years[(years >= first) & (years <= last)] - first
    return np.bincount(offsets.astype(np.intp), minlength=int(last - first) + 1).astype(np.float64)


def _dispersion(counts: Floats) -> float:
    """Variance ÷ mean of yearly counts, less the first and the last, which may be part years."""
    whole = counts[1:-1]
    return max(float(whole.var(ddof=1) / whole.mean()), 1.0) if len(whole) > 1 < whole.sum() else 1


def _chance_of_range(share: float, points: float) -> float:
    """That so many points, placed at random in a span, all lie within this share of it."""
    return 1.0 if points <= 1 else points * share ** (points - 1) - (points - 1) * share**points


def _is_seasonal(dating: Dating) -> bool:
    """Whether some months have so few rows that a year could start or end without any."""
    if dating.days is None:
        return True
    months = dating.days[~np.isnat(dating.days)].astype("datetime64[M]").astype(np.int64) % 12
    counts = np.bincount(months, minlength=12)
    return bool(counts.min() < counts.mean() / 4)


def _in_season(moments: Floats, dating: Dating) -> Floats:
    """Moments on a clock that runs as fast as events usually happen at that time of year."""
    by_month, edges = np.histogram(dating.moments % 1, bins=12, range=(0, 1))
    passed = np.append(0, by_month.cumsum()) / by_month.sum()
    return np.asarray(np.floor(moments) + np.interp(moments % 1, edges, passed))


def _ends(dating: Dating) -> str:
    first, last = np.nanargmin(dating.moments), np.nanargmax(dating.moments)
    return f"{_written(dating, int(first))} to {_written(dating, int(last))}"


def _written(dating: Dating, at: int) -> str:
    return f"{dating.years[at]:.0f}" if dating.days is None else str(dating.days[at])
