"""Several contracts on the same rows, against the same loss."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tailquote.contract import Contract, Subject
from tailquote.data import Labels, Losses, Table, find_column, label_key, observe
from tailquote.data.columns import reading_doubts
from tailquote.errors import InputError, Notice, listing
from tailquote.evaluation.cover import RowCover, by_unit
from tailquote.evaluation.rows import RowSieve, select, trend_not_applied
from tailquote.evaluation.spec import ComparisonSpec
from tailquote.pricing import Price, Terms, quote
from tailquote.records import Floats, Ints
from tailquote.scorecard import CoveredLayer

MOST_CONTRACTS = 10


@dataclass(frozen=True)
class Lineup:
    loss_column: str
    layer: CoveredLayer
    rows: Ints
    loss: Floats
    periods: NDArray[Any] | None
    prices: tuple[Price, ...]
    payouts: Floats
    """Contracts × rows."""
    premiums: Floats
    """Contracts × rows."""
    warnings: tuple[Notice, ...]


def read_lineup(data: Table, spec: ComparisonSpec, *, contracts: Mapping[str, Contract]) -> Lineup:
    """Raises whatever is wrong with the request."""
    _refuse_unlike(contracts)
    subjects = [contract.subject for contract in contracts.values() if contract.subject]
    column = spec.loss or _common_loss(subjects)
    layer, warnings = _common_layer(spec, subjects)
    own_periods = (one.period for one in subjects if one.period and find_column(data, one.period))
    period = spec.period or next(own_periods, None)

    part, filtered = select(data, spec)
    sieve = RowSieve(part, spec)
    sieve.require(column, "loss")
    if period:
        sieve.require(period, "period")
    insured = {label: contract.insuring(None) for label, contract in contracts.items()}
    covers: dict[str, RowCover] = {}
    prices = {}
    # One contract can drop a row that an earlier one has settled, which is then settled again.
    while stale := [
        label
        for label in insured
        if label not in covers or len(covers[label].paid.amounts) != sieve.part.row_count
    ]:
        for label in stale:
            with _naming(label):
                paid = sieve.pay(insured[label])
                covers[label] = RowCover.of(insured[label], Terms(), sieve.part, paid)
                prices[label] = quote(contracts[label])

    seen = observe(sieve.part, loss=Losses(column), period=Labels(period) if period else None)
    # Where contracts group the rows differently, all are scored on the largest events.
    coarsest = min(covers.values(), key=lambda one: len(np.unique(one.scored_units)))
    loss = coarsest.layer_of_events(layer, seen["loss"])
    payouts = np.array([one.recoveries(one.paid.amounts).payouts for one in covers.values()])
    premiums = np.array([covers[label].premiums(prices[label]) for label in covers])
    sums = np.array([one.sums_insured for one in covers.values()])
    shared = (sums > 0).all(axis=0)
    if not shared.any():
        raise InputError(
            "no_rows",
            "No row is insured by all of these contracts. Compare ones that cover the same zones.",
            field="contract_ids",
        )
    loss, payouts, premiums, sums = (v[..., shared] for v in (loss, payouts, premiums, sums))
    if (sums == sums[0]).all():
        loss = loss * sums[0]
    else:
        payouts, premiums = payouts / sums, premiums / sums
        warnings.append(_PER_UNIT)
    if not shared.all():
        message = (
            f"{np.count_nonzero(~shared):,} rows that a contract does not insure are left out."
        )
        warnings.append(Notice(code="rows_not_insured", message=message))
    left_out = sieve.notices("No contract is scored on them, so that all face the same rows.")
    read = [name for one in contracts.values() for name in one.term_sheet().columns]
    doubts = reading_doubts(data, [column, *read])
    warnings += [
        notice.replace(message=f"Contract {label}: {notice.message}")
        for label, cover in covers.items()
        for notice in cover.paid.warnings
        if notice not in (*filtered, *doubts)
    ]
    warnings += [notice for one in contracts.values() for notice in trend_not_applied(one, spec)]
    firsts, (loss, *sides) = by_unit(coarsest.scored_units[shared], loss, *payouts, *premiums)
    payouts, premiums = np.split(np.array(sides), 2)
    return Lineup(
        loss_column=column,
        layer=layer,
        rows=seen.rows[shared][firsts],
        loss=loss,
        periods=seen["period"][shared][firsts] if period else None,
        prices=tuple(prices.values()),
        payouts=payouts,
        premiums=premiums,
        warnings=tuple(dict.fromkeys((*filtered, *doubts, *left_out, *warnings))),
    )


_PER_UNIT = Notice(
    code="scored_per_unit_insured",
    message="The contracts insure different sums, so the scorecards are per unit of sum insured.",
)


@contextmanager
def _naming(label: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        detail = f"Contract {label}: {error.detail}"
        raise InputError(
            error.code, detail, field="contract_ids", column=error.column, rows=error.rows
        ) from error


def _refuse_unlike(contracts: Mapping[str, Contract]) -> None:
    if not 1 <= len(contracts) <= MOST_CONTRACTS:
        raise InputError(
            "invalid_request",
            f"A comparison takes 1 to {MOST_CONTRACTS} contracts, not {len(contracts)}.",
            field="contract_ids",
        )
    # A contract with neither a currency nor a unit makes no claim about its money.
    stated = [one for one in contracts.values() if one.currency or one.unit != 1]
    currencies = {one.currency for one in stated if one.currency}
    if len(currencies) > 1 or len({one.unit for one in stated}) > 1:
        kinds = sorted({f"{one.unit:,.10g} {one.currency or ''}".strip() for one in stated})
        raise InputError(
            "mixed_currencies",
            f"These contracts count money in different ways ({listing(kinds)}), so one table "
            "cannot score them all. Calibrate them with the same `currency` and `unit`.",
            field="contract_ids",
        )


def _common_loss(subjects: list[Subject]) -> str:
    columns = list({label_key(subject.loss): subject.loss for subject in subjects}.values())
    if len(columns) == 1:
        return columns[0]
    named = f"different ones ({listing([repr(name) for name in columns])})" if columns else "none"
    raise InputError(
        "loss_needed",
        f"All contracts are scored against one column of losses, and they name {named}. Give it "
        "in `loss`.",
        field="loss",
    )


def _common_layer(
    spec: ComparisonSpec, subjects: list[Subject]
) -> tuple[CoveredLayer, list[Notice]]:
    layers = {CoveredLayer.of_subject(subject) for subject in subjects}
    if spec.covered_layer or len(layers) < 2:
        return spec.covered_layer or next(iter(layers), CoveredLayer()), []
    message = (
        "The contracts stand in for different layers of the loss, so all are scored against the "
        "whole of it. Give `covered_layer` to choose a layer."
    )
    return CoveredLayer(), [Notice(code="layers_differ", message=message)]
