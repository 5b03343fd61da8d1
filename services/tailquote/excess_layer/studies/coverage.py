"""How often each interval holds the true premium, on simulated Pareto or Burr losses."""

import numpy as np
from scipy.special import beta, betainc, chdtr

from tailquote.errors import Notice
from tailquote.excess_layer.figures import METHOD_TITLES, TAIL_COUNT_AXIS
from tailquote.excess_layer.pareto.hill import HillTails
from tailquote.excess_layer.pareto.intervals import (
    METHOD_NAMES,
    premium_intervals,
    premiums,
    tilting_statistic,
)
from tailquote.excess_layer.result import (
    IntervalCoveragePoint,
    IntervalCoverageResult,
    IntervalPerformance,
    TiltingCurve,
    TiltingHistogram,
    TiltingStatisticStudy,
)
from tailquote.excess_layer.spec import IntervalCoverageSpec
from tailquote.figures import Axis, Figure, Series
from tailquote.method import Analysis, Progress, no_progress
from tailquote.numerics.roots import allowed_deviance
from tailquote.records import Floats, finite_or_none

_EDGES = np.arange(0, 8.5, 0.5)
_CURVE_SPAN = np.geomspace(1 / 3, 3, 121)


def interval_coverage(
    spec: IntervalCoverageSpec, *, progress: Progress = no_progress
) -> Analysis[IntervalCoverageResult]:
    """The simulation study of Ameraoui, Boukhetala and Dupuy (2024), section 3.1, for one law.

    The target is ∫ S(x)^(1/ρ) dx above the true quantile at 1 − k/n. An interval with no upper
    end covers if its lower end allows; where ργ̂ ≥ 1 there is no normal interval, which is a miss.

    >>> spec = IntervalCoverageSpec(min_tail_count=100, max_tail_count=100)
    >>> point = interval_coverage(spec).result.points[0]
    >>> round(point.true_premium, 4), round(point.data_tilting.coverage, 1)
    (0.6962, 0.9)
    """
    logs = _largest_log_losses(spec)
    points = []
    for count in spec.tail_counts:
        truth = true_premium(spec, count)
        ends = premium_intervals(_tails(logs, count, spec), spec.risk_aversion, spec.confidence)
        found = zip(METHOD_NAMES, (_performance(*pair, truth=truth) for pair in ends), strict=True)
        points.append(IntervalCoveragePoint(tail_count=count, true_premium=truth, **dict(found)))
        progress(len(points) / len(spec.tail_counts))
    counts = sorted(set(spec.statistic_tail_counts))
    result = IntervalCoverageResult(
        coverage_standard_error=np.sqrt(spec.confidence * (1 - spec.confidence) / spec.repeats),
        critical_value=allowed_deviance(spec.confidence),
        points=tuple(points),
        statistics=tuple(_statistic_study(logs, count, spec) for count in counts),
    )
    endless = any(getattr(p, name).median_length is None for p in points for name in METHOD_NAMES)
    notice = Notice(
        code="interval_unbounded",
        message="At some tail counts half the intervals or more have no upper end, so their "
        "median length is null.",
    )
    return Analysis(
        result=result, warnings=(notice,) if endless else (), figures=_figures(result, spec)
    )


def _burr_power(spec: IntervalCoverageSpec) -> float:
    return (spec.second_shape or 2 * spec.shape) - spec.shape


def true_premium(spec: IntervalCoverageSpec, tail_count: int) -> float:
    """∫ S(x)^(1/ρ) dx above the x at which S(x) = tail_count ÷ sample_size."""
    share, alpha, rho = tail_count / spec.sample_size, spec.shape, spec.risk_aversion
    if spec.law == "pareto":
        return float(share ** (1 / rho - 1 / alpha) * rho / (alpha - rho))
    # With z = 1 ÷ (1 + x^c), it is an incomplete beta function.
    c = _burr_power(spec)
    a, b = (alpha / rho - 1) / c, 1 / c
    return float(betainc(a, b, share ** (c / alpha)) * beta(a, b) / c)


def _largest_log_losses(spec: IntervalCoverageSpec) -> Floats:
    """Each sample's largest losses, descending, drawn without the rest.

    The smallest of n uniforms are the first partial sums of n + 1 exponentials ÷ their total.
    """
    first, second = np.random.default_rng(spec.seed).spawn(2)
    depth = spec.deepest + 1
    sums = first.exponential(size=(depth, spec.repeats)).cumsum(axis=0).T
    totals = sums[:, -1] + second.gamma(spec.sample_size + 1 - depth, size=spec.repeats)
    pareto: Floats = np.ascontiguousarray(np.log(totals[:, None] / sums) / spec.shape)
    if spec.law == "pareto":
        return pareto
    c = _burr_power(spec)
    return np.asarray(pareto + np.log(-np.expm1(-c * pareto)) / c)


