"""The frozen base of every spec, result and contract, and the field types that they share."""

from typing import Annotated, Any, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    PlainValidator,
    StringConstraints,
    WithJsonSchema,
)

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Bools = NDArray[np.bool_]
Texts = NDArray[np.object_]

# Far above any sum of money, and low enough that its square and cube stay finite.
LARGEST_NUMBER = 1e30


class Record(BaseModel):
    """Immutable data that refuses unknown fields, NaN and infinity."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True
    )

    def replace(self, **changes: Any) -> Self:
        """A validated copy. Unlike `model_copy`, it leaves cached properties behind."""
        fields = {name: getattr(self, name) for name in type(self).model_fields}
        return type(self)(**(fields | changes))

    def __eq__(self, other: object) -> bool:
        # Arrays have no truth value, so compare what would be stored.
        return (
            isinstance(other, Record)
            and type(other) is type(self)
            and self.model_dump() == other.model_dump()
        )

    def __hash__(self) -> int:
        return hash(self.model_dump_json())


NO_SOURCE = ConfigDict(use_attribute_docstrings=False)
"""For a record made at run time: the search for its docstrings takes a tenth of a second."""


def _frozen_floats(value: Any) -> Floats:
    array = np.array(value, dtype=np.float64)
    if not np.isfinite(array).all():
        raise ValueError("every value must be finite")
    array.flags.writeable = False
    return array


FloatArray = Annotated[
    Floats,
    PlainValidator(_frozen_floats),
    PlainSerializer(lambda array: array.tolist()),
    WithJsonSchema({"type": "array", "items": {}}),
]
"""A read-only array inside a record, stored as (nested) JSON lists."""

# Strict, so that `true` or "1,000" in a request is an error and not a number.
Real = Annotated[float, Field(strict=True, ge=-LARGEST_NUMBER, le=LARGEST_NUMBER)]
NonNegative = Annotated[float, Field(strict=True, ge=0, le=LARGEST_NUMBER)]
Positive = Annotated[float, Field(strict=True, gt=0, le=LARGEST_NUMBER)]
Probability = Annotated[float, Field(strict=True, gt=0, lt=1)]
Confidence = Annotated[float, Field(strict=True, ge=0.01, le=0.9999)]
LoadingRate = Annotated[float, Field(strict=True, ge=0, le=100)]

# PostgreSQL stores no NUL, and a control character has no place in a label.
Text = Annotated[str, StringConstraints(max_length=200, pattern=r"^[^\x00-\x1f\x7f]*$")]

Column = Annotated[str, Field(min_length=1, max_length=500, json_schema_extra={"x-column": "any"})]
"""The name of a column. `x-column` tells a form to offer the dataset's columns."""
NumberColumn = Annotated[
    str, Field(min_length=1, max_length=500, json_schema_extra={"x-column": "number"})
]
ONE_OR_MORE = BeforeValidator(lambda names: (names,) if isinstance(names, str) else names)
"""Lets one name stand for a list of one. Bounds on the list's length go before it."""
NumberColumns = Annotated[tuple[NumberColumn, ...], ONE_OR_MORE]
"""A list of columns, or one name for a list of one."""


class Interval(Record):
    """The statistical uncertainty of a figure."""

    lower: float | None
    """Null where the data put no bound on this side."""
    upper: float | None
    """Null where the data put no bound on this side."""
    confidence: float
    method: str


def finite_or_none(value: float) -> float | None:
    """JSON has no infinity: an unbounded figure is null."""
    return float(value) if np.isfinite(value) else None
