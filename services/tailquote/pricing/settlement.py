"""What a quote's terms recover on a list of events."""

import numpy as np

from tailquote.contract import Contract
from tailquote.data import Table
from tailquote.errors import Notice
from tailquote.layer import Layer
from tailquote.pricing.terms import Terms
from tailquote.records import FloatArray, Ints, Record


class Settlement(Record):
    """Row by row, for the quoted share."""

    payouts: FloatArray
    reinstatement_shares: FloatArray
    """The reinstatement premium that each row causes, as a share of the up-front premium."""
    warnings: tuple[Notice, ...] = ()


def settle(
    contract: Contract, terms: Terms, data: Table, *, years: Ints | None = None
) -> Settlement:
    """Recoveries in row order. Rows are one year's events, unless `years` gives each its own."""
    contract = contract.insuring(terms.sums_insured)
    paid = contract.pay(data)
    attachment = contract.default_attachment if terms.attachment is None else terms.attachment
    recovered = terms.share * Layer(attachment, terms.limit or np.inf).recover(paid.amounts)
    return Settlement(
        payouts=recovered, reinstatement_shares=np.zeros_like(recovered), warnings=paid.warnings
    )
