"""Tries a publication on a few ordinary covers, to see what brokers will get."""

from collections.abc import Iterator
from itertools import islice, pairwise

import numpy as np

from tailquote import Contract, TailquoteError, Terms, quote
from tailquote.laws import DiscreteLaw
from tailquote.layer import Layer
from tailquote.pricing.terms import ContractPrinciple, CostOfCapital, ProportionalHazard
from tailquote_app.selling import referral
from tailquote_app.selling.publication import Publication

# A large payout is one that an event passes with this chance.
_LARGE_CHANCE = 0.001
# Ordinary layers start and end at the payouts that have these chances.
_ORDINARY_CHANCES = (0.5, 0.1, 0.01)
_ZONES_TRIED = 30
_ROUNDING = 1e-9


def large_payout(contract: Contract) -> float:
    """The size of the contract's own amounts; 0 where it pays nothing until sites are given."""
    return float(contract.law.exceeded(np.array([_LARGE_CHANCE]))[0])


def always_referred_for(contract: Contract, publication: Publication) -> list[str]:
    """The codes that refer each of a few ordinary covers; none if a broker can quote any."""
    if contract.ring_radii_km:
        # That depends on each quote's sites.
        return []
    codes: set[str] = set()
    for terms in _ordinary_covers(contract, Terms(principle=publication.principle)):
        try:
            price = quote(contract, terms).model_dump(mode="json")
        except TailquoteError:
            # Such as an unlimited cover with no finite price, or one that needs sites.
            continue
        if not (found := referral.reasons(contract, publication, terms, price)):
            return []
        codes.update(notice.code for notice in found)
    return sorted(codes)


def _ordinary_covers(contract: Contract, whole: Terms) -> Iterator[Terms]:
    """The whole cover, layers from its start, layers inside the data, and single zones."""
    yield whole
    if not contract.takes_layers:
        return
    start = contract.default_attachment
    ends = [
        end for end in contract.law.exceeded(np.array(_ORDINARY_CHANCES)).tolist() if end > start
    ]
    for lower, upper in (*((start, end) for end in ends), *pairwise(ends)):
        if upper > lower:
            yield whole.replace(attachment=lower, limit=upper - lower)
    for zone, size in islice((contract.sums_insured or {}).items(), _ZONES_TRIED):
        yield whole.replace(sums_insured={zone: size})


def has_margin(contract: Contract, publication: Publication) -> bool:
    match publication.principle:
        case ContractPrinciple():
            return _has_own_margin(contract)
        case ProportionalHazard(risk_aversion=risk_aversion):
            return risk_aversion > 1
        case CostOfCapital(rate=rate):
            return rate > 0
        case other:
            return other.loading > 0


def _has_own_margin(contract: Contract) -> bool:
    law, layer = contract.law, Layer()
    if law.upper_bound == 0:
        # As with sites, the payout has no law until a quote says what is insured.
        law = DiscreteLaw.of([1.0])
    # A limit keeps both figures finite under a heavy tail.
    if contract.takes_layers and law.upper_bound == np.inf:
        layer = Layer(limit=large_payout(contract) or 1.0)
    expected = layer.mean(law)
    return contract.loading.premium(law, layer) > expected + _ROUNDING * abs(expected)
