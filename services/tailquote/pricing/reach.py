"""How much a cover can really pay, and how much of that its price knows nothing of."""

import math
from dataclasses import dataclass
from typing import Self

from tailquote.laws.base import ROUNDING
from tailquote.pricing.pricer import Pricing


@dataclass(frozen=True)
class Reach:
    """Amounts are at 100%, in the data's unit."""

    largest_recovery: float
    """From one event, given the limits and the most that the rule can pay. It may be infinite."""
    unpriced_share: float
    """Of what one event can recover, the share that lies above every payout to which the law
    gives a chance. That part is sold for nothing."""

    @classmethod
    def of(cls, pricing: Pricing) -> Self:
        layer, most = pricing.cover.layer, pricing.contract.most_payable
        priced_to = pricing.contract.law.upper_bound
        # A limit beyond what the rule can pay is no cover, and must not dilute the share.
        top = min(layer.top, most)
        # To one large event, an aggregate deductible is a higher attachment.
        alone_from = layer.attachment + pricing.cover.deductible
        unpriced = max(_share_above(priced_to, at, top) for at in (layer.attachment, alone_from))
        if alone_from == 0 and (of_whole := pricing.contract.unpriced_share_of_whole) is not None:
            unpriced = min(unpriced, of_whole)
        width = max(top - (layer.attachment if pricing.is_yearly else alone_from), 0.0)
        return cls(largest_recovery=min(width, pricing.cover.cap), unpriced_share=unpriced)


def _share_above(level: float, start: float, top: float) -> float:
    """The share of the stretch from `start` to `top` that lies above `level`."""
    if top <= start or top <= level + abs(level) * ROUNDING:
        return 0.0
    return 1.0 if top == math.inf else (top - max(level, start)) / (top - start)
