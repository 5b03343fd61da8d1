"""From the index to the estimate of the loss that an index cover pays on."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from tailquote.records import FloatArray, Floats, Record


class RuinSchedule(Record):
    """Straight lines between points, and level beyond the first and the last."""

    kind: Literal["schedule"] = "schedule"
    index: FloatArray
    """Ascending."""
    estimates: FloatArray

    def __call__(self, index: Floats) -> Floats:
        return np.asarray(np.interp(index[:, 0], self.index, self.estimates))

    def outside(self, index: Floats) -> int:
        """How many rows lie beyond the values that were fitted."""
        return int(np.count_nonzero((index < self.index[0]) | (index > self.index[-1])))


class RuinLine(Record):
    """intercept + Σ slope × index."""

    kind: Literal["linear"] = "linear"
    intercept: float
    slopes: FloatArray
    lowest: FloatArray
    """Each index's least value in the calibration."""
    highest: FloatArray

    def __call__(self, index: Floats) -> Floats:
        return np.asarray(self.intercept + index @ self.slopes)

    def outside(self, index: Floats) -> int:
        """How many rows lie beyond the values that were fitted."""
        return int(((index < self.lowest) | (index > self.highest)).any(axis=1).sum())


LossEstimate = Annotated[RuinSchedule | RuinLine, Field(discriminator="kind")]
