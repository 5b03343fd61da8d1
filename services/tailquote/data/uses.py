"""What a method needs a column to be."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from tailquote.data.columns import Cells
from tailquote.data.grouping import Merging
from tailquote.records import Bools


@dataclass(frozen=True)
class Use:
    """One column gives a vector; a sequence of columns gives a rows × columns matrix."""

    columns: str | Sequence[str]
    _: KW_ONLY
    optional: bool = False
    """Keep rows where it is missing, as NaN, None or NaT."""
    merging: ClassVar[Merging | None] = "first"
    """How the rows of one event give its value."""

    def merging_of(self, column: str) -> Merging | None:
        return self.merging

    @property
    def names(self) -> Sequence[str]:
        return [self.columns] if isinstance(self.columns, str) else self.columns

    def read(self, cells: Cells) -> NDArray[Any]:
        raise NotImplementedError

    def missing(self, values: NDArray[Any]) -> Bools:
        missing: Bools = np.isnan(values)
        return missing


@dataclass(frozen=True, kw_only=True)
class Numbers(Use):
    """Any numbers, such as an index. An event takes the most severe of its rows'."""

    severe: Merging | Mapping[str, Merging] | None = None
    """`highest` or `lowest`, for all columns or by name. By default, where losses are larger."""
    detrended: bool = False
    """The method restates it, so a drift over the years is no cause for a warning."""

    def merging_of(self, column: str) -> Merging | None:
        return self.severe.get(column) if isinstance(self.severe, Mapping) else self.severe

    def read(self, cells: Cells) -> NDArray[Any]:
        return cells.numbers()


class Rates(Use):
    """Events a year. The rows of one event repeat its rate, which counts once."""

    merging = "highest"

    def read(self, cells: Cells) -> NDArray[Any]:
        return cells.numbers()


class Losses(Use):
    """Money lost: never negative, and restated by `trend`."""

    merging = "sum"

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
    """True or false, read as 1.0 or 0.0. It holds of an event if of any of its rows."""

    merging = "highest"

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
