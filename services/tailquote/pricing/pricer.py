"""Applies terms to a contract. It never refits."""

import numpy as np

from tailquote.contract import Contract
from tailquote.errors import InputError
from tailquote.frequency import Frequency
from tailquote.layer import Layer
from tailquote.pricing.price import BreakdownLine, Price
from tailquote.pricing.terms import Terms
from tailquote.records import Interval, finite_or_none
from tailquote.uncertainty import Scenario


def quote(contract: Contract, terms: Terms | None = None) -> Price:
    """The price of `terms` on `contract`."""
    terms = terms or Terms()
    contract = contract.insuring(terms.sums_insured)
    annual = terms.aggregate_deductible or terms.aggregate_limit or terms.reinstatements is not None
    if annual or terms.principle.kind != "contract":
        raise InputError("not_supported", "Annual terms and principles cannot be priced yet.")
    attachment = contract.default_attachment if terms.attachment is None else terms.attachment
    layer = Layer(attachment, terms.limit or np.inf)
    frequency = contract.frequency
    if terms.events_per_year:
        frequency = Frequency(
            basis="per_year", events_per_year=terms.events_per_year, dispersion=frequency.dispersion
        )
    scale = frequency.count * terms.share

    def technical(scenario: Scenario | None) -> float | None:
        if scenario is None:
            return None
        per_event = contract.loading.premium(scenario.law, layer)
        return finite_or_none(scale * scenario.frequency_factor * per_event)

    expected, loaded = scale * layer.mean(contract.law), technical(Scenario(contract.law))
    if loaded is None:
        raise InputError("infinite_premium", "This layer has no finite price. Give a `limit`.")
    warnings = [*contract.warnings, *contract.cautions(layer, frequency, own_loading=True)]
    interval = None
    if region := contract.uncertainty:
        ends = region.extremes(contract.law, contract.loading, layer, frequency)
        warnings += ends.warnings
        interval = Interval(
            lower=technical(ends.lower),
            upper=technical(ends.upper),
            confidence=region.confidence,
            method=region.method,
        )
    premium = max(loaded / (1 - terms.expense_ratio - terms.brokerage), terms.minimum_premium)
    return Price(
        basis=frequency.basis,
        attachment=attachment,
        expected_payout=expected,
        technical_premium=loaded,
        premium=premium,
        payable=None,
        breakdown=(
            BreakdownLine(name="expected_payout", amount=expected),
            BreakdownLine(name="loadings", amount=premium - expected),
        ),
        interval=interval,
        rate_on_line=premium / (terms.share * terms.limit) if terms.limit else None,
        attachment_probability=float(contract.law.survival(attachment)),
        exhaustion_probability=contract.law.reaching(layer.top) if terms.limit else None,
        burn_cost=scale * layer.mean(contract.history) if contract.history else None,
        return_periods=(),
        warnings=tuple(warnings),
    )
