"""The rows that the covers are fitted to, in an order that does not depend on the file's."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tailquote.data import Losses, Numbers, Sample, Table, prepare
from tailquote.errors import InputError
from tailquote.records import Floats, Ints
from tailquote.specs import DataSpec

FEWEST_ROWS = 10
# Keeps the square of a claim far from underflow.
_SMALLEST_LOSS = 1e-100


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


def read_sample(data: Table, spec: DataSpec, loss: str, index: Sequence[str]) -> Sample:
    """The usable rows. They are enough, and hold a loss."""
    sample = prepare(data, spec, loss=Losses(loss), index=Numbers(index) if index else None)
    if sample["loss"].max() < _SMALLEST_LOSS:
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
