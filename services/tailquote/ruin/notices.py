"""What the reader of a calibration must know."""

from collections.abc import Iterable, Iterator
from itertools import chain

import numpy as np

from tailquote.errors import Notice, amount, listing
from tailquote.records import Floats
from tailquote.ruin.estimators.copula import RuinJointFit
from tailquote.ruin.estimators.regression import LinearEstimator
from tailquote.ruin.result import RuinReinsuranceResult
from tailquote.ruin.solver.design import TIE, Designer
from tailquote.ruin.solver.models import SurplusModel
from tailquote.ruin.studies.validation import FEWEST_LOSSES
from tailquote.tails import fit_gpd

_FEWEST_EXCESSES = 10

POISSON_ASSUMED = Notice(
    code="poisson_assumed",
    message="The ruin figures assume that claims arrive as a Poisson process. `dispersion` "
    "changes quotes only; clustered claims make ruin more likely.",
)
_SWAP_AT_NO_CHARGE = Notice(
    code="swap_at_no_charge",
    message="With `one_per_period` the derivative is struck at its mean payout, so its expected "
    "payout and its premium are zero. The seller takes the risk and earns nothing for it: quote "
    "it under a principle that charges for risk.",
)


def remote_notices(model: SurplusModel, probabilities: Iterable[float | None]) -> Iterator[Notice]:
    if model.least_probability in probabilities:
        yield Notice(
            code="ruin_too_remote",
            message=f"A probability given as {model.least_probability:g} is at most that on these "
            "rows. Nothing smaller is shown, because it would rest wholly on there being no worse "
            "row than those seen.",
        )


def tail_notices(loss: Floats, fit: RuinJointFit | None = None) -> Iterator[Notice]:
    """Rows always have a variance. This says when the law behind them may not."""
    if fit and not fit.loss_margin.has_variance:
        found = (
            f"The fitted loss margin is generalised Pareto with shape {fit.loss_margin.shape:.2f}"
        )
    elif (tail_index := _tail_index(loss)) >= 0.5:
        found = f"The largest losses have a fitted tail index of {tail_index:.2f}"
    else:
        return
    yield Notice(
        code="infinite_variance",
        message=f"{found}. From 0.5 up the variance is infinite, and such a law has no diffusion "
        "rate and no Lundberg rate unless the cover takes its whole tail. The rates and premiums "
        "here are those of the observed events, and allow for none larger, so ruin and the cost "
        "of unlimited cover are understated.",
    )


def _tail_index(loss: Floats) -> float:
    positive = np.sort(loss[loss > 0])
    count = int(min(len(positive) / 2, 4 * np.sqrt(len(positive))))
    if count < _FEWEST_EXCESSES:
        return 0.0
    excesses = positive[positive > positive[-count - 1]] - positive[-count - 1]
    return fit_gpd(excesses).shape if len(excesses) >= _FEWEST_EXCESSES else 0.0


def price_notices(designer: Designer, result: RuinReinsuranceResult) -> Iterator[Notice]:
    """Those that every quote repeats."""
    chosen = result.covers[result.cover]
    if result.cover == "none":
        return
    if not chosen.events_paid and result.cover != "derivative":
        yield Notice(
            code="cover_pays_nothing",
            message=f"The best {result.cover} cover at this loading is to buy none: it pays on "
            "no observed event, so its price is zero. That is not the price of any protection.",
        )
    if result.cover == "derivative" and designer.spec.one_per_period:
        yield _SWAP_AT_NO_CHARGE
    rule = designer.covers[result.cover].rule
    blend = result.cover == "blended" and chosen.events_paid
    if blend and not rule.parts(designer.events).indemnity.any():
        yield Notice(
            code="layer_never_reached",
            message="No observed event reaches the indemnity part of this blend, so nothing is "
            "charged for it, though it would pay on a large enough loss. It is not free: choose "
            "`cover` index, or price that part with a fitted tail.",
        )
    if designer.spec.trend and result.cover != "indemnity":
        yield Notice(
            code="index_not_trended",
            message="`trend` restates the loss and not the index. If the index is itself money, "
            "such as an industry loss, restate it in the file, or the cover is underpriced.",
        )


