"""Reads the rows, and refuses what can be seen to be impossible without a fit."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from tailquote.data import Losses, Numbers, Sample, Table, find_column, prepare
from tailquote.data.grouping import Merging
from tailquote.errors import InputError, Notice, amount, listing
from tailquote.frequency import Frequency
from tailquote.hybrid.formula import ROUNDING
from tailquote.hybrid.spec import HybridCover, HybridDesign, HybridSpec
from tailquote.records import Floats, Ints
from tailquote.specs import DataSpec

LEAST_EXCEEDANCES = 10
EXCEEDANCES_PER_COEFFICIENT = 3
BUDGET_MULTIPLE = 1.5
# A column is constant where its range is below this share of its size.
_CONSTANT = 1e-12
# Columns are collinear where their correlation matrix has an eigenvalue below this.
_COLLINEAR = 1e-10


@dataclass(frozen=True)
class Events:
    """Rows in ascending order of loss, so that nothing depends on their order in the file."""

    loss: Floats
    index: Floats
    """Rows × columns."""
    insured_value: Floats
    """Infinite where the spec names none. No loss is above it."""
    order: Ints
    """Each event's position in `sample`."""
    further_index: Floats
    """Index rows that have no loss."""
    further_insured_value: Floats
    sample: Sample
    """All the events, in the order of the table."""
    warnings: tuple[Notice, ...]

    @property
    def rows(self) -> Ints:
        return self.sample.rows[self.order]

    @property
    def frequency(self) -> Frequency:
        return self.sample.frequency

    def part(self, positions: Ints) -> "Events":
        """Some of the rows, at the frequency of all. The positions must ascend."""
        by_row = ("loss", "index", "insured_value", "order")
        return replace(self, **{name: getattr(self, name)[positions] for name in by_row})


@dataclass(frozen=True)
class Limits:
    """What the losses and the spec fix before any fit. Premiums are per event."""

    threshold: float
    exceedances: int
    capped_premium: float
    """Of min(Y, s), all of it loaded as indemnity."""
    floor_premium: float
    """Of the cover whose index payout is always the threshold."""
    budget: float | None

    def with_room(self, budget: float) -> float:
        """The search stays a hair under its budget, which must not rule out the cheapest cover."""
        return max(budget, self.floor_premium * (1 + ROUNDING / 2))


def read_events(data: Table, spec: HybridDesign, index_data: Table | None = None) -> Events:
    sample = prepare(
        data,
        spec,
        loss=Losses(spec.loss),
        index=Numbers(spec.index, severe=_severe_ends(spec)),
        insured_value=_insured_value(spec),
    )
    index, insured = sample["index"], _insured_values(sample)
    loss = np.minimum(sample["loss"], insured)
    order = np.lexsort((insured, *index.T, loss))
    notices = list(_above_insured_value(sample, insured))
    further, further_insured = index[:0], insured[:0]
    if index_data is not None:
        others, doubts = _further(index_data, spec)
        further, further_insured = others["index_dataset_id"], _insured_values(others)
        notices += doubts
    further_order = np.lexsort((further_insured, *further.T))
    return Events(
        loss=loss[order],
        index=index[order],
        insured_value=insured[order],
        order=order,
        further_index=further[further_order],
        further_insured_value=further_insured[further_order],
        sample=sample,
        warnings=(*sample.warnings, *notices),
    )


def _severe_ends(spec: HybridDesign) -> dict[str, Merging]:
    """Which of an event's rows gives each index column, where `monotone` says."""
    signs = zip(spec.index, spec.signs, strict=True) if isinstance(spec, HybridCover) else ()
    return {name: "highest" if sign > 0 else "lowest" for name, sign in signs if sign}


class _InsuredValues(Losses):
    """Restated by `trend`, as losses are. The rows of an event repeat it, so it is not added."""

    def merging_of(self, column: str) -> Merging:
        return "highest"


def _insured_value(spec: HybridDesign) -> _InsuredValues | None:
    column = spec.insured_value if isinstance(spec, HybridCover) else None
    return _InsuredValues(column) if column else None


def _insured_values(sample: Sample) -> Floats:
    return (
        sample["insured_value"] if "insured_value" in sample else np.full(sample.rows_used, np.inf)
    )


def _above_insured_value(sample: Sample, insured: Floats) -> Iterator[Notice]:
    if rows := sample.rows[sample["loss"] > insured * (1 + ROUNDING)].tolist():
        yield Notice(
            code="loss_above_insured_value",
            message=f"{len(rows):,} of {sample.rows_used:,} losses are above their insured value, "
            f"and were lowered to it (row {listing(rows)}). Check that `insured_value` names the "
            "right column, in the same unit as the loss.",
        )


def _further(table: Table, spec: HybridDesign) -> tuple[Sample, list[Notice]]:
    if not isinstance(spec, HybridSpec) or spec.estimator != "two_step":
        raise InputError(
            "index_data_not_used",
            "Only the `two_step` estimator uses index rows that have no loss. Choose it, or "
            "remove `index_dataset_id`.",
            field="index_dataset_id",
        )
    # Only the events that the cover pays on say anything of its payout.
    conditions = spec.where + spec.pays_when
    where = tuple(one for one in conditions if find_column(table, one.column))
    reading = DataSpec(method=spec.method, where=where)
    sample = prepare(
        table, reading, index_dataset_id=Numbers(spec.index), insured_value=_insured_value(spec)
    )
    notices = []
    if spec.event:
        message = (
            "`event` was not applied to the further index rows. Each of them must be one event."
        )
        notices.append(Notice(code="index_rows_not_filtered", message=message))
    if absent := [repr(one.column) for one in conditions if one not in where]:
        message = (
            f"The further index rows have no column {listing(absent)}, so that part of `where` "
            "or `pays_when` was not applied to them. They must describe the same events as the "
            "losses."
        )
        notices.append(Notice(code="index_rows_not_filtered", message=message))
    if gaps := sample.events - sample.rows_used:
        message = f"{gaps:,} of the further index rows lack a value and were left out."
        notices.append(Notice(code="index_rows_left_out", message=message))
    return sample, notices


