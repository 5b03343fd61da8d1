"""What is wrong with a publication, and what its underwriter should be told of it."""

from datetime import datetime, timedelta

from tailquote import Contract, InputError, Notice, Terms
from tailquote.errors import amount, listing
from tailquote.pricing import notices as pricing_notices
from tailquote.pricing import percentages
from tailquote.pricing.cover import quoted_frequency
from tailquote.span import FIRST_YEAR
from tailquote_app.selling import periods, referral, trials
from tailquote_app.selling.publication import Publication

_NEED_A_LIMIT = ("max_limit", "capacity", "capacity_per_broker", "minimum_rate_on_line")
# An amount that is this many times a large payout was probably typed without the contract's unit.
_OUT_OF_SCALE = {
    "minimum_premium": 10,
    "max_limit": 200,
    "capacity": 5000,
    "capacity_per_broker": 5000,
}
_LEAST_UNIT = 1000
_LONGEST_PERIOD = timedelta(days=400)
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
    if not trials.has_margin(contract, publication):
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
    if codes := trials.always_referred_for(contract, publication):
        message = (
            f"Even the plainest covers on this contract are referred, for {listing(codes)}. Quote "
            "one yourself to read why. `accepted_warnings` can waive some such warnings."
        )
        found.append(Notice(code="always_referred", message=message))
    if unwaived := sorted(referral.NEVER_WAIVED.intersection(publication.accepted_warnings)):
        message = f"These warnings refer a quote even when they are accepted: {listing(unwaived)}."
        found.append(Notice(code="warning_not_waived", message=message))
    found += _out_of_scale(contract, publication) + _stale_trend(contract, moment)
    return found + _period_notices(contract, publication, moment)


def _out_of_scale(contract: Contract, publication: Publication) -> list[Notice]:
    """Amounts typed in the currency itself, where the contract counts in thousands or millions."""
    doubted = {}
    # Sums insured are the broker's to choose, so the contract's own payouts give no scale.
    has_scale = contract.unit >= _LEAST_UNIT and contract.sums_insured is None
    if has_scale and (large := trials.large_payout(contract)) > 0:
        for name, most in _OUT_OF_SCALE.items():
            if (getattr(publication, name) or 0) > most * large:
                doubted[name] = f"far above a large payout on this contract, {amount(large)}"
    largest = publication.max_limit or publication.max_sum_insured
    if largest and publication.minimum_premium > largest:
        doubted["minimum_premium"] = f"more than the largest cover on offer, {amount(largest)}"
    return [
        Notice(
            code="amount_out_of_scale",
            message=f"`{name}` is {amount(getattr(publication, name))}, which is {why}. Amounts "
            f"are in the data's unit, where 1 stands for {amount(contract.unit)}. Check it.",
        )
        for name, why in doubted.items()
    ]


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


def _period_notices(contract: Contract, publication: Publication, moment: datetime) -> list[Notice]:
    found = []
    period, close = publication.period, publication.sales_close
    is_dated = contract.fixed_period or (period and close)
    if contract.frequency.basis == "per_period" and not is_dated:
        message = (
            "This cover is for one period, and could be bought once its outcome can be foreseen. "
            "With no dates it runs for a year. Give `period_start`, `period_end` and `sales_close`."
        )
        found.append(Notice(code="no_period", message=message))
    if period and not contract.fixed_period and period.expiry - period.inception > _LONGEST_PERIOD:
        message = (
            f"The cover runs {period}, and its price is for one of the data's periods. Unless "
            "those are as long, correct `period_start` or `period_end`."
        )
        found.append(Notice(code="period_too_long", message=message))
    if contract.frequency.basis == "per_event":
        message = (
            "This contract does not know how often events happen, so brokers will be charged for "
            "one event, and can bind that for a year. To sell a year's cover, calibrate it again "
            "with `years`, or with `date` and a span."
        )
        found.append(Notice(code="sold_per_event", message=message))
    has_begun = period and period.inception < periods.earliest_start(publication, moment)
    if has_begun or (close and close < moment):
        why = "the period starts too soon, or has begun" if has_begun else "`sales_close` is past"
        message = f"Brokers can see a price, but cannot bind it: {why}."
        found.append(Notice(code="sales_closed", message=message))
    return found
