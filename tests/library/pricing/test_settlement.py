"""Recoveries on a list of events."""

import numpy as np
import pytest
from pytest import approx

from tailquote import InputError, Terms, quote, settle
from tailquote.contract import Payouts
from tailquote.pricing import recover
from tests.support.pricing import DANISH_TAIL, contract_of

YEARLY = contract_of(DANISH_TAIL, 3)
ONE_REINSTATEMENT = Terms(attachment=20, limit=30, reinstatements=[1])


def test_events_of_one_year_share_its_limits():
    paid = settle(YEARLY, ONE_REINSTATEMENT, {"loss": [83.7, 100, 52.4]})
    assert paid.payouts.tolist() == [30, 30, 0]
    assert paid.reinstatement_shares.tolist() == [1, 0, 0]


def test_each_year_has_its_own_limits_wherever_its_rows_stand():
    losses = {"loss": [90, 35, 90, 90, 90, 90]}
    paid = settle(YEARLY, ONE_REINSTATEMENT, losses, years=[2021, 2020, 2021, 2020, 2021, 2020])
    assert paid.payouts.tolist() == [30, 15, 30, 30, 0, 15]
    assert paid.reinstatement_shares.tolist() == [1, 0.5, 0, 0.5, 0, 0]
    with pytest.raises(InputError, match="`years`"):
        settle(YEARLY, ONE_REINSTATEMENT, losses, years=[2020])


def test_the_deductible_comes_first_and_the_share_last():
    terms = Terms(limit=30, aggregate_deductible=40, aggregate_limit=35, share=0.5)
    assert settle(YEARLY, terms, {"loss": [50, 25, 50, 50]}).payouts.tolist() == [0, 7.5, 10, 0]


def test_each_period_has_its_own_limits():
    contract, terms = contract_of(DANISH_TAIL, basis="per_period"), Terms(aggregate_limit=10)
    assert settle(contract, terms, {"loss": [50, 50]}).payouts.tolist() == [10, 10]


def test_rows_of_one_event_share_its_layer():
    payouts = Payouts(np.array([10.0, 60, 30, 0, 90]), events=np.array([7, 2, 7, 5, 1]))
    paid = recover(YEARLY, ONE_REINSTATEMENT, payouts)
    assert paid.payouts.tolist() == [5, 30, 15, 0, 10]
    assert paid.reinstatement_shares == approx([1 / 6, 1 / 3, 1 / 2, 0, 0])


def test_no_rows_and_a_missing_loss():
    nothing = Payouts(np.empty(0), events=np.empty(0, dtype=np.intp))
    assert len(recover(YEARLY, ONE_REINSTATEMENT, nothing).payouts) == 0
    with pytest.raises(InputError, match="row 2"):
        settle(YEARLY, Terms(), {"loss": [1.0, None]})


def test_settling_simulated_years_costs_what_was_quoted():
    rng, years = np.random.default_rng(0), 30_000
    year = np.repeat(np.arange(years), rng.poisson(3, years))
    losses = DANISH_TAIL.exceeded(rng.random(len(year)))
    terms = Terms(attachment=12, limit=20, aggregate_deductible=5, reinstatements=[1.5, 0.5])
    paid, premium = (
        settle(YEARLY, terms, {"loss": losses}, years=year),
        quote(YEARLY, terms).premium,
    )
    net = np.bincount(year, paid.payouts - premium * paid.reinstatement_shares, minlength=years)
    assert net.mean() == approx(premium, abs=4 * net.std() / years**0.5)
