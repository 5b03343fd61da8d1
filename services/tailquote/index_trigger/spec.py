"""What a request for an index trigger holds."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator

from tailquote.payout_table import Direction, TableKind, TriggerPayout, oriented
from tailquote.records import (
    Column,
    Confidence,
    LoadingRate,
    NumberColumn,
    NumberColumns,
    Positive,
    Probability,
    Real,
    Record,
)
from tailquote.scorecard import TAIL_SHARE, CoveredLayer
from tailquote.span import FIRST_YEAR, LAST_YEAR
from tailquote.specs import CalibrationSpec
from tailquote.tails import FEWEST_EXCEEDANCES

Weight = Annotated[float, Field(strict=True, ge=1e-3, le=1e3)]


class TriggerFit(CoveredLayer):
    """How to choose a table from the losses."""

    kind: TableKind = "step"
    """`step` pays the amount of the furthest point reached; `linear` interpolates."""
    point_count: Annotated[int, Field(strict=True, ge=1, le=10)] = 3
    """The most points that the table may have."""
    premium_budget: Positive | None = None
    """The most that the technical premium may be, in the contract's basis and the data's unit."""
    objective: Literal["squared_gap", "weighted_gap", "cvar"] = "squared_gap"
    """What to minimise: the squared gap, weighted shortfall and overpayment, or net-loss CVaR."""
    shortfall_weight: Weight = 1
    """Under `weighted_gap`, the cost of paying 1 too little."""
    overpayment_weight: Weight = 1
    """Under `weighted_gap`, the cost of paying 1 too much."""

    @model_validator(mode="after")
    def _weights_have_their_objective(self) -> Self:
        weighted = self.shortfall_weight != 1 or self.overpayment_weight != 1
        if weighted and self.objective != "weighted_gap":
            raise ValueError(
                "`shortfall_weight` and `overpayment_weight` apply only where `objective` is "
                "`weighted_gap`; set that, or remove them"
            )
        return self


class IndexBounds(Record):
    """What the index can be, such as no less than 0 for rain."""

    lower: Real | None = None
    """The least that it can be."""
    upper: Real | None = None
    """The most that it can be."""

    @model_validator(mode="before")
    @classmethod
    def _from_a_pair(cls, given: Any) -> Any:
        if not isinstance(given, list | tuple):
            return given
        if len(given) != 2:
            raise ValueError("give the least and the most, with null for none, as in [0, null]")
        return {"lower": given[0], "upper": given[1]}

    @model_validator(mode="after")
    def _leave_room(self) -> Self:
        lower, upper = self.ends
        if lower >= upper:
            raise ValueError("`lower` must be below `upper`; swap them, or leave one out")
        return self

    @property
    def ends(self) -> tuple[float, float]:
        """Infinite where there is none."""
        lower, upper = self.lower, self.upper
        return -math.inf if lower is None else lower, math.inf if upper is None else upper

    def worst(self, direction: Direction) -> float:
        """The bound on the side that pays."""
        lower, upper = self.ends
        return upper if direction == "above" else lower

    def in_words(self) -> str:
        ends = {"at least": self.lower, "at most": self.upper}
        return " and ".join(f"{word} {end:,.10g}" for word, end in ends.items() if end is not None)


class IndexDetrend(Record):
    """Restates each past index to one year, along a straight line fitted to them all."""

    kind: Literal["linear", "ratio"] = "linear"
    """`linear` adds the line's change since the row's year. `ratio` multiplies by its growth."""
    to: Annotated[int, Field(strict=True, ge=FIRST_YEAR, le=LAST_YEAR)]
    """The year that is priced."""


class IndexTriggerSpec(CalibrationSpec):
    """Prices a table from one index to an amount: a given one, or one fitted to losses."""

    method: Literal["index_trigger"] = "index_trigger"
    index: Annotated[NumberColumns, Field(min_length=1, max_length=1)]
    """One column: what the cover pays on."""
    loss: NumberColumn | None = None
    """For fitting and scoring. The price uses every row that has an index."""
    direction: Direction = "above"
    """Where the index goes as the event worsens: `above` for wind, `below` for pressure."""
    payout: TriggerPayout | None = None
    """The table of a term sheet. Give this or `fit`."""
    fit: TriggerFit | None = None
    """Chooses the table from the losses. Give this or `payout`."""
    covered_layer: CoveredLayer | None = None
    """The layer of loss that a given `payout` is scored against; the whole loss by default."""
    index_law: Annotated[
        Literal["empirical", "fitted", "averaged"], Field(json_schema_extra={"x-start": "averaged"})
    ] = "empirical"
    """`empirical` is the burn. `fitted` adds one tail, so that a point never reached has a price.
    `averaged` weighs tails with an end and without one."""
    bounds: IndexBounds | None = None
    """What the index can be, such as no less than 0 for rain. No tail passes a bound."""
    detrend: IndexDetrend | None = None
    """Restates the index to one year, where it drifts. It needs `date`."""
    threshold: Real | None = None
    """The index beyond which a `fitted` or `averaged` law has its tail, in the index's unit."""
    tail_count: Annotated[int, Field(strict=True, ge=FEWEST_EXCEEDANCES, le=10**7)] | None = None
    """Or how many of the worst rows form that tail. By default, min(rows ÷ 4, 4√rows)."""
    loading: LoadingRate = 0
    """A share of the expected payout: 0.2 adds 20%."""
    confidence: Confidence = 0.9
    """Of the premium's interval."""
    tail_share: Probability = TAIL_SHARE
    """The share of worst rows in a CVaR: the scorecard's, and the `cvar` objective's."""
    period: Column | None = None
    """A column, such as the season, whose rows stay together in cross-validation."""

    @field_validator("payout")
    @classmethod
    def _mild_to_severe(
        cls, payout: TriggerPayout | None, info: ValidationInfo
    ) -> TriggerPayout | None:
        direction = info.data.get("direction")
        if payout and direction:
            payout.check_order(direction)
        return payout

    @model_validator(mode="after")
    def _fields_agree(self) -> Self:
        _ = self.table
        for name in ("fit", "covered_layer", "period"):
            if getattr(self, name) is not None and self.loss is None:
                raise ValueError(f"`{name}` needs `loss`; name that column, or remove `{name}`")
        if self.fit and self.covered_layer:
            raise ValueError(
                "`covered_layer` goes with `payout`; put its `attachment` and `limit` in `fit`"
            )
        tail = [name for name in ("threshold", "tail_count") if getattr(self, name) is not None]
        if len(tail) > 1:
            raise ValueError("`threshold` and `tail_count` each place the tail; give one of them")
        if tail and self.index_law == "empirical":
            raise ValueError(
                f"`{tail[0]}` applies only where `index_law` is `fitted` or `averaged`; set that, "
                "or remove it"
            )
        if self.detrend and not self.date:
            raise ValueError("`detrend` needs `date`; name the column of dates or years")
        return self

    @property
    def table(self) -> TriggerPayout | TriggerFit:
        """The table, or how to choose it."""
        table = self.payout or self.fit
        if table is None or (self.payout and self.fit):
            raise ValueError("give one of `payout` (a table) and `fit` (to choose one from losses)")
        return table

    @property
    def severity_bound(self) -> float:
        """The worst that the index can be, as a severity; infinite where it has no bound."""
        worst = (self.bounds or IndexBounds()).worst(self.direction)
        return float(oriented(worst, self.direction))

    @property
    def layer(self) -> CoveredLayer:
        """The layer of loss that the table is fitted to or scored against."""
        return self.fit or self.covered_layer or CoveredLayer()
