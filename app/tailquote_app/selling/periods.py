"""When a cover runs, and until when it can be bought."""

from datetime import datetime, timedelta

from tailquote import Contract, InputError, Notice
from tailquote.period import CoverPeriod
from tailquote_app.errors import ConflictError
from tailquote_app.roles import Caller
from tailquote_app.selling.instants import a_year_after, spelt
from tailquote_app.selling.publication import Publication
from tailquote_app.storage.rows import QuoteRow

_HAS_BEGUN = Notice(
    code="period_has_begun",
    message="The season that this contract covers has begun, or is over, and the price ignores "
    "what is known of it. To sell a later one, calibrate with that `season`.",
)
_TAKEN_AS_YEAR = Notice(
    code="period_taken_as_year",
    message="The price is for one of the data's periods, and the cover was given a year from its "
    "`inception`. If those periods are shorter, publish the contract with `period_start` and "
    "`period_end`, which then hold for every quote.",
)


def of_quote(quote: QuoteRow) -> CoverPeriod | None:
    return CoverPeriod(quote.inception, quote.expiry) if quote.inception and quote.expiry else None


def asked_for(
    contract: Contract, publication: Publication | None, inception: datetime | None
) -> CoverPeriod | None:
    """The period that is fixed for every quote, or else the year from `inception`, if given."""
    fixed = _fixed(contract, publication)
    if fixed and inception not in (None, fixed.inception):
        raise InputError(
            "period_is_fixed",
            f"Every cover on this contract runs {fixed}. Leave `inception` out.",
            field="inception",
        )
    return fixed or (_year_from(inception) if inception else None)


def staff_notices(
    contract: Contract,
    publication: Publication | None,
    period: CoverPeriod | None,
    moment: datetime,
) -> list[Notice]:
    """What staff are told of a quote's period. A broker is stopped at the bind instead."""
    if contract.fixed_period and contract.fixed_period.inception < moment:
        return [_HAS_BEGUN]
    is_assumed = period and not _fixed(contract, publication)
    return [_TAKEN_AS_YEAR] if is_assumed and contract.frequency.basis == "per_period" else []


def at_bind(
    caller: Caller,
    quote: QuoteRow,
    contract: Contract,
    publication: Publication | None,
    inception: datetime | None,
    moment: datetime,
) -> CoverPeriod | None:
    """The period that a bind stores. Only a quote of staff's own can go without one."""
    if publication and publication.sales_close and moment > publication.sales_close:
        raise ConflictError(
            "sales_closed",
            f"Sales of this cover closed at {spelt(publication.sales_close)}, so it cannot be "
            "bound. Ask whether a later period is on offer.",
        )
    fixed, quoted = _fixed(contract, publication), of_quote(quote)
    if fixed and quoted and fixed != quoted:
        raise ConflictError(
            "period_changed",
            f"This quote is for a period that is not on offer. The cover runs {fixed}: ask for a "
            "new quote.",
        )
    period = asked_for(contract, publication, inception) or quoted
    earliest = earliest_start(publication, moment)
    if period is None:
        return _year_from(earliest) if quote.broker else None
    if caller.is_broker:
        if period.inception < earliest:
            raise _too_soon(period, earliest, is_fixed=fixed is not None)
        if not fixed:
            require_within_a_year(period.inception, moment)
    return period


def earliest_start(publication: Publication | None, bound_at: datetime) -> datetime:
    waiting_days = publication.waiting_days if publication else None
    return bound_at + timedelta(days=waiting_days or 0)


def require_within_a_year(inception: datetime, bound_at: datetime) -> None:
    """A price is for today's risk, so a broker cannot hold it for a later year."""
    if inception > a_year_after(bound_at):
        raise InputError(
            "inception_too_late",
            "A cover must start within a year of being bound. Give an earlier `inception`, or ask "
            "again nearer the time.",
            field="inception",
        )


def _fixed(contract: Contract, publication: Publication | None) -> CoverPeriod | None:
    return contract.fixed_period or (publication.period if publication else None)


def _year_from(inception: datetime) -> CoverPeriod:
    return CoverPeriod(inception, a_year_after(inception))


def _too_soon(period: CoverPeriod, earliest: datetime, *, is_fixed: bool) -> ConflictError:
    remedy = (
        "It is too late to buy this period; ask whether a later one is on offer."
        if is_fixed
        else "Bind it with a later `inception`. A quote that has none starts as soon as it may."
    )
    return ConflictError(
        "inception_passed",
        f"This cover starts at {spelt(period.inception)}, and one that is bound now can start no "
        f"sooner than {spelt(earliest)}. {remedy}",
        field="inception",
    )
