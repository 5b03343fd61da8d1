"""What to design, and what to simulate."""

from typing import Annotated, Literal, Self, get_args

from pydantic import Field, model_validator

from tailquote.data import label_key
from tailquote.records import Confidence, NonNegative, NumberColumn, NumberColumns, Probability
from tailquote.specs import CalibrationSpec, Spec

CoverName = Literal["none", "indemnity", "index", "derivative", "blended"]
COVERS: tuple[CoverName, ...] = get_args(CoverName)
ON_INDEX: tuple[CoverName, ...] = ("index", "derivative", "blended")
CriterionName = Literal["diffusion", "lundberg"]

_Loading = Annotated[float, Field(strict=True, ge=0, le=100)]
_LEAST_LOADING = 1e-4


class RuinReinsuranceSpec(CalibrationSpec):
    """The reinsurance, on the loss or on an index, that makes ruin least likely."""

    method: Literal["ruin_reinsurance"] = "ruin_reinsurance"
    loss: NumberColumn
    """The insurer's claim from each event, zero included; with `one_per_period`, the period's."""
    index: Annotated[NumberColumns, Field(min_length=1, max_length=20)]
    """What the index cover follows, such as the industry loss. Only `linear` takes several."""
    own_loading: _Loading = Field(examples=[0.15])
    """What the insurer earns above its expected claims: 0.15 is 15%."""
    indemnity_loading: _Loading = Field(examples=[0.4])
    """What indemnity cover costs above its expected payout; above `own_loading`."""
    index_loading: _Loading = Field(examples=[0.2])
    """What index cover costs above its expected payout; above `own_loading`."""
    reserve: NonNegative | None = None
    """The insurer's capital, in the data's unit. By default, what it needs with no cover."""
    conditional_mean: Literal["isotonic", "linear", "copula"] = "isotonic"
    """How the loss is estimated from the index."""
    criterion: CriterionName = "diffusion"
    """The rate that the covers maximise. `lundberg` is the safer one where claims are large.

    With `one_per_period` it is always `lundberg`, the adjustment coefficient of a period.
    """
    cover: CoverName = "index"
    """Which cover becomes the contract."""
    target_ruin_probability: Probability = 0.005
    """The probability of ever being ruined for which each cover's reserve is worked out."""
    confidence: Confidence = 0.9
    """Of every interval, and so of a conclusive recommendation."""
    resamples: Annotated[int, Field(strict=True, ge=100, le=10_000)] = 500
    """Bootstrap resamples of the cross-validated rates."""

    @property
    def criterion_used(self) -> CriterionName:
        """A few skewed years are too far from normal for the diffusion approximation."""
        return "lundberg" if self.one_per_period else self.criterion

    @model_validator(mode="after")
    def _loadings_in_order(self) -> Self:
        if self.own_loading < _LEAST_LOADING:
            raise ValueError(
                f"`own_loading` must be at least {_LEAST_LOADING}: an insurer that earns no "
                "margin is certain to be ruined, whatever it buys"
            )
        for field in ("indemnity_loading", "index_loading"):
            if getattr(self, field) <= self.own_loading * (1 + 1e-9):
                raise ValueError(
                    f"`{field}` ({getattr(self, field):g}) must be above `own_loading` "
                    f"({self.own_loading:g}), or the insurer could cede everything for a sure "
                    f"profit; raise `{field}` or lower `own_loading`"
                )
        return self

    @model_validator(mode="after")
    def _index_suits_the_estimate(self) -> Self:
        if len({label_key(name) for name in self.index}) < len(self.index):
            raise ValueError("`index` names a column twice; name each once")
        if len(self.index) > 1 and self.conditional_mean != "linear":
            raise ValueError(
                f"`conditional_mean` {self.conditional_mean} takes one `index` column; give one, "
                "or choose linear"
            )
        return self


class RuinSimulationSpec(Spec):
    """The surplus under a `ruin_reinsurance` contract, claim by claim or period by period."""

    method: Literal["ruin_simulation"] = "ruin_simulation"
    reserve: NonNegative | None = None
    """In the data's unit; by default the calibration's."""
    horizons: Annotated[
        tuple[Annotated[float, Field(strict=True, ge=1e-3, le=1e9)], ...], Field(max_length=10)
    ] = (1, 10, 100)
    """In years or periods; in expected events if the contract has neither. For ever is added."""
    claims: Literal["resampled", "exponential"] = "resampled"
    """`exponential` checks the simulation: such claims, with no cover, have an exact answer."""
    repeats: Annotated[int, Field(strict=True, ge=100, le=1_000_000)] = 2000
    """Paths simulated for each horizon."""
