"""What the excess-layer calibration and its two analyses take."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from tailquote.records import Column, Confidence, NonNegative, NumberColumn, Record
from tailquote.specs import CalibrationSpec, DataSpec, Spec
from tailquote.tails import FEWEST_EXCEEDANCES

MOST_TAIL_COUNTS = 1000
# Simulated losses held at once, and their sum over every tail count studied.
_MOST_HELD = 2_000_000
_MOST_WORK = 300_000_000
_DEEPEST_STUDIED = 300
_SHOWN_COUNTS = (50, 100)

TailCount = Annotated[int, Field(strict=True, ge=FEWEST_EXCEEDANCES, le=10**9)]
Step = Annotated[int, Field(strict=True, ge=1, le=10**9)]
RiskAversion = Annotated[float, Field(strict=True, ge=1, le=10)]
RegionName = Literal["data_tilting", "likelihood_ratio"]
TailModel = Literal["pareto", "gpd"]


class TailFields(Record):
    """What the calibration and the diagnostics share."""

    loss: NumberColumn
    """The column of losses, one row for each claim or event."""
    censored: Column | None = None
    """A column that is true where the loss reached a policy limit."""
    risk_aversion: RiskAversion = 1
    """ρ: the premium integrates P(loss > x) ^ (1 ÷ ρ). At 1 it is the expected payout."""
    confidence: Confidence = 0.9
    """The level of every interval."""


class ExcessLayerSpec(TailFields, CalibrationSpec):
    """Fits the tail of a column of losses, so that any layer can be quoted with an interval."""

    method: Literal["excess_layer"] = "excess_layer"
    tail_count: TailCount | None = None
    """How many of the largest losses form the tail. With no `threshold` either, it is chosen."""
    threshold: NonNegative | None = None
    """Instead of `tail_count`: the amount above which losses form the tail."""
    tail_model: TailModel = "pareto"
    """`pareto` by Hill's estimate, or `gpd` by maximum likelihood."""
    interval: RegionName = "data_tilting"
    """The interval that quotes carry. A `gpd` tail always has its profile likelihood ratio."""

    @model_validator(mode="before")
    @classmethod
    def _default_interval(cls, fields: Any) -> Any:
        if isinstance(fields, dict) and fields.get("tail_model") == "gpd":
            return {"interval": "likelihood_ratio"} | fields
        return fields

    @model_validator(mode="after")
    def _one_threshold(self) -> Self:
        if self.tail_count is not None and self.threshold is not None:
            raise ValueError("`tail_count` and `threshold` each set the tail; give one of them")
        return self


def _check_range(lowest: int, highest: int | None) -> None:
    if highest is not None and lowest > highest:
        raise ValueError("`min_tail_count` must not be above `max_tail_count`")


class TailDiagnosticsSpec(TailFields, DataSpec):
    """Fits the tail at each of a range of thresholds, to help choose one."""

    method: Literal["tail_diagnostics"] = "tail_diagnostics"
    min_tail_count: TailCount = FEWEST_EXCEEDANCES
    """The fewest losses in the tail."""
    max_tail_count: TailCount | None = None
    """The most losses in the tail. By default 500, or enough to show the suggested count."""
    step: Step = 1
    """Between tail counts. A range of more than 1,000 counts is thinned to 300."""

    @model_validator(mode="after")
    def _range_is_usable(self) -> Self:
        _check_range(self.min_tail_count, self.max_tail_count)
        return self


class IntervalCoverageSpec(Spec):
    """Counts how often each interval holds the true premium, on simulated losses."""

    method: Literal["interval_coverage"] = "interval_coverage"
    law: Literal["pareto", "burr"] = "pareto"
    """P(loss > x) is x^(−α) for `pareto`, and (1 + x^(β − α))^(−α ÷ (β − α)) for `burr`."""
    shape: Annotated[float, Field(strict=True, gt=1, le=20)] = 2
    """α, which is 1 ÷ the tail index."""
    second_shape: Annotated[float, Field(strict=True, gt=1, le=40)] | None = None
    """β, for `burr` only; by default 2α. The further above α, the sooner the tail is Pareto."""
    risk_aversion: RiskAversion = 1.2
    """ρ, below `shape`."""
    confidence: Confidence = 0.9
    """The level that each interval claims."""
    sample_size: Annotated[int, Field(strict=True, gt=FEWEST_EXCEEDANCES, le=10**6)] = 1000
    """Losses in each sample."""
    repeats: Annotated[int, Field(strict=True, ge=10, le=20_000)] = 1000
    """How many samples are drawn."""
    min_tail_count: TailCount = 20
    """The fewest losses in the tail."""
    max_tail_count: TailCount = _DEEPEST_STUDIED
    """The most losses in the tail. The default is lowered to stay below `sample_size`."""
    step: Step = 2
    """Between tail counts."""
    statistic_tail_counts: Annotated[tuple[TailCount, ...], Field(max_length=4)] = _SHOWN_COUNTS
    """Where to give the tilting statistic's histogram, and its curve for one sample."""

    @property
    def tail_counts(self) -> range:
        return range(self.min_tail_count, self.max_tail_count + 1, self.step)

    @property
    def deepest(self) -> int:
        """The largest tail count that the study reads."""
        return max(self.tail_counts[-1], *self.statistic_tail_counts, 0)

    @model_validator(mode="before")
    @classmethod
    def _defaults_fit_the_sample(cls, fields: Any) -> Any:
        size = fields.get("sample_size") if isinstance(fields, dict) else None
        if not isinstance(size, int) or not FEWEST_EXCEEDANCES < size <= _DEEPEST_STUDIED:
            return fields
        shown = tuple(count for count in _SHOWN_COUNTS if count < size)
        return {"max_tail_count": size - 1, "statistic_tail_counts": shown} | fields

    @model_validator(mode="after")
    def _study_is_possible(self) -> Self:
        _check_range(self.min_tail_count, self.max_tail_count)
        if len(self.tail_counts) > MOST_TAIL_COUNTS:
            raise ValueError(
                f"`min_tail_count`, `max_tail_count` and `step` give more than "
                f"{MOST_TAIL_COUNTS:,} tail counts; raise `step` or narrow the range"
            )
        if self.risk_aversion > self.shape * (1 - 1e-6):
            raise ValueError("`risk_aversion` must be below `shape`, or the premium is infinite")
        if self.second_shape is not None:
            if self.law != "burr":
                raise ValueError("`second_shape` applies only where `law` is burr")
            if not 0.1 <= self.second_shape - self.shape <= 20:
                raise ValueError("`second_shape` must be from 0.1 to 20 above `shape`")
        if self.deepest >= self.sample_size:
            raise ValueError(
                "`max_tail_count` and `statistic_tail_counts` must be below `sample_size`"
            )
        work = self.repeats * sum(self.tail_counts)
        if self.repeats * self.deepest > _MOST_HELD or work > _MOST_WORK:
            raise ValueError(
                "the study is too large; lower `repeats`, `max_tail_count` or "
                "`statistic_tail_counts`, or raise `step`"
            )
        return self
