"""An uncertainty that is a set of weighted scenarios, against pricing every one of them."""

import numpy as np
import pytest
from pytest import approx

from tailquote.laws import DiscreteLaw
from tailquote.uncertainty import DiscreteScenarios
from tests.support.pricing import contract_of, price

RNG = np.random.default_rng(3)
LOSSES = np.round(10 * RNG.pareto(1.5, 60))
MASSES = RNG.poisson(1, (200, 60)) / 60
WEIGHTS = RNG.random(200)
SCENARIOS = DiscreteScenarios(confidence=0.9, values=LOSSES, masses=MASSES, weights=WEIGHTS)


def ends_and_quantiles(rate, years, **terms):
    contract = contract_of(DiscreteLaw.of(LOSSES), rate, years=years, uncertainty=SCENARIOS)
    interval = price(contract, **terms).interval
    each = [
        price(contract_of(DiscreteLaw.of(LOSSES, row), rate * (row.sum() if years else 1)), **terms)
        for row in MASSES
    ]
    premiums = [one.technical_premium for one in each]
    right = np.quantile(premiums, [0.05, 0.95], weights=WEIGHTS, method="inverted_cdf")
    return [interval.lower, interval.upper], right


@pytest.mark.parametrize("years", [20, None])
def test_the_ends_are_the_weighted_quantiles_of_the_prices(years):
    ends, right = ends_and_quantiles(3, years, attachment=5, limit=30)
    assert ends == approx(right, rel=1e-12)


@pytest.mark.parametrize(
    "terms", [{"reinstatements": [1]}, {"aggregate_deductible": 20, "aggregate_limit": 60}]
)
def test_under_annual_terms_they_are_close_to_them(terms):
    ends, right = ends_and_quantiles(3, 20, attachment=5, limit=30, **terms)
    assert ends == approx(right, abs=0.08 * np.ptp(right))
