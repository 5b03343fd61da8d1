"""Which of several contracts protects better for the money."""

from collections.abc import Callable, Iterator, Mapping
from itertools import combinations

import numpy as np

from tailquote.contract import Contract
from tailquote.data import Table
from tailquote.errors import Notice
from tailquote.evaluation.figures import comparison_figures
from tailquote.evaluation.lineup import Lineup, read_lineup
from tailquote.evaluation.result import (
    ComparedContract,
    ComparedDifference,
    ComparedMeasure,
    ComparisonResult,
)
from tailquote.evaluation.spec import ComparisonSpec
from tailquote.method import Analysis, Progress, no_progress
from tailquote.numerics.ranks import row_keys
from tailquote.numerics.resampling import affordable_resamples, percentile_interval, resample_counts
from tailquote.records import Floats, Ints, finite_or_none
from tailquote.scorecard import Score, Scorecard, score

# How to read each measure off a score, and whether more of it is better (1) or worse (−1).
_MEASURES: dict[ComparedMeasure, tuple[Callable[[Score], float | None], int]] = {
    "mean_payout": (lambda one: one.mean_payout, 0),
    "miss_rate": (lambda one: one.misses.rate, -1),
    "false_alarm_rate": (lambda one: one.false_alarms.rate, -1),
    "mean_shortfall": (lambda one: one.mean_shortfall, -1),
    "mean_overpayment": (lambda one: one.mean_overpayment, -1),
    "variance_fall": (lambda one: one.variance.fall, 1),
    "cvar_fall": (lambda one: one.cvar.fall, 1),
    "variance_share_of_indemnity": (lambda one: one.variance.share_of_indemnity, 1),
    "cvar_share_of_indemnity": (lambda one: one.cvar.share_of_indemnity, 1),
}
# Resamples × contracts × rows, past which a long table gets fewer resamples.
_MOST_WORK = 2e8
_FEWEST_UNITS, _FEW_UNITS = 5, 30


def comparison(
    data: Table,
    spec: ComparisonSpec,
    *,
    contracts: Mapping[str, Contract],
    progress: Progress = no_progress,
) -> Analysis[ComparisonResult]:
    """Scores each contract as it stands, and bootstraps the difference of each pair.

    Every resample of rows, or of whole periods, scores all the contracts, so an interval is the
    percentile interval of a paired difference (Efron, 1979). Premiums stay as quoted.

    >>> from tailquote.index_trigger import IndexTriggerSpec, calibrate_index_trigger
    >>> storms = {"wind": [70, 90, 110, 130] * 10, "loss": [0, 0, 10, 10] * 10}
    >>> def cover(wind):
    ...     spec = IndexTriggerSpec(index=["wind"], loss="loss", payout={"points": [[wind, 10]]})
    ...     return calibrate_index_trigger(storms, spec).contract
    >>> both = {"low": cover(100), "high": cover(120)}
    >>> result = comparison(storms, ComparisonSpec(resamples=100), contracts=both).result
    >>> next((d.difference, d.better) for d in result.differences if d.measure == "miss_rate")
    (-0.5, 'low')
    """
    lineup = read_lineup(data, spec, contracts=contracts)
    scores = _scores(lineup, np.arange(len(lineup.loss)), spec)
    keys = row_keys(lineup.loss, *lineup.payouts) if lineup.periods is None else lineup.periods
    distinct, units = np.unique(keys, return_inverse=True)
    resamples = affordable_resamples(
        spec.resamples, cells=lineup.payouts.size, most_cells=_MOST_WORK
    )
    if len(contracts) == 1 or len(distinct) < _FEWEST_UNITS:
        resamples = 0
    draws = np.empty((resamples, len(contracts), len(_MEASURES)))
    rng = np.random.default_rng(spec.seed)
    for draw in range(resamples):
        times = resample_counts(len(distinct), rng)
        drawn = np.repeat(np.arange(len(units)), times[units])
        draws[draw] = _measures(_scores(lineup, drawn, spec))
        progress((draw + 1) / resamples)

    sides = tuple(
        ComparedContract(
            contract=label,
            method=contracts[label].method,
            basis=price.basis,
            premium=price.technical_premium,
            premium_interval=price.interval,
            premium_warnings=price.warnings,
            expected_payout=price.expected_payout,
            scorecard=Scorecard.without_refit(scored, spec.tail_share),
        )
        for label, price, scored in zip(contracts, lineup.prices, scores, strict=True)
    )
    result = ComparisonResult(
        rows_used=len(lineup.loss),
        loss=lineup.loss_column,
        covered_layer=lineup.layer,
        contracts=sides,
        differences=tuple(_differences(list(contracts), _measures(scores), draws, spec)),
        resamples=resamples,
    )
    payouts = {
        f"payout_{label}": paid for label, paid in zip(contracts, lineup.payouts, strict=True)
    }
    progress(1)
    return Analysis(
        result=result,
        warnings=(*lineup.warnings, *_notices(result, spec, lineup, len(distinct))),
        figures=tuple(comparison_figures(sides, lineup)),
        table={"row": lineup.rows, "covered_loss": lineup.loss} | payouts,
    )


