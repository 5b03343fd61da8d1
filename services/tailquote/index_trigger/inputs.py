"""The rows that a trigger is priced on, and those of them that it is fitted and scored on."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tailquote.data import Labels, Losses, Numbers, Sample, Table, prepare
from tailquote.data.columns import Cells
from tailquote.errors import InputError, Notice, amount
from tailquote.frequency import Frequency
from tailquote.index_trigger.law.detrending import Detrending
from tailquote.index_trigger.law.index_law import IndexLaw
from tailquote.index_trigger.spec import IndexBounds, IndexTriggerSpec
from tailquote.payout_table import oriented
from tailquote.records import Floats, Ints

FEWEST_ROWS_TO_FIT = 5


@dataclass(frozen=True)
class TriggerHistory:
    severity: Floats
    """Of every row that has an index, as it was. A table is fitted and scored on these."""
    restated: Floats
    """The same after `detrend`. The price rests on these."""
    detrending: Detrending | None
    law: IndexLaw
    frequency: Frequency
    sample: Sample
    scored: Ints
    """Positions in `severity` of the rows with a loss. The next three follow them."""
    loss: Floats
    """The layer of each loss that the cover stands in for."""
    rows: Ints
    periods: NDArray[Any] | None
    warnings: tuple[Notice, ...]


def read_history(data: Table, spec: IndexTriggerSpec) -> TriggerHistory:
    """Raises whatever is wrong with the request and needs no fit to be known."""
    sample = prepare(
        data,
        spec,
        index=Numbers(
            spec.index[0],
            severe="highest" if spec.direction == "above" else "lowest",
            detrended=spec.detrend is not None,
        ),
        loss=Losses(spec.loss, optional=True) if spec.loss else None,
        period=Labels(spec.period, optional=True) if spec.period else None,
    )
    if spec.bounds:
        refuse_outside(spec.bounds, spec.index[0], sample, "Correct those cells, or `bounds`.")
    severity = oriented(sample["index"], spec.direction)
    losses = sample["loss"] if spec.loss else np.full(len(severity), np.nan)
    known = ~np.isnan(losses)
    if spec.period:
        known &= ~Labels(spec.period).missing(sample["period"])
    scored = np.flatnonzero(known)
    covered = spec.layer.of(losses[scored])

    warnings = sample.warnings
    needed = [spec.loss, spec.period, spec.trend and spec.trend.date]
    columns = " or ".join(repr(name) for name in dict.fromkeys(needed) if name)
    fewest = FEWEST_ROWS_TO_FIT if spec.fit else 1
    if spec.loss and len(scored) < fewest:
        raise InputError(
            "too_few_rows",
            f"{len(scored)} rows have an index and lack no value in {columns}, and "
            f"{'a fit' if spec.fit else 'a scorecard'} needs at least {fewest}. Add rows, or "
            "price a given `payout` with no `loss`.",
            field="loss",
            column=spec.loss,
        )
    if spec.fit and not covered.any():
        raise InputError(
            "nothing_to_cover",
            f"No loss is above the attachment of {amount(spec.fit.attachment)}: the largest is "
            f"{amount(losses[scored].max())}. Lower `fit.attachment`, or check `loss`.",
            field="fit",
            column=spec.loss,
        )
    if spec.loss and not known.all():
        message = (
            f"{np.count_nonzero(~known):,} of {len(known):,} rows with an index lack a value in "
            f"{columns}. They count in the price, but not in a fit or the scorecard."
        )
        warnings += (Notice(code="rows_not_scored", message=message),)

    detrending = _detrending(spec, sample)
    restated = oriented(detrending.restated(), spec.direction) if detrending else severity
    return TriggerHistory(
        severity=severity,
        restated=restated,
        detrending=detrending,
        law=IndexLaw.of(restated, spec),
        frequency=sample.frequency,
        sample=sample,
        scored=scored,
        loss=covered,
        rows=sample.rows[scored],
        periods=sample["period"][scored] if spec.period else None,
        warnings=warnings,
    )


def refuse_outside(bounds: IndexBounds, column: str, sample: Sample, remedy: str) -> None:
    """Raises where the sample's `index` is something that it cannot be."""
    (lower, upper), index = bounds.ends, sample["index"]
    Cells(index, sample.rows, column, "index").refuse(
        (index < lower) | (index > upper),
        "index_outside_bounds",
        f"must be {bounds.in_words()}, and is not",
        remedy,
    )


def _detrending(spec: IndexTriggerSpec, sample: Sample) -> Detrending | None:
    dating = sample.origin.dating if sample.origin else None
    if spec.detrend is None or dating is None:
        return None
    if dating.clock != "calendar":
        raise InputError(
            "dates_needed",
            f"Column {dating.column!r} holds a model's periods, which have no trend. Name a "
            "column of dates or calendar years in `date`, or remove `detrend`.",
            field="detrend",
            column=dating.column,
        )
    bounds = spec.bounds or IndexBounds()
    return Detrending.of(spec.detrend, dating.years, sample["index"], bounds, spec.direction)
