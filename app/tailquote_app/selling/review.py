"""What is wrong with a publication, and what its underwriter should be told of it."""

from datetime import datetime

import numpy as np

from tailquote import Contract, InputError, Notice, TailquoteError, Terms, quote
from tailquote.errors import listing
from tailquote.laws import DiscreteLaw
from tailquote.layer import Layer
from tailquote.pricing import notices as pricing_notices
from tailquote.pricing import percentages
from tailquote.pricing.cover import quoted_frequency
from tailquote.pricing.terms import ContractPrinciple, CostOfCapital, ProportionalHazard
from tailquote.span import FIRST_YEAR
from tailquote_app.selling import periods, referral
from tailquote_app.selling.publication import Publication

_NEED_A_LIMIT = ("max_limit", "capacity", "capacity_per_broker", "minimum_rate_on_line")
# A contract's own loading is tried on the layer from 0 to the payout with this chance.
_TRIAL_CHANCE = 0.001
# Ordinary layers end at the payouts that have these chances.
_ORDINARY_CHANCES = (0.1, 0.01)
_ROUNDING = 1e-9
# The public records give positions to about 10 km, so they cannot price a smaller ring.
_USUAL_RADII_KM = (10.0, 300.0)


def completed(contract: Contract, publication: Publication) -> Publication:
    """With the contract's own waiting days and period. Refuses what nobody could quote."""
    _require_quotable(contract, publication)
    _require_own_period(contract, publication)
    if publication.waiting_days is None:
        publication = publication.replace(waiting_days=contract.waiting_days)
    if fixed := contract.fixed_period:
        publication = publication.replace(period_start=fixed.inception, period_end=fixed.expiry)
    return _with_radii(contract, publication)


def _with_radii(contract: Contract, publication: Publication) -> Publication:
    """Bounds on a broker's own rings. The contract's rings are always on offer."""
    least, most = publication.min_radius_km, publication.max_radius_km
    if not contract.ring_radii_km:
        if least or most:
            field = "min_radius_km" if least else "max_radius_km"
            raise InputError(
                "sites_not_used",
                f"`{field}` bounds nothing on a contract with no rings. Leave it out.",
                field=field,
            )
        return publication
    if least and most and least > most:
        raise InputError(
            "radius_out_of_bounds",
            "`min_radius_km` is above `max_radius_km`. Swap them.",
            field="min_radius_km",
        )
    radii = (*_USUAL_RADII_KM, *contract.ring_radii_km, *filter(None, (least, most)))
    return publication.replace(min_radius_km=least or min(radii), max_radius_km=most or max(radii))


def _require_quotable(contract: Contract, publication: Publication) -> None:
    if publication.event_capacity and not contract.has_hazard:
        raise InputError(
            "event_capacity_not_used",
            "`event_capacity` applies only to a hurricane or earthquake contract. Use `capacity`.",
            field="event_capacity",
        )
    if publication.max_sum_insured and contract.sums_insured is None:
        raise InputError(
            "sums_insured_not_used",
            "`max_sum_insured` bounds nothing on a contract with no sums insured. Use `max_limit`.",
            field="max_sum_insured",
        )
    if contract.takes_layers:
        # It refuses a principle that needs a whole year, on a contract that is priced per event.
        quoted_frequency(contract, Terms(principle=publication.principle))
        # Where there are sums insured, what can be paid depends on those of the quote.
        if contract.sums_insured is None and contract.most_payable <= 0:
            raise InputError(
                "cannot_be_quoted",
                "This contract's rule never pays, so there is no cover to offer. Calibrate one "
                "that does.",
            )
        return
    if publication.principle.kind != "contract":
        raise pricing_notices.swap_principle()
    if given := [name for name in _NEED_A_LIMIT if getattr(publication, name)]:
        raise InputError(
            "cannot_be_quoted",
            f"`{given[0]}` makes a broker give a `limit`, and this contract is a swap, which can "
            "have none. Nobody could quote it: leave that out, or let only staff quote it.",
            field=given[0],
        )


def _require_own_period(contract: Contract, publication: Publication) -> None:
    if publication.period is None:
        return
    if contract.frequency.basis != "per_period":
        raise InputError(
            "period_not_used",
            "Only a contract that pays once a period is offered for fixed dates. Any other runs "
            "for one year from its `inception`. Leave out `period_start` and `period_end`.",
            field="period_start",
        )
    if contract.fixed_period not in (None, publication.period):
        raise InputError(
            "period_is_fixed",
            f"This contract's own terms make it run {contract.fixed_period}. Leave out "
            "`period_start` and `period_end`.",
            field="period_start",
        )


