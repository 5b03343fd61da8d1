"""Columns of a catastrophe model's table which say that its rows are not equal, real losses."""

from collections.abc import Iterator

import numpy as np

from tailquote.data.columns import Cells, Table, find_column
from tailquote.data.recognising import find_period_weights, find_samples
from tailquote.errors import Notice
from tailquote.records import Floats, Ints

_MEAN = -1
# What Oasis files under its other negative sample ids.
_STATISTICS = {
    -2: "standard deviation",
    -3: "insured value",
    -4: "chance of a loss",
    -5: "largest possible loss",
}
# A weight is written to six decimals, so equal ones can differ in the last.
_ROUNDING_OF_A_WEIGHT = 1.5e-6


def one_statistic(data: Table, rows: Ints) -> Iterator[Notice]:
    """For rows that all hold one statistic of their event's loss, and not a draw of it."""
    for column in find_samples(data, rows):
        ids = Cells.of(data, column, "where", rows).numbers_or_nan()
        if not len(ids) or not (ids == ids[0]).all():
            continue
        kept, lead = float(ids[0]), f"Every row used has {ids[0]:g} in {column!r}"
        if "quantile" in column.casefold():
            yield _not_a_loss(f"{lead}, so it holds that quantile of its event's loss")
        elif kept == _MEAN:
            message = (
                f"{lead}, so each event is priced as costing exactly its mean. That makes a high "
                "layer too cheap. If the table has samples, price those: name the column in the "
                "`sample` of an `event_table`."
            )
            yield Notice(code="mean_losses_only", message=message)
        elif kept in _STATISTICS:
            yield _not_a_loss(f"{lead}, by which Oasis marks an event's {_STATISTICS[int(kept)]}")


def _not_a_loss(finding: str) -> Notice:
    return Notice(
        code="statistic_priced",
        message=f"{finding}. Priced as the loss itself, that gives a wrong mean. Use the model's "
        "samples or its mean losses.",
    )


def unequal_periods(
    data: Table, rows: Ints, losses: Floats | None, rate: str | None
) -> Iterator[Notice]:
    """`rate` is the column that the spec takes as each row's frequency, if any."""
    column = find_period_weights(data)
    if column is None or (rate and find_column(data, rate) == column):
        return
    weights = Cells.of(data, column, "rate", rows).numbers_or_nan()
    known = np.isfinite(weights)
    if not known.any() or np.ptp(weights[known]) <= _ROUNDING_OF_A_WEIGHT:
        return
    effect = ""
    if losses is not None:
        yearly = np.nansum(weights * losses)
        effect = f" Under the weights, the rows used cost {yearly:,.6g} a year, over all samples."
    yield Notice(
        code="period_weights_unused",
        message=f"{column!r} runs from {weights[known].min():g} to {weights[known].max():g}, but "
        f"every period is priced as equally likely.{effect} To use the weights, keep one sample "
        f"with `where`, and name {column!r} as the `rate` of an `event_table` with no `date`.",
    )
