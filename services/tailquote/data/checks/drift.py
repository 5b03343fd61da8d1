"""Whether the count of events, or their values, trend over the years.

Each test sets one figure for each year against the year, and takes its noise from how those
figures scatter. Events that cluster within a year therefore raise no false alarm.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtr

from tailquote.data.checks.coverage import Gap, yearly_counts
from tailquote.data.dating import Dating
from tailquote.errors import Notice, amount
from tailquote.records import Floats

# The share of steady records on which each of the two tests fires by chance.
_LEVEL = 0.025
_FEWEST_YEARS = 4
_FEWEST_EVENTS = 8
# A long record makes any drift sure. These are the least that could matter to a price: in the
# last year's count, as a share of the mean, and in the mean rank, from the first year to the last.
_MATERIAL_COUNT, _MATERIAL_RANK = 0.05, 0.02


@dataclass(frozen=True)
class _Line:
    """A straight line fitted to one figure for each year."""

    mean: float
    first: float
    last: float
    chance: float
    """Of a slope this steep, either way, if there were none."""


def drifting_frequency(dating: Dating, first: float, last: float, gap: Gap | None) -> list[Notice]:
    counts = yearly_counts(dating.years, first, last)
    years = np.arange(first, last + 1, dtype=np.float64)
    if gap:
        observed = (years + 1 <= gap.start + 0.5) | (years >= gap.end - 0.5)
        years, counts = years[observed], counts[observed]
    if len(years) < _FEWEST_YEARS or counts.sum() < _FEWEST_EVENTS:
        return []
    # Counts scatter at least as a Poisson count does, however smooth these few happen to be.
    line = _fit(years, counts, np.ones(len(years)), least_variance=counts.mean())
    if line.chance > _LEVEL or abs(line.last / line.mean - 1) < _MATERIAL_COUNT:
        return []
    message = (
        f"By {dating.column!r}, the number of events {_verb(line)} from about "
        f"{max(line.first, 0):,.3g} a year in {years[0]:.0f} to {max(line.last, 0):,.3g} in "
        f"{years[-1]:.0f}, and the price uses the mean, {line.mean:,.3g}. At the last year's level "
        f"it would be {max(line.last, 0) / line.mean:.2g} times as large. Keep the recent years "
        "with `date`, `first_year` and `last_year`, or state `events_per_year`. For a loss run, "
        "`experience_rating` allows for exposure and for a level that drifts."
    )
    return [Notice(code="drifting_frequency", message=message)]


def drifting_values(
    dating: Dating, column: str, values: Floats, *, is_loss: bool, columns: int, advice: str = ""
) -> list[Notice]:
    """`columns` is how many are tested, which share one chance of a false alarm.

    `advice` replaces the usual remedies, for a method that lacks their fields.
    """
    known = ~np.isnan(dating.years) & ~np.isnan(values)
    years, year, sizes = np.unique(dating.years[known], return_inverse=True, return_counts=True)
    values, weights = values[known], sizes.astype(np.float64)
    if len(years) < _FEWEST_YEARS or len(values) < _FEWEST_EVENTS:
        return []

    def yearly_line(figures: Floats, least_variance: float = 0) -> _Line:
        return _fit(years, np.bincount(year, figures) / weights, weights, least_variance)

    # Ranks, so that one vast loss can neither make a trend nor hide one.
    _, place, ties = np.unique(values, return_inverse=True, return_counts=True)
    ranks = ((ties.cumsum() - ties / 2) / len(values))[place]
    line = yearly_line(ranks, least_variance=ranks.var() / 2)
    if line.chance > _LEVEL / columns or abs(line.last - line.first) < _MATERIAL_RANK:
        return []
    span = f"{years[0]:.0f} to {years[-1]:.0f}"
    if is_loss:
        # A zero has no logarithm, and counts as the smallest loss.
        logs = yearly_line(np.log(np.maximum(values, values[values > 0].min())))
        yearly = np.expm1((logs.last - logs.first) / (years[-1] - years[0]))
        size = (
            f"by about {abs(yearly):.1%} a year from {span}, so a usual loss of the last year is "
            f"{np.exp(logs.last - logs.mean):.3g} times that of the whole record"
        )
        remedy = "Restate the losses with `trend`, or correct its rate"
    else:
        means = yearly_line(values)
        size = (
            f"from a mean of about {_rounded(means.first)} to {_rounded(means.last)} over {span}, "
            f"against {_rounded(means.mean)} in the whole record"
        )
        remedy = "Restate the index, with `detrend` where the method has it"
    usual = f"{remedy}, or keep the recent years with `date`, `first_year` and `last_year`."
    message = (
        f"By {dating.column!r}, {column!r} {_verb(line)} {size}. The price takes all years as "
        f"alike. {advice or usual}"
    )
    return [Notice(code="drifting_values", message=message)]


def _fit(years: Floats, figures: Floats, weights: Floats, least_variance: float) -> _Line:
    """Weighted least squares, where a figure of weight 1 has at least this variance."""
    mean = float(np.average(figures, weights=weights))
    times = years - np.average(years, weights=weights)
    spread = float(weights @ times**2)
    slope = float(weights @ (times * (figures - mean))) / spread
    freedom = len(years) - 2
    scatter = float(weights @ (figures - mean - slope * times) ** 2) / freedom
    error = (max(scatter, least_variance) / spread) ** 0.5
    chance = 2 * float(stdtr(freedom, -abs(slope) / error)) if error else 1.0
    return _Line(mean, mean + slope * times[0], mean + slope * times[-1], chance)


def _rounded(value: float) -> str:
    return amount(float(f"{value:.4g}"))


def _verb(line: _Line) -> str:
    return "rises" if line.last > line.first else "falls"
