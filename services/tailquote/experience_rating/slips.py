"""Slips in a renewal's figures that are valid as a request, and would move the price unseen."""

import re
from collections.abc import Iterator

import numpy as np

from tailquote.errors import Notice, amount
from tailquote.experience_rating.inputs import LossRun
from tailquote.experience_rating.spec import ExperienceRatingSpec

# A book seldom grows or shrinks by this multiple in a year, and a slipped digit is tenfold.
_JUMP = 4
# Reserves may prove a little too high, but some year of a run is always nearly settled.
_LEAST_FACTOR, _MOST_FOR_EVERY_YEAR = 0.75, 5
_MOST_FOR_ANY_YEAR = 10
_NAMES_CLOSED = re.compile("closed|settled|complete|final(?!.*status)", re.IGNORECASE)
_FEWEST_IN_A_YEAR, _OTHER_UNIT, _SURE = 5, 8, 5
# The smallest losses, whose spacing says how many should lie between them and the threshold.
_NEAREST = 20
# That many missing losses have a chance of about one in a million.
_MISSING = 20
# A smallest loss within this multiple of the threshold may be no more than rounding.
_CLOSE = 1.25
_FAR_AHEAD = 5


def slip_notices(spec: ExperienceRatingSpec, run: LossRun) -> Iterator[Notice]:
    of_the_request = (_exposure_jumps, _development_unusual, _open_is_closed, _trend_ends_oddly)
    for check in (*of_the_request, _threshold_too_low, _year_out_of_scale):
        if notice := check(spec, run):
            yield notice


def _exposure_jumps(spec: ExperienceRatingSpec, run: LossRun) -> Notice | None:
    if spec.renewal_exposure is None:
        return None
    exposures = spec.renewal_exposure * np.append(run.as_if.exposures, 1)
    steps = np.abs(np.diff(np.log(exposures)))
    at = int(steps.argmax())
    if steps[at] < np.log(_JUMP):
        return None
    later = [*(f"in {year}" for year in run.years[1:]), "as `renewal_exposure`"][at]
    return Notice(
        code="exposure_jumps",
        message=f"The exposure goes from {amount(exposures[at])} in {run.years[at]} to "
        f"{amount(exposures[at + 1])} {later}. The frequency is in proportion to it, so check "
        "that both figures are in one unit and for a whole year.",
    )


def _development_unusual(spec: ExperienceRatingSpec, run: LossRun) -> Notice | None:
    if spec.development is None:
        return None
    factor, year = min((spec.development[year], year) for year in run.years.tolist())
    if _LEAST_FACTOR <= factor <= _MOST_FOR_EVERY_YEAR:
        factor, year = max((spec.development[year], year) for year in run.years.tolist())
        if factor <= _MOST_FOR_ANY_YEAR:
            return None
    return Notice(
        code="development_unusual",
        message=f"The `development` factor for {year} is {amount(factor)}. A factor "
        "multiplies the amounts: write 1.25 for a year that will grow by a quarter, and not 125, "
        "0.25 or the 0.8 that is developed so far.",
    )


def _open_is_closed(spec: ExperienceRatingSpec, run: LossRun) -> Notice | None:
    if spec.open is None or not _NAMES_CLOSED.search(spec.open) or "open" in spec.open.lower():
        return None
    return Notice(
        code="open_column_says_closed",
        message=f"`open` is the column {spec.open!r}. If that is true for a closed claim, the "
        "closed claims were developed and the open ones were not. Name a column that is true for "
        "an open claim, or one that says Open and Closed.",
    )


def _year_out_of_scale(spec: ExperienceRatingSpec, run: LossRun) -> Notice | None:
    """One year's losses are in another unit, such as cents."""
    positive = run.recorded > 0
    logs, places = np.log(run.recorded[positive]), run.places[positive]
    spread = np.ptp(np.quantile(logs, [0.25, 0.75]))
    for place in np.flatnonzero(np.bincount(places) >= _FEWEST_IN_A_YEAR).tolist():
        own, others = logs[places == place], logs[places != place]
        if len(others) <= len(own):
            continue
        gap = np.median(own) - np.median(others)
        # The standard error of a median is about the spread between the quartiles ÷ √n.
        if abs(gap) > max(np.log(_OTHER_UNIT), _SURE * spread / np.sqrt(len(own))):
            return Notice(
                code="year_out_of_scale",
                message=f"The usual loss of {run.years[place]} is {amount(np.exp(gap))} times "
                "that of the other years. Check that it is in their unit and their currency.",
            )
    return None


def _trend_ends_oddly(spec: ExperienceRatingSpec, run: LossRun) -> Notice | None:
    if spec.trend is None or not len(run.years):
        return None
    to, last = spec.trend.to, int(run.years[-1])
    if spec.trend.to_year > last + _FAR_AHEAD:
        return Notice(
            code="trend_far_ahead",
            message=f"`trend` restates the losses to {to}, and the run ends in {last}. Check `to`. "
            "If it is right, the price rests on the trend more than on the losses.",
        )
    if spec.trend.to_year > last:
        return None
    return Notice(
        code="trend_stops_short",
        message=f"`trend` restates the losses to {to}, and the run itself goes on to {last}. The "
        "price leaves out the inflation from then until the year of cover. Give the middle of "
        "that year as `to`.",
    )


def _threshold_too_low(spec: ExperienceRatingSpec, run: LossRun) -> Notice | None:
    """The losses start abruptly, well above the amount from which they are said to be listed."""
    stated = spec.reporting_threshold
    if isinstance(stated, dict):
        thresholds = np.array([stated[year] for year in run.years.tolist()])[run.places]
    else:
        thresholds = np.full(len(run.recorded), stated or 0.0)
    listed = run.counted & (thresholds > 0)
    if not listed.any():
        return None
    heights = np.sort(np.log(run.recorded[listed] / thresholds[listed]))[:_NEAREST]
    gap, width = heights[0], heights[-1] - heights[0]
    if gap < np.log(_CLOSE) or gap * len(heights) <= _MISSING * width:
        return None
    return Notice(
        code="reporting_threshold_too_low",
        message=f"No loss is less than {amount(np.exp(gap))} times its `reporting_threshold`, "
        f"and many lie just above that; the smallest is {amount(run.recorded[listed].min())}. If "
        "the listing really starts there, the price takes smaller claims not to happen, and "
        "takes old years as complete when they are not. Check the threshold and its unit.",
    )
