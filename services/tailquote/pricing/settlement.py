"""What a quote's terms recover on a list of events."""

import datetime as dt

import numpy as np
from numpy.typing import ArrayLike

from tailquote.contract import Contract, Payouts
from tailquote.data import Table
from tailquote.errors import InputError, Notice
from tailquote.exposure import EventReading
from tailquote.frequency import Basis
from tailquote.period import CoverPeriod, Dates
from tailquote.pricing.cover import Cover
from tailquote.pricing.interim import Interim
from tailquote.pricing.real_years import earlier_in_year, part_between
from tailquote.pricing.terms import Terms
from tailquote.records import FloatArray, Floats, Ints, Record


class Settlement(Record):
    """Row by row, for the quoted share."""

    payouts: FloatArray
    reinstatement_shares: FloatArray
    """The reinstatement premium that each row causes, as a share of the up-front premium."""
    warnings: tuple[Notice, ...] = ()
    events: tuple[EventReading, ...] = ()
    """For a hurricane or earthquake cover: what was read of each event, before the terms."""
    interim: Interim | None = None
    """Given with `as_of`."""


def settle(
    contract: Contract,
    terms: Terms,
    data: Table,
    *,
    years: ArrayLike | None = None,
    period: CoverPeriod | None = None,
    as_of: dt.date | None = None,
) -> Settlement:
    """Recoveries in row order. Rows are one year's events, unless `years` gives each its own.

    Events use up a year's limits in the order of their dates, or with none in that of their rows.
    Where the contract pays once a period, each event is a period and has those limits to itself.
    With `period`, rows outside it pay nothing and use up no limit. With `as_of`, a season in
    progress pays nothing yet, and `interim` says where it stands.

    >>> from tailquote.models import StatedModelSpec, calibrate_stated_model
    >>> spec = StatedModelSpec(events_per_year=1, severity={"shape": 0.5, "scale": 20})
    >>> terms = Terms(attachment=20, limit=30, reinstatements=[1])
    >>> paid = settle(calibrate_stated_model(spec).contract, terms, {"loss": [83.7, 100, 52.4]})
    >>> paid.payouts.tolist(), paid.reinstatement_shares.tolist()
    ([30.0, 30.0, 0.0], [1.0, 0.0, 0.0])
    """
    contract = contract.covering(terms.exposure)
    if as_of is not None:
        paid = contract.pay_as_of(data, as_of, period)
    else:
        paid = contract.pay(data) if period is None else contract.pay_during(data, period)
    dates = _dates(contract, data)
    settled = recover(contract, terms, paid, years=years, dates=dates)
    paying, doubts = settled.payouts != 0, []
    if dates is not None and period is None and years is None:
        doubts = _several_years(dates[paying])
    elif period is not None:
        events = np.arange(len(paying)) if paid.events is None else paid.events
        basis = "per_year" if terms.events_per_year else contract.frequency.basis
        doubts = _paid_more_than_once(basis, len(np.unique(events[paying])))
    settled = settled.replace(warnings=(*settled.warnings, *doubts))
    if paid.outlook is None:
        return settled
    return settled.replace(interim=Interim.of(paid.outlook, contract, terms))


def _dates(contract: Contract, data: Table) -> Dates | None:
    """Each row's date, where the cover is for a year and every row has one."""
    if contract.frequency.basis != "per_year":
        return None
    try:
        return contract.dates_of(data)
    except InputError:
        # With no period of cover, a row needs no date to be settled.
        return None


def _several_years(dates: Dates) -> list[Notice]:
    days = dates.astype("datetime64[D]")
    if not len(days) or days.max() - days.min() < np.timedelta64(366, "D"):
        return []
    message = (
        f"The rows that pay run from {dates.min()} to {dates.max()}, and the cover is for one "
        "year. It has no period, so all were paid as that year's. Keep one year's rows, or give "
        "the quote an `inception`."
    )
    return [Notice(code="several_years_settled", message=message)]


def _paid_more_than_once(basis: Basis, count: int) -> list[Notice]:
    """`count` events paid on a cover whose premium may be for only one."""
    if count < 2 or basis == "per_year":
        return []
    if basis == "per_event":
        message = (
            f"The premium was for one event, and {count:,} were each paid in full. Only the first "
            "event of the period is covered, so settle that one alone."
        )
        return [Notice(code="several_events_settled", message=message)]
    message = (
        f"The cover is for one period, and {count:,} rows or events were each paid as a whole "
        "period, with the limits to itself. If they are parts of one season, such as its months, "
        "give one row for the season."
    )
    return [Notice(code="several_periods_settled", message=message)]


def recover(
    contract: Contract,
    terms: Terms,
    payouts: Payouts,
    *,
    years: ArrayLike | None = None,
    dates: Dates | None = None,
) -> Settlement:
    """`settle` on amounts that the contract's rule has already paid.

    Rows of one event and year are added up, and share its recovery in proportion to their amounts.
    """
    cover, amounts = Cover.of(contract, terms), payouts.amounts
    if years is not None and np.shape(years) != amounts.shape:
        raise InputError(
            "ragged_table", "`years` must give one year for each row to settle.", field="years"
        )
    if not cover.is_annual and (payouts.events is None or cover.layer.is_whole):
        return Settlement(
            payouts=terms.share * cover.layer.recover(amounts),
            reinstatement_shares=np.zeros(len(amounts)),
            warnings=payouts.warnings,
            events=payouts.readings,
        )

    year = np.zeros(len(amounts), dtype=np.intp)
    if years is not None:
        year = np.unique(years, return_inverse=True)[1]
    event, sums = np.arange(len(amounts)), amounts
    if payouts.events is not None:
        event, firsts = _in_order_of_appearance(payouts.events, year)
        sums, year = np.bincount(event, weights=amounts).astype(np.float64), year[firsts]

    recovered, shares = cover.layer.recover(sums), np.zeros(len(sums))
    if cover.is_annual:
        before = np.zeros(len(sums))
        # A period has the limits to itself, so nothing comes before it.
        if contract.frequency.basis != "per_period":
            order = _in_order_of_time(event, amounts, dates)
            before[order] = earlier_in_year(recovered[order], year[order])
        for start, stop, price in cover.paid_bands:
            shares += price * part_between(before, recovered, start, stop)
        recovered = part_between(before, recovered, cover.deductible, cover.end)
    parts = np.divide(amounts, sums[event], out=np.zeros(len(amounts)), where=sums[event] != 0)
    return Settlement(
        payouts=terms.share * recovered[event] * parts,
        reinstatement_shares=shares[event] * parts,
        warnings=payouts.warnings,
        events=payouts.readings,
    )


def _in_order_of_time(events: Ints, amounts: Floats, dates: Dates | None) -> Ints:
    """The events' numbers, by the first of their rows that pays. Ties keep their order."""
    starts = np.full(events.max(initial=-1) + 1, np.inf)
    if dates is not None:
        paying = amounts != 0
        np.minimum.at(starts, events[paying], dates[paying].astype(np.float64))
    return np.argsort(starts, kind="stable")


def _in_order_of_appearance(events: Ints, years: Ints) -> tuple[Ints, Ints]:
    """Each row's event, numbered from 0, and each event's first row."""
    keys = np.unique(events, return_inverse=True)[1] * (years.max(initial=0) + 1) + years
    _, firsts, numbers = np.unique(keys, return_index=True, return_inverse=True)
    order = np.argsort(firsts)
    return np.argsort(order)[numbers], firsts[order]
