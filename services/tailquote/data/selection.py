"""Some rows of a table, which keep the numbers that the whole table gives them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from tailquote.data.columns import Cells, Table, reading_doubts, row_count, times_of
from tailquote.errors import Notice
from tailquote.records import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Selection(Mapping[str, ArrayLike]):
    """Some rows of a table, for a rule to settle.

    `observe` names them as the whole table does, and restates each column that it reads as losses.
    """

    table: Table
    rows: Ints
    """Ascending, counted from 1."""
    loss_factors: Floats | None = None
    ranges: Mapping[str, tuple[float, float]] | None = None
    """The calibration's, by which `observe` tells a code for a missing value from a reading."""

    @classmethod
    def of(cls, data: Table) -> "Selection":
        """Every row of a table. A selection stays as it is."""
        return data if isinstance(data, Selection) else cls(data, np.arange(1, row_count(data) + 1))

    def keep(self, wanted: Bools) -> "Selection":
        factors = None if self.loss_factors is None else self.loss_factors[wanted]
        return replace(self, rows=self.rows[wanted], loss_factors=factors)

    @property
    def row_count(self) -> int:
        return len(self.rows)

    def doubts(self, name: str) -> list[Notice]:
        return reading_doubts(self.table, [name])

    def times(self, name: str) -> NDArray[np.datetime64] | None:
        times = times_of(self.table, name)
        return None if times is None else times[self.rows - 1]

    def __getitem__(self, name: str) -> ArrayLike:
        return Cells.of(self.table, name, name, self.rows).values

    def __iter__(self) -> Iterator[str]:
        return iter(self.table)

    def __len__(self) -> int:
        return len(self.table)
