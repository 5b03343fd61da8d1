"""The rows that the covers are fitted to, in an order that does not depend on the file's."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from tailquote.data import Losses, Numbers, Sample, Table, label_key, prepare
from tailquote.data.grouping import Merging
from tailquote.errors import InputError
from tailquote.records import Floats, Ints
from tailquote.ruin.spec import RuinReinsuranceSpec
from tailquote.specs import DataSpec

FEWEST_ROWS = 10
FEWEST_VALUES = 5
# Ranges, as shares of the largest value: of rounding alone, and too narrow to fit a law to.
_ROUNDING = 1e-12
_NARROWEST = 1e-4
# Keeps the square of a claim far from underflow.
_SMALLEST = 1e-100


@dataclass(frozen=True)
class Events:
    """Sorted by index, and then by loss."""

    loss: Floats
    index: Floats
    """One column for each index."""
    rows: Ints

    def __len__(self) -> int:
        return len(self.loss)

    def take(self, positions: Ints) -> "Events":
        return Events(self.loss[positions], self.index[positions], self.rows[positions])

    @classmethod
    def of(cls, sample: Sample) -> "Events":
        loss = sample["loss"]
        index = sample["index"] if "index" in sample else np.empty((len(loss), 0))
        return cls(loss, index, sample.rows).take(np.lexsort((loss, *index.T[::-1])))


def read_sample(
    data: Table,
    spec: DataSpec,
    loss: str,
    index: Sequence[str],
    severe: Mapping[str, Merging] | None = None,
) -> Sample:
    """The usable events. They are enough, and hold a loss. `severe` is as for `Numbers`."""
    numbers = Numbers(index, severe=severe) if index else None
    sample = prepare(data, spec, loss=Losses(loss), index=numbers)
    if sample["loss"].max() < _SMALLEST:
        raise InputError(
            "no_losses",
            f"Every loss in column {loss!r} is zero, so there is no risk of ruin and nothing to "
            "reinsure. Check `loss` and `where`.",
            field="loss",
            column=loss,
        )
    needed = max(FEWEST_ROWS, 3 * len(index))
    if sample.rows_used < needed:
        raise InputError(
            "too_few_rows",
            f"A probability of ruin needs at least {needed} events, and the table gives "
            f"{sample.rows_used}. Supply a longer history, or loosen `where`.",
        )
    return sample


def check(data: Table, spec: RuinReinsuranceSpec) -> Sample:
    """The usable rows, or an error for whatever needs no fit to be known."""
    sample = read_sample(data, spec, spec.loss, spec.index)
    for name, values in zip(spec.index, sample["index"].T, strict=True):
        if np.ptp(values) <= max(_ROUNDING * np.abs(values).max(), _SMALLEST):
            raise InputError(
                "constant_index",
                f"The index {name!r} is constant: it is {values[0]:g} in every row, so it tells "
                "nothing about the loss. Choose another column for `index`.",
                field="index",
                column=name,
            )
    if spec.trend and label_key(spec.loss) in map(label_key, spec.index):
        raise InputError(
            "index_is_loss",
            "`trend` would restate the loss but not the same column as `index`. Restate it in the "
            "file and remove `trend`.",
            field="trend",
        )
    if spec.conditional_mean == "copula":
        check_margins(sample["loss"], sample["index"])
    return sample


def check_margins(loss: Floats, index: Floats) -> None:
    """Refuses a loss or an index that is too nearly constant for a continuous law."""
    for field, values in (("loss", loss), ("index", index)):
        distinct = np.unique(values[values != 0])
        if len(distinct) < FEWEST_VALUES or np.ptp(distinct) < _NARROWEST * np.abs(distinct).max():
            raise InputError(
                "too_few_values",
                f"The copula route fits a continuous law to `{field}`, which needs at least "
                f"{FEWEST_VALUES} values that differ clearly from zero and from each other. "
                "Choose `conditional_mean` isotonic.",
                field=field,
            )
