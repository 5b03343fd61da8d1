"""How the fit and the premium move with the threshold."""

import numpy as np

from tailquote.data import Table
from tailquote.errors import InputError, Notice
from tailquote.excess_layer import figures
from tailquote.excess_layer.inputs import RankedLosses
from tailquote.excess_layer.notices import CRITICAL_VALUE, data_notices, fit_statistic
from tailquote.excess_layer.pareto.hill import HillTails
from tailquote.excess_layer.pareto.intervals import METHOD_NAMES
from tailquote.excess_layer.result import TailDiagnosticPoint, TailDiagnosticsResult, TailQuantile
from tailquote.excess_layer.spec import MOST_TAIL_COUNTS, TailDiagnosticsSpec
from tailquote.excess_layer.studies.scan import (
    ParetoScan,
    as_interval,
    as_layer_intervals,
    scan_gpd,
    scan_pareto,
    spread_counts,
)
from tailquote.excess_layer.threshold import suggest_tail_count
from tailquote.method import Analysis, Progress, no_progress, stage
from tailquote.records import finite_or_none
from tailquote.tails import FEWEST_EXCEEDANCES

_DEFAULT_MAX_COUNT = 500
_THINNED_COUNTS = 300


def check_tail_diagnostics(data: Table, spec: TailDiagnosticsSpec) -> None:
    ranked, _ = RankedLosses.read(data, spec)
    _tail_counts(ranked, spec, suggest_tail_count(ranked))


def tail_diagnostics(
    data: Table, spec: TailDiagnosticsSpec, *, progress: Progress = no_progress
) -> Analysis[TailDiagnosticsResult]:
    """For each tail count k: Hill's estimate, the GPD, the premium's intervals and the fit test.

    The test is √k · sup over r > 1 of |share of the k above r·u − r^(−1/γ̂)| (Koning and Peng,
    2008), and the suggested k is Guillou and Hall's (2001).

    >>> losses = ((np.arange(1000) + 0.5) / 1000) ** -0.5
    >>> spec = TailDiagnosticsSpec(loss="loss", min_tail_count=100, max_tail_count=200, step=100)
    >>> points = tail_diagnostics({"loss": losses}, spec).result.points
    >>> [(point.tail_count, round(point.tail_index, 2)) for point in points]
    [(100, 0.5), (200, 0.5)]
    """
    ranked, sample = RankedLosses.read(data, spec)
    chosen = ranked.largest(suggest_tail_count(ranked))
    counts, skipped = _tail_counts(ranked, spec, chosen.count)
    tails, confidence = [ranked.largest(count) for count in counts], spec.confidence
    scan = scan_pareto(tails, ranked.rows, spec.risk_aversion, confidence, stage(progress, 0, 0.4))
    shapes, modified_scales = scan_gpd(tails, stage(progress, 0.4, 0.9))
    thresholds = ranked.losses[counts]
    mean_excesses = np.array([np.mean(tail.losses - tail.threshold) for tail in tails])
    statistics = np.array(
        [
            fit_statistic(tail, index, index * tail.threshold)
            for tail, index in zip(tails, scan.tail_indices, strict=True)
        ]
    )
    points = tuple(
        TailDiagnosticPoint(
            tail_count=count,
            threshold=thresholds[i],
            tail_index=scan.tail_indices[i],
            tail_index_interval=as_interval(
                scan.tail_index_intervals[:, i], confidence, "likelihood_ratio"
            ),
            shape=shapes[i],
            modified_scale=modified_scales[i],
            mean_excess=mean_excesses[i],
            premium_per_event=finite_or_none(scan.premiums[i]),
            intervals=as_layer_intervals(scan.premium_intervals[:, :, i], confidence),
            fit_statistic=statistics[i],
        )
        for i, count in enumerate(counts)
    )

    index = float(HillTails.of([chosen], ranked.rows).tail_indices[0])
    observed, fitted = figures.quantile_pairs(chosen, index, index * chosen.threshold)
    statistic = fit_statistic(chosen, index, index * chosen.threshold)
    rule = figures.count_rule("Suggested", chosen.count)
    progress(1)
    return Analysis(
        result=TailDiagnosticsResult(
            rows_used=sample.rows_used,
            suggested_tail_count=chosen.count,
            suggested_threshold=chosen.threshold,
            threshold_rule="guillou_hall",
            critical_value=CRITICAL_VALUE,
            points=points,
            quantile_plot=tuple(
                TailQuantile(observed=seen, fitted=expected)
                for seen, expected in zip(observed, fitted, strict=True)
            ),
        ),
        warnings=(
            *sample.warnings,
            *data_notices(ranked, chosen),
            *_scan_notices(scan, skipped, statistic),
        ),
        figures=(
            figures.hill_plot(scan, confidence, rule),
            *figures.premium_plots(scan, rule),
            figures.quantile_plot(observed, fitted),
            figures.fit_test_plot(scan.tail_counts, statistics, rule),
            figures.mean_excess_plot(thresholds, mean_excesses, chosen.threshold),
            *figures.gpd_plots(scan.tail_counts, shapes, modified_scales, rule),
        ),
        table={
            "tail_count": np.array(counts),
            "threshold": thresholds,
            "tail_index": scan.tail_indices,
            "shape": shapes,
            "modified_scale": modified_scales,
            "mean_excess": mean_excesses,
            "fit_statistic": statistics,
            **_premium_columns(scan),
        },
    )


