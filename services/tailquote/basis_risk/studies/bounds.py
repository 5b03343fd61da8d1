"""The analysis `basis_risk_bounds`."""

from math import fsum

from tailquote.basis_risk.assessment import Assessment
from tailquote.basis_risk.figures import bounds_by_order, largest_events
from tailquote.basis_risk.inputs import read_events
from tailquote.basis_risk.notices import bound_notices
from tailquote.basis_risk.result import BasisRiskBoundsResult
from tailquote.basis_risk.spec import BasisRiskBoundsSpec
from tailquote.data import Table
from tailquote.method import Analysis, Progress, no_progress


def basis_risk_bounds(
    data: Table, spec: BasisRiskBoundsSpec, *, progress: Progress = no_progress
) -> Analysis[BasisRiskBoundsResult]:
    """Bounds Σ rate × E[h(S·Y − c)] when only the range and some moments of each Y are known.

    S is a Beta damage ratio, Y the exposure, c the payout and h the penalty. The `s_convex` bounds
    are those of Lefèvre, Loisel and Montesinos (2020); the `sharp` ones are the least and the
    greatest values over all laws of Y.

    >>> table = {"rate": [1], "alpha": [4], "beta": [2], "payout": [2],
    ...          "exposure_min": [0], "exposure_max": [10], "m1": [5]}
    >>> sharp = basis_risk_bounds(table, BasisRiskBoundsSpec()).result.bounds[0].sharp
    >>> round(sharp.lower, 4), round(sharp.upper, 4)
    (1.4084, 3.3361)
    """
    events = read_events(data, spec)
    assessed = Assessment.of(events, spec, events.payout, progress)
    result = BasisRiskBoundsResult(**dict(assessed.result()), events_per_year=fsum(events.rate))
    return Analysis(
        result=result,
        warnings=(*events.warnings, *bound_notices(assessed)),
        figures=(bounds_by_order(result, spec.penalty), largest_events(result, spec.penalty)),
        table=assessed.table(),
    )
