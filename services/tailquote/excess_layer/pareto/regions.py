"""The outlines of a Pareto tail's two confidence regions for (p, γ)."""

import numpy as np

from tailquote.excess_layer.pareto.hill import HillTails
from tailquote.excess_layer.pareto.intervals import index_deviance
from tailquote.excess_layer.spec import RegionName
from tailquote.numerics.roots import allowed_deviance, count_range, step_to
from tailquote.records import Floats, Ints
from tailquote.tails import TailOutline
from tailquote.tails.outline import across, probability_range

_NODES = 129
_SIDES = np.array([-1.0, 1.0])
# In ln γ, further than any region reaches that does not run to 0.
_FAR = 30.0


def tail_index_intervals(tails: HillTails, confidence: float) -> Floats:
    """The likelihood-ratio interval of each tail's γ, indexed by lower or upper, then tail."""
    # The deviance of γ̂ ÷ γ is that of a count of the uncensored losses.
    ratios = count_range(tails.uncensored_counts, allowed_deviance(confidence))
    return tails.tail_indices / ratios[::-1]


def pareto_outline(tail: HillTails, region: RegionName, confidence: float) -> TailOutline:
    """The outline for a single tail."""
    build = _tilting_outline if region == "data_tilting" else _likelihood_outline
    indices, lowest, highest = build(tail, confidence)
    return TailOutline(
        shapes=indices[None],
        scales=indices[None] * tail.thresholds[0],
        lowest_probabilities=lowest[None],
        highest_probabilities=highest[None],
    )


def _likelihood_outline(tail: HillTails, confidence: float) -> tuple[Floats, Floats, Floats]:
    """Tail indices across the likelihood region, with the lowest and highest p at each.

    With n rows and d uncensored losses in the tail, the region is
    2n·KL(p̂‖p) + 2d(ln(γ/γ̂) + γ̂/γ − 1) ≤ χ²₁.
    """
    low, high = tail_index_intervals(tail, confidence)[:, 0]
    indices = across(low, high, _NODES)
    used = index_deviance(tail.uncensored_counts, np.log(indices / tail.tail_indices))
    spare = allowed_deviance(confidence) - used
    return indices, *probability_range(tail.shares, tail.rows, spare)


def _tilting_outline(tail: HillTails, confidence: float) -> tuple[Floats, Floats, Floats]:
    """The same for data tilting, whose region is 2n[KL(p‖p̂) + p·K] ≤ χ²₁.

    K is how far the weights of the tail's losses must move from equal to give a tail index.
    The left side equals 2n[KL(p‖q) − ln(1 − p̂ + p̂e^(−K))] with q = p̂e^(−K) ÷ (1 − p̂ + p̂e^(−K)),
    which parts what γ costs from what p costs.
    """
    allowed, estimate, share = allowed_deviance(confidence), tail.tail_indices, tail.shares

    def divergence(indices: Floats) -> Floats:
        return tail.tilt_to(indices, np.zeros(len(indices), dtype=np.intp)).divergence

    def cost(divergences: Floats) -> Floats:
        return np.asarray(-2 * tail.rows * np.log1p(share * np.expm1(-divergences)))

    def level(steps: Floats, at: Ints) -> Floats:
        divergences = divergence(estimate * np.exp(_SIDES[at] * steps))
        return np.where(np.isinf(divergences), np.inf, np.sqrt(cost(divergences)))

    guess = np.sqrt(allowed / tail.uncensored_counts).repeat(2)
    low, high = estimate * np.exp(_SIDES * step_to(level, np.sqrt(allowed), guess, _FAR))
    indices = across(low, high, _NODES).clip(low, high)
    divergences = divergence(indices)
    kept = share * np.exp(-divergences)
    centres, spare = kept / (1 - share + kept), allowed - cost(divergences)
    return indices, *probability_range(centres, tail.rows, spare, tilting=True)
