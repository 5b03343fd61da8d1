"""From a column of losses to a contract that quotes any layer with an interval."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from tailquote.data import Table
from tailquote.excess_layer import figures, notices
from tailquote.excess_layer.averaged import averaged_tail
from tailquote.excess_layer.contract import ExcessLayerContract
from tailquote.excess_layer.inputs import RankedLosses, Tail
from tailquote.excess_layer.law import ExcessLayerLaw, tail_premium
from tailquote.excess_layer.pareto.hill import HillTails
from tailquote.excess_layer.pareto.intervals import premium_intervals
from tailquote.excess_layer.pareto.regions import pareto_outline
from tailquote.excess_layer.result import ExcessLayerResult, LayerIntervals, TailFitTest
from tailquote.excess_layer.spec import ExcessLayerSpec
from tailquote.excess_layer.studies.scan import (
    as_interval,
    as_layer_intervals,
    scan_gpd,
    scan_pareto,
    tails_around,
)
from tailquote.excess_layer.threshold import choose_tail
from tailquote.figures import Figure
from tailquote.laws import DiscreteLaw
from tailquote.layer import Layer
from tailquote.loading import HazardLoading
from tailquote.loss_rule import LossRule
from tailquote.method import Calibration, Progress, no_progress, stage
from tailquote.recording import with_origin
from tailquote.records import finite_or_none
from tailquote.tails import TailOutline
from tailquote.uncertainty.tail import TailUncertainty


@dataclass(frozen=True)
class _Fit:
    shape: float
    scale: float
    outline: TailOutline
    intervals: LayerIntervals


def check_excess_layer(data: Table, spec: ExcessLayerSpec) -> None:
    choose_tail(RankedLosses.read(data, spec)[0], spec)


def calibrate_excess_layer(
    data: Table, spec: ExcessLayerSpec, *, progress: Progress = no_progress
) -> Calibration[ExcessLayerResult, ExcessLayerContract]:
    """Fits S(x) = p · (x/u)^(−1/γ), or a GPD, above a threshold u, and keeps the losses below.

    A layer's premium per event is ∫ S(x)^(1/ρ) dx over it. Its interval is its range over a
    confidence region for the tail (Ameraoui, Boukhetala and Dupuy, 2024, corrected).

    >>> from tailquote import Terms, quote
    >>> losses = ((np.arange(1000) + 0.5) / 1000) ** -0.5
    >>> spec = ExcessLayerSpec(loss="loss", tail_count=100, years=10)
    >>> fitted = calibrate_excess_layer({"loss": losses}, spec)
    >>> price = quote(fitted.contract, Terms(attachment=5, limit=5))
    >>> [round(x, 1) for x in (price.interval.lower, price.premium, price.interval.upper)]
    [7.1, 10.0, 13.2]
    """
    ranked, sample = RankedLosses.read(data, spec)
    tail = choose_tail(ranked, spec)
    progress(0.2)
    is_gpd = spec.tail_model == "gpd"
    fit = (_fit_gpd if is_gpd else _fit_pareto)(tail, ranked.rows, spec)
    statistic = notices.fit_statistic(tail, fit.shape, fit.scale)
    progress(0.5)

    smaller = ranked.losses[tail.count :]
    law = ExcessLayerLaw(
        body=DiscreteLaw.of(smaller if len(smaller) else [tail.threshold]),
        threshold=tail.threshold,
        tail_share=tail.count / ranked.rows,
        shape=fit.shape,
        scale=fit.scale,
    )
    contract = ExcessLayerContract(
        rule=LossRule(loss=spec.loss, default_attachment=tail.threshold),
        law=law,
        frequency=sample.frequency,
        loading=HazardLoading(risk_aversion=spec.risk_aversion),
        uncertainty=TailUncertainty(
            confidence=spec.confidence,
            method="profile_likelihood" if is_gpd else spec.interval,
            outline=fit.outline,
            sample_size=ranked.rows,
        ),
        observed=DiscreteLaw.of(ranked.losses),
        averaged=averaged_tail(ranked, sample.frequency, spec.confidence),
        currency=spec.currency,
        unit=spec.unit,
        warnings=(
            *sample.warnings,
            *notices.data_notices(ranked, tail),
            *notices.fit_notices(tail, fit.shape, statistic),
        ),
    )
    stated = "tail_count" if spec.tail_count else None
    premium = contract.loading.premium(law, Layer(tail.threshold))
    result = ExcessLayerResult(
        rows_used=sample.rows_used,
        tail_model=spec.tail_model,
        threshold=tail.threshold,
        tail_count=tail.count,
        censored_count=int(tail.censored.sum()),
        tail_share=law.tail_share,
        threshold_rule="threshold" if spec.threshold is not None else stated or "guillou_hall",
        tail_index=fit.shape,
        tail_index_interval=as_interval(
            np.array(fit.outline.shape_range), spec.confidence, contract.uncertainty.method
        ),
        shape=fit.shape,
        scale=fit.scale,
        basis=contract.frequency.basis,
        premium=finite_or_none(contract.frequency.count * premium),
        premium_per_event=finite_or_none(premium),
        intervals=fit.intervals,
        fit_test=TailFitTest(
            name="kolmogorov_smirnov" if is_gpd else "koning_peng",
            statistic=statistic,
            critical_value=notices.CRITICAL_VALUE,
            rejected=statistic > notices.CRITICAL_VALUE,
        ),
    )
    return Calibration(
        result=result,
        contract=with_origin(contract, sample),
        warnings=(*contract.warnings, *notices.result_notices(spec, result, contract)),
        figures=_figures(ranked, tail, law, spec, stage(progress, 0.6, 1)),
    )


def _fit_pareto(tail: Tail, rows: int, spec: ExcessLayerSpec) -> _Fit:
    hill = HillTails.of([tail], rows)
    index = float(hill.tail_indices[0])
    ends = premium_intervals(hill, spec.risk_aversion, spec.confidence)[:, :, 0]
    outline = pareto_outline(hill, spec.interval, spec.confidence)
    return _Fit(index, index * tail.threshold, outline, as_layer_intervals(ends, spec.confidence))


def _fit_gpd(tail: Tail, rows: int, spec: ExcessLayerSpec) -> _Fit:
    fit = tail.fit_gpd()
    outline = fit.outline(rows, spec.confidence)
    premium = partial(tail_premium, risk_aversion=spec.risk_aversion)
    ends = np.array([premium(*outline.extreme(premium, highest=end)) for end in (False, True)])
    profile = as_interval(ends, spec.confidence, "profile_likelihood")
    intervals = LayerIntervals(normal=None, likelihood_ratio=profile, data_tilting=None)
    return _Fit(fit.shape, fit.scale, outline, intervals)


def _figures(
    ranked: RankedLosses, tail: Tail, law: ExcessLayerLaw, spec: ExcessLayerSpec, progress: Progress
) -> tuple[Figure, ...]:
    drawn = [
        figures.survival_plot(ranked, tail, law),
        figures.quantile_plot(*figures.quantile_pairs(tail, law.shape, law.scale)),
    ]
    tails, rule = tails_around(ranked, tail.count), figures.count_rule("Used", tail.count)
    if tails and spec.tail_model == "gpd":
        counts = np.array([one.count for one in tails], dtype=np.float64)
        drawn += figures.gpd_plots(counts, *scan_gpd(tails, progress), rule)
    elif tails:
        scan = scan_pareto(tails, ranked.rows, spec.risk_aversion, spec.confidence, progress)
        drawn += [
            figures.hill_plot(scan, spec.confidence, rule),
            *figures.premium_plots(scan, rule),
        ]
    return tuple(drawn)
