"""What `prepare` learns of a calibration's rows, for its contract to keep."""

from dataclasses import dataclass

import numpy as np

from tailquote.data.checks.conditions import ConditionSeen
from tailquote.data.dating import Dating
from tailquote.data.merging import ReadColumn
from tailquote.data.timeline import Events, Timeline
from tailquote.records import Floats, Record
from tailquote.specs import CalibrationSpec

# Claims listed from the ground up thin out towards zero, and a listing of large ones is cut off
# where they are thickest. So this many, and this share, lie within the trend's reach of the cut.
_FEWEST_AT_THE_CUT, _SHARE_AT_THE_CUT = 4, 0.1


class ReportingLevels(Record):
    """The smallest loss in the data, restated from each year. Below that, the year may be short."""

    by_year: dict[int, float]
    is_listing: bool
    """Whether the losses crowd against the smallest, as they do above a reporting threshold."""

    @classmethod
    def of(cls, losses: Floats, factors: Floats, years: Floats) -> "ReportingLevels | None":
        """From each row's loss before the trend, its factor, and its year."""
        known = (losses > 0) & ~np.isnan(factors + years)
        if not known.any():
            return None
        losses, factors = losses[known], factors[known]
        distinct, year = np.unique(years[known].astype(np.intp), return_inverse=True)
        levels = np.zeros(len(distinct))
        np.maximum.at(levels, year, losses.min() * factors)
        near = np.count_nonzero(losses < losses.min() * factors.max() / factors.min())
        return cls(
            by_year=dict(zip(distinct.tolist(), levels.tolist(), strict=True)),
            is_listing=bool(near >= max(_FEWEST_AT_THE_CUT, _SHARE_AT_THE_CUT * len(losses))),
        )


@dataclass(frozen=True)
class Origin:
    """Where a sample came from."""

    spec: CalibrationSpec
    timeline: Timeline
    events: Events
    """Those of the sample, in its order."""
    dating: Dating | None
    """Of those events, from the spec's `date` or else from a column that plainly holds dates."""
    columns: list[ReadColumn]
    """With a value for each of those events, after `trend`."""
    ranges: dict[str, tuple[float, float]]
    """The least and greatest value in the rows of each column of numbers or losses."""
    reporting_levels: ReportingLevels | None
    """Only with `trend`."""
    conditions: tuple[ConditionSeen, ...] = ()
    """Those of `pays_when`."""
