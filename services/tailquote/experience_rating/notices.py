"""What the reader of a loss run's price must know, whatever the layer."""

from collections.abc import Iterator

import numpy as np
from scipy.special import betainc

from tailquote.data.checks.drift import drifting_values
from tailquote.errors import Notice, amount, listing
from tailquote.experience_rating.inputs import LossRun
from tailquote.experience_rating.level import NOISE_SCALE
from tailquote.experience_rating.result import RatedYear
from tailquote.experience_rating.slips import slip_notices
from tailquote.experience_rating.spec import ExperienceRatingSpec

FEW_LOSSES = 30
# The general checks know nothing of exposure or thresholds, so these two are made afresh here.
_REDONE = ("drifting_frequency", "drifting_values")
# A level that ends at this multiple of its start has moved more than a steady run's does.
_MOVED = 1.5
# The last years are light where so few losses have this chance, given the years just before.
_LIGHT_CHANCE, _LIGHT_YEARS, _YEARS_BEFORE = 0.005, 2, 5
_SMALLEST_HEAP = 3
# More than this share of the rows under their threshold means that it is not the file's own.
_MANY_BELOW = 0.5


def run_notices(
    spec: ExperienceRatingSpec, run: LossRun, years: tuple[RatedYear, ...]
) -> Iterator[Notice]:
    """Caveats on the price, which every quote repeats."""
    for notice in run.sample.warnings:
        if notice.code not in _REDONE or run.dating is None:
            yield notice
    if (used := np.count_nonzero(run.counted)) < FEW_LOSSES:
        yield Notice(
            code="short_loss_run",
            message=f"The price rests on {used} losses. With fewer than {FEW_LOSSES}, the priors "
            "shape the tail as much as the losses do. Check it against an exposure rating.",
        )
    if spec.date is None and spec.years:
        yield Notice(
            code="years_not_known",
            message="With no `date`, every year is taken as alike, and the interval allows for "
            "a usual drift and noise in the count. Give `date`, `first_year` and `last_year` to "
            "estimate them.",
        )
    yield from slip_notices(spec, run)
    yield from _threshold_notices(spec, run)
    yield from _amount_notices(spec, run)
    if years:
        yield from _level_notices(spec, run, years)


def _threshold_notices(spec: ExperienceRatingSpec, run: LossRun) -> Iterator[Notice]:
    if below := np.count_nonzero(~run.counted & (run.losses > 0)):
        yield Notice(
            code="losses_below_threshold",
            message=f"{below:,} of {len(run.losses):,} losses lie under the amount above which "
            "their year is complete, and are not in the fit."
            + (
                " Check the unit of the threshold." if below > _MANY_BELOW * len(run.losses) else ""
            ),
        )
    levels = run.sample.origin and run.sample.origin.reporting_levels
    if spec.reporting_threshold is None and levels and levels.is_listing:
        yield Notice(
            code="reporting_threshold_missing",
            message="The losses crowd against the smallest, as in a listing of large claims, and "
            "`trend` lifts that amount differently in each year. The years then differ in what "
            "they list, which biases both the count and the tail. Give the amount from which "
            f"claims were listed as `reporting_threshold`: the smallest is "
            f"{amount(run.recorded[run.recorded > 0].min())}.",
        )


def _amount_notices(spec: ExperienceRatingSpec, run: LossRun) -> Iterator[Notice]:
    values, counts = np.unique(run.recorded[run.counted & ~run.censored], return_counts=True)
    # Rounding gives fewer losses at each higher amount. A limit gathers those beyond it.
    heaped = (counts >= _SMALLEST_HEAP) & (counts > counts.sum() - counts.cumsum())
    heaped &= counts > 2 * np.append(0, counts[:-1])
    heaped[0] = False
    if heaped.any():
        heaps = [
            f"{n:,} at {amount(v)}" for v, n in zip(values[heaped], counts[heaped], strict=True)
        ]
        yield Notice(
            code="heaped_losses",
            message=f"The largest losses are heaped: {listing(heaps[::-1])}. If these are policy "
            "limits, the tail is too light and the price too low above them; mark those losses in "
            "a column and name it in `censored`.",
        )
    if censored := np.count_nonzero(run.censored & run.counted):
        yield Notice(
            code="priced_without_policy_limits",
            message=f"{censored:,} losses are censored. The price is for losses with no policy "
            "limit but `maximum_loss`, while the burn cost is for the capped losses as recorded.",
        )
    if spec.maximum_loss and (above := np.count_nonzero(run.losses > spec.maximum_loss)):
        yield Notice(
            code="losses_above_maximum",
            message=f"{above:,} restated losses, of up to {amount(run.losses.max())}, are above "
            f"the `maximum_loss` of {amount(spec.maximum_loss)}. The price and the burn cost "
            "count them at that maximum. Check that next year's policies do cap them.",
        )
    if run.dating and run.dating.clock == "calendar":
        # Only above every year's threshold can the years' amounts be compared.
        common = run.counted & (run.losses >= run.as_if.complete_above.max())
        dating = run.dating.take(common)
        yield from drifting_values(dating, spec.loss, run.losses[common], is_loss=True, columns=1)


def _level_notices(
    spec: ExperienceRatingSpec, run: LossRun, years: tuple[RatedYear, ...]
) -> Iterator[Notice]:
    first, last = years[0], years[-1]
    if last.level > _MOVED * first.level or first.level > _MOVED * last.level:
        yield Notice(
            code="drifting_frequency",
            message=f"At next year's exposure, the level moves from {first.level:,.3g} losses a "
            f"year in {first.year} to {last.level:,.3g} in {last.year}. The price is for that "
            "last level and does not carry the movement on, so it lags if the cause goes on. "
            "Check `exposure`, `trend` and `reported_share`.",
        )
    counts, volumes = run.counts, np.array([year.volume for year in years])
    for recent in range(1, min(_LIGHT_YEARS, len(years) - 2) + 1):
        before = slice(-recent - _YEARS_BEFORE, -recent)
        earlier, seen = counts[before].sum(), counts[-recent:].sum()
        expected = earlier * volumes[-recent:].sum() / volumes[before].sum()
        if earlier and _chance_of_so_few(seen, expected, earlier) < _LIGHT_CHANCE:
            remedy = "Check" if spec.reported_share else "If claims are still to come in, give"
            yield Notice(
                code="recent_years_light",
                message=f"From {years[-recent].year} there are {seen:,.0f} losses, where the "
                f"years before lead one to expect {expected:,.0f}. The level follows the recent "
                f"years, so the price is too low if they are not fully reported. {remedy} "
                "`reported_share`, or end the span earlier.",
            )
            return


def _chance_of_so_few(seen: float, expected: float, earlier: float) -> float:
    """Of a negative binomial count, whose mean has a usual noise and rests on `earlier` losses."""
    size = 1 / (NOISE_SCALE**2 + 1 / earlier)
    return float(betainc(size, seen + 1, size / (size + expected)))
