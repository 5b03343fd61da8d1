"""What the reader of a trigger's price must know about a drift in its index."""

from collections.abc import Iterator

import numpy as np

from tailquote.errors import Notice, amount
from tailquote.index_trigger.inputs import TriggerHistory
from tailquote.index_trigger.law.detrending import FEWEST_YEARS, Detrending
from tailquote.index_trigger.spec import IndexBounds, IndexDetrend, IndexTriggerSpec
from tailquote.payout_table import TriggerSchedule, oriented
from tailquote.records import Floats
from tailquote.span import LAST_YEAR

_FAR = 10
_MATERIAL = 0.1
"""A change in the burn cost, as a share of it, that a person should look at."""


def with_detrended_burn(
    spec: IndexTriggerSpec, history: TriggerHistory, schedule: TriggerSchedule
) -> Iterator[Notice]:
    """The warnings on the rows. One of a drift gains the request that mends it, and its effect."""
    dating = history.sample.origin.dating if history.sample.origin else None
    for notice in history.warnings:
        if notice.code != "drifting_values" or dating is None:
            yield notice
            continue
        dated = ~np.isnan(dating.years)
        years, index = dating.years[dated], history.sample["index"][dated]
        if len(np.unique(years)) < FEWEST_YEARS:
            yield notice
            continue
        request = IndexDetrend(to=min(int(max(years.max(), spec.last_year or 0)) + 1, LAST_YEAR))
        trend = Detrending.of(request, years, index, spec.bounds or IndexBounds(), spec.direction)
        restated, actual = (
            _burn(spec, history, schedule, one) for one in (trend.restated(), index)
        )
        yield notice.replace(
            message=f"{notice.message} With `date` set to {dating.column!r} and `detrend` to "
            f'{{"kind": "linear", "to": {request.to}}}, the burn cost is {amount(restated)} '
            f"instead of {amount(actual)}."
        )


def trend_notices(
    spec: IndexTriggerSpec, history: TriggerHistory, schedule: TriggerSchedule
) -> Iterator[Notice]:
    """Caveats on `detrend`, which every quote repeats."""
    trend = history.detrending
    if trend is None:
        return
    to, last, restated = trend.request.to, int(trend.years.max()), trend.restated()
    burn = _burn(spec, history, schedule, restated)
    yield Notice(
        code="index_detrended",
        message=f"{spec.index[0]!r} changes by {trend.slope:,.3g} a year, and was restated to "
        f"{to}. The burn cost is then {amount(burn)}, against "
        f"{amount(_burn(spec, history, schedule, trend.index))} on the index as it was. "
        "Settlement is never detrended.",
    )
    if abs(to - last) > _FAR:
        yield Notice(
            code="trend_extrapolated",
            message=f"The rows end in {last}, and the price is for {to}. A straight line need not "
            "hold for so long. Check that `detrend.to` is the year of the cover.",
        )
    readings = np.unique(trend.index)
    if len(readings) > 1:
        step = np.diff(readings).min()
        moves = np.round((restated - trend.index) / step)
        rounded = _burn(spec, history, schedule, trend.index + step * moves)
        if rounded > (1 + _MATERIAL) * burn:
            yield Notice(
                code="restating_breaks_ties",
                message=f"The readings come in steps of {amount(step)}, and restating moves some "
                f"just short of a point of the table. Rounded as readings are, they burn "
                f"{amount(rounded)} instead of {amount(burn)}. Price each step half a rounding "
                "unit milder.",
            )


def _burn(
    spec: IndexTriggerSpec, history: TriggerHistory, schedule: TriggerSchedule, index: Floats
) -> float:
    paid = schedule.pay(oriented(index, spec.direction))
    return history.frequency.count * float(np.sort(paid).mean())
