"""What to bound, and where the table holds it."""

from typing import Annotated, Literal, Self

from pydantic import Field, StrictBool, model_validator

from tailquote.records import (
    Column,
    LoadingRate,
    NonNegative,
    NumberColumn,
    NumberColumns,
    Positive,
    Record,
)
from tailquote.specs import CalibrationSpec, DataSpec

HIGHEST_ORDER = 9
# The pairs of columns that can each describe the damage ratio.
DAMAGE_SOURCES = (("alpha", "beta"), ("damage_mean", "damage_deviation"), ("loss", "deviation"))

Weight = Annotated[float, Field(strict=True, ge=0, le=1e6)]
Order = Annotated[int, Field(strict=True, ge=2, le=HIGHEST_ORDER)]
SummedColumns = Annotated[NumberColumns, Field(min_length=1, max_length=10)]


class BasisRiskPenalty(Record):
    """The cost of a loss that exceeds its payout by x: η(−x)+ + γx+ + a severe part."""

    kind: Literal["linear", "power", "exponential"] = "linear"
    """The severe part, past the critical level d: none, γ(x − d)+ⁿ or γ(exp(κ(x − d)+) − 1)."""
    overpayment_weight: Weight = 1
    """η, the cost of each unit paid above the loss."""
    shortfall_weight: Weight = 1
    """γ, the cost of each unit of loss that is not paid."""
    power: Annotated[int, Field(strict=True, ge=1, le=10)] = 4
    """n, for the `power` penalty."""
    kappa: Positive = 0.2
    """κ, for the `exponential` penalty, per unit of money."""

    @model_validator(mode="after")
    def _something_is_penalised(self) -> Self:
        if not self.overpayment_weight and not self.shortfall_weight:
            raise ValueError(
                "`overpayment_weight` and `shortfall_weight` are both 0; raise one of them"
            )
        return self

    def is_s_convex(self, order: int) -> bool:
        """Whether the severe part is s-convex, as the published bounds assume."""
        return {"linear": True, "power": order <= self.power + 1}.get(self.kind, order == 2)


class BasisRiskColumns(Record):
    """The table's name for each field. One that is left out is looked for under its own name."""

    event: Column | None = None
    """The event's name or number; without one, its row number."""
    rate: NumberColumn | None = None
    """Occurrences a year."""
    alpha: NumberColumn | None = None
    """The first Beta shape of the damage ratio."""
    beta: NumberColumn | None = None
    """The second Beta shape of the damage ratio."""
    damage_mean: NumberColumn | None = None
    """The mean damage ratio, from 0 to 1, in place of the shapes."""
    damage_deviation: NumberColumn | None = None
    """The standard deviation of the damage ratio."""
    loss: NumberColumn | None = None
    """A catastrophe model's mean loss, in money, in place of the shapes."""
    deviation: SummedColumns | None = None
    """Columns that add up to the standard deviation of that loss, in money."""
    exposure: NumberColumn | None = None
    """The mean exposure, in money, in place of `m1`."""
    exposure_deviation: NumberColumn | None = None
    """The standard deviation of the exposure, in money, in place of `m2`."""
    exposure_min: NumberColumn | None = None
    """The least exposure, in money."""
    exposure_max: NumberColumn | None = None
    """The greatest exposure, in money."""
    m1: NumberColumn | None = None
    """E[Y], the mean exposure."""
    m2: NumberColumn | None = None
    """E[Y²], a raw moment of the exposure."""
    m3: NumberColumn | None = None
    """E[Y³]."""
    m4: NumberColumn | None = None
    """E[Y⁴]."""
    m5: NumberColumn | None = None
    """E[Y⁵]."""
    m6: NumberColumn | None = None
    """E[Y⁶]."""
    m7: NumberColumn | None = None
    """E[Y⁷]."""
    m8: NumberColumn | None = None
    """E[Y⁸]."""
    exposure_law: Column | None = None
    """`scaled_beta` or `truncated_pareto`."""
    shape_u: NumberColumn | None = None
    """The first shape of a scaled Beta law, or the exponent of a truncated Pareto law."""
    shape_v: NumberColumn | None = None
    """The second shape of a scaled Beta law."""
    payout: NumberColumn | None = None
    """What the index pays, in money; without it, the mean loss."""
    critical_level: NumberColumn | None = None
    """The shortfall at which the severe part starts, in money; without it, 0.2 × the mean loss."""

    @model_validator(mode="after")
    def _one_source_each(self) -> Self:
        rivals = (DAMAGE_SOURCES, (("m1",), ("exposure",)), (("m2",), ("exposure_deviation",)))
        for sources in rivals:
            used = [[name for name in source if getattr(self, name)] for source in sources]
            given = [f"`{names[0]}`" for names in used if names]
            if len(given) > 1:
                raise ValueError(f"{' and '.join(given)} stand for each other; map one of them")
        if self.deviation and len(set(self.deviation)) < len(self.deviation):
            raise ValueError("`deviation` names a column twice; name each once")
        return self


class BasisRiskSpec(DataSpec):
    """What the analysis and the calibration share."""

    columns: BasisRiskColumns = BasisRiskColumns()
    """Needed only for columns that are not found by name."""
    exposure_range: Annotated[float, Field(strict=True, ge=0, le=1)] | None = None
    """For a table with no range: 0.2 puts the exposure within ±20% of its mean."""
    penalty: BasisRiskPenalty = BasisRiskPenalty()
    """The default is the absolute difference between loss and payout."""
    orders: Annotated[tuple[Order, ...], Field(min_length=1, max_length=20)] | None = None
    """Order s uses s − 1 moments. By default all that the moments allow, or 2 to 6 from laws."""
    beta_unimodal: StrictBool = True
    """False forgets that the damage ratio is Beta, and uses only the moments of the loss."""

    @model_validator(mode="after")
    def _fields_agree(self) -> Self:
        if self.trend:
            raise ValueError(
                "`trend` restates dated losses, and an event table is a model of today's; remove "
                "it, and scale the table itself if need be"
            )
        mapped = self.columns.exposure_min or self.columns.exposure_max
        if mapped and self.exposure_range is not None:
            raise ValueError(
                "`exposure_range` stands for the columns `exposure_min` and `exposure_max`; give "
                "one or the other"
            )
        return self


class BasisRiskBoundsSpec(BasisRiskSpec):
    """Bounds on the basis risk of an event table's payouts."""

    method: Literal["basis_risk_bounds"] = "basis_risk_bounds"
    payout_factor: Annotated[float, Field(strict=True, ge=0, le=1e6)] = 1
    """Multiplies every payout, and no critical level."""


class EventPayoutsSpec(BasisRiskSpec, CalibrationSpec):
    """The payout for each event that has the least worst-case penalty at the highest order."""

    method: Literal["event_payouts"] = "event_payouts"
    loading: LoadingRate = 0
    """The premium is (1 + loading) × the expected payout."""
    premium_budget: NonNegative | None = None
    """The most that the technical premium may be, loading included, in money a year."""