def design_notices(designer: Designer, result: RuinReinsuranceResult) -> Iterator[Notice]:
    spec, covers = designer.spec, result.covers
    chosen, index, none = covers[result.cover], covers["index"], covers["none"]
    if not result.recommendation.conclusive and result.recommended:
        yield Notice(code="data_cannot_tell", message=result.recommendation.reason)
    # Not among the price cautions: a quote gives its own.
    if chosen.premium_per_event < 0 and not spec.one_per_period:
        yield Notice(
            code="negative_premium",
            message="The derivative's premium is negative: on average the buyer pays the seller, "
            "and is paid a loading for doing so.",
        )
    if (losses := np.count_nonzero(designer.events.loss)) < FEWEST_LOSSES:
        yield Notice(
            code="few_losses",
            message=f"Only {losses} of the rows hold a loss. Every rate is rough, and the "
            "bootstrap intervals are too narrow.",
        )
    if not index.events_paid and result.cover != "index":
        yield Notice(
            code="index_buys_nothing",
            message="The index tells too little about the loss to be worth its loading, so the "
            "best index cover pays nothing.",
        )
    if index.decay_rate < none.decay_rate * (1 - TIE):
        yield Notice(
            code="index_raises_ruin",
            message=f"The {spec.conditional_mean} estimate follows the loss so poorly that the "
            "index cover makes ruin more likely than no cover. Try another `conditional_mean`.",
        )
    held_out = index.cross_validated_rate
    if held_out is not None and index.events_paid and held_out < 0.9 * index.decay_rate:
        yield Notice(
            code="in_sample_flatters",
            message=f"The index cover's decay rate is {index.decay_rate:.3g} in sample and "
            f"{held_out:.3g} cross-validated. Its `ruin_probability`, `required_reserve` and "
            "`break_even_index_loading` are in sample, and too favourable.",
        )
    if result.break_even_index_loading is None:
        yield Notice(
            code="no_break_even",
            message="At no index loading above `own_loading` is the index cover better than "
            "indemnity, so `break_even_index_loading` is null.",
        )
    if chosen.lundberg_bound > 2 * chosen.ruin_probability:
        yield Notice(
            code="diffusion_understates_ruin",
            message=f"At this reserve the diffusion approximation puts ruin under `{result.cover}` "
            f"at {chosen.ruin_probability:.3g}, and Lundberg's bound, which is usually nearer the "
            f"truth, at {chosen.lundberg_bound:.3g}. Run `ruin_simulation`, or choose `criterion` "
            "lundberg.",
        )
    yield from _model_notices(designer, result)
    yield from _estimate_notices(designer, result)


def _model_notices(designer: Designer, result: RuinReinsuranceResult) -> Iterator[Notice]:
    spec, model, covers = designer.spec, designer.model, result.covers
    if spec.dispersion > 1:
        yield POISSON_ASSUMED
    if spec.pays_when:
        yield Notice(
            code="ruin_of_covered_events",
            message="The covers were designed and rated on the events that meet `pays_when`, as "
            "if the insurer had no others. The price is right, but the ruin figures leave out the "
            "losses that it keeps in full. `ruin_simulation` includes them.",
        )
    if spec.one_per_period:
        yield Notice(
            code="ruin_by_period",
            message="Each row is taken as a whole period, and ruin is tested at the end of each. "
            "The decay rate is the adjustment coefficient, whatever `criterion` says, and "
            "`ruin_probability` is Lundberg's upper bound. `ruin_simulation` gives the probability "
            "itself.",
        )
    elif spec.span_years == result.rows_used or spec.events_per_year == 1:
        yield Notice(
            code="rows_may_be_periods",
            message="There is exactly one row a year, and each is taken as a claim that arrives "
            "at random. If each is a whole year's loss, set `one_per_period` instead: otherwise "
            "ruin and the reserve can be overstated a hundredfold.",
        )
    if model.is_highest(covers["none"].decay_rate):
        yield Notice(
            code="no_losing_period",
            message=f"The worst period cost {amount(designer.events.loss.max())}, against a "
            f"premium of {amount((1 + spec.own_loading) * result.mean_loss)}. The rows therefore "
            "show no ruin and no use for cover, which does not make the insurer safe, and they "
            "give no `required_reserve`. Supply a longer history or a model's simulated years.",
        )
    elif safe := [f"`{c}`" for c, one in covers.items() if model.is_highest(one.decay_rate)]:
        yield Notice(
            code="ruin_not_seen",
            message=f"Under {listing(safe)}, no period in the data makes a loss to speak of. The "
            "decay rate is shown at its ceiling of 1,000 ÷ the mean loss, and the cover is the "
            "cheapest that reaches it. That holds only if the cover can be bought at its price on "
            "these rows and, for a cover on the index, if the index never does worse than it has.",
        )
    shown = [
        (one.ruin_probability, one.cross_validated_ruin_probability) for one in covers.values()
    ]
    yield from remote_notices(model, chain(*shown))


def _estimate_notices(designer: Designer, result: RuinReinsuranceResult) -> Iterator[Notice]:
    if kept := [cover for cover, design in designer.covers.items() if design.on_mean]:
        yield Notice(
            code="diffusion_design_kept",
            message=f"For the {' and '.join(kept)} cover, the payout that follows the conditional "
            "mean has a higher Lundberg rate on these rows than the one that follows the estimate "
            "of E[exp(RZ) | index], so it is kept.",
        )
    if isinstance(designer.estimator, LinearEstimator) and designer.estimator.is_collinear:
        yield Notice(
            code="collinear_index",
            message="One `index` column is a linear function of the others, so the slopes are "
            "one choice among many. Remove it before settling rows where it differs.",
        )
    if fit := result.copula:
        fitted = float(designer.mean(designer.events.index).mean())
        gap = max(fit.loss_margin_gap, fit.index_margin_gap)
        misfit = gap > max(0.05, 1.36 / np.sqrt(result.rows_used))
        if misfit or not 0.8 < fitted / result.mean_loss < 1.25:
            yield Notice(
                code="copula_fits_poorly",
                message=f"The copula model puts the mean loss at {amount(fitted)} against "
                f"{amount(result.mean_loss)} observed, and a fitted margin is off by up to "
                f"{gap:.2f} in probability. The rates are right for the payouts shown, but a "
                "better payout may exist: compare `conditional_mean` isotonic.",
            )
