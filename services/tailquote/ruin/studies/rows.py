"""The events that a simulation resamples, read as the contract's calibration read them."""

import numpy as np

from tailquote.contract import Contract
from tailquote.data import Sample, Table, find_column
from tailquote.errors import InputError
from tailquote.records import Floats
from tailquote.ruin.contract import RuinReinsuranceContract
from tailquote.ruin.inputs import Events, read_sample
from tailquote.ruin.position import Parts
from tailquote.ruin.spec import RuinSimulationSpec
from tailquote.specs import CalibrationSpec, DataSpec


def ruin_contract(contract: Contract) -> RuinReinsuranceContract:
    if not isinstance(contract, RuinReinsuranceContract):
        raise InputError(
            "wrong_contract",
            f"`ruin_simulation` needs a `ruin_reinsurance` contract, which holds the insurer's "
            f"loading and reserve, and this one is from `{contract.method}`. Calibrate "
            "`ruin_reinsurance` and give its `contract_id`.",
            field="contract_id",
        )
    return contract


def check(contract: Contract, data: Table, spec: RuinSimulationSpec) -> Sample:
    """The events that the contract covers."""
    contract = ruin_contract(contract)
    rule = contract.rule
    # Reading the index even for an indemnity cover leaves out the rows that the calibration did.
    held = all(find_column(data, name) for name in rule.index)
    index = rule.index if held or rule.estimate else ()
    severe = rule.scope.merging if rule.scope else None
    return read_sample(data, _selection(contract), rule.loss, index, severe)


def with_uncovered(
    contract: RuinReinsuranceContract, data: Table, covered: Events, parts: Parts
) -> tuple[Floats, Parts]:
    """The loss and the payouts of every event, those that fail `pays_when` included."""
    scope = contract.rule.scope
    if scope is None or not scope.pays_when:
        return covered.loss, parts
    whole = read_sample(data, _selection(contract).replace(pays_when=()), contract.rule.loss, ())
    firsts = covered.rows
    if whole.origin:
        # An event's first covered row need not be its first row.
        timeline = whole.origin.timeline
        firsts = timeline.covered.rows[timeline.grouping.events[timeline.rows.searchsorted(firsts)]]
    order = np.argsort(whole.rows)
    places = order[whole.rows[order].searchsorted(firsts)]
    on_index, indemnity = np.zeros((2, whole.rows_used))
    on_index[places], indemnity[places] = parts.index, parts.indemnity
    return whole["loss"], Parts(on_index, indemnity)


def _selection(contract: RuinReinsuranceContract) -> DataSpec:
    insurer, scope = contract.insurer, contract.rule.scope
    rows = DataSpec(method="ruin_simulation", where=insurer.where, trend=insurer.trend)
    if scope is None:
        return rows
    return CalibrationSpec(
        **dict(rows),
        date=scope.date,
        event=scope.event,
        pays_when=scope.pays_when,
        first_year=insurer.first_year,
        last_year=insurer.last_year,
        start_month=insurer.start_month,
        years=insurer.years,
        one_per_period=contract.frequency.basis == "per_period",
    )
