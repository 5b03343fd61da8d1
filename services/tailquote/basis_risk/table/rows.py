"""The cells of an event table, and refusals that name their row."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tailquote.basis_risk.spec import BasisRiskColumns, BasisRiskSpec
from tailquote.basis_risk.table.columns import MOMENTS
from tailquote.data import Labels, Sample, Table, prepare
from tailquote.data.columns import Cells
from tailquote.data.uses import Use
from tailquote.errors import InputError, listing
from tailquote.records import Bools

# Added deviations are those of parts that rise and fall together, which is the cautious reading.
_ADDED_UP = (
    "loss",
    "deviation",
    "exposure",
    "exposure_deviation",
    "exposure_min",
    "exposure_max",
    "critical_level",
)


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


class _Money(_Amounts):
    """Amounts that add up over the rows of one event."""

    merging = "sum"


class _Rates(_Amounts):
    """The rows of one event repeat its rate, which counts once."""

    merging = "highest"


class _Signed(Use):
    """Any numbers."""

    def read(self, cells: Cells) -> NDArray[Any]:
        return cells.numbers()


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
        kinds |= dict.fromkeys(("shape_u", "shape_v", "m1"), _Signed) | {"rate": _Rates}
        kinds |= dict.fromkeys(_ADDED_UP, _Money)
        kinds |= dict.fromkeys(MOMENTS[1:], _Powers)
        uses = {
            f"columns.{field}": kinds.get(field, _Amounts)(name, optional=field in optional)
            for field, name in names.items()
        }
        rows = cls(prepare(data, spec, **uses), columns)
        rows._refuse_merged(
            [field for field in names if field not in (*_ADDED_UP, "event", "rate")]
        )
        return rows

    def _refuse_merged(self, fields: list[str]) -> None:
        """Refuses an event of several rows, where these `fields` cannot be added over them."""
        origin = self.sample.origin
        if not (fields and origin and origin.spec.event):
            return
        timeline = origin.timeline
        merged = timeline.rows[timeline.grouping.firsts[timeline.grouping.sizes > 1]]
        self.refuse(
            np.isin(self.sample.rows, merged),
            "repeated_event",
            fields[0],
            lambda _: f"an event has further rows, and `{fields[0]}` cannot be added up over them",
            "Give one row for each event, or describe it by `loss`, `deviation` and `exposure`.",
        )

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
