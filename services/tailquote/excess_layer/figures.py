"""The charts by which a tail and its threshold are judged."""

import numpy as np
from scipy.special import exprel

from tailquote.excess_layer.inputs import RankedLosses, Tail
from tailquote.excess_layer.law import ExcessLayerLaw
from tailquote.excess_layer.notices import CRITICAL_VALUE
from tailquote.excess_layer.studies.scan import ParetoScan, spread_counts
from tailquote.figures import Axis, Figure, Series
from tailquote.records import Floats

TAIL_COUNT_AXIS = Axis(title="Losses in the tail", unit="losses")
METHOD_TITLES = ("Normal", "Likelihood ratio", "Data tilting")
_QUANTILE_POINTS = 200


def _against_count(name: str, title: str, y: Axis, note: str, *series: Series) -> Figure:
    return Figure(name=name, title=title, x=TAIL_COUNT_AXIS, y=y, series=series, note=note)


def count_rule(name: str, count: int) -> Series:
    """Marks the tail count that was used or is suggested."""
    return Series(name=name, mark="vertical", x=(float(count),), tone="muted")


def hill_plot(scan: ParetoScan, confidence: float, rule: Series) -> Figure:
    lower, upper = scan.tail_index_intervals
    return _against_count(
        "hill_plot",
        "Tail index against the size of the tail",
        Axis(title="Tail index"),
        "Choose a tail size where the line is level: to the left it is noisy, to the right biased.",
        Series.of(f"{100 * confidence:g}% interval", "band", scan.tail_counts, lower, upper=upper),
        Series.of("Hill's estimate", "line", scan.tail_counts, scan.tail_indices),
        rule,
    )


def premium_plots(scan: ParetoScan, rule: Series) -> list[Figure]:
    """None where every premium is infinite."""
    finite = np.isfinite(scan.premiums)
    if not finite.any():
        return []
    # Near the pole a few values would flatten all the rest.
    floor, ceiling = np.median(scan.premiums[finite]) * np.array([0.05, 20])
    shown = finite & (scan.premiums <= ceiling)
    counts, estimates = scan.tail_counts[shown], scan.premiums[shown]
    ends = scan.premium_intervals[:, :, shown].clip(np.minimum(floor, estimates), ceiling)
    bands = (
        Series.of(title, "band", counts, lower, upper=upper)
        for title, (lower, upper) in zip(METHOD_TITLES, ends, strict=True)
    )
    figure = _against_count(
        "premium_by_tail_count",
        "Premium above the threshold, with its three intervals",
        Axis(title="Premium per event", unit="money", log=True),
        "A larger tail has a lower threshold, so the layer grows to the right; bands are cut off "
        "at 20 times and a twentieth of the median premium.",
        *bands,
        Series.of("Estimate", "line", counts, estimates),
        rule,
    )
    return [figure]


def gpd_plots(counts: Floats, shapes: Floats, scales: Floats, rule: Series) -> list[Figure]:
    note = "The line is level over the tail sizes at which a generalised Pareto law holds."
    return [
        _against_count(
            name,
            f"GPD {axis.title.lower()} against the size of the tail",
            axis,
            note,
            Series.of(axis.title, "line", counts, values),
            rule,
        )
        for name, axis, values in (
            ("gpd_shape", Axis(title="Shape"), shapes),
            ("gpd_modified_scale", Axis(title="Modified scale", unit="money"), scales),
        )
    ]


def fit_test_plot(counts: Floats, statistics: Floats, rule: Series) -> Figure:
    return _against_count(
        "fit_test",
        "Test of the Pareto tail",
        Axis(title="Koning-Peng statistic"),
        "Above the horizontal line, the losses in the tail do not follow a Pareto law.",
        Series.of("Statistic", "line", counts, statistics),
        Series(name="95% point", mark="horizontal", y=(CRITICAL_VALUE,), tone="alert"),
        rule,
    )


def mean_excess_plot(thresholds: Floats, mean_excesses: Floats, suggested: float) -> Figure:
    return Figure(
        name="mean_excess",
        title="Mean excess over the threshold",
        x=Axis(title="Threshold", unit="money"),
        y=Axis(title="Mean excess", unit="money"),
        series=(
            Series.of("Mean excess", "points", thresholds, mean_excesses),
            Series(name="Suggested", mark="vertical", x=(suggested,), tone="muted"),
        ),
        note="A heavy tail shows as a rising straight line.",
    )


def quantile_pairs(tail: Tail, shape: float, scale: float) -> tuple[Floats, Floats]:
    """Uncensored losses in the tail, descending, and what the fit expects at their ranks."""
    seen = np.flatnonzero(~tail.censored)
    at = seen[np.array(spread_counts(1, len(seen), _QUANTILE_POINTS)) - 1]
    before, after = tail.survival_steps
    hazards = -np.log((before[at] + after[at]) / 2)
    growth = exprel(np.minimum(shape * hazards, 200))
    return tail.losses[at], tail.threshold + scale * hazards * growth


def quantile_plot(observed: Floats, fitted: Floats) -> Figure:
    ends = [observed.min(), observed.max()]
    return Figure(
        name="quantile_plot",
        title="Largest losses against the fitted tail",
        x=Axis(title="Fitted loss", unit="money", log=True),
        y=Axis(title="Observed loss", unit="money", log=True),
        series=(
            Series.of("Losses", "points", fitted, observed),
            Series.of("Exact fit", "line", ends, ends, tone="muted"),
        ),
        note="Points above the line are losses larger than the fit expects.",
    )


def survival_plot(ranked: RankedLosses, tail: Tail, law: ExcessLayerLaw) -> Figure:
    positive = int(np.count_nonzero(ranked.losses))
    ranks = np.array(spread_counts(1, min(positive, 10 * tail.count), 300))
    start = law.threshold or tail.losses[-1]
    sizes = np.geomspace(start, 3 * tail.losses[0], 100)
    chances = law.survival(sizes)
    drawn = chances > 0.01 / ranked.rows
    rule = Series(name="Threshold", mark="vertical", x=(law.threshold,), tone="muted")
    return Figure(
        name="tail_fit",
        title="Chance that a loss exceeds an amount",
        x=Axis(title="Loss", unit="money", log=True),
        y=Axis(title="Share of losses above", unit="share", log=True),
        series=(
            Series.of("Recorded", "points", ranked.losses[ranks - 1], (ranks - 0.5) / ranked.rows),
            Series.of("Fitted tail", "line", sizes[drawn], chances[drawn]),
            *([rule] if law.threshold else []),
        ),
        note="Layers are priced on the points to the left of the threshold, and on the line to "
        "its right.",
    )