def notices(contract: Contract, publication: Publication, moment: datetime) -> list[Notice]:
    found = percentages.of_principle(publication)
    highest = publication.max_reinstatement_rate
    found += percentages.of_reinstatements("max_reinstatement_rate", highest)
    if not _has_margin(contract, publication):
        message = (
            "The premium has no margin: after expenses and brokerage it only meets the expected "
            "payout. Give a `principle` with a loading."
        )
        found.append(Notice(code="no_margin", message=message))
    if not (publication.max_limit or publication.max_sum_insured):
        field = "max_limit" if contract.sums_insured is None else "max_sum_insured"
        message = f"A broker can bind a cover of any size. Give a `{field}`."
        found.append(Notice(code="no_max_limit", message=message))
    if not (publication.capacity or publication.event_capacity):
        remedy = "an `event_capacity`" if contract.has_hazard else "a `capacity`"
        message = f"Nothing bounds the total that brokers can bind. Give {remedy}."
        found.append(Notice(code="no_capacity", message=message))
    if codes := _always_referred_for(contract, publication):
        message = (
            f"Even the plainest covers on this contract are referred, for {listing(codes)}. Quote "
            "one yourself to read why. `accepted_warnings` can waive some such warnings."
        )
        found.append(Notice(code="always_referred", message=message))
    if unwaived := sorted(referral.NEVER_WAIVED.intersection(publication.accepted_warnings)):
        message = f"These warnings refer a quote even when they are accepted: {listing(unwaived)}."
        found.append(Notice(code="warning_not_waived", message=message))
    return found + _stale_trend(contract, moment) + _period_notices(contract, publication, moment)


def _stale_trend(contract: Contract, moment: datetime) -> list[Notice]:
    year = contract.source.trended_to if contract.source else None
    if year is None or not FIRST_YEAR <= year < moment.year:
        return []
    message = (
        f"The losses were restated to {year}, and covers sold now pay in the money of "
        f"{moment.year} or later. The price leaves out the inflation between. Calibrate again "
        "with a later `trend.to`."
    )
    return [Notice(code="trend_stops_short", message=message)]


def _always_referred_for(contract: Contract, publication: Publication) -> list[str]:
    """The codes that refer each of a few ordinary covers; none if a broker can quote any."""
    if contract.ring_radii_km:
        # That depends on each quote's sites.
        return []
    trials = [Terms(principle=publication.principle)]
    if contract.takes_layers:
        start = contract.default_attachment
        sizes = contract.law.exceeded(np.array(_ORDINARY_CHANCES)) - start
        trials += [trials[0].replace(limit=size) for size in sizes.tolist() if size > 0]
    codes: set[str] = set()
    for terms in trials:
        try:
            price = quote(contract, terms).model_dump(mode="json")
        except TailquoteError:
            # Such as an unlimited cover with no finite price, or one that needs sites.
            continue
        if not (found := referral.reasons(contract, publication, terms, price)):
            return []
        codes.update(notice.code for notice in found)
    return sorted(codes)


def _has_margin(contract: Contract, publication: Publication) -> bool:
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
        layer = Layer(limit=float(law.exceeded(np.array([_TRIAL_CHANCE]))[0]) or 1.0)
    expected = layer.mean(law)
    return contract.loading.premium(law, layer) > expected + _ROUNDING * abs(expected)


def _period_notices(contract: Contract, publication: Publication, moment: datetime) -> list[Notice]:
    found = []
    period, close = publication.period, publication.sales_close
    is_dated = contract.fixed_period or (period and close)
    if contract.frequency.basis == "per_period" and not is_dated:
        message = (
            "This cover is for one period, and could be bought once its outcome can be foreseen. "
            "Give `period_start`, `period_end` and `sales_close`."
        )
        found.append(Notice(code="no_period", message=message))
    has_begun = period and period.inception < periods.earliest_start(publication, moment)
    if has_begun or (close and close < moment):
        why = "the period starts too soon, or has begun" if has_begun else "`sales_close` is past"
        message = f"Brokers can see a price, but cannot bind it: {why}."
        found.append(Notice(code="sales_closed", message=message))
    return found
