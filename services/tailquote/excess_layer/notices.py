"""Tests the fitted tail against the losses, and says where the data make it doubtful."""

from collections.abc import Iterator

import numpy as np

from tailquote.errors import Notice, amount, listing
from tailquote.excess_layer.contract import ExcessLayerContract
from tailquote.excess_layer.inputs import RankedLosses, Tail
from tailquote.excess_layer.result import ExcessLayerResult
from tailquote.excess_layer.spec import ExcessLayerSpec
from tailquote.excess_layer.threshold import FEW_EXCEEDANCES
from tailquote.laws import GpdLaw
from tailquote.layer import Layer
from tailquote.tails import HIGHEST_SHAPE
from tailquote.uncertainty.tail import unbounded_interval

CRITICAL_VALUE = 1.076
_HEAP_SIZE = 5
_HEAP_SHARE = 0.02


def fit_statistic(tail: Tail, shape: float, scale: float) -> float:
    """√k × the largest gap between the observed and the fitted survival, on both sides of a jump.

    For a Pareto tail it is Koning and Peng's (2008) statistic. With censoring, the observed
    survival is Kaplan and Meier's and k counts the uncensored losses.
    """
    law = GpdLaw.model_construct(location=tail.threshold, shape=shape, scale=scale)
    fitted = law.survival(tail.losses)
    before, after = tail.survival_steps
    gap = max((before - fitted).max(), (fitted - after).max())
    return float(np.sqrt(np.count_nonzero(~tail.censored)) * gap)


def data_notices(ranked: RankedLosses, tail: Tail) -> Iterator[Notice]:
    """What is wrong with the tail's losses, whatever law is fitted to them."""
    observed = np.count_nonzero(~tail.without_ties().censored)
    if observed < FEW_EXCEEDANCES:
        yield Notice(
            code="few_exceedances",
            message=f"The tail rests on {observed} losses above the threshold. With fewer than "
            f"{FEW_EXCEEDANCES}, the price is very uncertain and its interval is only rough.",
        )
    if (tied := np.count_nonzero(ranked.losses == tail.threshold)) > 1:
        inside = tail.count - tail.without_ties().count
        yield Notice(
            code="ties_at_threshold",
            message=f"{tied:,} losses equal the threshold of {amount(tail.threshold)}; the tail "
            f"has {tail.count:,} losses, with {inside or 'none'} of these among them. The fit can "
            "move with how ties fall, so compare it with a threshold a little higher and lower.",
        )
    yield from heap_notices(ranked, tail)
    if hidden := np.count_nonzero(ranked.censored[tail.count :]):
        yield Notice(
            code="censored_below_threshold",
            message=f"{hidden:,} censored losses are at or below the threshold and count at their "
            f"recorded size. Some may truly belong with the {tail.count:,} in the tail, so the "
            "price of uncapped losses leans low.",
        )


def heap_notices(ranked: RankedLosses, tail: Tail) -> Iterator[Notice]:
    """Equal uncensored losses in the tail, which suggest a policy limit that was not declared."""
    above = tail.without_ties()
    recorded = ranked.recorded[: above.count]
    values, counts = np.unique(recorded[~above.censored], return_counts=True)
    heaped = counts >= max(_HEAP_SIZE, _HEAP_SHARE * above.count)
    heaped |= (values == recorded.max()) & (counts > 1)
    if heaped.any():
        heaps = [
            f"{n:,} at {amount(v)}" for v, n in zip(values[heaped], counts[heaped], strict=True)
        ]
        yield Notice(
            code="heaped_losses",
            message=f"Losses in the tail are heaped: {listing(heaps[::-1])}. If these are policy "
            "limits, the fitted tail is too light and the price too low; mark those losses in a "
            "column and name it in `censored`.",
        )


def fit_notices(tail: Tail, shape: float, statistic: float) -> Iterator[Notice]:
    """What is wrong with the law fitted to the tail."""
    if statistic > CRITICAL_VALUE:
        yield Notice(
            code="poor_tail_fit",
            message=f"The losses in the tail do not follow the fitted law: the test statistic is "
            f"{statistic:.2f}, above its 95% point of {CRITICAL_VALUE}. The price may be biased "
            "in a way that its interval does not show. Run `tail_diagnostics`, and try a higher "
            "threshold or the other `tail_model`.",
        )
    if shape < -0.5 or shape == HIGHEST_SHAPE:
        reason = "at the highest that is fitted" if shape > 0 else "below −0.5"
        yield Notice(
            code="irregular_shape",
            message=f"The fitted shape is {shape:.3g}, {reason}, where the usual theory of maximum "
            "likelihood fails. The interval may not have its stated confidence. Check the losses "
            "for a cap or for errors.",
        )
    if censored := np.count_nonzero(tail.censored):
        yield Notice(
            code="priced_without_policy_limits",
            message=f"{censored:,} of the {tail.count:,} losses in the tail are censored. The "
            "price is for losses with no policy limit, while the burn cost is for the capped "
            "losses as recorded.",
        )


def result_notices(
    spec: ExcessLayerSpec, result: ExcessLayerResult, contract: ExcessLayerContract
) -> list[Notice]:
    """Caveats on the layer above the threshold. A quote gets those of its own layer instead."""
    layer, rho = Layer(result.threshold), spec.risk_aversion
    notices = contract.cautions(layer, contract.frequency, own_loading=True)
    # A quote can make a per-event contract yearly, so say this now.
    given = contract.rows_as_given(layer, contract.frequency)
    if given and contract.frequency.basis == "per_event":
        notices.append(given)
    regions = result.intervals.likelihood_ratio, result.intervals.data_tilting
    if result.premium_per_event is None:
        notices.append(
            Notice(
                code="infinite_premium",
                message=f"The tail index of {result.tail_index:.3g} × the risk aversion of {rho:g} "
                "is 1 or more, so an unlimited layer has no finite premium and "
                "`premium_per_event` is null, as is any end of its intervals that is infinite. "
                "Layers with a `limit` quote as usual.",
            )
        )
    elif any(interval and interval.upper is None for interval in regions):
        notices.append(unbounded_interval(rho))
    if spec.tail_model == "gpd" and spec.interval == "data_tilting":
        notices.append(
            Notice(
                code="interval_replaced",
                message="Data tilting applies only to a Pareto tail. Quotes on this contract carry "
                "the GPD's profile-likelihood interval.",
            )
        )
    return notices
