"""Turns each zone's yields into loss rates against a guarantee that follows its trend."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.polynomial import Polynomial

from tailquote.data.dating import Dating
from tailquote.errors import InputError, Notice, listing
from tailquote.records import Floats, Ints
from tailquote.zones.spec import YieldTrend, ZoneIndexSpec

Shape = Literal["none", "linear", "quadratic"]
_DEGREES: dict[Shape, int] = {"none": 0, "linear": 1, "quadratic": 2}
# Through fewer periods than this, a curve would follow the droughts themselves.
FEWEST_FOR_A_CURVE = 20
# Yields scatter about their trend by less than this share of it, and loss rates by more.
_WIDEST_SCATTER = 0.7
# A harvest can fail, but is not this many times the usual one, nor this small in every zone.
_FAR_ABOVE, _FAR_BELOW = 3, 0.12
_NEAR_PERIODS = 5
_CENTURY = 100


@dataclass(frozen=True)
class Yields:
    """Matrices are zones × periods, with NaN where a zone has no yield."""

    observed: Floats
    trends: Floats
    coverage_level: float
    shapes: tuple[Shape, ...]
    """Of each zone's trend."""
    latest: Floats
    """Each zone's trend in its last period."""

    @classmethod
    def of(
        cls,
        observed: Floats,
        times: Floats,
        coverage_level: float,
        asked: YieldTrend,
        zones: Sequence[str],
    ) -> "Yields":
        """Fits each zone's trend by least squares on `times`, which has one entry a period."""
        trends, shapes, latest = np.full(observed.shape, np.nan), [], []
        for trend, values in zip(trends, observed, strict=True):
            seen = ~np.isnan(values)
            shape = _best_shape(times[seen], values[seen]) if asked == "best" else asked
            trend[seen] = _fitted(times[seen], values[seen], shape)
            shapes.append(shape)
            latest.append(trend[seen][times[seen].argmax()])
        if fallen := [repr(zones[at]) for at in np.flatnonzero((trends <= 0).any(axis=1)).tolist()]:
            raise InputError(
                "trend_not_positive",
                f"The trend of the yield reaches zero in {listing(fallen)}, so there is nothing to "
                "guarantee. With `coverage_level`, `loss` must name the column of yields. If it "
                "does, choose another `yield_trend`, or keep the recent periods with `where`.",
                field="yield_trend",
            )
        return cls(observed, trends, coverage_level, tuple(shapes), np.array(latest))

    @property
    def loss_rates(self) -> Floats:
        """The shortfall from the guarantee, as a share of the guarantee."""
        return np.maximum(1 - self.observed / (self.coverage_level * self.trends), 0)

    def take(self, periods: Ints) -> "Yields":
        return replace(self, observed=self.observed[:, periods], trends=self.trends[:, periods])

    def notices(self, column: str) -> Iterator[Notice]:
        if zeros := np.count_nonzero(self.observed == 0):
            yield Notice(
                code="zero_yields",
                message=f"{zeros:,} yields in {column!r} are exactly 0. They are priced as total "
                "losses, and lower the guarantee. If they stand for no figure, upload the file "
                "with 0 in the option `missing`.",
            )
        if np.nanstd(self.observed / self.trends) > _WIDEST_SCATTER:
            yield Notice(
                code="yields_look_like_losses",
                message=f"With `coverage_level`, {column!r} is read as a yield, so its low values "
                "are the bad periods. It varies far more than yields do. If it is a loss rate, the "
                "cover pays in the good periods: remove `coverage_level`.",
            )


def odd_yields(
    observed: Floats, times: Floats, zones: Sequence[str], periods: Sequence[str]
) -> Iterator[Notice]:
    """A slipped digit or another unit bends the trend, and with it every guarantee."""
    ratios = np.full(observed.shape, np.nan)
    for values, own in zip(observed, ratios, strict=True):
        seen = np.flatnonzero(values > 0)
        seen = seen[np.argsort(times[seen], kind="stable")]
        if len(seen):
            # The median of the periods around each, which one wrong figure does not move.
            padded = np.pad(values[seen], _NEAR_PERIODS, mode="reflect")
            around = sliding_window_view(padded, 2 * _NEAR_PERIODS + 1)
            own[seen] = values[seen] / np.median(around, axis=1)
    known = ~np.isnan(ratios)
    all_low = ((ratios < _FAR_BELOW) | ~known).all(axis=0) & (known.sum(axis=0) > 1)
    odd = [
        f"{zones[zone]!r} in {periods[period]} ({ratios[zone, period]:.2g} times)"
        for zone, period in np.argwhere((ratios > _FAR_ABOVE) | (known & all_low)).tolist()
    ]
    if odd:
        yield Notice(
            code="yield_out_of_scale",
            message=f"Some yields are far from those of the periods around them: {listing(odd)}. "
            "They move the trend, and so every guarantee. Check their digits and their unit.",
        )


def period_times(spec: ZoneIndexSpec, periods: Sequence[str], dating: Dating | None) -> Floats:
    """When each period was: its date, or else the first number in its name."""
    if dating:
        return _across_the_century(dating.moments)
    if spec.yield_trend == "none":
        return np.arange(len(periods), dtype=np.float64)
    numbers = [re.search(r"\d{4}", period) or re.search(r"\d+", period) for period in periods]
    times = [float(number[0]) for number in numbers if number]
    if all(period.isdecimal() for period in periods):
        times = [float(period) for period in periods]
    if len(times) < len(periods):
        raise InputError(
            "periods_have_no_order",
            f"Column {spec.period!r} does not say when each period was, so the yields can have no "
            'trend. Name a column of years or dates in `date`, or set `yield_trend` to "none".',
            field="date",
            column=spec.period,
        )
    return _across_the_century(np.array(times))


def _across_the_century(times: Floats) -> Floats:
    """Years of two digits that run from 98 to 01 go on as 101.

    >>> _across_the_century(np.array([0.0, 1, 98, 99])).tolist()
    [100.0, 101.0, 98.0, 99.0]
    """
    distinct = np.unique(times)
    if len(distinct) < 2 or not distinct[-1] < _CENTURY:
        return times
    gaps, around = np.diff(distinct), distinct[0] + _CENTURY - distinct[-1]
    if gaps.max() <= max(around, _CENTURY / 10):
        return times
    return np.where(times <= distinct[gaps.argmax()], times + _CENTURY, times)


def _fitted(times: Floats, values: Floats, shape: Shape) -> Floats:
    degree = min(_DEGREES[shape], len(np.unique(times)) - 1)
    if not degree:
        return np.full(len(values), values.mean())
    return np.asarray(Polynomial.fit(times, values, degree)(times))


def _best_shape(times: Floats, values: Floats) -> Shape:
    """A curve where the Bayesian information criterion prefers it, and otherwise a line."""
    size = len(values)
    if size < FEWEST_FOR_A_CURVE:
        return "linear"
    line = np.var(values - _fitted(times, values, "linear"))
    curve = np.var(values - _fitted(times, values, "quadratic"))
    return "quadratic" if line > curve * size ** (1 / size) else "linear"
