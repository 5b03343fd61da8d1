"""The hybrid beside ordinary indemnity with a cap, at the same price."""

from collections.abc import Sequence

import numpy as np

from tailquote.data import Table
from tailquote.errors import InputError, Notice
from tailquote.hybrid.advice import equal_price_cap
from tailquote.hybrid.figures import capped_figures
from tailquote.hybrid.formula import ROUNDING
from tailquote.hybrid.inputs import BUDGET_MULTIPLE, Events, find_limits, read_events
from tailquote.hybrid.notices import fit_notices
from tailquote.hybrid.result import HybridCappedPair, HybridVsCappedResult
from tailquote.hybrid.solver.design import Outcome, Setting
from tailquote.hybrid.spec import HybridSpec, HybridVsCappedSpec
from tailquote.method import Analysis, Progress, no_progress
from tailquote.numerics.measures import cvar
from tailquote.records import Floats


def check_hybrid_vs_capped(data: Table, spec: HybridVsCappedSpec) -> None:
    _designs(read_events(data, spec), spec)


def hybrid_vs_capped(
    data: Table, spec: HybridVsCappedSpec, *, progress: Progress = no_progress
) -> Analysis[HybridVsCappedResult]:
    """For each threshold s and index loading, the cap m(s) with (1 + τ_t) E[min(Y, m)] = π.

    As in section 6 of Lopez and Nkameni (2025), each hybrid is designed once and then repriced,
    so its own ratios do not move with the index loading.

    >>> from tailquote.hybrid.examples import simulated_storms
    >>> spec = HybridVsCappedSpec(loss="loss", index=["wind_speed"], thresholds=[{"quantile": 0.7}])
    >>> cheap, _, dear = hybrid_vs_capped(simulated_storms(), spec).result.pairs
    >>> cheap.equal_price_cap < dear.equal_price_cap
    True
    """
    events = read_events(data, spec)
    designs = _designs(events, spec)
    pairs: list[HybridCappedPair] = []
    caveats: dict[str, Notice] = {}
    for done, design in enumerate(designs, start=1):
        setting = Setting.fit(events, design)
        outcome = setting.best()
        pairs += [_pair(outcome, spec, each) for each in spec.index_loadings]
        caveats = {notice.code: notice for notice in fit_notices(setting)} | caveats
        progress(done / len(designs))

    warnings = [*events.warnings, *caveats.values()]
    if not (spec.premium_budget or spec.price_aversion or spec.theta):
        message = (
            "No `premium_budget` or `price_aversion` was given, so each hybrid was designed for "
            f"{BUDGET_MULTIPLE:g} times the premium of the loss capped at its threshold."
        )
        warnings.append(Notice(code="default_budget", message=message))
    if dear := sum(pair.equal_price_cap is None for pair in pairs):
        message = (
            f"In {dear} of {len(pairs)} pairs the hybrid costs more than paying every loss in "
            "full, so no cap has the same price and the capped figures are null."
        )
        warnings.append(Notice(code="dearer_than_full_cover", message=message))
    if any(pair.hybrid_compensation_ratio is None for pair in pairs):
        message = "An index fires on a loss of zero, so its mean of payout ÷ loss is null."
        warnings.append(Notice(code="compensation_ratio_unbounded", message=message))
    result = HybridVsCappedResult(
        rows_used=len(events.loss),
        full_cover_premium_per_event=(1 + spec.indemnity_loading) * events.loss.mean(),
        pairs=tuple(pairs),
        conclusion=_conclusion(pairs) if spec.objective == "share" else _cvar_conclusion(pairs),
    )
    return Analysis(result=result, warnings=tuple(warnings), figures=capped_figures(pairs))


def _designs(events: Events, spec: HybridVsCappedSpec) -> list[HybridSpec]:
    loadings = dict.fromkeys(("indemnity_loading", "index_loading"), spec.design_loading)
    designs = [HybridSpec.like(spec, threshold=each, **loadings) for each in spec.thresholds]
    try:
        for design in designs:
            find_limits(events, design)
    except InputError as error:
        if error.field == "threshold":
            detail = error.detail.replace("`threshold`", "that entry of `thresholds`")
            raise InputError(error.code, detail, field="thresholds") from None
        raise
    return designs


def _pair(outcome: Outcome, spec: HybridVsCappedSpec, index_loading: float) -> HybridCappedPair:
    premium = outcome.premium(spec.indemnity_loading, index_loading)
    cap = equal_price_cap(outcome.loss, premium, spec.indemnity_loading)
    capped = None if cap is None else float(np.mean(cap / np.maximum(outcome.loss, cap)))
    compensation, covered = outcome.ratios()

    def risk(paid: Floats) -> float:
        return float(cvar(outcome.loss - paid, spec.tail_share)) + premium

    return HybridCappedPair(
        threshold=outcome.rule.threshold,
        index_loading=index_loading,
        theta=outcome.rule.theta,
        premium_per_event=premium,
        equal_price_cap=cap,
        hybrid_compensation_ratio=compensation,
        hybrid_covered_ratio=covered,
        capped_compensation_ratio=capped,
        capped_covered_ratio=capped,
        hybrid_cvar=risk(outcome.paid),
        capped_cvar=None if cap is None else risk(np.minimum(outcome.loss, cap)),
    )


def _conclusion(pairs: Sequence[HybridCappedPair]) -> str:
    wins = [
        pair
        for pair in pairs
        if pair.capped_covered_ratio is not None
        and pair.hybrid_covered_ratio > pair.capped_covered_ratio + 1e-9
    ]
    if not wins:
        return "At the same price, the hybrid never covers a larger share of the loss."
    return (
        f"At the same price, the hybrid covers a larger share of the loss in {len(wins)} of "
        f"{len(pairs)} pairs, all at an index loading of "
        f"{100 * max(pair.index_loading for pair in wins):g}% or less."
    )


def _cvar_conclusion(pairs: Sequence[HybridCappedPair]) -> str:
    wins = sum((one.hybrid_cvar or 0) < (one.capped_cvar or 0) * (1 - ROUNDING) for one in pairs)
    return (
        f"At the same price, the hybrid leaves a lower CVaR in {wins} of {len(pairs)} pairs. That "
        "is on the rows that it was designed on; a calibration's `recommendation` is not."
    )
