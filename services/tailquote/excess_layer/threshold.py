"""Where the tail starts: as the spec says, or by a published rule."""

import numpy as np

from tailquote.errors import InputError, amount
from tailquote.excess_layer.inputs import LEAST_THRESHOLD, RankedLosses, Tail
from tailquote.excess_layer.spec import ExcessLayerSpec
from tailquote.records import Floats
from tailquote.tails import FEWEST_EXCEEDANCES

FEW_EXCEEDANCES = 30
LARGE_TAIL_SHARE = 0.2
_BIAS_LIMIT = 1.25


def choose_tail(ranked: RankedLosses, spec: ExcessLayerSpec) -> Tail:
    """The tail that the spec asks for, refused where it cannot be fitted."""
    if spec.threshold is not None:
        field, tail = "threshold", ranked.above(spec.threshold)
    else:
        field, tail = "tail_count", ranked.largest(spec.tail_count or suggest_tail_count(ranked))
    above = tail.without_ties()
    observed = np.count_nonzero(~above.censored)
    if observed < FEWEST_EXCEEDANCES:
        causes = [
            f" {count:,} more {cause}."
            for count, cause in (
                (tail.count - above.count, "equal it, which suggests a policy limit or rounding"),
                (above.count - observed, "are censored"),
            )
            if count
        ]
        raise InputError(
            "too_few_exceedances",
            f"A tail needs at least {FEWEST_EXCEEDANCES} uncensored losses above its threshold, "
            f"and {amount(tail.threshold)} leaves {observed}.{''.join(causes)} "
            f"{'Lower' if field == 'threshold' else 'Raise'} `{field}`.",
            field=field,
        )
    if spec.tail_model == "gpd":
        return above
    if tail.threshold <= LEAST_THRESHOLD:
        raise InputError(
            "zero_threshold",
            "A Pareto tail needs a threshold above 0. "
            f"{'Raise' if field == 'threshold' else 'Lower'} `{field}`, or set `tail_model` to "
            "gpd.",
            field=field,
        )
    return tail


def suggest_tail_count(ranked: RankedLosses) -> int:
    """Guillou and Hall's (2001) count, kept from 30 to a fifth of the rows where the data allow.

    In a Pareto tail the spacings Uᵢ = i · ln(X₍ᵢ₎ ÷ X₍ᵢ₊₁₎) are independent with one mean, so a
    trend in them shows the bias of Hill's estimate.
    """
    usable = ranked.usable_counts
    if not usable:
        raise InputError(
            "too_few_exceedances",
            f"These {ranked.rows:,} rows leave no positive threshold with {FEWEST_EXCEEDANCES} "
            "uncensored losses above it, so no tail can be fitted. Supply more losses.",
            field="loss",
        )
    losses = ranked.losses[: usable.stop]
    spacings = np.arange(1, len(losses)) * np.log(losses[:-1] / losses[1:])
    # Equal largest losses are at a limit, declared or not, and would look like a trend.
    capped = (losses[:-1] == losses[0]) & (losses[1] == losses[0])
    seen = np.flatnonzero(~(ranked.censored[: len(spacings)] | capped))
    if len(seen) < FEW_EXCEEDANCES:
        return _within_bounds(0, ranked)
    # The spacings from one uncensored loss to the next add up to one exponential variable.
    chosen = _first_lasting_bias(np.add.reduceat(spacings, seen))
    return _within_bounds(int(seen[max(chosen, FEW_EXCEEDANCES) - 1]) + 1, ranked)


def _within_bounds(count: int, ranked: RankedLosses) -> int:
    usable = ranked.usable_counts
    fewest = min(FEW_EXCEEDANCES, ranked.rows // 2)
    count = max(min(count, int(LARGE_TAIL_SHARE * ranked.rows)), fewest)
    return min(max(count, usable[0]), usable[-1])


def _first_lasting_bias(spacings: Floats) -> int:
    """The least k from which the root mean square of T over k/2 … 3k/2 stays at 1.25 or more.

    T(k) = √(3/k) · Σ (k − 2i + 1) Uᵢ ÷ Σ Uᵢ is standard normal where there is no trend.
    """
    ranks = np.arange(1, len(spacings) + 1)
    totals = np.cumsum(spacings)
    trends = (ranks + 1) * totals - 2 * np.cumsum(ranks * spacings)
    squares = 3 / ranks * (trends / np.where(totals > 0, totals, 1)) ** 2
    running = np.append(0.0, np.cumsum(squares))
    counts = ranks[ranks + ranks // 2 <= len(spacings)]
    reach = counts // 2
    means = (running[counts + reach] - running[counts - reach - 1]) / (2 * reach + 1)
    return int(min(counts[means < _BIAS_LIMIT**2].max(initial=0) + 1, counts[-1]))