def least_exceedances(spec: HybridDesign) -> int:
    return max(LEAST_EXCEEDANCES, EXCEEDANCES_PER_COEFFICIENT * (len(spec.index) + 1))


def find_limits(events: Events, spec: HybridSpec) -> Limits:
    """The threshold and the budget, once the rows are known to support them."""
    loss = events.loss
    threshold = spec.threshold.amount or _quantile(loss, spec.threshold.quantile or 0)
    exceedances = int(np.count_nonzero(loss > threshold))
    _check_threshold(loss, threshold, exceedances, spec)
    _check_index(events.index, spec)

    capped = (1 + spec.indemnity_loading) * float(np.minimum(loss, threshold).mean())
    floor = capped
    if spec.trigger == "loss":
        floor += (spec.index_loading - spec.indemnity_loading) * threshold * exceedances / len(loss)
    count, budget = events.frequency.count, None
    if spec.premium_budget:
        budget = spec.premium_budget / count
    elif not (spec.price_aversion or spec.theta):
        budget = BUDGET_MULTIPLE * capped
    if budget is not None and budget < floor * (1 - ROUNDING) and not spec.theta:
        basis = events.frequency.basis.replace("_", " ")
        raise InputError(
            "budget_too_low",
            f"The budget is {amount(budget * count)} {basis}, and the cheapest cover, which "
            f"never pays more than the threshold, costs {amount(floor * count)} {basis}. Raise "
            "`premium_budget`, or lower `threshold`.",
            field="premium_budget",
        )
    return Limits(threshold, exceedances, capped, floor, budget)


def _quantile(ascending: Floats, level: float) -> float:
    # A position that is whole but for rounding must not put its own loss above the threshold.
    position = round(level * (len(ascending) - 1), 8)
    low, high = ascending[int(position)], ascending[int(np.ceil(position))]
    return float(low + (high - low) * (position % 1))


def _check_threshold(loss: Floats, threshold: float, exceedances: int, spec: HybridSpec) -> None:
    if exceedances < (least := least_exceedances(spec)):
        raise InputError(
            "too_few_exceedances",
            f"Too few exceedances: {exceedances} of {len(loss):,} losses are above the threshold "
            f"of {amount(threshold)}, and the tail needs at least {least}. Lower `threshold`, or "
            "supply more rows.",
            field="threshold",
        )
    if threshold < 1e-30 * loss[-1] or threshold < 1e-100:
        raise InputError(
            "zero_threshold",
            f"The threshold is {amount(threshold)}, which is nothing beside the losses; "
            f"{np.mean(loss == 0):.0%} of them are zero. Raise `threshold`, or give an `amount`.",
            field="threshold",
        )
    if spec.minimum and not 1e-100 * threshold < spec.minimum <= threshold:
        raise InputError(
            "minimum_out_of_range",
            f"The Pareto tail must start near the losses and no higher than the threshold of "
            f"{amount(threshold)}. Change `minimum`, or remove it.",
            field="minimum",
        )
    if spec.maximum_payout and spec.maximum_payout < threshold:
        raise InputError(
            "maximum_below_threshold",
            f"A large loss is never paid less than the threshold of {amount(threshold)}, and "
            f"`maximum_payout` is {amount(spec.maximum_payout)}. Raise it, or lower `threshold`.",
            field="maximum_payout",
        )
    if spec.trigger_level and spec.trigger_level < threshold * (1 - ROUNDING):
        raise InputError(
            "trigger_level_below_threshold",
            f"The index payout is never below the threshold of {amount(threshold)}, so a level "
            f"of {amount(spec.trigger_level)} would fire always. Raise `trigger_level`.",
            field="trigger_level",
        )
    scores_ratio = spec.utility.kind == "identity" and spec.reward_overpayment
    if scores_ratio and spec.trigger == "index" and loss[0] == 0:
        raise InputError(
            "no_maximum",
            "An index trigger can pay on a loss of zero, where payout ÷ loss is infinite, so the "
            "identity utility has no maximum. Set `reward_overpayment` to false.",
            field="reward_overpayment",
        )


def _check_index(index: Floats, spec: HybridSpec) -> None:
    for name, values in zip(spec.index, index.T, strict=True):
        if np.ptp(values) <= max(_CONSTANT * np.abs(values).max(), 1e-100):
            raise InputError(
                "constant_index",
                f"The index {name!r} is constant ({values[0]:g} in every row used), so it says "
                "nothing about the loss. Remove it from `index`, or choose another column.",
                field="index",
                column=name,
            )
    correlation = np.atleast_2d(np.corrcoef(index, rowvar=False))
    for last, name in enumerate(spec.index):
        if np.linalg.eigvalsh(correlation[: last + 1, : last + 1])[0] < _COLLINEAR:
            raise InputError(
                "collinear_index",
                f"The index {name!r} is a linear function of "
                f"{listing([repr(other) for other in spec.index[:last]])}, so their effects "
                "cannot be told apart. Remove it from `index`.",
                field="index",
                column=name,
            )
