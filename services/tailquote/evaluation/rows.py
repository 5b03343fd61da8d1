"""Which rows of a table a stored contract is run on."""

from dataclasses import replace

import numpy as np

from tailquote.contract import Contract, Payouts
from tailquote.data import Selection, Table, prepare
from tailquote.data.columns import Cells, reading_doubts
from tailquote.data.grouping import label_codes
from tailquote.data.trend import trend_factors
from tailquote.errors import InputError, Notice, listing
from tailquote.specs import DataSpec


def select(data: Table, spec: DataSpec) -> tuple[Selection, tuple[Notice, ...]]:
    """The rows that `where` keeps. A trend factor is NaN where the row has no date."""
    sample = prepare(data, DataSpec(method=spec.method, where=spec.where))
    if spec.trend is None:
        return Selection(data, sample.rows), sample.warnings
    factors = trend_factors(data, spec.trend, sample.rows)
    doubts = reading_doubts(data, [spec.trend.date])
    return Selection(data, sample.rows, factors), (*sample.warnings, *doubts)


def trend_not_applied(contract: Contract, spec: DataSpec) -> tuple[Notice, ...]:
    if contract.source and contract.source.detrended:
        message = (
            "The contract was priced on an index restated by `detrend`, and these rows are settled "
            "as they stand. Old years pay as their own climate did, so their loss ratio does not "
            "judge this premium. The calibration's burn by year has them restated."
        )
        return (Notice(code="trend_not_applied", message=message),)
    if spec.trend or not (contract.source and contract.source.trended):
        return ()
    message = (
        "The contract was priced on losses restated by `trend`, and these rows are settled as "
        "they stand. Unless they are in the same money already, old years pay too little beside "
        "the premium and the loss ratio flatters the cover. Give the calibration's `trend`."
    )
    return (Notice(code="trend_not_applied", message=message),)


class RowSieve:
    """Sets aside the rows that lack a value, and remembers which columns lacked one."""

    def __init__(self, part: Selection, spec: DataSpec) -> None:
        self.part, self._all = part, part.rows
        self._columns: list[str] = []
        if spec.trend:
            self.require(spec.trend.date, "trend")

    def require(self, column: str, field: str) -> bool:
        """Drops the rows with no value in a column, and says whether there were any."""
        cells = Cells.of(self.part.table, column, field, self.part.rows)
        missing = label_codes(self.part.table, column, field, self.part.rows) < 0
        if missing.all():
            raise InputError(
                "empty_column",
                f"Column {cells.column!r} has no value in any row that could be used, and "
                f"`{field}` needs one. Supply the values, or use another table.",
                field=field,
                column=cells.column,
            )
        if not missing.any():
            return False
        self.part = self.part.keep(~missing)
        self._columns.append(cells.column)
        return True

    def pay(self, contract: Contract) -> Payouts:
        """The payouts on the rows that are left, once those that cannot be settled are dropped."""
        while True:
            try:
                return contract.pay(self.part)
            except InputError as error:
                lacking = error.column if error.code == "missing_value" else None
                if lacking is None or not self.require(lacking, error.field or "contract"):
                    raise

    def notices(self, consequence: str) -> tuple[Notice, ...]:
        dropped = np.setdiff1d(self._all, self.part.rows, assume_unique=True)
        if not len(dropped):
            return ()
        message = (
            f"{len(dropped):,} of {len(self._all):,} rows lack a value in "
            f"{listing([repr(name) for name in self._columns])} and were left out "
            f"(row{'s' * (len(dropped) > 1)} {listing(dropped.tolist())}). {consequence} If those "
            "rows are unlike the others, the figures are biased."
        )
        return (Notice(code="rows_left_out", message=message),)


def refuse_idle_trend(part: Selection, contract: Contract, paid: Payouts) -> None:
    """For a contract that is not scored: `trend` must at least bear on what it pays."""
    if part.loss_factors is None:
        return
    for factor in (0.0, 1e12):
        probe = replace(part, loss_factors=np.full(part.row_count, factor))
        try:
            if not np.array_equal(contract.pay(probe).amounts, paid.amounts):
                return
        except InputError:
            return
    raise InputError(
        "nothing_to_trend",
        "`trend` restates losses, and this contract neither pays on one nor is scored against "
        "one here. Remove `trend`, or name a `loss`.",
        field="trend",
    )
