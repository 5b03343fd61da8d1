"""Designs the five covers, says which to buy, and makes one a contract."""

import numpy as np

from tailquote.contract import Subject
from tailquote.data import Table
from tailquote.errors import Notice, TailquoteError
from tailquote.frequency import Frequency
from tailquote.laws import DiscreteLaw
from tailquote.loading import FlatLoading
from tailquote.method import Calibration, Progress, no_progress, stage
from tailquote.recording import with_origin
from tailquote.ruin import notices
from tailquote.ruin.contract import RuinBlendLoading, RuinInsurer, RuinReinsuranceContract
from tailquote.ruin.estimators.copula import CopulaEstimator
from tailquote.ruin.estimators.regression import rises_with_loss
from tailquote.ruin.figures import calibration_figures
from tailquote.ruin.inputs import Events, check
from tailquote.ruin.position import Position
from tailquote.ruin.result import RuinCover, RuinCurves, RuinRecommendation, RuinReinsuranceResult
from tailquote.ruin.solver.choice import designer_for
from tailquote.ruin.solver.design import Designer
from tailquote.ruin.spec import COVERS, ON_INDEX, CoverName, RuinReinsuranceSpec
from tailquote.ruin.studies import sensitivity
from tailquote.ruin.studies.validation import Validation, cross_validate, recommend
from tailquote.scorecard import TAIL_SHARE, Scorecard, score, scorecard
from tailquote.uncertainty import SampleUncertainty


def calibrate_ruin_reinsurance(
    data: Table, spec: RuinReinsuranceSpec, *, progress: Progress = no_progress
) -> Calibration[RuinReinsuranceResult, RuinReinsuranceContract]:
    """The reinsurance that makes ruin least likely (Zhang, Wei and Xu, 2025).

    From reserve x, ruin has probability exp(−b·x). With m(Y) = E[Z | Y], the covers that make b
    largest are (Z − η₁/b)+ on the claim, (m(Y) − η₂/b)+ on the index, and m(Y) − η₂/b as a swap.
    With `one_per_period`, each row is a whole period and b is its adjustment coefficient.

    >>> from tailquote.ruin.examples import storms
    >>> spec = RuinReinsuranceSpec(
    ...     loss="portfolio_loss", index=["industry_loss"],
    ...     own_loading=0.15, indemnity_loading=0.4, index_loading=0.2,
    ... )
    >>> calibrate_ruin_reinsurance(storms(), spec).result.recommended
    'index'
    """
    sample = check(data, spec)
    events = Events.of(sample)
    designer = designer_for(events, spec)
    needed = _reserve_without_cover(designer)
    reserve = needed if spec.reserve is None else spec.reserve
    break_even = sensitivity.break_even_index_loading(designer)
    progress(0.1)
    by_loading = sensitivity.loading_curve(designer, reserve, stage(progress, 0.1, 0.3))

    validation, warnings = None, []
    try:
        validation = cross_validate(designer, stage(progress, 0.3, 0.95))
    except TailquoteError as error:
        reason = (
            "No cover is recommended and every figure is in sample, which flatters the index. A "
            f"refit on part of the rows failed: {error.detail}"
        )
        warnings.append(Notice(code="not_cross_validated", message=reason))
        recommended, why = None, _no_recommendation(reason)
    covers = {cover: _assess(designer, cover, reserve, validation) for cover in COVERS}
    if validation:
        recommended, why = recommend(
            designer, validation, {c: covers[c].events_paid for c in COVERS}
        )
    card, card_warnings = _scorecard(designer, validation)

    rates = {cover: one.decay_rate for cover, one in covers.items()}
    fit = designer.estimator.fit if isinstance(designer.estimator, CopulaEstimator) else None
    result = RuinReinsuranceResult(
        rows_used=len(events),
        cover=spec.cover,
        model="one_per_period" if spec.one_per_period else "poisson",
        criterion=spec.criterion_used,
        reserve=reserve,
        target_ruin_probability=spec.target_ruin_probability,
        mean_loss=events.loss.mean(),
        direction=None if len(spec.index) > 1 else "above" if rises_with_loss(events) else "below",
        covers=covers,
        recommended=recommended,
        recommendation=why,
        break_even_index_loading=break_even,
        resamples=len(validation.resampled["none"]) if validation else None,
        copula=fit,
        scorecard=card,
        curves=RuinCurves(
            payout_against_index=sensitivity.payout_curve(designer),
            ruin_against_reserve=sensitivity.reserve_curve(
                designer.model, rates, 1.25 * max(reserve, needed)
            ),
            ruin_against_loading=by_loading,
        ),
    )
    on_price = (
        *sample.warnings,
        *notices.tail_notices(events.loss, fit),
        *notices.price_notices(designer, result),
    )
    calibration = Calibration(
        result=result,
        contract=with_origin(_contract(designer, reserve, sample.frequency, on_price), sample),
        warnings=(
            *on_price,
            *warnings,
            *notices.design_notices(designer, result),
            *card_warnings,
        ),
        figures=calibration_figures(designer, result),
    )
    progress(1.0)
    return calibration


