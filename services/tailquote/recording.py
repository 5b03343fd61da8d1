"""The last step of every calibration on a table: the contract learns where it came from."""

from typing import TypeVar

import numpy as np

from tailquote.contract import Contract
from tailquote.data import Losses, Sample, as_written
from tailquote.data.dating import Dating
from tailquote.data.origin import Origin
from tailquote.event_record import EventRecord
from tailquote.records import Floats, Ints, Texts
from tailquote.scope import Scope
from tailquote.source import Source
from tailquote.span import Span

ContractT = TypeVar("ContractT", bound=Contract)

# An apparent record serves one check, and stays small enough to go wherever the contract goes.
_MOST_APPARENT_EVENTS = 20_000


def with_origin(contract: ContractT, sample: Sample, payouts: Floats | None = None) -> ContractT:
    """The contract with its rule's scope, its source and, with `date` or `event`, its record.

    `payouts` follow the sample's events. By default they are what the rule pays on its columns.
    """
    origin, scoped = _origin(sample), with_scope(contract, sample)
    named = origin.spec.date or origin.spec.event
    if not named and not (origin.dating and origin.spec.span_years):
        return scoped
    if payouts is None:
        table = as_written({column.name: column.values for column in origin.columns})
        payouts = contract.rule.pay(table).amounts
    if not origin.spec.date and origin.dating and origin.spec.span_years:
        apparent = _apparent_record(origin.dating, origin.spec.span_years, payouts)
        scoped = scoped.replace(source=_source(origin).replace(apparent_record=apparent))
    return scoped.replace(record=event_record(sample, payouts)[0]) if named else scoped


def with_scope(contract: ContractT, sample: Sample) -> ContractT:
    """`with_origin` less the record, for a method that builds its own."""
    origin = _origin(sample)
    spec, scope = origin.spec, None
    if spec.date or spec.event or spec.pays_when:
        scope = Scope(
            date=spec.date,
            event=spec.event,
            id_restarts=origin.timeline.id_restarts,
            merging={column.name: column.merging for column in origin.columns if column.merging},
            pays_when=spec.pays_when,
        )
    rule = contract.rule.replace(scope=scope) if scope else contract.rule
    return contract.replace(rule=rule, source=_source(origin), catalogue=spec.catalogue)


def event_record(sample: Sample, payouts: Floats) -> tuple[EventRecord, Ints]:
    """The record of the sample's events, and the position in the sample of each of its own.

    Where each row is a period, those that fail `pays_when` are in the record too, with a payout of
    zero and a position past the sample's end.
    """
    origin = _origin(sample)
    timeline, events = origin.timeline, origin.events
    uplift = sample.events / sample.rows_used
    if origin.spec.one_per_period:
        spare = timeline.uncovered
        if spare.dating:
            spare = spare.take(~np.isnan(spare.dating.years))
        events = events.joined(spare)
        payouts = np.append(payouts, np.zeros(len(spare.rows)))
        # A period with a missing value was not observed, and stands for no other.
        uplift = 1

    span, years, unobserved = timeline.span, None, ()
    order = np.argsort(events.rows) if events.ids is None else _by_id(events.ids)
    if span and events.dating:
        order = np.lexsort(
            [events.rows, events.dating.moments, events.dating.years, events.samples]
        )
        years = events.dating.years[order].astype(np.intp)
        if origin.spec.one_per_period:
            every = np.arange(span.first_year, span.last_year + 1)
            unobserved = tuple(np.setdiff1d(every, years).tolist())
    record = EventRecord(
        span=span,
        payouts=payouts[order],
        years=years,
        ids=None if events.ids is None else events.ids[order],
        rows=events.rows[order],
        samples=events.samples[order] if timeline.sample_labels else None,
        sample_labels=timeline.sample_labels,
        years_left_out=unobserved,
        uplift=uplift,
    )
    return record, order


def _origin(sample: Sample) -> Origin:
    if sample.origin is None:
        raise TypeError("the sample must come from `prepare` with a calibration's spec")
    return sample.origin


def _source(origin: Origin) -> Source:
    return Source(
        where=origin.spec.where,
        trended=origin.spec.trend is not None,
        trended_to=origin.spec.trend.to_year if origin.spec.trend else None,
        ranges=origin.ranges,
        losses=tuple(column.name for column in origin.columns if isinstance(column.use, Losses)),
        conditions=origin.conditions,
        reporting_levels=origin.reporting_levels,
    )


def _by_id(ids: Texts) -> Ints:
    return np.argsort(ids.astype(str), kind="stable")


def _apparent_record(dating: Dating, years: float, payouts: Floats) -> EventRecord | None:
    """None where the dates do not fill `years`, which another warning says."""
    known = np.flatnonzero(~np.isnan(dating.years))
    if not len(known):
        return None
    first, last = int(dating.years[known].min()), int(dating.years[known].max())
    if abs(last - first + 1 - years) > max(1, years / 10):
        return None
    # By value and not by row, so that the contract does not depend on the order of the rows.
    largest = known[np.lexsort([dating.years[known], payouts[known]])[-_MOST_APPARENT_EVENTS:]]
    kept = largest[np.argsort(dating.years[largest], kind="stable")]
    span = Span(first_year=first, last_year=last, clock=dating.clock)
    return EventRecord(span=span, payouts=payouts[kept], years=dating.years[kept])
