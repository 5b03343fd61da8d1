"""Whether a broker's price needs a person. What is not known to be safe does."""

from decimal import Decimal

import numpy as np

from tailquote import Contract, InputError, Notice, Terms
from tailquote.errors import amount
from tailquote.laws import DiscreteLaw
from tailquote.loss_rule import LossRule
from tailquote.pricing.pricer import Pricing
from tailquote.pricing.reach import Reach
from tailquote_app.selling import deductibles
from tailquote_app.selling.publication import Publication
from tailquote_app.storage.rows import Json

NEVER_WAIVED = frozenset(
    {
        # The pricer's and the methods' warnings, which refer even where the contract carries them.
        "bounded_tail",
        "layer_never_reached",
        "never_pays",
        "price_unreliable",
        "reinstatements_unused",
        # The findings of this module.
        "mostly_unpriced",
        "nothing_payable",
        "reinstatement_rate_too_high",
        "sure_to_pay",
    }
)

# The publication sets the loading and the highest reinstatement rate, and was warned of them.
_SETTLED_BY_PUBLISHING = frozenset(
    {"loading_may_be_percentage", "reinstatement_may_be_percentage", "tail_share_may_be_level"}
)

_MOST_OF_THE_LAYER = 0.5
_CERTAIN = 0.9999
# The least premium for each unit of cover. An aggregate deductible needs more, because a remote
# one is priced on the far tail of the count of events, which no record can check.
_LEAST_RATE = 1e-6
_LEAST_AGGREGATE_RATE = 1e-3
# A long table whose smallest loss is this share of its median was cut off at a reporting level.
_LONG_TABLE, _CUT_OFF = 100, 0.25


def reasons(
    contract: Contract, publication: Publication, terms: Terms, price: Json
) -> list[Notice]:
    """Why this price may not go to a broker; none where it may. They are for staff to read."""
    pricing = Pricing.of(contract, terms)
    reach = Reach.of(pricing)
    findings = (
        _mostly_unpriced(pricing, reach),
        _nothing_payable(price),
        _reinstatement_rate(terms, publication),
        _sure_to_pay(price),
        _remote(pricing, reach, price),
        _below_the_table(pricing),
        *deductibles.findings(contract, pricing, reach, price),
    )
    notices = [*map(Notice.model_validate, price["warnings"]), *filter(None, findings)]
    return [notice for notice in notices if not _is_waived(notice, contract, publication)]


def _is_waived(notice: Notice, contract: Contract, publication: Publication) -> bool:
    if notice.code in NEVER_WAIVED:
        return False
    if notice.code in _SETTLED_BY_PUBLISHING:
        return True
    # The underwriter saw the contract's own notices, and not others that have the same code.
    was_seen = any(
        (own.code, own.message) == (notice.code, notice.message) for own in contract.warnings
    )
    return was_seen or notice.severity == "note" or notice.code in publication.accepted_warnings


def refusal(found: list[Notice]) -> InputError:
    """What a broker is told. It gives no reason that would show anything of the model."""
    told = [one.message for one in found if one.code == "reinstatement_rate_too_high"]
    remedy = (
        'Change its terms, or ask for a quote with `"refer": true`, which goes to an underwriter.'
    )
    return InputError(
        "refer_to_underwriter",
        " ".join(["This cover cannot be priced automatically.", *told, remedy]),
    )


def is_payable(price: Json) -> bool:
    """Whether the buyer pays anything, once the premium is rounded to the currency."""
    return bool(Decimal(price["payable"] or price["premium"]) > 0)


def _mostly_unpriced(pricing: Pricing, reach: Reach) -> Notice | None:
    if reach.unpriced_share <= _MOST_OF_THE_LAYER:
        return None
    return Notice(
        code="mostly_unpriced",
        message=f"The model gives no chance to a payout above "
        f"{amount(pricing.contract.law.upper_bound)}, yet {reach.unpriced_share:.0%} of what "
        "this cover can pay on one event lies above that. The premium holds nothing for that part.",
    )


def _nothing_payable(price: Json) -> Notice | None:
    if is_payable(price):
        return None
    return Notice(
        code="nothing_payable",
        message=f"The premium is {amount(price['premium'])}, so the buyer would pay nothing.",
    )


def _reinstatement_rate(terms: Terms, publication: Publication) -> Notice | None:
    highest, allowed = (
        max(terms.reinstatements or (), default=0),
        publication.max_reinstatement_rate,
    )
    if highest <= allowed:
        return None
    return Notice(
        code="reinstatement_rate_too_high",
        message=f"A reinstatement rate of {highest:g} means {highest:,.0%} of the premium, and the "
        f"most on offer is {allowed:g}. For 100%, write 1.",
    )


def _sure_to_pay(price: Json) -> Notice | None:
    if not price["maximum_payout"] or (price["exhaustion_probability"] or 0) <= _CERTAIN:
        return None
    return Notice(
        code="sure_to_pay",
        message="The cover is sure to pay its maximum. That is no insurance, and its price would "
        "show the bare margin.",
    )


def _remote(pricing: Pricing, reach: Reach, price: Json) -> Notice | None:
    terms = pricing.terms
    cover = terms.share * reach.largest_recovery
    on_a_count = pricing.is_yearly and terms.aggregate_deductible > 0
    # A minimum premium pays for a remote count, but must not hide a cover in the wrong unit.
    is_far_out = 0 < price["technical_premium"] < _LEAST_RATE * cover < float("inf")
    least = _LEAST_AGGREGATE_RATE if on_a_count and not is_far_out else _LEAST_RATE
    if cover < float("inf"):
        is_remote = is_far_out or 0 < price["premium"] < least * cover
    else:
        # With no limit there is no rate on line, and the chance of a payout stands in for it.
        is_remote = pricing.contract.takes_layers and price["attachment_probability"] < least
    if not is_remote:
        return None
    return Notice(
        code="remote_cover",
        message=f"The cover is priced as if it paid less than once in {1 / least:,.0f} times, "
        "which no model can vouch for. Check that its amounts are in the contract's unit.",
    )


def _below_the_table(pricing: Pricing) -> Notice | None:
    """The mirror of `mostly_unpriced`: the cover pays on small losses that the table leaves out."""
    law, layer = pricing.contract.law, pricing.cover.layer
    is_table = isinstance(pricing.contract.rule, LossRule) and pricing.is_yearly
    if not (is_table and isinstance(law, DiscreteLaw) and len(law.values) >= _LONG_TABLE):
        return None
    smallest = float(law.values[0])
    if smallest - layer.attachment <= _MOST_OF_THE_LAYER * layer.limit:
        return None
    if smallest < _CUT_OFF * float(law.exceeded(np.array([0.5]))[0]):
        return None
    return Notice(
        code="attachment_below_data",
        message=f"The table seems to list only losses from {amount(smallest)}, and most of this "
        "layer lies below that. The premium holds nothing for the smaller losses.",
    )
