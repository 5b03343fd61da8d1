"""Bounds on basis risk. Totals are Σ rate × expected penalty, and so are yearly."""

from typing import Literal

from tailquote.basis_risk.spec import BasisRiskColumns
from tailquote.frequency import Basis
from tailquote.records import Record
from tailquote.specs import DataResult


class BasisRiskRange(Record):
    lower: float
    upper: float


class BasisRiskOrder(Record):
    """What order − 1 moments of each exposure say."""

    order: int
    sharp: BasisRiskRange
    """The least and the greatest basis risk that any exposure laws with these moments give."""
    gap: BasisRiskRange
    """How far each sharp bound is from the basis risk of the laws found for it."""
    s_convex: BasisRiskRange
    """The published bounds."""
    s_convex_guaranteed: bool
    """False where the severe part is not s-convex, so that the published figures can fail."""


class BasisRiskExtreme(Record):
    """One event's sharp bound at the highest order, the law that attains it, and its proof."""

    bound: float
    """The expected penalty of one occurrence."""
    gap: float
    """How far the law's expected penalty is from the bound."""
    values: tuple[float, ...]
    """The law's atoms, in money."""
    probabilities: tuple[float, ...]
    certificate: tuple[float, ...] | None
    """Coefficients of 1, u, u², … for u = (y − low) ÷ (high − low). The polynomial lies above the
    expected penalty (below it, in the best case) and its mean is the bound. Null where the moments
    leave one law."""


class BasisRiskEvent(Record):
    event: str
    row: int
    """Counted from 1."""
    rate: float
    mean_loss: float
    payout: float
    critical_level: float
    contribution: float
    """Rate × the worst-case bound."""
    share: float
    """Of the sharp upper bound at the highest order."""
    law_of: Literal["exposure", "loss"]
    """The loss where `beta_unimodal` is false."""
    low: float
    """The least value that the law may take."""
    high: float
    """The greatest value that the law may take."""
    worst_case: BasisRiskExtreme
    best_case: BasisRiskExtreme


class BasisRiskResult(DataResult):
    """What the analysis and the calibration share."""

    bounds: tuple[BasisRiskOrder, ...]
    expected: float | None
    """The basis risk under the table's exposure laws; null unless every event has one."""
    expected_loss: float
    expected_payout: float
    largest_events: tuple[BasisRiskEvent, ...]
    """Those that add most to the sharp upper bound at the highest order."""
    columns: BasisRiskColumns
    """The columns that were read."""


class BasisRiskBoundsResult(BasisRiskResult):
    """How far the payouts can be from the losses, in a year."""

    events_per_year: float


class EventPayoutsResult(BasisRiskResult):
    """The chosen payouts, beside paying each event's mean loss. Totals are in the `basis`."""

    basis: Basis
    events_per_year: float | None
    order: int
    """The order whose sharp upper bound the payouts minimise."""
    premium: float
    """(1 + loading) × the expected payout."""
    premium_per_event: float
    mean_loss_bounds: tuple[BasisRiskOrder, ...]
    mean_loss_premium: float
    worst_case_reduction: float | None
    """The share by which the sharp upper bound is below that of paying the mean loss; it can be
    negative under a budget. Null where that bound is 0."""
    budget_binds: bool
    budget_value: float
    """The fall in the worst case for one more unit of `premium_budget`."""
    optimality_gap: float
    """The most by which other payouts within the budget could lower the worst case."""
