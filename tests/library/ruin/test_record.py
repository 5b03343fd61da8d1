"""`date`, `event` and `pays_when` in the price, in settlement and in the simulation."""

import numpy as np
import pytest

from tailquote import Terms, load_contract, quote
from tailquote.pricing.as_if import by_year
from tailquote.ruin import RuinSimulationSpec, ruin_simulation
from tests.support.ruin import calibrate, codes, noisy

SIZE = 2600
DATA = noisy(SIZE) | {"year": 2001 + np.arange(SIZE) % 20, "id": np.arange(SIZE)}
SPAN = {"date": "year", "first_year": 2001, "last_year": 2020}
QUICK = RuinSimulationSpec(horizons=[0.5], repeats=200)


def test_the_real_years_give_the_burn_cost_and_the_span_bounds_the_simulation():
    found = calibrate(DATA, **SPAN | {"first_year": 2000, "last_year": 2020})
    contract = load_contract(found.contract.model_dump_json())
    totals = np.bincount(DATA["year"] - 2000, contract.pay(DATA).amounts)
    assert [year.payout for year in by_year(contract)] == pytest.approx(totals)
    burn = quote(contract, Terms(aggregate_deductible=60)).burn_cost
    assert burn == pytest.approx(np.maximum(totals - 60, 0).mean())
    later = {name: np.append(values, values[:50]) for name, values in DATA.items()}
    later["year"][SIZE:] = 2021
    assert ruin_simulation(contract, later, QUICK).result.rows_used == SIZE


def test_an_event_in_two_rows_is_one_claim():
    halves = {name: np.repeat(values, 2) for name, values in DATA.items()}
    halves["loss"] = halves["loss"] / 2
    whole = calibrate(DATA, **SPAN, cover="blended").contract
    split = calibrate(halves, **SPAN, cover="blended", event="id").contract
    assert quote(split).premium == pytest.approx(quote(whole).premium)
    assert split.pay(halves).amounts.sum() == pytest.approx(whole.pay(DATA).amounts.sum())
    one, other = ruin_simulation(split, halves, QUICK), ruin_simulation(whole, DATA, QUICK)
    assert one.result.ruin_probability == pytest.approx(other.result.ruin_probability)


def test_the_simulation_keeps_the_losses_that_fail_pays_when():
    data = noisy(2 * SIZE) | {"coast": np.arange(2 * SIZE) % 2}
    condition = {"column": "coast", "op": "=", "value": 1}
    found = calibrate(data, years=20, cover="indemnity", pays_when=[condition])
    paid, loss = found.contract.pay(data).amounts, data["loss"]
    assert not paid[::2].any()
    assert quote(found.contract).expected_payout == pytest.approx(paid.sum() / 20)
    assert "ruin_of_covered_events" in codes(found)
    simulated = ruin_simulation(found.contract, data, QUICK)
    rate = 2 * (0.15 * loss.mean() - 0.4 * paid.mean()) / np.mean((loss - paid) ** 2)
    assert simulated.result.diffusion_rate == pytest.approx(rate)
    assert "cover_repriced" not in codes(simulated)
