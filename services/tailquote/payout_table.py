"""A table from an index to an amount, as a request states it and as it is paid.

Inside the library a table is a function of severity: the index, with its sign turned where the
`direction` is `below`, so that more is always worse.
"""

from itertools import pairwise
from typing import Annotated, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from pydantic import Field, field_validator

from tailquote.records import FloatArray, Floats, Real, Record

Direction = Literal["above", "below"]
TableKind = Literal["step", "linear"]

# Between points closer than this, the slope of a linear table could overflow.
_NO_DISTANCE = 1e-150


class TriggerPayout(Record):
    """A table from the index to an amount."""

    kind: TableKind = "step"
    """`step` pays the amount of the furthest point reached; `linear` interpolates."""
    points: Annotated[tuple[tuple[Real, Real], ...], Field(min_length=1, max_length=100)]
    """Pairs of index and amount, from the mildest event to the most severe."""

    @field_validator("points")
    @classmethod
    def _amounts_are_paid(
        cls, points: tuple[tuple[float, float], ...]
    ) -> tuple[tuple[float, float], ...]:
        for number, (index, amount) in enumerate(points, 1):
            if amount < 0:
                raise ValueError(
                    f"point {number} of `points` (index {index:.12g}) has the negative amount "
                    f"{amount:.12g}; give 0 or more"
                )
        return points

    def check_order(self, direction: Direction) -> None:
        """Raises `ValueError`, for a spec's validator, unless points go from mild to severe."""
        for number, ((before, _), (after, _)) in enumerate(pairwise(self.points), 1):
            pair = f"points {number} and {number + 1} of `payout.points`"
            if abs(after - before) < _NO_DISTANCE:
                raise ValueError(f"{pair} repeat the index {after:.12g}; give each index once")
            if (after > before) != (direction == "above"):
                raise ValueError(
                    f"{pair} (index {before:.12g}, then {after:.12g}) are out of order: points "
                    f"go from mild to severe, so under `direction` `{direction}` the index must "
                    f"{'rise' if direction == 'above' else 'fall'}; sort them, or change "
                    "`direction`"
                )

    def clauses(self, index: str, direction: Direction) -> list[str]:
        """How to read the table, for a term sheet that calls the index `index`."""
        (first, _), (last, _) = self.points[0], self.points[-1]
        milder = "below" if direction == "above" else "above"
        clauses = [f"Nothing is paid where {index} is {milder} {first:,.10g}."]
        if len(self.points) > 1:
            clauses.append(
                "The payout is the amount of the furthest point reached, the point itself included."
                if self.kind == "step"
                else "Between two points, the payout follows the straight line that joins them."
            )
        return [
            *clauses,
            f"At {last:,.10g} or {direction}, the payout is the last amount in the table.",
            "The payout does not depend on the loss suffered.",
        ]


def oriented(values: ArrayLike, direction: Direction) -> Floats:
    """Index to severity, or back."""
    numbers = np.asarray(values, dtype=np.float64)
    return numbers if direction == "above" else 0.0 - numbers


class Ramps(NamedTuple):
    """Functions that climb from 0 at `starts` to 1 at `ends`; a jump where the two are equal.

    A table is the sum of its ramps, each times the rise in the amount at its point.
    """

    starts: Floats
    ends: Floats

    @classmethod
    def of(cls, kind: TableKind, levels: Floats) -> "Ramps":
        """The ramps of one table, or of one table a row."""
        if kind == "step":
            return cls(levels, levels)
        return cls(np.concatenate([levels[..., :1], levels[..., :-1]], axis=-1), levels)


class TriggerSchedule(Record):
    """Amounts at ascending severities.

    >>> table = TriggerSchedule(kind="linear", levels=[100, 120], amounts=[10, 50])
    >>> table.pay(np.array([99.0, 100.0, 110.0, 150.0])).tolist()
    [0.0, 10.0, 30.0, 50.0]
    """

    kind: TableKind
    levels: FloatArray
    amounts: FloatArray

    @classmethod
    def of(cls, payout: TriggerPayout, direction: Direction) -> "TriggerSchedule":
        indices, amounts = np.array(payout.points).T
        return cls(kind=payout.kind, levels=oriented(indices, direction), amounts=amounts)

    def as_payout(self, direction: Direction) -> TriggerPayout:
        indices = oriented(self.levels, direction).tolist()
        points = tuple(zip(indices, self.amounts.tolist(), strict=True))
        return TriggerPayout(kind=self.kind, points=points)

    @property
    def ramps(self) -> Ramps:
        return Ramps.of(self.kind, self.levels)

    @property
    def rises(self) -> Floats:
        return np.diff(self.amounts, prepend=0.0)

    def most_up_to(self, bound: float) -> float:
        """The most that any severity up to `bound` is paid."""
        return float(self.pay(np.minimum(self.levels, bound)).max())

    def pay(self, severity: Floats) -> Floats:
        if self.kind == "linear":
            return np.asarray(np.interp(severity, self.levels, self.amounts, left=0.0))
        reached = np.searchsorted(self.levels, severity, side="right")
        return np.asarray(np.append(0.0, self.amounts)[reached])
