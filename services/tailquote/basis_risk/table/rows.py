"""The cells of an event table, and refusals that name their row."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tailquote.basis_risk.spec import BasisRiskColumns, BasisRiskSpec
from tailquote.basis_risk.table.columns import MOMENTS
from tailquote.data import Labels, Numbers, Sample, Table, prepare
from tailquote.data.columns import Cells
from tailquote.data.uses import Use
from tailquote.errors import InputError, listing
from tailquote.records import Bools


class _Amounts(Use):
    """Numbers that cannot be negative."""

    def read(self, cells: Cells) -> NDArray[Any]:
        numbers = cells.numbers()
        cells.refuse(
            numbers < 0,
            "negative_value",
            "holds negative values",
            "Correct those cells, or leave those rows out with `where`.",
        )
        return numbers


class _Powers(Use):
    """Raw moments, which are powers of money and so may be larger than any amount."""

    def read(self, cells: Cells) -> NDArray[Any]:
        try:
            return cells.numbers()
        except InputError as error:
            if error.code != "out_of_range" or any(abs(c or 0) > 1e250 for c in cells.values):
                raise
        return cells.values.astype(np.float64)


@dataclass(frozen=True)
class Rows:
    """The rows that have all that they need, by field."""

    sample: Sample
    columns: BasisRiskColumns

    @classmethod
    def read(cls, data: Table, spec: BasisRiskSpec, columns: BasisRiskColumns) -> "Rows":
        names = columns.model_dump(exclude_none=True)
        # A row may give either moments or a law, and any number of the higher moments.
        optional = {"exposure_deviation", "shape_v", *MOMENTS[1:]}
        if columns.exposure_law and (columns.m1 or columns.exposure):
            optional |= {"exposure_law", "shape_u"}
            optional |= {"m1", "exposure"} if spec.exposure_range is None else set()
        kinds: dict[str, type[Use]] = {"event": Labels, "exposure_law": Labels}
        kinds |= dict.fromkeys(("shape_u", "shape_v", "m1"), Numbers)
        kinds |= dict.fromkeys(MOMENTS[1:], _Powers)
        uses = {
            f"columns.{field}": kinds.get(field, _Amounts)(name, optional=field in optional)
            for field, name in names.items()
        }
        return cls(prepare(data, spec, **uses), columns)

    def __len__(self) -> int:
        return self.sample.rows_used

    def __contains__(self, field: str) -> bool:
        return f"columns.{field}" in self.sample

    def __getitem__(self, field: str) -> NDArray[Any]:
        """NaN throughout for a field with no column."""
        return self.sample[f"columns.{field}"] if field in self else np.full(len(self), np.nan)

    def name(self, where: Bools) -> str:
        """`row 4`, or `rows 4, 9`, for a message."""
        rows = self.sample.rows[where].tolist()
        return f"{'rows' if len(rows) > 1 else 'row'} {listing(rows)}"

    def refuse(
        self, bad: Bools, code: str, field: str, problem: Callable[[int], str], remedy: str
    ) -> None:
        """Raises where any row is `bad`, with the `problem` of the first."""
        if not bad.any():
            return
        first = int(np.argmax(bad))
        event = f" (event {self['event'][first][:40]!r})" if "event" in self else ""
        others = bad & (np.arange(len(bad)) > first)
        also = f" Check {self.name(others)} too." if others.any() else ""
        column = getattr(self.columns, field)
        raise InputError(
            code,
            f"In row {self.sample.rows[first]}{event}, {problem(first)}. {remedy}{also}",
            field=f"columns.{field}",
            column=column[0] if isinstance(column, tuple) else column,
            rows=self.sample.rows[bad],
        )
