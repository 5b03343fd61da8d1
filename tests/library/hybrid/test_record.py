"""A hybrid that knows its years and events."""

import numpy as np
import pytest
from pytest import approx

from tailquote import Terms, quote
from tailquote.hybrid.examples import simulated_storms
from tests.support.hybrid import FOR_A_BUYER, STORMS, calibrate, codes

RNG = np.random.default_rng(0)
DATA = simulated_storms(200) | {"year": RNG.integers(2001, 2021, 200), "id": np.arange(200)}
FIELDS = STORMS | FOR_A_BUYER | {"date": "year", "first_year": 2000, "last_year": 2020}


@pytest.fixture(scope="module")
def whole():
    return calibrate(DATA, FIELDS)


def test_the_burn_cost_is_that_of_the_real_years(whole):
    paid = whole.contract.pay(DATA).amounts
    by_year = np.bincount(DATA["year"] - 2000, paid)
    price = quote(whole.contract, Terms(aggregate_deductible=6e5))
    assert price.burn_cost == approx(np.maximum(by_year - 6e5, 0).mean())
    assert whole.result.premium == approx(1.1 * by_year.mean())


def test_the_rows_of_an_event_are_one_in_the_price_and_in_settlement(whole):
    halves = {name: np.tile(values, 2) for name, values in DATA.items()}
    halves["loss"] = halves["loss"] / 2
    halves["wind_speed"] = np.append(DATA["wind_speed"] - 15, DATA["wind_speed"])
    halves["value"] = np.full(400, 1e9)
    split = calibrate(halves, FIELDS, event="id", insured_value="value")
    assert split.result.theta == approx(whole.result.theta)
    assert split.result.premium == approx(whole.result.premium)
    paid = split.contract.pay(halves).amounts
    assert paid[:200] + paid[200:] == approx(whole.contract.pay(DATA).amounts)

    # Each row repeats the insured value, which must not double.
    two = {"id": [1, 1], "loss": [1e6, 1e6], "wind_speed": [150, 160], "value": [7e4, 7e4]}
    assert split.contract.pay(two).amounts.sum() == approx(7e4)
    assert "repeated_events" in codes(calibrate(halves, FIELDS))


def test_pays_when_is_priced_as_where_is_and_pays_nothing_outside():
    data = DATA | {"coast": np.where(DATA["id"] % 3, "gulf", "atlantic")}
    gulf = [{"column": "coast", "op": "=", "value": "gulf"}]
    covered, kept = (calibrate(data, FIELDS, **{name: gulf}) for name in ("pays_when", "where"))
    assert covered.result.premium == approx(kept.result.premium)
    paid = covered.contract.pay(data).amounts
    assert ((paid > 0) == (data["coast"] == "gulf")).all()
    assert covered.result.premium == approx(1.1 * paid.sum() / 21)
