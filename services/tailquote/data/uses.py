"""What a method needs a column to be."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tailquote.data.columns import Cells
from tailquote.records import Bools


@dataclass(frozen=True)
class Use:
    """One column gives a vector; a sequence of columns gives a rows × columns matrix."""

    columns: str | Sequence[str]
    _: KW_ONLY
    optional: bool = False
    """Keep rows where it is missing, as NaN, None or NaT."""

    @property
    def names(self) -> Sequence[str]:
        return [self.columns] if isinstance(self.columns, str) else self.columns

    def read(self, cells: Cells) -> NDArray[Any]:
        raise NotImplementedError

    def missing(self, values: NDArray[Any]) -> Bools:
        missing: Bools = np.isnan(values)
        return missing


class Numbers(Use):
    """Any numbers."""

    def read(self, cells: Cells) -> NDArray[Any]:
        return cells.numbers()


class Losses(Use):
    """Money lost: never negative, and restated by `trend`."""

    def read(self, cells: Cells) -> NDArray[Any]:
        losses = cells.numbers()
        cells.refuse(
            losses < 0,
            "negative_loss",
            "holds negative losses",
            "Net each recovery against its claim, or leave those rows out with `where`.",
        )
        return losses


class Flags(Use):
    """True or false, read as 1.0 or 0.0."""

    def read(self, cells: Cells) -> NDArray[Any]:
        return cells.flags()


class Labels(Use):
    """Names of zones, periods or events, read as text."""

    def read(self, cells: Cells) -> NDArray[Any]:
        return cells.labels()

    def missing(self, values: NDArray[Any]) -> Bools:
        # Every label is a string with something in it.
        return ~values.astype(bool)


class Dates(Use):
    """Dates or years, read as `datetime64[D]`."""

    def read(self, cells: Cells) -> NDArray[Any]:
        return cells.days()


class Times(Use):
    """Instants in UTC, read as `datetime64[us]`. A date with no time stands for its midnight."""

    def read(self, cells: Cells) -> NDArray[Any]:
        return cells.times()