def _reserve_without_cover(designer: Designer) -> float:
    """Meets the target. Where the rows show no ruin, it is that of a normal law like theirs."""
    spec, losses, rate = designer.spec, designer.events.loss, designer.covers["none"].rate
    if designer.model.is_highest(rate):
        rate = designer.model.rate("diffusion", losses, spec.own_loading * float(losses.mean()))
    return -float(np.log(spec.target_ruin_probability)) / rate


def _no_recommendation(reason: str) -> RuinRecommendation:
    return RuinRecommendation(
        conclusive=False, reason=reason, index_advantage=None, index_advantage_interval=None
    )


def _assess(
    designer: Designer, cover: CoverName, reserve: float, validation: Validation | None
) -> RuinCover:
    """Every figure comes from the payouts themselves, not from the equation that gave them."""
    spec, model, rule = designer.spec, designer.model, designer.covers[cover].rule
    parts = rule.parts(designer.events)
    position = Position.of(designer.events.loss, parts, spec)
    diffusion = model.rate("diffusion", position.kept, position.drift)
    lundberg = model.rate("lundberg", position.kept, position.drift)
    rate = diffusion if spec.criterion_used == "diffusion" else lundberg
    held_out = validation.rates[cover] if validation else None

    def required_reserve(rate: float) -> float | None:
        # Only indemnity bounds the kept loss. Otherwise the rows just lack a bad period.
        unknown = model.is_highest(rate) and not parts.indemnity.any()
        return None if unknown or not rate else -np.log(spec.target_ruin_probability) / rate

    return RuinCover(
        decay_rate=rate,
        retention=rule.indemnity_retention or rule.index_retention,
        index_retention=rule.index_retention,
        ruin_probability=model.probability(rate, reserve),
        required_reserve=required_reserve(rate),
        premium_per_event=parts.premium(spec),
        expected_payout_per_event=parts.total.mean(),
        events_paid=np.count_nonzero(parts.total > 0),
        diffusion_rate=diffusion,
        lundberg_rate=lundberg,
        lundberg_bound=model.probability(lundberg, reserve),
        lundberg_required_reserve=required_reserve(lundberg),
        cross_validated_rate=held_out,
        cross_validated_rate_interval=validation.interval(cover) if validation else None,
        cross_validated_ruin_probability=None
        if held_out is None
        else model.probability(held_out, reserve),
    )


def _scorecard(
    designer: Designer, validation: Validation | None
) -> tuple[Scorecard | None, tuple[Notice, ...]]:
    spec, events = designer.spec, designer.events
    if spec.cover not in ON_INDEX:
        return None, ()
    parts = designer.covers[spec.cover].rule.parts(events)
    scored = (events.loss, parts.total, parts.premium(spec))
    if validation is None:
        alone = score(*scored, rows=events.rows)
        return Scorecard.without_refit(alone, TAIL_SHARE), ()
    return scorecard(
        *scored,
        rows=events.rows,
        refit=validation.held_out,
        keys=np.arange(len(events)),
        rng=np.random.default_rng(spec.seed),
    )


def _contract(
    designer: Designer, reserve: float, frequency: Frequency, warnings: tuple[Notice, ...]
) -> RuinReinsuranceContract:
    spec, rule = designer.spec, designer.covers[designer.spec.cover].rule
    parts = rule.parts(designer.events)
    flat = {"none": 0.0, "indemnity": spec.indemnity_loading}.get(spec.cover, spec.index_loading)
    blended = spec.cover == "blended"
    return RuinReinsuranceContract(
        rule=rule,
        law=DiscreteLaw.of(parts.total),
        frequency=frequency,
        loading=RuinBlendLoading.of(parts, spec) if blended else FlatLoading(loading=flat),
        uncertainty=SampleUncertainty(
            confidence=spec.confidence,
            sample_size=len(designer.events),
            largest_payout=rule.largest_payout,
        ),
        subject=Subject(loss=spec.loss) if spec.cover in ON_INDEX else None,
        currency=spec.currency,
        unit=spec.unit,
        warnings=warnings,
        insurer=RuinInsurer(
            own_loading=spec.own_loading,
            indemnity_loading=spec.indemnity_loading,
            index_loading=spec.index_loading,
            reserve=reserve,
            criterion=spec.criterion_used,
            where=spec.where,
            trend=spec.trend,
            first_year=spec.first_year,
            last_year=spec.last_year,
            start_month=spec.start_month,
            years=spec.years,
        ),
    )
