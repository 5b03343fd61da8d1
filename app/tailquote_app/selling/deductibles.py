"""An aggregate deductible is another way to reach a remote layer, which a method does not see.

A method warns by the layer of one event, so these findings look at the cover above the deductible.
"""

import math

import numpy as np

from tailquote import Contract, Notice, TailquoteError, quote
from tailquote.errors import amount
from tailquote.laws.base import ROUNDING
from tailquote.pricing.pricer import Pricing
from tailquote.pricing.reach import Reach
from tailquote.pricing.real_years import RealYears
from tailquote.uncertainty import FEW_PAYOUTS
from tailquote_app.storage.rows import Json

_MOST = 0.5


def findings(contract: Contract, pricing: Pricing, reach: Reach, price: Json) -> list[Notice]:
    if not pricing.cover.deductible:
        return []
    found = _as_a_higher_attachment(contract, pricing, price)
    if pricing.is_yearly:
        found += _on_own_years(pricing, reach) + _beyond_the_record(pricing, price)
    return found


def _as_a_higher_attachment(contract: Contract, pricing: Pricing, price: Json) -> list[Notice]:
    """The warnings of the layer that one event alone must reach, where that is most of the cost."""
    layer, deductible, terms = pricing.cover.layer, pricing.cover.deductible, pricing.terms
    if layer.limit <= deductible:
        return []
    higher = terms.replace(
        attachment=layer.attachment + deductible,
        limit=layer.limit - deductible if layer.limit < math.inf else None,
        aggregate_deductible=0,
        aggregate_limit=None,
        reinstatements=None,
    )
    try:
        alone = quote(contract, higher)
    except TailquoteError:
        # Such as a sliver of a layer, which cannot be most of the cost.
        return []
    if alone.expected_payout < _MOST * price["expected_payout"]:
        return []
    said = {notice["code"] for notice in price["warnings"]}
    lead = "To one event, the aggregate deductible is a higher attachment."
    return [
        Notice(code=notice.code, message=f"{lead} {notice.message}")
        for notice in alone.warnings
        if notice.code not in said
    ]


def _on_own_years(pricing: Pricing, reach: Reach) -> list[Notice]:
    """Where a table's years are the law, it gives no chance to a year worse than its worst."""
    if (own := pricing.own_years) is None:
        return []
    deductible = pricing.cover.deductible
    totals = own.record.uplift * RealYears.of(own.record, pricing.cover).totals
    worst = float(totals.max())
    if worst - deductible < _MOST * reach.largest_recovery:
        message = (
            f"The table's worst year recovers {amount(worst)} before the aggregate deductible, and "
            "most of this cover lies above that. The premium holds nothing for that part."
        )
        return [Notice(code="mostly_unpriced", message=message)]
    paying = int(np.count_nonzero(totals > deductible * (1 + ROUNDING)))
    if paying < min(FEW_PAYOUTS, _MOST * np.count_nonzero(totals)):
        message = (
            f"Only {paying} of the table's years pass the aggregate deductible, so the price says "
            "little about a worse year."
        )
        return [Notice(code="few_payouts", message=message)]
    return []


def _beyond_the_record(pricing: Pricing, price: Json) -> list[Notice]:
    years = pricing.contract.frequency.years
    if years is None or years * price["attachment_probability"] >= 1:
        return []
    message = (
        f"The aggregate deductible is priced as passed less than once in the {amount(years)} years "
        "of the data, so no record can check the price."
    )
    return [Notice(code="beyond_the_data", message=message)]
