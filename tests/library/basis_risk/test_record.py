"""Payouts by event, with `date`, `event` and `pays_when`."""

import numpy as np
import pytest
from pytest import approx

from tailquote import InputError, Terms, quote
from tailquote.basis_risk import EventPayoutsSpec, calibrate_event_payouts

WHOLE = {
    "storm": ["a", "b", "c"],
    "rate": [0.1, 0.05, 0.01],
    "loss": [10.0, 30.0, 80.0],
    "deviation": [4.0, 10.0, 20.0],
    "exposure": [100.0, 150.0, 200.0],
}
UNRATED = {name: values for name, values in WHOLE.items() if name != "rate"}
SPAN = {"date": "year", "first_year": 2001, "last_year": 2010}


def calibrate(data, **fields):
    return calibrate_event_payouts(data, EventPayoutsSpec(exposure_range=0.2, **fields))


def test_an_event_in_two_rows_adds_its_money_and_counts_its_rate_once():
    halves = {name: np.tile(values, 2) for name, values in WHOLE.items()}
    halves |= {name: halves[name] / 2 for name in ("loss", "deviation", "exposure")}
    whole, split = calibrate(WHOLE, columns={"event": "storm"}), calibrate(halves, event="storm")
    assert split.result.premium == approx(whole.result.premium)
    assert split.contract.pay(halves).amounts.sum() == approx(whole.contract.rule.payouts.sum())
    record = split.contract.record
    assert (record.ids.tolist(), record.rates.tolist()) == (WHOLE["storm"], WHOLE["rate"])


def test_rows_whose_damage_ratios_cannot_be_added_are_refused():
    data = {"storm": ["a", "b", "b"], "rate": [0.1] * 3, "exposure": [9.0] * 3}
    with pytest.raises(InputError, match=r"row 2.*`alpha` cannot be added"):
        calibrate(data | {"alpha": [1, 2, 3], "beta": [4, 4, 4]}, event="storm")


def test_a_dated_table_has_the_burn_of_its_years():
    fitted = calibrate(UNRATED | {"year": [2002, 2009, 2009]}, event="storm", **SPAN)
    first, second, third = fitted.contract.rule.payouts
    assert fitted.result.premium == approx((first + second + third) / 10)
    price = quote(fitted.contract, Terms(aggregate_deductible=third))
    assert price.burn_cost == approx(second / 10)


def test_rates_and_dates_are_refused_together():
    with pytest.raises(InputError, match="each set the frequency"):
        calibrate(WHOLE | {"year": [2002, 2009, 2009]}, **SPAN)


def test_an_event_that_fails_pays_when_is_neither_priced_nor_paid():
    data = WHOLE | {"category": [2, 4, 5]}
    major = [{"column": "category", "op": ">=", "value": 3}]
    fitted = calibrate(data, columns={"event": "storm"}, pays_when=major)
    paid = fitted.contract.pay(data).amounts
    assert paid[0] == 0 < paid[1]
    assert quote(fitted.contract).premium == approx(paid @ WHOLE["rate"])