def _tails(logs: Floats, count: int, spec: IntervalCoverageSpec) -> HillTails:
    excesses = logs[:, :count] - logs[:, count, None]
    ones = np.ones_like(excesses)
    return HillTails(excesses, ones, ones, np.exp(logs[:, count]), spec.sample_size)


def _performance(lower: Floats, upper: Floats, *, truth: float) -> IntervalPerformance:
    endless = np.isinf(upper)
    return IntervalPerformance(
        coverage=np.mean((lower <= truth) & (truth <= upper)),
        median_length=finite_or_none(np.median(upper - np.where(endless, 0, lower))),
        unbounded_share=endless.mean(),
    )


def _statistic_study(logs: Floats, count: int, spec: IntervalCoverageSpec) -> TiltingStatisticStudy:
    tails, truth, rho = _tails(logs, count, spec), true_premium(spec, count), spec.risk_aversion
    at_truth = tilting_statistic(tails, rho, np.full(spec.repeats, truth), np.arange(spec.repeats))
    bins = np.searchsorted(_EDGES, at_truth, side="right") - 1
    tested = (finite_or_none(premiums(tails, rho)[0]) or truth) * _CURVE_SPAN
    curve = tilting_statistic(tails, rho, tested, np.zeros(len(tested), dtype=np.intp))
    reached = np.isfinite(curve)
    return TiltingStatisticStudy(
        tail_count=count,
        true_premium=truth,
        histogram=TiltingHistogram(
            edges=tuple(_EDGES),
            shares=tuple(np.bincount(bins, minlength=len(_EDGES)) / spec.repeats),
            chi_square_shares=tuple(np.diff(chdtr(1, _EDGES), append=1)),
        ),
        curve=TiltingCurve(premiums=tuple(tested[reached]), statistics=tuple(curve[reached])),
    )


def _figures(result: IntervalCoverageResult, spec: IntervalCoverageSpec) -> tuple[Figure, ...]:
    def lines(field: str) -> list[Series]:
        drawn = []
        for name, title in zip(METHOD_NAMES, METHOD_TITLES, strict=True):
            values = [getattr(getattr(point, name), field) for point in result.points]
            drawn.append(Series.of(title, "line", spec.tail_counts, values))
        return drawn

    claimed = Series(name="Claimed", mark="horizontal", y=(spec.confidence,), tone="muted")
    coverage = Figure(
        name="coverage",
        title="How often each interval holds the true premium",
        x=TAIL_COUNT_AXIS,
        y=Axis(title="Coverage", unit="share"),
        series=(*lines("coverage"), claimed),
        note="On simulated losses. Below the claimed level, an interval is too narrow or biased.",
    )
    length = Figure(
        name="interval_length",
        title="Median length of each interval",
        x=TAIL_COUNT_AXIS,
        y=Axis(title="Median length", unit="money", log=True),
        series=tuple(lines("median_length")),
        note="A line breaks off where half the intervals or more have no upper end.",
    )
    studies = (_statistic_figures(study, result.critical_value) for study in result.statistics)
    return (coverage, length, *(figure for pair in studies for figure in pair))


def _statistic_figures(study: TiltingStatisticStudy, critical: float) -> tuple[Figure, Figure]:
    count, histogram, curve = study.tail_count, study.histogram, study.curve
    labels = [*(f"{low:g}–{low + 0.5:g}" for low in _EDGES[:-1]), f"{_EDGES[-1]:g}+"]
    return (
        Figure(
            name=f"tilting_histogram_{count}",
            title=f"Tilting statistic at the true premium, with {count:,} losses in the tail",
            x=Axis(title="Statistic"),
            y=Axis(title="Share of samples", unit="share"),
            series=(
                Series.bars("Simulated", labels, histogram.shares),
                Series.bars("χ² law", labels, histogram.chi_square_shares, tone="muted"),
            ),
            note="The interval has its claimed level where the two agree.",
        ),
        Figure(
            name=f"tilting_curve_{count}",
            title=f"Tilting statistic of one sample, with {count:,} losses in the tail",
            x=Axis(title="Premium per event", unit="money"),
            y=Axis(title="Statistic"),
            series=(
                Series.of("Statistic", "line", curve.premiums, curve.statistics),
                Series(name="Critical value", mark="horizontal", y=(critical,), tone="alert"),
                Series(name="True premium", mark="vertical", x=(study.true_premium,), tone="muted"),
            ),
            note="The interval is the stretch where the curve is below the critical value.",
        ),
    )