def _tail_counts(
    ranked: RankedLosses, spec: TailDiagnosticsSpec, suggested: int
) -> tuple[list[int], bool]:
    """The counts to fit, and whether the data rule out some that were asked for."""
    usable, lowest = ranked.usable_counts, spec.min_tail_count
    default = min(max(_DEFAULT_MAX_COUNT, suggested + suggested // 4, 2 * lowest), usable[-1])
    asked = range(lowest, (spec.max_tail_count or default) + 1, spec.step)
    first = max(-((lowest - usable[0]) // asked.step), 0)
    possible = range(lowest, min(asked.stop, usable.stop), asked.step)[first:]
    if not possible:
        raise InputError(
            "no_usable_tail_count",
            f"These losses allow tail counts from {usable[0]:,} to {usable[-1]:,}, and the range "
            "asked for holds none. Change `min_tail_count` or `max_tail_count`.",
            field="min_tail_count",
        )
    skipped = len(possible) < len(asked)
    if len(possible) <= MOST_TAIL_COUNTS:
        return list(possible), skipped
    spread = {possible[i - 1] for i in spread_counts(1, len(possible), _THINNED_COUNTS)}
    return sorted(spread | ({suggested} if suggested in possible else set())), skipped


def _scan_notices(scan: ParetoScan, skipped: bool, statistic: float) -> list[Notice]:
    notices = []
    if skipped:
        notices.append(
            Notice(
                code="tail_counts_left_out",
                message=f"The results run from a tail count of {scan.tail_counts[0]:,.0f} to "
                f"{scan.tail_counts[-1]:,.0f}. The others leave no positive threshold with "
                f"{FEWEST_EXCEEDANCES} uncensored losses above it.",
            )
        )
    if endless := np.isinf(scan.premium_intervals).any(axis=(0, 1)).sum():
        notices.append(
            Notice(
                code="interval_unbounded",
                message=f"At {endless:,} of the {len(scan.premiums):,} tail counts the data cannot "
                "rule out an infinite premium for the unlimited layer, and at "
                f"{np.isinf(scan.premiums).sum():,} the estimate is infinite. Those figures are "
                "null.",
            )
        )
    if statistic > CRITICAL_VALUE:
        notices.append(
            Notice(
                code="poor_tail_fit",
                message=f"The Pareto tail is rejected at the suggested count: its statistic is "
                f"{statistic:.2f}. Look for a smaller count at which it is below "
                f"{CRITICAL_VALUE}, or fit the gpd `tail_model`.",
            )
        )
    return notices


def _premium_columns(scan: ParetoScan) -> Table:
    columns = {"premium_per_event": scan.premiums}
    for name, (lower, upper) in zip(METHOD_NAMES, scan.premium_intervals, strict=True):
        columns |= {f"{name}_lower": lower, f"{name}_upper": upper}
    return {name: np.where(np.isinf(values), np.nan, values) for name, values in columns.items()}
