"""A season in progress, under a quote's terms."""

import datetime as dt
from typing import Self

import numpy as np

from tailquote.contract import Contract
from tailquote.payouts import Outlook
from tailquote.pricing.cover import Cover
from tailquote.pricing.terms import Terms
from tailquote.records import Record


class Interim(Record):
    """Where a season stands. Nothing here is due yet. Amounts are for the quoted share."""

    as_of: dt.date
    """The last day that was read."""
    season: int
    days_left: int
    indices: tuple[float | None, ...]
    """Each phase's index to date; null where it has too few days to have one."""
    least_payout: float
    """What will be owed whatever the remaining weather."""
    expected_payout: float
    """The mean final payout, if the remaining days are like those of past seasons."""

    @classmethod
    def of(cls, outlook: Outlook, contract: Contract, terms: Terms) -> Self:
        cover = Cover.of(contract, terms)
        # Terms never recover less from a larger payout, so they keep the least the least.
        amounts = np.append(outlook.law.values, outlook.least)
        *finals, least = terms.share * cover.of_total(cover.layer.recover(amounts))
        return cls(
            as_of=outlook.as_of,
            season=outlook.season,
            days_left=outlook.days_left,
            indices=outlook.indices,
            least_payout=least,
            expected_payout=max(float(outlook.law.probabilities @ finals), least),
        )