def _scores(lineup: Lineup, at: Ints, spec: ComparisonSpec) -> list[Score]:
    loss, rows = lineup.loss[at], lineup.rows[at]
    return [
        score(loss, paid[at], charged[at], rows=rows, tail_share=spec.tail_share)
        for paid, charged in zip(lineup.payouts, lineup.premiums, strict=True)
    ]


def _measures(scores: list[Score]) -> Floats:
    """Contracts × measures, with NaN where one does not exist."""
    return np.array([[read(one) for read, _ in _MEASURES.values()] for one in scores], np.float64)


def _differences(
    labels: list[str], observed: Floats, draws: Floats, spec: ComparisonSpec
) -> Iterator[ComparedDifference]:
    outside = (1 - spec.confidence) / 2
    for first, second in combinations(range(len(labels)), 2):
        for column, (measure, (_, sign)) in enumerate(_MEASURES.items()):
            pair = observed[[first, second], column]
            gaps = draws[:, first, column] - draws[:, second, column]
            gaps = gaps[~np.isnan(gaps)]
            interval = better = None
            # A measure that many resamples lack has no interval to speak of.
            if len(gaps) > (1 - outside) * len(draws) and not np.isnan(pair).any():
                interval = percentile_interval(gaps, spec.confidence)
                lower, upper = interval.lower or 0, interval.upper or 0
                rounding = 1e-9 * np.abs(pair).max()
                if sign and (lower > rounding or upper < -rounding):
                    better = labels[first if sign * lower > 0 else second]
            yield ComparedDifference(
                first=labels[first],
                second=labels[second],
                measure=measure,
                difference=finite_or_none(pair[0] - pair[1]),
                difference_interval=interval,
                better=better,
            )


def _notices(
    result: ComparisonResult, spec: ComparisonSpec, lineup: Lineup, units: int
) -> Iterator[Notice]:
    yield Notice(
        code="not_refitted",
        message="The contracts are scored as they stand. One that was fitted on these rows is "
        "flattered, and the intervals do not allow for that: compare on other rows, or read each "
        "calibration's cross-validated scorecard.",
    )
    if len({side.basis for side in result.contracts}) > 1:
        yield Notice(
            code="bases_differ",
            message="The premiums are not all for the same span: see each `basis`. Each "
            "scorecard's `mean_premium` is per row, and can be compared.",
        )
    if len(result.contracts) > 1 and units < _FEW_UNITS:
        name = "rows" if lineup.periods is None else "periods"
        verdict = "the intervals are too narrow" if result.resamples else "there are no intervals"
        yield Notice(code="few_resampled", message=f"With only {units} {name}, {verdict}.")
    if 0 < result.resamples < spec.resamples:
        yield Notice(
            code="fewer_resamples",
            message=f"The table is so long that the intervals use {result.resamples:,} resamples.",
        )
